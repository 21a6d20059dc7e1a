"""What is minimised, in a folder for each family. docs/objectives.md has the mathematics.

A family's `__init__.py` has its settings and the data that it needs, and compiles nothing. Beside it are its simulator,
its automata and its kernels for the search. An objective that has only the public form gets all of those from `own/`.
"""

# isort: off
# Importing a family lists its objectives, in the order in which users see them.
from . import workers, stoppage, windows, levelling, changeovers, urgency

__all__ = ["changeovers", "levelling", "stoppage", "urgency", "windows", "workers"]
