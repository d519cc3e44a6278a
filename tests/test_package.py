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


def test_compiled_code_is_cached_and_follows_edits_to_a_callee(tmp_path):
    mark = "from cqk_analysis.runtime.compiling import compiled, kernel\n"
    (tmp_path / "caller.py").write_text(
        f"{mark}from callee import inner\n@kernel()\ndef outer(): return inner()\n"
        "print(compiled(outer)(), sum(compiled(outer).stats.cache_hits.values()))"
    )
    printed = []
    for value in (1, 1, 22):
        (tmp_path / "callee.py").write_text(f"{mark}@kernel()\ndef inner(): return {value}\n")
        printed.append(python(tmp_path / "caller.py").stdout.split())
    assert printed == [["1", "0"], ["1", "1"], ["22", "0"]]


def test_compiling_works_with_nowhere_to_cache(tmp_path):
    (tmp_path / "__pycache__").touch()  # a file, so that not even root can write below it
    (tmp_path / "script.py").write_text(
        "from cqk_analysis.runtime.compiling import compiled, kernel\n"
        "@kernel()\ndef seven(): return 7\nprint(compiled(seven)())"
    )
    blocked = dict.fromkeys(("HOME", "XDG_CACHE_HOME"), str(tmp_path / "__pycache__"))
    assert python(tmp_path / "script.py", **blocked, NUMBA_CACHE_DIR="").stdout == "7\n"
