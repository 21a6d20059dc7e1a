"""Run the kernels of the bounds and exact methods as plain Python, where coverage sees them and indices are checked."""

import functools
import sys
import types

import numpy as np
from numba.core.dispatcher import Dispatcher

import mmsp_models as mmsp
from mmsp_models.native.lanes import LANES
from mmsp_models.objectives.stoppage import ahead


def _store(target, offset, vector):
    target.reshape(-1)[offset : offset + LANES] = vector


def _checked(operation):
    """A lane that would wrap is a fault, so it raises here."""

    def lanewise(left, right):
        exact = operation(left.astype(object), right.astype(object))
        return np.array(exact.tolist(), left.dtype)

    return lanewise


_LANE_OPERATIONS = {
    "load": lambda source, offset: source.reshape(-1)[offset : offset + LANES].copy(),
    "store": _store,
    "spread": lambda value, like: np.full(LANES, int(value), like.dtype),
    "add": _checked(np.add),
    "subtract": _checked(np.subtract),
    "add_capped": lambda left, right: left + np.minimum(right, np.iinfo(left.dtype).max - left),
    "both": np.bitwise_and,
    "least": np.minimum,
    "most": np.maximum,
    "excess": lambda left, right: np.maximum(left - right, 0),
    "not_above": lambda left, right: -(left <= right).astype(left.dtype),
    "same": np.array_equal,
}


def _plain_copies(module):
    """Its kernels with names of their own, as the heuristics still compile them from the module's."""
    names = vars(module) | _LANE_OPERATIONS
    kernels = {key: value for key, value in vars(module).items() if isinstance(value, Dispatcher)}
    names.update({key: types.FunctionType(value.py_func.__code__, names) for key, value in kernels.items()})
    return {value: names[key] for key, value in kernels.items()}


@functools.cache
def _compile_the_search_of_linked_stations():
    """Its kernels call those of the automata, and cannot be compiled once these are plain Python."""
    line = mmsp.generate.tight_line(3, 3, 6, load=1.05, overlap=15)
    mmsp.solve(line, "utility-work(interruption=free)", "search", iterations=1000)


def replace_kernels(monkeypatch):
    mmsp.methods()  # loads the modules
    _compile_the_search_of_linked_stations()
    shared = _plain_copies(ahead)
    for name, module in list(sys.modules.items()):
        if name.removeprefix("mmsp_models.").startswith(
            ("automata.", "bounds.", "solvers.", "objectives.own.simulator")
        ):
            for key, value in list(vars(module).items()):
                if isinstance(value, Dispatcher):
                    value.py_func.py_func = value.py_func
                    monkeypatch.setattr(module, key, shared.get(value, value.py_func))
                elif key in _LANE_OPERATIONS and not isinstance(value, type):
                    monkeypatch.setattr(module, key, _LANE_OPERATIONS[key])
