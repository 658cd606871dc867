#pragma once
#include <cstdlib>
#include <cstdio>
#include <chrono>
#define knob(name, d) ([&] { static const auto v = getenv("K_" name) ? (decltype(d))atof(getenv("K_" name)) : (d); return v; }())
inline double now_() { return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count(); }
