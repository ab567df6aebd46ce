"""Net load and the Numba kernels of the probabilistic simulation. Arrays in, arrays out; nothing here is public."""

__all__: list[str] = []
