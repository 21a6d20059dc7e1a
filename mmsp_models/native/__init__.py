"""The thin layer over numba and LLVM that the hot loops are written in."""
