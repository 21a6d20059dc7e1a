"""Lower bounds. docs/bounds.md argues each of them.

A bound is worked out in integers, so that rounding cannot lift it above the optimum, with two exceptions: `lp`, and one
sum of squares in `capacity`. Each takes off a margin for its floats. Elsewhere floats only make choices, such as the
multipliers, and every choice gives a valid bound.
"""
