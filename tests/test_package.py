import os
import subprocess
import sys

import cqk_analysis as cqk

HEAVY = {"numba", "matplotlib", "sympy", "z3", "numpy"}


def python(*arguments, **environment):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, text=True, check=True, env={**os.environ, **environment}
    )


def imported_by(*arguments):
    lines = python("-X", "importtime", *arguments).stderr.splitlines()
    return {line.rpartition("|")[2].strip() for line in lines}


def test_importing_and_asking_for_help_load_nothing_heavy():
    loaded = imported_by("-m", "cqk_analysis", "--help")
    assert "typer" in loaded
    assert not loaded & HEAVY


def test_an_exact_trace_and_its_check_need_no_compiler():
    script = "import cqk_analysis as c; c.verify(c.trace(c.instances.corollary1(6)))"
    assert imported_by("-c", script) & HEAVY == {"numpy"}


def test_every_public_name_exists():
    assert all(getattr(cqk, name) for name in dir(cqk))
    assert not hasattr(cqk, "slove")
