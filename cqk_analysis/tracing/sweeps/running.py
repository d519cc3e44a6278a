"""`sweep`: every family at every size, by every algorithm in every arithmetic."""

from collections.abc import Callable, Iterable
from contextlib import closing
from itertools import islice, product
from typing import TYPE_CHECKING, Any, TypeVar

from cqk_analysis.algorithms import Options, algorithm_named
from cqk_analysis.arithmetic import Arithmetic
from cqk_analysis.errors import InputError, require_integer
from cqk_analysis.instances.random_classes import MAX_RANDOM
from cqk_analysis.runtime.atomic import PathLike
from cqk_analysis.runtime.parallel import Progress, run_tasks
from cqk_analysis.tracing.sweeps.cases import Case, Row, Source, build, family_of, key_of, measure
from cqk_analysis.tracing.sweeps.checkpoints import append_row, open_checkpoint
from cqk_analysis.tracing.sweeps.series import Sweep

if TYPE_CHECKING:
    from concurrent.futures import Executor

T = TypeVar("T")

MAX_RUNS = 100_000


class SweepInterrupted(KeyboardInterrupt):
    """Ctrl-C during a sweep. `finished` has the rows so far, out of `total`."""

    def __init__(self, finished: Sweep, total: int) -> None:
        super().__init__(f"interrupted after {len(finished):,} of {total:,} runs")
        self.finished, self.total = finished, total


def sweep(
    families: Source | Iterable[Source],
    sizes: int | Iterable[int],
    algorithms: str | Iterable[str] = ("dta", "ndta"),
    arithmetics: str | Iterable[str] = "exact",
    *,
    seeds: int = 1,
    reset_rule: str = "updated",
    removal_order: str = "insertion",
    executor: "Executor | None" = None,
    checkpoint: PathLike | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Count the operations of every combination. The rows never depend on the `executor`.

    A family is a name such as "corollary1" or "sensor:kind=B", or a function from n to a Problem.
    One that takes a `seed` is run with the seeds 0 to `seeds` - 1. Each finished row is added to
    the file `checkpoint`, and rows found there are not run again. `progress` is called with the
    runs done and the runs in all.

    >>> result = sweep("corollary1", range(4, 13))
    >>> [f"{series.algorithm}: {series.law}" for series in result.growth()]
    ['dta: 1', 'ndta: n^2/2 - n/2 + 1']
    """
    cases = _plan(
        _listed("families", families, _checked_family),
        sorted(_listed("sizes", sizes, lambda n: require_integer("a size", n, 1, MAX_RANDOM))),
        _listed("algorithms", algorithms, _checked_algorithm),
        _listed("arithmetics", arithmetics, _checked_arithmetic),
        require_integer("seeds", seeds, 1, MAX_RUNS),
        Options(reset_rule, removal_order),
    )
    saved = [] if checkpoint is None else open_checkpoint(checkpoint)
    rows = {key: row for row in saved if (key := key_of(row)) in cases}
    report = progress or (lambda done, total: None)

    def finished() -> Sweep:
        return Sweep([rows[key] for key in cases if key in rows])

    # Small sizes first: mistakes show at once, and an interrupted sweep has all its series.
    missing = sorted((cases[key] for key in cases if key not in rows), key=lambda c: c.asked["n"])
    try:
        report(len(rows), len(cases))
        with closing(run_tasks(measure, missing, executor)) as results:
            for _, row in results:
                if checkpoint is not None:
                    append_row(checkpoint, row)
                rows[key_of(row)] = row
                report(len(rows), len(cases))
    except KeyboardInterrupt:
        raise SweepInterrupted(finished(), len(cases)) from None
    return finished()


def _plan(
    sources: list[Source],
    sizes: list[int],
    algorithms: list[str],
    arithmetics: list[str],
    seeds: int,
    options: Options,
) -> dict[tuple[Any, ...], Case]:
    """The cases by their keys, in the order of the table."""
    families = list(map(family_of, sources))
    labels = [family.label for family in families]
    if twice := next((label for label in labels if labels.count(label) > 1), None):
        raise InputError(f"two families are called {twice}: give each function its own name")
    instances = sum(seeds if family.is_random else 1 for family in families)
    if (runs := instances * len(sizes) * len(algorithms) * len(arithmetics)) > MAX_RUNS:
        raise InputError(f"a sweep has at most {MAX_RUNS:,} runs, not {runs:,}")
    cases = {}
    for source, family in zip(sources, families, strict=True):
        if isinstance(source, str):
            # A bad argument, or a size outside a construction's limits, is refused before any run.
            for n in {1} if family.is_random else {sizes[0], sizes[-1]}:
                build(source, n, None)
        own_seeds: Iterable[int | None] = range(seeds) if family.is_random else [None]
        for n, seed, algorithm, arithmetic in product(sizes, own_seeds, algorithms, arithmetics):
            asked: Row = {
                "family": family.label,
                "n": n,
                "seed": seed,
                "algorithm": algorithm,
                "arithmetic": arithmetic,
                "reset_rule": options.reset_rule,
                "removal_order": options.removal_order,
            }
            cases[key_of(asked)] = Case(source, asked)
    return cases


def _listed(name: str, given: Any, checked: Callable[[Any], T]) -> list[T]:
    """One value or several, each checked, and with no repeats."""
    is_one = isinstance(given, str) or not isinstance(given, Iterable)
    values = [given] if is_one else list(islice(given, MAX_RUNS + 1))
    if not 0 < len(values) <= MAX_RUNS:
        raise InputError(f"a sweep needs from 1 to {MAX_RUNS:,} {name}")
    return list(dict.fromkeys(map(checked, values)))


def _checked_family(source: Source) -> Source:
    family_of(source)
    return source


def _checked_algorithm(name: str) -> str:
    algorithm_named(name)
    return name


def _checked_arithmetic(name: str) -> str:
    return name if name == "mp" else Arithmetic.named(name).name
