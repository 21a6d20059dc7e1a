"""Check anyone's heuristic, bound or evaluator against proved optima."""
