"""Bounds for line stoppage, which has no automata of its own."""
