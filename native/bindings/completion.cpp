// What the method completion needs: a formula with its hidden variables, a support, and a solver.
#include "bindings/common.hpp"
#include "simplify/simplify.hpp"
#include "simplify/support.hpp"
#include "solvers/completer.hpp"

namespace fairdraw::bindings {
namespace {

using solvers::Completer;

Formula formula_of(Var variables, const RowArrays& clauses, const RowArrays& groups) {
    Formula formula;
    for (Var var = 0; var < variables; ++var) formula.add_variable(Role::existential);
    const auto add_each = [&](const RowArrays& arrays, void (Formula::*add)(std::vector<Lit>&)) {
        const Rows rows = checked_rows(arrays, 2 * variables);
        std::vector<Lit> lits;
        for (uint32_t index = 0; index < rows.size(); ++index)
            (formula.*add)(lits = rows[index].copy());
    };
    add_each(clauses, &Formula::add_clause);
    add_each(groups, &Formula::add_group);
    return formula;
}

void require_variables(const std::vector<Var>& listed, Var variables) {
    for (Var var : listed) require(var < variables, "a variable is out of range");
}

// Its solver reports to a control that outlives each call.
class PausedSupport {
public:
    PausedSupport(Var variables, const RowArrays& clauses, const RowArrays& groups,
                  const std::vector<Var>& kept, const std::vector<Var>& candidates) {
        require_variables(kept, variables);
        require_variables(candidates, variables);
        search.emplace(formula_of(variables, clauses, groups), kept, candidates, control_);
    }

    bool run(uint64_t work, const Job& job) {
        return job.run_here(control_, [&] { return search->run(search->work() + work); });
    }

private:
    Control control_;

public:
    std::optional<simplify::SupportSearch> search;
};

void complete(const Completer& self, const Planes<const uint64_t>& candidates, size_t wanted,
              const Matrix<uint64_t>& valid, const Planes<uint64_t>& out, const Job& job) {
    const size_t blocks = candidates.shape(0);
    require(candidates.shape(1) == self.input_planes() && out.shape(0) == blocks &&
                out.shape(1) == self.output_planes() &&
                valid.size() == blocks * sample::block_words,
            "the arrays do not match");
    job.call(&Completer::complete, self, candidates.data(), blocks, wanted, valid.data(),
             out.data());
}

nb::tuple pilot(const Completer& self, const Planes<const uint64_t>& candidates, size_t most_cuts,
                uint64_t work_limit, const Job& job) {
    require(candidates.shape(1) == self.input_planes(), "the array has the wrong number of planes");
    const size_t rows = candidates.shape(0) * sample::block_samples;
    const Completer::Pilot found =
        job.call(&Completer::pilot, self, candidates.data(), rows, most_cuts, work_limit);
    return nb::make_tuple(found.judged, found.passed, found.work, found.passing_work,
                          found.failing_work, row_arrays(found.cuts));
}

}  // namespace

void bind_completion(nb::module_& module) {
    bound_class<Formula>().def("completion_base", [](const Formula& self, const Job& job) {
        return base_arrays(job.call(simplify::cheap_passes, self));
    });
    nb::class_<PausedSupport>(module, "SupportSearch")
        .def(nb::init<Var, const RowArrays&, const RowArrays&, const std::vector<Var>&,
                      const std::vector<Var>&>())
        .def("run", &PausedSupport::run)
        .def_prop_ro("work", [](const PausedSupport& self) { return self.search->work(); })
        .def_prop_ro("support", [](const PausedSupport& self) { return self.search->support(); });
    nb::class_<Completer>(module, "Completer")
        .def(nb::new_([](Var variables, const RowArrays& clauses, const RowArrays& groups,
                         const std::vector<Var>& support, const RowArrays& outputs) {
            require_variables(support, variables);
            Rows sources = checked_rows(outputs);
            for (Lit lit : sources.items)
                require(lit == always || var_of(lit) < variables, "a label is out of range");
            return Completer(formula_of(variables, clauses, groups), support, std::move(sources));
        }))
        .def("complete", &complete)
        .def("pilot", &pilot);
}

}  // namespace fairdraw::bindings
