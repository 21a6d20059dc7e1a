"""Lower bounds. All but the LP relaxation are computed in integers, so rounding cannot lift one above the optimum."""
