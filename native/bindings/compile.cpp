// Compiles a formula, and turns a circuit into an MDD.
#include <unistd.h>

#include "bindings/common.hpp"
#include "compile/compilation.hpp"
#include "compile/mdd.hpp"

namespace fairdraw::bindings {

namespace {

// A compile that Python lets go on step by step. A forked process has no thread for it.
class Paused {
public:
    // It uses the formula up, since a copy would take a tenth of the time of an easy one.
    Paused(Formula& formula, const Vector<uint32_t>& domain_sizes, const Vector<uint8_t>& access,
           const Budgets& budgets, const Job& job)
        : domain_sizes_(copy_of(domain_sizes)) {
        job.set_limits(own_->control);
        own_->start(std::exchange(formula, {}), allowing(access), budgets);
    }
    ~Paused() {
        if (is_orphaned()) std::ignore = own_.release();
    }

    bool is_orphaned() const { return getpid() != process_; }

    // None if it needs more than `total` and has not ended.
    nb::object advance(uint64_t total, const Job& job) {
        own_->allow(total);
        job.attend_until(own_->control, [&] { return own_->wait(total, Job::interval); });
        if (!own_->has_ended()) return nb::none();
        auto [circuit, definitions, needed, spent] =
            job.reporting_memory([&] { return own_->take(); });
        circuit.domain_sizes = domain_sizes_;
        return nb::make_tuple(std::move(circuit), arrays_of(definitions), needed, spent);
    }

private:
    std::unique_ptr<compile::Compilation> own_ = std::make_unique<compile::Compilation>();
    std::vector<uint32_t> domain_sizes_;
    pid_t process_ = getpid();
};

}  // namespace

void bind_compile(nb::module_& module) {
    nb::class_<Budgets>(module, "Budgets")
        .def(nb::init<>())
        .def_rw("first_search", &Budgets::first_search)
        .def_rw("first_search_per_1000_variables", &Budgets::first_search_per_1000_variables)
        .def_rw("brief_search", &Budgets::brief_search)
        .def_rw("least_shrinking", &Budgets::least_shrinking)
        .def_rw("top_down_opening", &Budgets::top_down_opening)
        .def_rw("case_split_opening", &Budgets::case_split_opening)
        .def_rw("join_growth", &Budgets::join_growth)
        .def_rw("most_bdd_nodes", &Budgets::most_bdd_nodes)
        .def_rw("most_listed", &Budgets::most_listed)
        .def_rw("first_case_search", &Budgets::first_case_search);
    nb::class_<Paused>(module, "Compilation")
        .def(nb::init<Formula&, const Vector<uint32_t>&, const Vector<uint8_t>&, const Budgets&,
                      const Job&>())
        .def("advance", &Paused::advance)
        .def_prop_ro("is_orphaned", &Paused::is_orphaned);
    bound_class<Formula>()
        .def("ordered_labels",
             [](const Formula& self, const Job& job) {
                 return job.call(compile::ordered_labels, self);
             })
        .def_prop_ro("size", &Formula::size);
    bound_class<Circuit>().def("to_mdd", [](const Circuit& self, const std::vector<uint32_t>& order,
                                            uint64_t work_limit, const Job& job) {
        std::vector<bool> listed(self.domain_sizes.size());
        for (uint32_t variable : order) {
            require(variable < listed.size() && !listed[variable], "the order is not one");
            listed[variable] = true;
        }
        return job.call(compile::to_mdd, self, order, work_limit);
    });
}

}  // namespace fairdraw::bindings
