cmake_minimum_required(VERSION 3.18...4.0)
project(fairdraw LANGUAGES CXX)

option(FAIRDRAW_WERROR "Treat compiler warnings as errors" OFF)
option(FAIRDRAW_CHECKED "Build with sanitizers, tiny work budgets and a colliding hash" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS native/*.cpp)
nanobind_add_module(_native NOMINSIZE NB_SUPPRESS_WARNINGS ${sources})
target_include_directories(_native PRIVATE native)
target_precompile_headers(_native PRIVATE <algorithm> <array> <atomic> <cmath> <functional> <future> <map>
  <memory> <mutex> <numeric> <optional> <queue> <stdexcept> <thread> <unordered_map> <vector>)
# The files of a folder instantiate the same templates, so compiling them as one unit saves time.
# The kernels do so only in the checked build, since it would change what the optimiser inlines.
set_target_properties(_native PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
foreach(source ${sources})
  string(REGEX REPLACE ".*/([^/]+)/[^/]+$" "\\1" folder ${source})
  if(FAIRDRAW_CHECKED OR folder STREQUAL "bindings")
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
  endif()
endforeach()
target_link_libraries(_native PRIVATE Threads::Threads)
# Fused multiply-adds would let the variable order, and so the samples, differ between machines.
target_compile_options(_native PRIVATE -ffp-contract=off -Wall -Wextra -Wshadow -Wconversion)
# This changes no result, and lets loops that choose between two floats be vectorised.
target_compile_options(_native PRIVATE -fno-trapping-math)

if(FAIRDRAW_WERROR)
  target_compile_options(_native PRIVATE -Werror)
endif()
if(FAIRDRAW_CHECKED)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_compile_definitions(_native PRIVATE FAIRDRAW_CHECKED _GLIBCXX_ASSERTIONS)
  target_compile_options(_native PRIVATE -O1 -g1 -Wno-subobject-linkage ${sanitizers})
  target_link_options(_native PRIVATE ${sanitizers})
endif()

install(TARGETS _native LIBRARY DESTINATION fairdraw)
