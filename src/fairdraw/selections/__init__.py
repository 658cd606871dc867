"""A few good, different solutions: diverse sets, Pareto fronts and patterns."""
