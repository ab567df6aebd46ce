"""The spectral engine: its tables, its kernels, and the choice of how many terms to keep."""
