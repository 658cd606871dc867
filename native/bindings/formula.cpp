// Builds a formula from Python's arrays.
#include "bindings/common.hpp"
#include "sat/table_propagator.hpp"

namespace fairdraw::bindings {
namespace {

Formula to_formula(const Vector<uint8_t>& roles, const Vector<uint32_t>& labels,
                   const Matrix<const uint32_t>& digit_info) {
    Formula formula;
    require(labels.size() == 2 * roles.size() && digit_info.size() == labels.size(),
            "the arrays do not match");
    for (size_t var = 0; var < roles.size(); ++var) {
        formula.add_variable(Role{roles(var)});
        formula.digit_info.back() = {digit_info(var, 0), digit_info(var, 1)};
    }
    for (size_t lit = 0; lit < labels.size(); ++lit)
        if (labels(lit) != none) formula.labels[lit] = {labels(lit)};
    return formula;
}

// A zero ends each row.
template <void (Formula::*add)(std::vector<Lit>&)>
void add_rows(Formula& formula, const Vector<int32_t>& numbers) {
    std::vector<Lit> lits;
    for (size_t index = 0; index < numbers.size(); ++index) {
        if (numbers(index) != 0) {
            lits.push_back(to_lit(formula, numbers(index)));
        } else {
            (formula.*add)(lits);
            lits.clear();
        }
    }
}

void add_linear(Formula& formula, const nb::list& weights, const std::vector<int32_t>& numbers,
                nb::handle degree) {
    Linear linear{{}, to_wide(degree)};
    for (size_t index = 0; index < weights.size(); ++index)
        linear.terms.push_back({to_wide(weights[index]), to_lit(formula, numbers.at(index))});
    formula.add_linear(std::move(linear));
}

void add_table(Formula& formula, const std::vector<std::vector<int32_t>>& columns,
               const Matrix<const uint32_t>& rows) {
    const size_t arity = columns.size();
    require(arity > 0 && arity <= Table::most_columns && rows.shape(1) == arity,
            "the table has the wrong number of columns");
    for (size_t cell = 0; cell < rows.size(); ++cell)
        require(rows.data()[cell] < columns[cell % arity].size(), "a value is out of range");
    Table table{relation_of(rows.data(), rows.shape(0), static_cast<uint32_t>(arity)), {}};
    for (const std::vector<int32_t>& column : columns)
        table.columns.push_back(to_lits(formula, column));
    formula.tables.push_back(std::move(table));
}

}  // namespace

void bind_formula(nb::module_& module) {
    nb::class_<Formula>(module, "Formula")
        .def(nb::new_(&to_formula))
        .def("add_clauses", &add_rows<&Formula::add_clause>)
        .def("add_groups", &add_rows<&Formula::add_group>)
        .def("add_domains", &add_rows<&Formula::add_domain>)
        .def("add_linear", &add_linear)
        .def("add_table", &add_table);
}

}  // namespace fairdraw::bindings
