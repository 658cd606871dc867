"""From expressions to the Boolean variables, sums and tables that the kernels take."""
