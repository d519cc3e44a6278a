"""NumPy's files."""

import io
import zipfile
from pathlib import Path

import numpy as np
import pytest

import cqk_analysis as cqk
from cqk_analysis.formats import limits


def archive(**arrays):
    stream = io.BytesIO()
    np.savez_compressed(stream, **arrays)
    return stream.getvalue()


def lone(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        archive(w=[1, 2, 3], b=[0.5, 4, 1]),
        archive(W=np.array([[1, 2, 3]], ">i2"), B=np.array([[0.5], [4], [1]], "f4"), other=[{}]),
        archive(w=["1", "2", "3"], b=["1/2", "4", "1"]),
        lone([[1, 0.5], [2, 4], [3, 1]]),
        lone(np.array([(0.5, 1), (4, 2), (1, 3)], [("b", "f8"), ("w", "i4")])),
    ],
    ids=["plain", "matlab", "text", "matrix", "records"],
)
def test_arrays(file, content):
    assert cqk.load(file(content), c=2) == cqk.Problem([1, 2, 3], [0.5, 4, 1], c=2)


def test_an_archive_may_hold_its_right_side_or_a_sensor_problem(file):
    assert cqk.load(file(archive(b=[1, 2], D=0.1))) == cqk.Problem([1, 1], [1, 2], D=0.1)
    assert cqk.load(file(archive(p=[2], q=[3]))) == cqk.Problem([0.25], [-3], D=1)


class Touch:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


@pytest.mark.parametrize("pack", [lone, lambda array: archive(b=array)])
def test_nothing_is_unpickled(file, tmp_path, pack):
    with pytest.raises(cqk.InputError, match="never unpickled"):
        cqk.load(file(pack(np.array([Touch(tmp_path / "ran")]))), D=1)
    assert not (tmp_path / "ran").exists()


def spreadsheet():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as book:
        book.writestr("xl/workbook.xml", "")
    return stream.getvalue()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (archive(b=[1, np.nan]), r"b\[1\] is nan"),
        (archive(w=[1, 0], b=[1, 2]), r"w\[1\] is 0"),
        (archive(b=[1j]), "real numbers"),
        (archive(b=np.ones((2, 2))), "one-dimensional"),
        (archive(arr_0=[1]), "has no array b, nor p and q: it has 'arr_0'"),
        (archive(b=[1, 2])[:60], "damaged"),
        (lone(np.ones((3, 3))), r"has shape \(3, 3\)"),
        (lone(np.ones(3)).replace(b"(3,), }" + b" " * 11, b"(300000000000,), }"), "declares"),
        (spreadsheet(), "save a spreadsheet as CSV"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faults_are_named(file, content, cause):
    with pytest.raises(cqk.InputError, match=rf"data\.npz.*{cause}"):
        cqk.load(file(content, "data.npz"), D=1)


def test_the_limit_on_size_applies_to_what_an_archive_expands_to(file, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 10_000)
    with pytest.raises(cqk.InputError, match="expands to"):
        cqk.load(file(archive(b=np.zeros(10_000))), D=1)


@pytest.mark.parametrize("key", ["labels", "name", "ID"])
def test_labels_go_by_the_names_that_they_have_in_a_table(cli, tmp_path, key):
    np.savez(tmp_path / "p.npz", b=[1, 2], D=1, **{key: ["North", "East"]})
    assert '"labels": ["North", "East"]' in cli("solve", tmp_path / "p.npz", "--json")[1]


def test_labels_that_would_need_unpickling_are_left_out(cli, tmp_path):
    np.savez(tmp_path / "p.npz", b=[1, 2], D=1, name=np.array(["North", "East"], object))
    status, out, _ = cli("solve", tmp_path / "p.npz", "--json")
    assert (status, '"x": [1.0, 1.0]' in out, "labels" in out) == (0, True, False)
