"""The public interface as a set of facts. A later release may add facts, and may lose none."""

import dataclasses
import inspect
import json
from pathlib import Path

import typer

import mmsp_models as mmsp

EXAMPLES = Path(__file__).parents[1] / "examples"
PAPER = "example:skip-policy-section-4"
JSON_COMMANDS = [
    ["solve", EXAMPLES / "orders.csv"],
    ["evaluate", "ruled.json", "--sequence", "A,A,B"],
    ["bound", PAPER],
    ["frontier", PAPER, "--objective", "setups", "--objective", "utility-work"],
    ["compare-policies", PAPER],
    ["methods"],
    ["verify", f"{EXAMPLES / 'my_heuristic.py'}:heavy_light", "--count", "2"],
    ["bench", PAPER, "--method", "fast"],
    ["inspect", EXAMPLES / "orders.csv"],
    ["replan", "ruled.json", "--from", "A,A,B"],
    ["what-if", "ruled.json", "--objective", "utility-work", "--time-limit", "2"],
    ["solve", PAPER, "--objective", "utility-work", "--certificate", "proof.json"],
    ["check", PAPER, "proof.json"],
]
RULED = mmsp.Instance(
    [mmsp.Model("A", 2, [5], options=["x"], color="red", parts={"p": 1}), mmsp.Model("B", 1, [3], color="blue")],
    cycle_time=4,
    stations=[mmsp.Station("S", 6)],
    options=[mmsp.Option("x", 1, 2)],
    rules=[mmsp.Rule("x", max=1, window=2)],
    setup_costs={"A": {"B": 1}},
)


def python_facts():
    modules = {"": mmsp, "generate.": mmsp.generate, "plots.": mmsp.plots, "strategies.": mmsp.strategies}
    for prefix, module in modules.items():
        for name in module.__all__:
            yield from _facts_of(prefix + name, getattr(module, name))
    for name, value in _returned().items():
        yield from _members(name, type(value))
        yield from (f"{name}.{member}" for member in getattr(value, "__dict__", ()) if not member.startswith("_"))
    for method in mmsp.methods():
        yield from (f"method {method['name']} serves {objective}" for objective in method["objectives"])
        yield from (f"method {method['name']} takes {name}={value!r}" for name, value in method["parameters"].items())
    for objective in next(method for method in mmsp.methods() if method["name"] == "auto")["objectives"]:
        for build in (mmsp.pulp_model, mmsp.cp_sat_model):
            yield from (f"{build.__name__} of {objective} has {name}" for name in build(RULED, objective).variables)


def command_facts(app):
    for name, command in typer.main.get_command(app).commands.items():
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        yield from (f"mmsp {name} argument {place} is {each.name}" for place, each in enumerate(arguments, 1))
        yield f"mmsp {name} needs {sorted(each.name for each in command.params if each.required)}"
        for option in (each for each in command.params if each not in arguments):
            yield from (f"mmsp {name} {flag}={option.default}" for flag in [*option.opts, *option.secondary_opts])


def json_facts(run_command):
    """`run_command` runs in a scratch folder, and gives the exit code and the standard output first."""
    mmsp.write(RULED, "ruled.json")
    for command in JSON_COMMANDS:
        printed = json.loads(run_command(*command, "--json")[1])
        yield from (f"mmsp {command[0]} --json has {path}" for path in _paths(printed))


def _paths(value, prefix=""):
    if isinstance(value, list):
        for entry in value:
            yield from _paths(entry, prefix)
    elif isinstance(value, dict):
        for key, entry in value.items():
            yield prefix + key
            yield from _paths(entry, f"{prefix}{key}/")


def _returned():
    """Objects that users get, of classes that have no public name."""
    line = mmsp.example("skip-policy-section-4")
    return {
        "pyomo_model()": mmsp.pyomo_model(line),
        "pulp_model()": mmsp.pulp_model(line),
        "cp_sat_model()": mmsp.cp_sat_model(line),
        "pyomo_model().solve()": mmsp.pyomo_model(line).solve(),
        "lower_bound()": mmsp.lower_bound(line, method="capacity"),
        "solve().history[]": mmsp.solve(line).history[0],
        "frontier().points[]": mmsp.frontier(line, ["setups", "utility-work"]).points[0],
        "evaluate().broken_rules[]": mmsp.evaluate(RULED, ["A", "A", "B"]).broken_rules[0],
        "verify().rows[]": mmsp.verify(mmsp.solve, "setups", count=1).rows[0],
        "solve().levels[]": mmsp.solve(line).levels[0],
        "replan().changes[]": mmsp.replan(RULED, ["A", "A", "B"]).changes[0],
        "what_if().scenarios[]": mmsp.what_if(RULED, "utility-work", time_limit=2).scenarios[0],
        "inspect().findings[]": mmsp.inspect(EXAMPLES / "orders.csv").findings[0],
    }


def _facts_of(name, value):
    yield name
    if inspect.isclass(value):
        bases = [base.__name__ for base in value.__mro__[1:-1]]
        yield from (f"{name} is a {base}" for base in bases if base in [*mmsp.__all__, *_BUILT_IN_BASES])
        yield from _members(name, value)
    if inspect.isfunction(value) or dataclasses.is_dataclass(value) or value in (mmsp.Objective, mmsp.Automaton):
        yield from _parameters(name, value)


_BUILT_IN_BASES = ("ValueError", "RuntimeError", "UserWarning", "float")


def _members(name, kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("mmsp_models")]
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    for member in {*fields, *(member for base in ours for member in vars(base))}:
        if not member.startswith("_"):
            yield f"{name}.{member}"
            if callable(function := getattr(kind, member, None)):
                yield from _parameters(f"{name}.{member}", function)


def _parameters(name, function):
    parameters = inspect.signature(function).parameters.values()
    named = [each for each in parameters if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)]
    yield f"{name} needs {[each.name for each in named if each.default is each.empty]}"
    for place, each in enumerate(parameters, 1):
        if each.kind is each.POSITIONAL_OR_KEYWORD:
            yield f"{name} argument {place} is {each.name}"
        if each.kind is each.VAR_KEYWORD:
            yield f"{name} takes more keywords"
        elif each.default is not each.empty:
            yield f"{name} takes {each.name}={each.default.__name__ if callable(each.default) else repr(each.default)}"
