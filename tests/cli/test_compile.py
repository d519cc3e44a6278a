"""`cqk compile`. That its calls reach every kernel is checked by benchmarks/precompiled.py."""

import pytest

from cqk_analysis.cli import precompiling
from tests.test_compiling import halving


@pytest.fixture
def _small_parts(monkeypatch):
    parts = {"floats": lambda: halving()(0.5), "integers": lambda: halving()(3)}
    monkeypatch.setattr(precompiling, "PARTS", parts)


@pytest.mark.usefixtures("_small_parts")
def test_what_is_compiled_once_is_found_ready(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    place = f"ready, in {tmp_path / 'cqk_analysis'}\n"
    assert cli("compile", "floats")[:2] == (0, f"Kernels: 1 compiled and 0 {place}")
    assert cli("compile")[:2] == (0, f"Kernels: 1 compiled and 1 {place}")
    assert "did you mean floats" in cli("compile", "float")[2]


@pytest.mark.usefixtures("_small_parts")
def test_a_folder_that_cannot_be_written_is_an_error_here(cli, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file"))
    status, _, error = cli("compile")
    assert (status, "name a folder in NUMBA_CACHE_DIR" in error) == (2, True)
