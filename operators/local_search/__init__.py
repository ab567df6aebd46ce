"""The kernels behind the operators: the best-start sweep, the weekly exchange and the repair."""
