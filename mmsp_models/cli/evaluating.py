"""The command that scores a given sequence."""

import contextlib
from dataclasses import asdict
from typing import Annotated, Any

import mmsp_models as mmsp

from .arguments import published_from, sequence_from
from .objectives import optional_objective
from .options import AsJson, File, option
from .outputs import Output, Outputs, Plots, Report, ShiftStart
from .printing import say, say_json, say_table, working
from .reading import Reading


def evaluate(
    reading: Reading,
    file: File,
    sequence: Annotated[str, option("Names with commas between them, or a file.")],
    objective: Annotated[str | None, option("Default: the natural one, and all that the data allows.")] = None,
    output: Output = None,
    report: Report = None,
    plots: Plots = None,
    shift_start: ShiftStart = None,
    as_json: AsJson = False,
) -> None:
    """Score a sequence, and list the rules that it breaks."""
    from ..io.writing import plan_fields

    outputs = Outputs(output, report, plots, shift_start)
    outputs.check([*reading.inputs(file), sequence])
    chosen = optional_objective(objective)
    instance = reading.read_for(file, [chosen], quiet=as_json)
    names = sequence_from(sequence, instance, reading.encoding)
    outputs.prepare_folder()
    instance = _with_orders_as_given(instance, sequence, reading.encoding)
    with working():
        found = mmsp.evaluate(instance, names, chosen)
        measures = {} if objective else mmsp.measures(instance, names)
    if as_json:
        say_json(
            {
                "objective": found.objective,
                "value": found.value,
                "values": found.values,
                "feasible": found.feasible,
                "broken_rules": [asdict(rule) for rule in found.broken_rules],
                "measures": measures,
                **plan_fields(found),
            }
        )
    else:
        _say_evaluation(found, measures)
    outputs.write(found, quiet=as_json)


def _with_orders_as_given(instance: "mmsp.Instance", text: str, encoding: str | None) -> "mmsp.Instance":
    """The models do not say where identical orders stand, which matters to their due dates and to the files."""
    from ..core.published import in_order

    with contextlib.suppress(mmsp.InputError):  # it was read by its models alone
        return in_order(instance, published_from(text, instance, encoding))
    return instance


def _say_evaluation(found: "mmsp.Evaluation", measures: dict[str, Any]) -> None:
    from ..core.result import number_text
    from ..reports.urgent import urgent_lines

    # The objective comes first, with its whole value: the weighted rules count in it.
    others = {**found.values, **measures}
    others.pop(found.objective, None)
    lengths = others.pop("shortest_lengths", None)
    values = {found.objective: found.value} | others
    rows = [
        (name.replace("_", " ") if name in measures else name, number_text(value)) for name, value in values.items()
    ]
    if lengths:
        rows.append(("shortest lengths", ", ".join(f"{name} {length}" for name, length in lengths.items())))
    say("")
    say_table(rows)
    if lines := urgent_lines(found):
        say("")
        say_table(lines)
    for rule in found.broken_rules:
        say(f"Broken {'hard' if rule.hard else 'weighted'} rule: {rule}")
