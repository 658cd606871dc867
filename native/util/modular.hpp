// Arithmetic modulo a long number.
#pragma once

#include "util/control.hpp"
#include "util/natural.hpp"

namespace fairdraw::util {

// Each of the `factors` is below the modulus.
Natural product_modulo(const Naturals& factors, const Natural& modulus, Control& control);

}  // namespace fairdraw::util
