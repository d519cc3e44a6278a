"""What a new process pays before its first answer: `python -m benchmarks.startup`."""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial

from benchmarks.harness import medians, report

_FIRST_CALL = "import cqk_analysis as cqk; cqk.solve(cqk.instances.uniform(10**6))"


def _python(*arguments: str, **environment: str) -> None:
    command = [sys.executable, *arguments]
    subprocess.run(command, check=True, capture_output=True, env={**os.environ, **environment})


def main() -> None:
    """Time whole processes."""
    seconds = medians(
        {
            "numpy": partial(_python, "-c", "import numpy"),
            "help": partial(_python, "-m", "cqk_analysis", "--help"),
        },
        15,
    )
    report("cqk --help / import numpy", seconds["help"] / seconds["numpy"], at_most=3)
    with tempfile.TemporaryDirectory() as folder:
        solve = partial(_python, "-c", _FIRST_CALL, NUMBA_CACHE_DIR=folder)
        start = time.perf_counter()
        solve()
        report("seconds for a process to solve, with an empty cache", time.perf_counter() - start)
        report("seconds for a later process to solve", medians({"solve": solve}, 5)["solve"])


if __name__ == "__main__":
    main()
