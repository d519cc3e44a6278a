"""Finding the experiments, measuring what is missing, and drawing."""

import pkgutil
import sys
import time
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from types import ModuleType

import experiments
from cqk_analysis.errors import InputError, require_choice
from experiments.harness.report import Report
from experiments.harness.results import Results, Row, environment
from experiments.harness.scale import Scale

_SECONDS_BETWEEN_LINES = 3


def experiment_names() -> list[str]:
    """Every module directly in the package."""
    modules = pkgutil.iter_modules(experiments.__path__)
    return sorted(found.name for found in modules if not found.ispkg and found.name[0] != "_")


def run_experiments(
    names: Sequence[str], scale: Scale, folder: Path, fresh: bool, draw_only: bool, seconds: float
) -> bool:
    """Measure and draw `names`. Returns False if `seconds` ran out first."""
    deadline = time.monotonic() + seconds
    scripts = _with_needs(names)
    paths = {name: folder / "raw" / f"{name}.json" for name in scripts}
    if fresh:  # all at once, so that resuming cannot pick up what was to be discarded
        for name in names:
            try:
                paths[name].unlink(missing_ok=True)
            except OSError as error:
                raise InputError(f"cannot discard {paths[name]}: {error.strerror}") from error
    measured: dict[str, list[Row]] = {}
    for name, script in scripts.items():
        results, cases = Results.load(paths[name]), script.plan(scale)
        missing = [case for case in cases if case not in results]
        if missing and draw_only:
            raise InputError(f"{paths[name]} lacks {len(missing)} cases: run without --draw")
        if missing and results.environment != environment():
            raise InputError(
                f"{paths[name]} comes from another machine or version: --fresh starts again"
            )
        started = reported = time.monotonic()
        for done, case in enumerate(missing, start=len(cases) - len(missing)):
            if time.monotonic() >= deadline:
                return False
            if time.monotonic() - reported >= _SECONDS_BETWEEN_LINES:
                reported = time.monotonic()
                _say(f"{name}: {done} of {len(cases)} cases")
            results.add(case, script.measure(**case))
        measured[name] = results.rows(cases)
        script.draw(Report(name, folder, measured))
        if missing:
            _say(f"{name}: done in {time.monotonic() - started:.0f} s")
        else:
            _say(f"{name}: drawn from saved results (--fresh measures again)")
    return True


def _with_needs(names: Sequence[str]) -> dict[str, ModuleType]:
    """The scripts, each after those that it needs."""
    scripts: dict[str, ModuleType] = {}
    for name in names:
        require_choice("experiment", name, experiment_names())
        script = import_module(f"experiments.{name}")
        scripts |= _with_needs(getattr(script, "NEEDS", ())) | {name: script}
    return scripts


def _say(line: str) -> None:
    # Plain lines: the thread behind a live bar would disturb the timings.
    print(line, file=sys.stderr, flush=True)
