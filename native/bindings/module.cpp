// The module that Python imports. A class is bound before any folder adds methods to it.
#include "bindings/common.hpp"

NB_MODULE(_native, module) {
    using namespace fairdraw::bindings;
    nb::set_leak_warnings(false);  // an interrupted program may rightly hold objects at exit
    for (Binder* bind :
         {bind_formula, bind_sat, bind_order, bind_circuit, bind_simplify, bind_compile, bind_count,
          bind_sample, bind_envelope, bind_walk, bind_boxes, bind_solvers, bind_completion,
          bind_suites, bind_selections, bind_io})
        bind(module);
}
