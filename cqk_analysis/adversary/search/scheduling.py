"""Sharing the time between exploration and growth, here or on an executor."""

import math
import pickle
import time
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from typing import TypeVar

from gmpy2 import mpq

from cqk_analysis.adversary.search.beam import Growth
from cqk_analysis.adversary.search.exploration import Exploration
from cqk_analysis.adversary.search.objective import WRONG, Find, Objective, better, shown
from cqk_analysis.adversary.search.replaying import replay
from cqk_analysis.adversary.search.small_numbers import tidied
from cqk_analysis.adversary.symbolic.feasibility import Feasibility
from cqk_analysis.adversary.symbolic.forms import Constraint, Point
from cqk_analysis.errors import InputError
from cqk_analysis.runtime.blame import located
from cqk_analysis.runtime.parallel import Progress, run_tasks
from cqk_analysis.runtime.watchdog import OutOfTime, Watchdog

Job = TypeVar("Job", Exploration, Growth)

_SLICE = 0.5  # seconds of work between two exchanges of results
_LANES = 16  # for an executor that does not say how many workers it has
_EXPLORED_ALONE = 8  # up to this size proof is in reach, and growth only gives it a start
_LEAST_FOR_FIRST_RUN = 0.5  # seconds
_LEAST_SPARE, _MOST_SPARE = 0.2, 4.0  # seconds kept for tidying and replays


class Search:
    """A search for the input with the highest score. It stays sound if `run` is cut short."""

    def __init__(self, objective: Objective, seconds: float, executor: Executor | None) -> None:
        self._objective, self._seconds, self._executor = objective, seconds, executor
        self.is_interrupted = False
        self._start, self._reported = time.time(), -1
        self._exploration = Exploration.of_everything(objective)
        self._lanes = 1 if executor is None else getattr(executor, "_max_workers", _LANES)
        self._growths = [Growth(objective, seed) for seed in range(self._lanes)]
        if isinstance(executor, ProcessPoolExecutor):
            _require_picklable(objective)

    @property
    def best(self) -> Find | None:
        """The best input so far."""
        self._share()
        return self._exploration.best

    @property
    def is_finished(self) -> bool:
        """Whether `best` is shown to be the best of all."""
        self._share()
        return self._exploration.is_finished

    @property
    def runs(self) -> int:
        """The number of inputs tried."""
        return self._exploration.runs + sum(growth.runs for growth in self._growths)

    def run(self, progress: Progress | None) -> None:
        """Search until the best is proved, the time is up, or Ctrl-C comes after a first find."""
        try:
            self._run(progress)
        except KeyboardInterrupt:
            if self.best is None:
                raise
            self.is_interrupted = True

    def _run(self, progress: Progress | None) -> None:
        deadline = self._start + self._seconds - min(self._seconds / 10, _MOST_SPARE)
        n, starter = len(self._objective.w), self._growths[0]
        with Watchdog(deadline) as watchdog:
            self._exploration.best = _first_find(self._objective, watchdog)
            # A good score early is what lets whole branches be excluded.
            with suppress(OutOfTime):
                while n > 1 and not (starter.rounds or self.is_finished) and time.time() < deadline:
                    starter.step(watchdog, deadline)
                    self._report(progress)
        turn = 0
        while not self.is_finished and time.time() < deadline:
            turn += 1
            if n > _EXPLORED_ALONE and turn % 3 != 1:
                self._growths = self._advanced(self._growths, deadline)
            else:
                self._explore(deadline)
            self._report(progress)

    def confirmed(self) -> Find:
        """The best input, tidied, once concrete exact replays have given it the same score."""
        find = self.best
        assert find is not None
        spare = min(max(self._start + self._seconds - time.time(), _LEAST_SPARE), _MOST_SPARE)
        deadline, point = time.time() + spare / 2, find.point
        try:
            with suppress(OutOfTime), Watchdog(deadline) as watchdog:
                point = self._tidied(point, watchdog)
        except KeyboardInterrupt:
            self.is_interrupted = True
        find = Find(find.score, point)
        replay(self._objective, find, deadline + spare / 4)
        return find

    def _tidied(self, point: Point, watchdog: Watchdog) -> Point:
        walk = self._objective.walk(point, watchdog)
        constraints = walk.constraints
        if walk.score == WRONG and walk.is_idealised:
            # On Fractions its floats round, which could tip an input that lies on a boundary.
            inner = tuple(Constraint(row, strict or any(row[:-1])) for row, strict in constraints)
            if inside := Feasibility(len(point)).point(inner, watchdog.deadline):
                point, constraints = inside, inner
        return tidied(self._objective.w, self._objective.D, point, constraints, watchdog.deadline)

    def _explore(self, deadline: float) -> None:
        whole, lanes = self._exploration, self._lanes
        if self._executor is None:
            _advance(whole, deadline)
            return
        shares = (whole.branches[lane::lanes] for lane in range(lanes))
        parts = [Exploration(self._objective, share, whole.best) for share in shares if share]
        parts = self._advanced(parts, deadline)
        for part in parts:
            whole.best = better(whole.best, part.best)
            whole.runs += part.runs
        whole.branches = [branch for part in parts for branch in part.branches]

    def _advanced(self, jobs: list[Job], deadline: float) -> list[Job]:
        done = dict(run_tasks(partial(_advance, deadline=deadline), jobs, self._executor))
        return [done[job] for job in jobs]

    def _share(self) -> None:
        for growth in self._growths:
            self._exploration.best = better(self._exploration.best, growth.best)

    def _report(self, progress: Progress | None) -> None:
        elapsed = int(time.time() - self._start)
        if progress and elapsed != self._reported:
            self._reported = elapsed
            total = math.ceil(self._seconds) if math.isfinite(self._seconds) else elapsed + 1
            progress(min(elapsed, total), total)


def _first_find(objective: Objective, watchdog: Watchdog) -> Find:
    """The score of b = 0. Without it there is no result, so it may overstay a little."""
    point, deadline = (mpq(0),) * len(objective.w), watchdog.deadline
    watchdog.deadline = max(deadline, time.time() + _LEAST_FOR_FIRST_RUN)
    try:
        return Find(objective.score(point, watchdog), point)
    except OutOfTime as stop:
        message = f"the first run did not end within the time limit, on {shown(point)}"
        raise InputError(located(stop, message, objective.label)) from None
    finally:
        watchdog.deadline = deadline


def _advance(job: Job, deadline: float) -> Job:
    """Work on `job` for one slice."""
    pause = min(time.time() + _SLICE, deadline)
    with suppress(OutOfTime), Watchdog(deadline) as watchdog:
        while not job.is_finished and time.time() < pause:
            job.step(watchdog, pause)
    return job


def _require_picklable(objective: Objective) -> None:
    try:
        pickle.dumps(objective)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(
            f"{objective.label} cannot be sent to other processes: define it at the top "
            'level of a module, or name it as "my_file.py:my_function"'
        ) from error
