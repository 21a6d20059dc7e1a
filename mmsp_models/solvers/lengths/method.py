"""The steps of `auto` and of `search` for the number of slots."""

import dataclasses
import functools
from collections.abc import Callable

from ...running import Run
from ...running.scheduler import MINOR, Step, attempt, schedule
from .finding import find_patiently, find_roughly
from .refuting import refute_by_counting, refute_by_multipliers, settle_exactly, settle_small
from .standing import Lengths


def settle_length(lengths: Lengths, run: Run, *, only_search: bool) -> None:
    def step(name: str, method: Callable[[Lengths, Run], None], seed: int = run.seed) -> Step:
        return Step(name, lambda own: method(lengths, dataclasses.replace(own, seed=seed, threads=1)), steady=True)

    for method in [*([] if only_search else [settle_small]), refute_by_counting, find_roughly]:
        if lengths.open:
            attempt(functools.partial(method, lengths), run)
    searches = [step("search", find_patiently, run.seed + number) for number in range(max(1, run.threads))]
    proofs = [
        step("lagrangian", refute_by_multipliers)._replace(share=len(searches)),
        step("cp-sat", settle_exactly)._replace(share=MINOR, pausable=False),
    ]
    # With a limit on moves, the answer must not depend on which step is the faster.
    rounds = [[each] for each in proofs] if run.iterations else [searches + proofs]
    for steps in ([] if run.iterations else [searches]) if only_search else rounds:
        if lengths.open:
            schedule(run, steps)
