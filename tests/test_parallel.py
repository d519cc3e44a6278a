import threading
from concurrent.futures import ThreadPoolExecutor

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
