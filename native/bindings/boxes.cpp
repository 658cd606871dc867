// Builds and refines a paving.
#include "bindings/common.hpp"
#include "boxes/accurate_sum.hpp"
#include "boxes/paving.hpp"

namespace fairdraw::bindings {
namespace {

using namespace boxes;

using Box = std::vector<std::pair<double, double>>;

uint32_t add_step(Program& program, const std::string& name, std::vector<uint32_t> operands,
                  std::vector<double> numbers, double low, double high, bool is_whole) {
    static const std::vector<std::string> names{
        "variable", "sum", "product", "square",  "quotient", "floor",   "root",
        "abs",      "min", "max",     "element", "inside",   "between", "opaque"};
    const auto found = std::find(names.begin(), names.end(), name);
    require(found != names.end(), "the operation is unknown");
    return program.add({static_cast<Operation>(found - names.begin()),
                        std::move(operands),
                        std::move(numbers),
                        {low, high},
                        is_whole});
}

// The variables' own bounds, contracted.
std::optional<Box> hull(const Program& program, Control& control) {
    Contractor contractor(program);
    for (uint32_t at = 0; at < program.variables; ++at) contractor[at] = program.steps[at].bounds;
    std::vector<uint32_t> constraints = numbers_below(program.roots.size());
    if (!contractor.contract(constraints, control)) return std::nullopt;
    Box box;
    for (uint32_t at = 0; at < program.variables; ++at)
        box.emplace_back(contractor[at].low, contractor[at].high);
    return box;
}

Paving to_paving(const Program& program,
                 const std::vector<std::tuple<nb::object, uint64_t, bool, bool>>& listed,
                 const Job& job) {
    std::vector<Axis> axes;
    for (const auto& [first, last, is_real, is_weighted] : listed)
        axes.push_back({to_wide(first), last, is_real, is_weighted});
    return job.run([&](Control& control) { return Paving(program, axes, control); });
}

// Both arrays have a row for each rejected point.
void refine(Paving& paving, const Matrix<const uint64_t>& points, const Matrix<const bool>& failing,
            uint32_t patience, const Job& job) {
    require(points.shape(0) == failing.shape(0) && points.shape(1) == paving.axes() &&
                failing.shape(1) == paving.constraints(),
            "the arrays do not match");
    job.run([&](Control& control) {
        for (size_t row = 0; row < points.shape(0); ++row)
            for (uint32_t constraint = 0; constraint < failing.shape(1); ++constraint)
                if (failing(row, constraint))
                    paving.blame(points.data() + row * paving.axes(), constraint, patience,
                                 control);
    });
}

void accurate_sum(Pair constant, const std::vector<Pair>& factors,
                  const std::vector<Vector<double>>& lines, const Output<double>& out) {
    std::vector<double> errors(out.size(), constant.second);
    std::fill_n(out.data(), out.size(), constant.first);
    for (size_t at = 0; at < lines.size(); ++at) {
        require(lines[at].size() == out.size(), "the arrays do not match");
        add_accurately(factors.at(at), lines[at].data(), out.size(), out.data(), errors.data());
    }
    for (size_t row = 0; row < out.size(); ++row)
        if (std::isfinite(errors[row])) out(row) += errors[row];
}

}  // namespace

void bind_boxes(nb::module_& module) {
    module.def("accurate_sum", &accurate_sum);
    nb::class_<Program>(module, "Program")
        .def(nb::init<>())
        .def("add", &add_step)
        .def("add_constraint", &Program::add_constraint)
        .def("hull", [](const Program& self, const Job& job) { return job.call(hull, self); });
    nb::class_<Paving>(module, "Paving")
        .def(nb::new_(&to_paving))
        .def("refine", &refine)
        .def("circuit",
             [](Paving& self, const Job& job) { return job.call(&Paving::circuit, self); })
        .def("sides", &Paving::sides)
        .def("lengths",
             [](const Paving& self, uint32_t axis) {
                 std::vector<double> lengths;
                 for (Side side : self.sides(axis)) lengths.push_back(self.axis(axis).length(side));
                 return to_array(lengths);
             })
        .def("place",
             [](const Paving& self, uint64_t key, uint64_t first_block,
                const Matrix<const uint32_t>& sides, const Matrix<uint64_t>& points) {
                 require(sides.shape(1) == self.axes() && points.shape(0) == self.axes() &&
                             points.shape(1) == sides.shape(0),
                         "the arrays do not match");
                 nb::gil_scoped_release release;
                 self.place(key, first_block, sides.shape(0), sides.data(), points.data());
             })
        .def_prop_ro("work", &Paving::work);
}

}  // namespace fairdraw::bindings
