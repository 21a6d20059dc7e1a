"""bench(): plan the runs, skip those already done, and hand out the rest."""

import contextlib
import dataclasses
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from concurrent.futures import CancelledError, as_completed
from typing import NamedTuple

from ..api.answers import bound_keywords, name_of
from ..api.catalogue import find_method
from ..api.comparing import RunRow
from ..api.runs import LARGEST_SEED, MOST_ITERATIONS, available_cores
from ..core import checks, limits
from ..core.bank import lengths_of
from ..core.errors import InputError, located
from ..core.instance import Instance
from ..io.files import PathLike
from ..io.reading import read
from ..objectives.base import Objective
from ..objectives.combined import has_own_terms
from ..objectives.problem import Problem
from ..running.threads import start_on_threads
from .files import FileFunction
from .fingerprints import fingerprint
from .isolation import run_isolated, stop_helpers
from .jobs import Job, Limits, Method, case_key, outline, run_key
from .ledger import open_ledger
from .settings import parse_call
from .summary import FAILED, Experiment

_MOST_WORKERS = 10_000
_CONNECT_SECONDS = 10


class _Labelled(NamedTuple):
    label: str
    method: Method
    identity: object  # for its runs' keys
    earlier: object = None  # the same for version 0.2.0, if it differs and its runs are still good


def bench(
    instances: Iterable[Instance | PathLike],
    objective: Objective | str | None = None,
    methods: Sequence[Method] | Mapping[str, Method] = ("auto",),
    *,
    time_limit: float = 10,
    seeds: Iterable[int] = (0,),
    threads: int = 1,
    iterations: int | None = None,
    output: PathLike | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    grace: float = 10,
    progress: Callable[[int, int], object] | None = None,
) -> Experiment:
    """Run every method on every instance with every seed, in helper processes.

    Parameters
    ----------
    instances
        Instances, or files for read().
    objective
        A name, text form or object. By default, the natural one for each instance.
    methods
        Names such as "search", "cp-sat(formulation=plain)" or "bound(method=groups)", and heuristics as for verify(),
        which are also given `seed`, `time_limit` and `objective` if they take them and no `functools.partial` has
        set them. A mapping gives them labels.
    time_limit
        Seconds for each run.
    seeds
        Each method runs on each instance once with each of these.
    iterations
        A limit on a heuristic's moves in each run.
    output
        A CSV file, which gets each run as soon as it ends. Runs that it already holds are not repeated.
    retry_failed
        Whether to repeat the runs in `output` that raised, crashed or hung.
    threads, workers
        Threads for each run, and runs at once. By default as many run as fill the cores.
    scheduler
        The address of a Dask scheduler, to run there instead.
    grace
        Seconds past the time limit after which a run counts as hung.
    progress
        Called with the runs done and their total.
    """
    threads = checks.whole(threads, "threads", 1, limits.THREADS)
    run_limits = Limits(
        time_limit=checks.amount(time_limit, "time_limit"),
        threads=threads,
        iterations=None if iterations is None else checks.whole(iterations, "iterations", 1, MOST_ITERATIONS),
    )
    if workers is None:
        workers = max(1, available_cores() // threads)
    workers = checks.whole(workers, "workers", 1, _MOST_WORKERS)
    grace = checks.amount(grace, "grace")
    labelled = _labelled(methods)
    seeds = [checks.whole(seed, "a seed", 0, LARGEST_SEED) for seed in checks.items(seeds, "seeds")]
    jobs = _planned(instances, objective, labelled, seeds, run_limits)

    with open_ledger(output) as ledger:
        ledger.change_keys({job.earlier_key: job.key for job in jobs if job.earlier_key})
        finished = {key for key, row in ledger.rows.items() if not (retry_failed and row["status"] in FAILED)}
        missing = [job for job in jobs if job.key not in finished]
        done = len(jobs) - len(missing)
        report = progress or (lambda *_: None)
        report(done, len(jobs))
        outcomes = (
            _on_cluster(missing, grace, scheduler) if scheduler and missing else _locally(missing, grace, workers)
        )
        with contextlib.closing(outcomes):  # after an error or Ctrl-C, this stops the helpers
            for outcome in outcomes:
                ledger.add(outcome)
                done += 1
                report(done, len(jobs))
        return Experiment(tuple(_with_slots(ledger.rows[job.key], job.instance) for job in jobs))


def _with_slots(row: RunRow, instance: Instance) -> RunRow:
    """The summary must know which lengths are better. The key stands for the instance, so the file need not say."""
    return row | {"slots": instance.slots} if len(lengths_of(instance)) > 1 else row


def _planned(
    instances: Iterable[Instance | PathLike],
    objective: Objective | str | None,
    methods: list[_Labelled],
    seeds: list[int],
    run_limits: Limits,
) -> list[Job]:
    """Every run of the experiment. One that is asked for twice is there once."""
    jobs = {}
    for number, source in enumerate(checks.items(instances, "instances"), 1):
        instance = source if isinstance(source, Instance) else read(source)
        if not instance.name:
            instance = dataclasses.replace(instance, name=f"instance {number}")
        with located(instance.name):
            problem = Problem.of(instance, objective)
        instance, chosen = problem.instance, problem.objective
        # The text of a user's objective does not say what it computes.
        case = case_key(instance, str(chosen) + (fingerprint(chosen) if has_own_terms(chosen) else ""))
        for each in methods:
            for seed in seeds:
                key = run_key(case, each.label, each.identity, seed, run_limits)
                earlier = run_key(case, each.label, each.earlier, seed, run_limits) if each.earlier else ""
                jobs[key] = Job(instance, chosen, each.label, each.method, seed, run_limits, key, earlier)
    if not jobs:
        raise InputError("there is nothing to run: it takes an instance, a method and a seed")
    return list(jobs.values())


def _labelled(methods: Sequence[Method] | Mapping[str, Method]) -> list[_Labelled]:
    """A misspelt method or parameter shows here, before anything runs."""
    if isinstance(methods, Mapping):
        pairs = [(checks.text(label, "a method's label"), method) for label, method in methods.items()]
    else:
        pairs = [(_label_of(method), method) for method in checks.items(methods, "methods")]
    checks.distinct((label for label, _ in pairs), "method")
    return [_identified(label, method) for label, method in pairs]


def _identified(label: str, method: Method) -> _Labelled:
    if isinstance(method, FileFunction):
        with method.borrowed() as function:
            return _identified(label, function)._replace(method=method)
    if callable(method):
        was_overridden = not bound_keywords(method).keys().isdisjoint(["seed", "time_limit", "objective"])
        earlier = outline(method)
        return _Labelled(label, method, (earlier, fingerprint(method)), None if was_overridden else earlier)
    call = parse_call(checks.text(method, "a method"))
    if call.name != "bound":
        find_method(call.name).checked_parameters(call.parameters)
    return _Labelled(label, method, outline(method))


def _label_of(method: Method) -> str:
    return method if isinstance(method, str) else name_of(method)


def _locally(jobs: list[Job], grace: float, workers: int) -> Generator[RunRow, None, None]:
    futures = start_on_threads(lambda job: run_isolated(job, grace), jobs, workers)
    try:
        for future in as_completed(futures):
            yield future.result()
    finally:
        for future in futures:
            future.cancel()
        stop_helpers()


def _on_cluster(jobs: list[Job], grace: float, scheduler: str) -> Generator[RunRow, None, None]:
    """Dask moves the runs of a worker that dies to another."""
    try:
        import distributed
    except ImportError:
        raise InputError("a scheduler needs Dask: install this package with its 'dask' extra") from None
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler at {scheduler}: {error}") from None
    try:
        with client:
            # Wrapped, so that Dask does not take the instance apart in search of its own futures.
            futures = {client.submit(lambda job=job: run_isolated(job, grace), pure=False): job for job in jobs}
            for future in distributed.as_completed(futures, loop=client.loop):
                try:
                    yield future.result()
                except distributed.KilledWorker:
                    yield {"status": "crashed", "message": "its Dask workers kept dying"} | futures[future].heading()
    except (CancelledError, OSError, distributed.client.ClosedClientError):
        raise InputError(f"lost the scheduler at {scheduler}; the output keeps the runs that had ended") from None
