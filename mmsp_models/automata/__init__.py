"""The one form in which the engine knows an objective or a rule, and all that can be derived from it."""
