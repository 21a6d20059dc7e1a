"""One call of a solver through Pyomo, whose three generations of interfaces differ in every detail."""

import math
import time
from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    from pyomo.environ import ConcreteModel, Var
    from pyomo.opt import OptSolver, SolverResults


class _Family(NamedTuple):
    """The names of a solver's options, and what it can be trusted with."""

    seconds: str
    relative_gap: str
    threads: str | None
    takes_sos: bool
    reports_bound: bool  # after a time-out, and with the objective's constant


_FAMILIES = {
    "gurobi": _Family("TimeLimit", "MIPGap", "Threads", takes_sos=True, reports_bound=True),
    "cplex": _Family("timelimit", "mip_tolerances_mipgap", "threads", takes_sos=True, reports_bound=True),
    "scip": _Family("limits/time", "limits/gap", None, takes_sos=True, reports_bound=True),
    "xpress": _Family("timelimit", "miprelstop", "threads", takes_sos=True, reports_bound=True),
    "highs": _Family("time_limit", "mip_rel_gap", "threads", takes_sos=False, reports_bound=True),
    "glpk": _Family("tmlim", "mipgap", None, takes_sos=False, reports_bound=False),
    "cbc": _Family("seconds", "ratioGap", "threads", takes_sos=False, reports_bound=False),
}
# Under the plain name Pyomo looks for a program, but pip installs only a library.
_OTHER_INTERFACES = {"cplex": "cplex_direct", "scip": "scip_direct", "gurobi": "gurobi_direct"}
_FAILURES = {"error", "internalSolverError", "solverFailure", "invalidProblem"}
SECONDS_TO_ANSWER = 0.2
_MESSAGE_LENGTH = 300


class Request(NamedTuple):
    interface: str
    model: "ConcreteModel"
    variables: list["Var"]
    deadline: float  # by time.time(), which all processes share
    threads: int
    has_start: bool  # in the variables' values


class Answer(NamedTuple):
    ending: Literal["optimal", "stopped", "infeasible", "unbounded", "infeasible or unbounded", "failed", "refused"]
    values: list[float] | None = None
    bound: float = -math.inf
    message: str = ""


def first_available(name: str) -> str | None:
    """The interface through which a solver can be reached here."""
    import pyomo.environ as pyo

    for interface in filter(None, [name, _OTHER_INTERFACES.get(name)]):
        try:
            if pyo.SolverFactory(interface).available(exception_flag=False):
                return interface
        except Exception:  # each interface fails in its own way
            continue
    return None


def components_taken(interface: str) -> set[type]:
    """The kinds of component, beyond those of a linear model, that this solver honours."""
    import pyomo.environ as pyo
    from pyomo import gdp

    if interface.startswith("gdpopt"):
        return {pyo.LogicalConstraint, gdp.Disjunct, gdp.Disjunction}
    family = _family(interface)
    return {pyo.SOSConstraint} if family and family.takes_sos else set()


def solve(request: Request) -> Answer:
    """The answer claims a bound or an optimum only for a family that is known to mean it."""
    import pyomo.environ as pyo

    try:
        results = _start(pyo.SolverFactory(request.interface), request)
    except Exception as error:  # a licence's size limit, or an expression that the solver does not take
        return Answer("refused", message=_short(str(error) or type(error).__name__))

    condition, family = str(results.solver.termination_condition), _family(request.interface)
    if condition == "infeasible":
        return Answer("infeasible")
    if condition == "unbounded":
        return Answer("unbounded")
    if condition == "infeasibleOrUnbounded":
        return Answer("infeasible or unbounded")
    values = _values(results, request)
    said = _short(str(results.solver.termination_message))
    if condition == "licensingProblems" or (values is None and "licen" in said.lower()):
        return Answer("refused", message=said)

    bound = results.problem.lower_bound
    if not (family and family.reports_bound and isinstance(bound, int | float)):
        bound = -math.inf
    if condition in _FAILURES:
        return Answer("failed", values, float(bound), f"it ended with: {condition}: {said}")
    # A solver whose gap could not be set to 0 may call a near miss optimal.
    proved = condition == "optimal" and family is not None
    return Answer("optimal" if proved else "stopped", values, float(bound))


def _family(interface: str) -> _Family | None:
    return next((_FAMILIES[word] for word in interface.split("_") if word in _FAMILIES), None)


def _start(solver: "OptSolver", request: Request) -> "SolverResults":
    solver.available(exception_flag=False)  # this loads its library, which must not come off its own time limit
    arguments: dict[str, object] = {"load_solutions": False, "options": _options(request)}
    if request.has_start:
        settings = getattr(solver, "config", ())
        if "warmstart_discrete_vars" in settings:
            solver.config.warmstart_discrete_vars = True
        elif "warmstart" in settings or getattr(solver, "warm_start_capable", lambda: False)():
            arguments["warmstart"] = True
    if hasattr(solver, "set_instance") and not hasattr(solver, "config"):  # the old persistent interfaces
        solver.set_instance(request.model)
    return solver.solve(request.model, **arguments)


def _options(request: Request) -> dict[str, float]:
    family = _family(request.interface)
    if family is None:
        return {}
    options: dict[str, float] = {family.relative_gap: 0}
    if family.threads:
        options[family.threads] = request.threads
    if request.deadline < math.inf:
        seconds = max(request.deadline - time.time() - SECONDS_TO_ANSWER, 0.01)
        options[family.seconds] = max(1, int(seconds)) if family is _FAMILIES["glpk"] else seconds
    return options


def _values(results: "SolverResults", request: Request) -> list[float] | None:
    import pyomo.environ as pyo

    if not (len(results.solution) and len(results.solution[0].variable)):
        return None
    # Some solvers list only what is not 0, so nothing of the start may stay behind.
    for variable in request.variables:
        if not variable.fixed:
            variable.set_value(None)
    results.solver.status = pyo.SolverStatus.ok
    request.model.solutions.load_from(results)
    return [_nearest_to_zero(variable) if variable.value is None else variable.value for variable in request.variables]


def _nearest_to_zero(variable: "Var") -> float:
    low, high = variable.bounds
    if low is not None and low > 0:
        return low
    if high is not None and high < 0:
        return high
    return 0


def _short(text: str) -> str:
    return " ".join(text.split())[:_MESSAGE_LENGTH]
