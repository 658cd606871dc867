// A namespace for each folder, in the order of the pipeline: a folder includes only earlier ones.
// Each sees the types that it is written in. A call into any other folder names that folder.
#pragma once

// clang-format off
namespace fairdraw {
namespace util {}
namespace io { using namespace util; }
namespace formula { using namespace util; }
namespace sat { using namespace formula; }
namespace order { using namespace formula; }
namespace simplify { using namespace sat; }
namespace circuit { using namespace util; }
namespace compile { using namespace sat; using namespace order; using namespace circuit; }
namespace count { using namespace formula; }
namespace sample { using namespace circuit; }
namespace envelope { using namespace sat; using namespace sample; }
namespace walk { using namespace sat; using namespace circuit; }
namespace boxes { using namespace circuit; }
namespace solvers { using namespace sat; }
namespace suites { using namespace solvers; }
namespace selections { using namespace solvers; using namespace circuit; }
namespace bindings { using namespace sat; using namespace circuit; }
}  // namespace fairdraw
// clang-format on
