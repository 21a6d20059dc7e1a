"""Close the gap that the Lagrangian dual leaves, with an integer flow on the edges that survive reduced-cost fixing."""
