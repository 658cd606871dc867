// What the bindings share. Only they know Python; src/fairdraw/_native.pyi describes their exports.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <cstring>
#include <future>

#include "circuit/circuit.hpp"
#include "formula/formula.hpp"
#include "sample/planes.hpp"
#include "simplify/definitions.hpp"
#include "util/natural.hpp"

namespace nb = nanobind;

namespace fairdraw::bindings {

template <class T> using Vector = nb::ndarray<const T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
template <class T> using Output = nb::ndarray<T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
template <class T> using Matrix = nb::ndarray<T, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
template <class T>
using Planes =
    nb::ndarray<T, nb::shape<-1, -1, sample::block_words>, nb::c_contig, nb::device::cpu>;

template <class Array> auto copy_of(const Array& array) {
    return std::vector(array.data(), array.data() + array.size());
}

inline __int128 to_wide(nb::handle number) {
    if (int64_t word; nb::try_cast(number, word)) return word;
    const auto high = nb::cast<int64_t>(number >> nb::int_(64));
    return high * (__int128{1} << 64) + PyLong_AsUnsignedLongLongMask(number.ptr());
}

inline Natural to_natural(nb::handle number) {
    if (uint64_t word; nb::try_cast(number, word)) return Natural(std::vector<uint64_t>{word});
    std::vector<uint64_t> limbs(nb::cast<size_t>(number.attr("bit_length")()) / 64 + 1);
    const auto bytes = nb::cast<nb::bytes>(number.attr("to_bytes")(8 * limbs.size(), "little"));
    std::memcpy(limbs.data(), bytes.data(), bytes.size());
    return Natural(std::move(limbs));
}

inline Naturals to_naturals(const nb::list& numbers) {
    Naturals result;
    for (nb::handle number : numbers) result.push_back(to_natural(number));
    return result;
}

inline Naturals by_literal(const Circuit& circuit, const nb::list& numbers) {
    require(numbers.size() == circuit.literal_count(), "each literal needs a number");
    return to_naturals(numbers);
}

// From a signed number that counts from 1, as in DIMACS.
inline Lit to_lit(const Formula& formula, int64_t number) {
    const auto var = static_cast<Var>(std::abs(number) - 1);
    require(var < formula.variables(), "a literal is out of range");
    return positive(var) + (number < 0);
}

inline std::vector<Lit> to_lits(const Formula& formula, const std::vector<int32_t>& numbers) {
    std::vector<Lit> lits;
    for (int32_t number : numbers) lits.push_back(to_lit(formula, number));
    return lits;
}

template <class T> auto bound_class() { return nb::borrow<nb::class_<T>>(nb::type<T>()); }

using NestedNumbers = std::vector<std::vector<uint32_t>>;

inline Rows rows_of(const NestedNumbers& lists) {
    Rows rows;
    for (const std::vector<uint32_t>& list : lists) rows.add(list);
    return rows;
}

// From signed numbers that count from 1. A zero ends each row.
inline Rows to_rows(const Vector<int32_t>& numbers) {
    Rows rows;
    for (size_t index = 0; index < numbers.size(); ++index) {
        const int64_t number = numbers(index);
        if (number == 0)
            rows.close_row();
        else
            rows.items.push_back(static_cast<uint32_t>(2 * (std::abs(number) - 1) + (number < 0)));
    }
    return rows;
}

// A copy that Python owns.
template <class T> auto to_array(const std::vector<T>& items) {
    return nb::ndarray<nb::numpy, const T, nb::ndim<1>>(items.data(), {items.size()}).cast();
}

// Rows cross as their starts and their items.
using RowArrays = std::pair<Vector<uint32_t>, Vector<uint32_t>>;

inline auto row_arrays(const Rows& rows) {
    return std::pair(to_array(rows.starts), to_array(rows.items));
}

inline Rows checked_rows(const RowArrays& arrays, uint32_t limit = none) {
    Rows rows{copy_of(arrays.first), copy_of(arrays.second)};
    require(!rows.starts.empty() && rows.starts[0] == 0 &&
                rows.starts.back() == rows.items.size() &&
                std::is_sorted(rows.starts.begin(), rows.starts.end()),
            "the rows do not fit their items");
    for (uint32_t item : rows.items) require(item < limit, "a literal is out of range");
    return rows;
}

// The clauses and groups of a formula that has nothing else, the labels of each of its literals,
// and those that always hold.
inline nb::tuple base_arrays(Formula base) {
    if (base.contradictory) base.clauses.close_row();
    return nb::make_tuple(row_arrays(base.clauses), row_arrays(base.groups),
                          row_arrays(rows_of(base.labels)), to_array(base.fixed_labels));
}

inline simplify::Definitions allowing(const Vector<uint8_t>& access) {
    std::vector<simplify::Access> by_label;
    for (size_t label = 0; label < access.size(); ++label)
        by_label.push_back(simplify::Access{access(label)});
    return simplify::Definitions(std::move(by_label));
}

// The starts and the labels of the rules, and which of them are parities.
inline auto arrays_of(const simplify::Definitions& definitions) {
    return std::tuple(to_array(definitions.rules.starts), to_array(definitions.rules.items),
                      to_array(definitions.is_parity));
}

// Python's own fairdraw.runtime.job.Job. It is told the progress now and then, and stops a kernel
// by raising.
struct Job : nb::object {
    NB_OBJECT_DEFAULT(Job, object, "Job", [](nb::handle job) { return nb::hasattr(job, "check"); })

    static constexpr auto interval = std::chrono::milliseconds(20);

    void attend(const Control& control) const {
        if (PyErr_CheckSignals() != 0) throw nb::python_error();
        attr("check")(control.progress.load());
    }

    template <class Task> auto reporting_memory(Task task) const {
        try {
            return task();
        } catch (const std::bad_alloc&) {
            attr("fail_for_memory")();
            throw;
        }
    }

    void set_limits(Control& control) const {
        const nb::object limits = attr("handover")();
        control.jobs = nb::cast<unsigned>(limits.attr("threads"));
        control.memory_limit = nb::cast<uint64_t>(limits.attr("memory"));
    }

    // wait() takes at most an interval, and says whether the other thread is done.
    template <class Wait> void attend_until(const Control& control, Wait wait) const {
        const auto is_done = [&] {
            nb::gil_scoped_release release;
            return wait();
        };
        while (!is_done()) attend(control);
    }

    // Runs task(control) on another thread, while this one attends to Ctrl-C and the job.
    template <class Task> auto run(Task task) const {
        Control control;
        set_limits(control);
        auto result = std::async(std::launch::async, [&] { return task(control); });
        try {
            attend_until(control,
                         [&] { return result.wait_for(interval) == std::future_status::ready; });
        } catch (...) {
            control.cancelled = true;
            nb::gil_scoped_release release;
            result.wait();
            throw;
        }
        return reporting_memory([&] { return result.get(); });
    }

    // Runs kernel(arguments..., control) likewise.
    template <class Kernel, class... Given> auto call(Kernel kernel, Given&&... arguments) const {
        return run([&](Control& control) { return std::invoke(kernel, arguments..., control); });
    }

    // Runs task() on this thread alone, for calls that often take less than starting another.
    template <class Task> auto run_here(Control& control, Task task) const {
        using Clock = std::chrono::steady_clock;
        control.memory_limit = nb::cast<uint64_t>(attr("handover")().attr("memory"));
        control.attend = [this, &control, due = Clock::now() + interval]() mutable {
            if (Clock::now() < due) return;
            nb::gil_scoped_acquire acquire;
            attend(control);
            due = Clock::now() + interval;
        };
        const std::unique_ptr<Control, void (*)(Control*)> ending(
            &control, [](Control* own) { own->attend = nullptr; });
        return reporting_memory([&] {
            nb::gil_scoped_release release;
            return task();
        });
    }
};

using Binder = void(nb::module_& module);
Binder bind_formula, bind_sat, bind_order, bind_circuit, bind_simplify, bind_compile, bind_count,
    bind_sample, bind_envelope, bind_walk, bind_boxes, bind_solvers, bind_completion, bind_suites,
    bind_selections, bind_io;

}  // namespace fairdraw::bindings
