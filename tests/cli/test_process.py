"""The process around every command: its streams, its exit status and its surroundings."""

import io
import os
import subprocess
import sys
import warnings

import pytest

import cqk_analysis as cqk
from cqk_analysis.errors import CQKWarning


def process(*arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **environment):
    # PYTHONUNBUFFERED would hide a failure to flush.
    names = {**os.environ, "PYTHONUNBUFFERED": "", **environment}
    command = [sys.executable, "-m", "cqk_analysis", *map(str, arguments)]
    return subprocess.run(command, stdout=stdout, stderr=stderr, env=names, check=False)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no such device")  # noqa: PTH110
def test_a_full_disk_is_reported_however_little_was_printed():
    with open("/dev/full", "wb") as full:  # noqa: PTH123
        done = process("--version", stdout=full)
        assert process("no-command", stderr=full).returncode == 2
    assert done.returncode == 1
    assert done.stderr == b"cqk: error: cannot write to standard output: No space left on device\n"


@pytest.mark.parametrize("command", ["--help", "sweep corollary1 -n 4..99 --plot growth.svg"])
def test_a_closed_pipe_ends_quietly_and_loses_no_file(tmp_path, command):
    arguments = [tmp_path / word if ".svg" in word else word for word in command.split()]
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "wb") as pipe:
        done = process(*arguments, stdout=pipe)
    assert (done.returncode, b"rror" in done.stderr) == (141, False)
    assert (tmp_path / "growth.svg").exists() == ("--plot" in command)


def test_a_closed_standard_output_is_reported(cli, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", None)
        status, _, err = cli("trace", "corollary1:4")
    assert (status, err) == (1, "cqk: error: cannot write to standard output: it is closed\n")


def test_a_notebooks_backend_does_not_stop_a_plot(tmp_path):
    path = tmp_path / "run.svg"
    done = process("trace", "corollary1:4", "--plot", path, MPLBACKEND="module://not_installed")
    assert (done.returncode, path.exists()) == (0, True)


@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "utf-8"])
def test_any_name_is_printed_as_text_on_any_console(cli, tmp_path, monkeypatch, encoding):
    path = tmp_path / "\N{GREEK SMALL LETTER TAU}\x1b[2J\x9b\r\N{RIGHT-TO-LEFT OVERRIDE}.csv"
    console = io.TextIOWrapper(io.BytesIO(), encoding)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", console)
        patch.setattr(sys, "stderr", console)
        assert cli("trace", path)[0] == 2
        assert cli("generate", "corollary1:4", "-o", path)[0] == 0
    console.seek(0)
    missing, written = console.read().splitlines()
    assert missing.isprintable()
    assert written.isprintable()
    assert r"\x1b[2J\x9b\r\u202e.csv" in written


@pytest.mark.parametrize(
    ("error", "status", "said"),
    [
        (EOFError("Ran out of input"), 2, "ended too soon: EOFError('Ran out of input')"),
        (KeyError("a fault of ours"), 70, "Traceback"),
    ],
)
def test_an_accident_is_neither_an_interruption_nor_a_violation(
    cli, monkeypatch, error, status, said
):
    def fail(*_arguments, **_options):
        raise error

    monkeypatch.setattr(cqk, "sweep", fail)
    ended, _, err = cli("sweep", "corollary1")
    assert (ended, said in err) == (status, True)


def test_a_warning_of_the_library_is_one_note(cli, monkeypatch):
    sweep = cqk.sweep

    def wary(*arguments, **options):
        for _ in range(2):
            warnings.warn("this will\nbe slow", CQKWarning, stacklevel=1)
        return sweep(*arguments, **options)

    monkeypatch.setattr(cqk, "sweep", wary)
    assert cli("sweep", "corollary1", "-n", 4)[::2] == (0, "cqk: note: this will be slow\n")


@pytest.mark.parametrize(
    ("name", "cause"),
    [("kept.csv", "read-only"), ("folder.csv", "a folder"), ("kept.csv/below.csv", "")],
)
@pytest.mark.parametrize("command", ["sweep", "trace"])
def test_an_unwritable_destination_is_found_before_the_work(
    cli, tmp_path, monkeypatch, command, name, cause
):
    (tmp_path / "folder.csv").mkdir()
    (tmp_path / "kept.csv").touch(0o444)
    source = "corollary1:4" if command == "trace" else "corollary1"
    monkeypatch.setattr(cqk, command, lambda *_, **__: pytest.fail("the work began"))
    status, _, err = cli(command, source, "--out", tmp_path / name)
    assert (status, "cannot write" in err, cause in err) == (2, True, True)
