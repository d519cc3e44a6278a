import multiprocessing
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import cqk_analysis as cqk
from cqk_analysis.runtime.parallel import run_tasks


def test_results_come_as_they_finish():
    release = threading.Event()
    with ThreadPoolExecutor(2) as executor:
        results = run_tasks(
            lambda task: task == "quick" or release.wait(9), ["slow", "quick"], executor
        )
        assert next(results) == ("quick", True)
        release.set()
        assert list(results) == [("slow", True)]


def test_a_failure_cancels_the_tasks_that_have_not_started():
    started, release = [], threading.Event()

    def work(task):
        started.append(task)
        return release.wait(9) if task else 1 / task

    with ThreadPoolExecutor(1) as executor:
        with pytest.raises(ZeroDivisionError):
            list(run_tasks(work, range(50), executor))
        release.set()
    assert started in ([0], [0, 1])


def test_anything_but_an_executor_is_refused():
    with pytest.raises(cqk.InputError, match="Executor, not int"):
        list(run_tasks(abs, [1], 4))


def test_lambdas_and_functions_from_a_notebook_run_on_a_spawned_pool():
    cell = {"__name__": "__main__"}
    exec("class Box: pass\ndef boxed(f): box = Box(); box.value = f(3); return box", cell)
    lock = threading.Lock()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        ((_, box),) = run_tasks(cell["boxed"], [lambda x: 2 * x], pool)
        assert (type(box), box.value) == (cell["Box"], 6)
        with pytest.raises(cqk.InputError, match=r"cannot be sent to another process: .*lock"):
            list(run_tasks(lambda _: lock, [1], pool))
        with pytest.raises(cqk.InputError, match="cannot be loaded"):
            list(run_tasks(abs, [Unloadable()], pool))
        assert list(run_tasks(abs, [-1], pool)) == [(-1, 1)]  # the pool is whole


class Unloadable:
    def __reduce__(self):
        return int, ("no number",)
