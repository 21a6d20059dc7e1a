"""Linear and mixed-integer programs as arrays, and the one way to HiGHS."""
