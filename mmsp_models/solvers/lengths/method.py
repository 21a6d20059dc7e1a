"""The steps of `auto` and of `search` for the number of slots."""

import dataclasses
import functools
from collections.abc import Callable

from ...running import Run
from ...running.scheduler import MINOR, Step, attempt, schedule
from .finding import find_at_once, find_patiently, find_roughly
from .on_the_graph import settle_on_the_graph
from .refuting import refute_by_counting, settle_exactly, settle_small
from .standing import Lengths


def settle_length(lengths: Lengths, run: Run, *, only_search: bool) -> None:
    def step(name: str, method: Callable[[Lengths, Run], None], seed: int = run.seed) -> Step:
        return Step(name, lambda own: method(lengths, dataclasses.replace(own, seed=seed, threads=1)), steady=True)

    for method in [
        *([] if only_search else [settle_small]),
        refute_by_counting,
        find_roughly if run.iterations else find_at_once,
    ]:
        if lengths.open:
            attempt(functools.partial(method, lengths), run)
    searches = [step("search", find_patiently, run.seed + number) for number in range(run.threads)]
    proofs = [
        step("lagrangian", settle_on_the_graph)._replace(share=run.threads),
        step("cp-sat", settle_exactly)._replace(share=MINOR, pausable=False),
    ]
    if run.iterations:  # the answer must not depend on which step is the faster
        rounds = [] if only_search else [[each] for each in proofs]
    else:
        rounds = [searches if only_search else searches + proofs]
    for steps in rounds:
        if lengths.open:
            schedule(run, steps)
