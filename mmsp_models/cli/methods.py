"""The command that lists the methods."""

from typing import TYPE_CHECKING

import mmsp_models as mmsp

from .options import AsJson
from .printing import say, say_json

if TYPE_CHECKING:
    from ..api.catalogue import MethodFacts


def methods(as_json: AsJson = False) -> None:
    """List the methods, and the objectives that each serves."""
    from ..objectives.base import OBJECTIVES

    if as_json:
        say_json({"methods": mmsp.methods()})
        return
    for method in mmsp.methods():
        _say_method(method, serves_all=len(method["objectives"]) == len(OBJECTIVES))
    say("\nObjectives: " + ", ".join(OBJECTIVES))


def _say_method(method: "MethodFacts", serves_all: bool) -> None:
    traits = []
    if method["exact"]:
        traits.append("exact")
    if method["hard_rules"]:
        traits.append("takes plant rules")
    if method["source"]:
        traits.append(method["source"])
    say(f"{method['name']} ({'; '.join(traits)})")
    say(f"    {method['summary']}")
    say("    objectives: " + ("all" if serves_all else ", ".join(method["objectives"])))
    if method["parameters"]:
        say("    parameters: " + ", ".join(f"{name}={value}" for name, value in method["parameters"].items()))
