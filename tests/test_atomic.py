import os

import pytest

import cqk_analysis as cqk
from cqk_analysis.runtime.atomic import replacing, require_writable, write_text


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "kept.txt"
    write_text(path, "old")

    def write_half():
        with replacing(path) as stream:
            stream.write(b"half")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_half()
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_an_unwritable_place_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(cqk.InputError, match=r"cannot write .*below"):
        write_text(tmp_path / "file" / "below", "text")


def test_a_read_only_file_is_not_replaced(tmp_path):
    (path := tmp_path / "kept.json").write_text("old")
    path.chmod(0o444)
    with pytest.raises(cqk.InputError, match=r"kept\.json: it is read-only"):
        cqk.save(cqk.instances.corollary1(4), path)
    assert path.read_text() == "old"


def test_asking_whether_a_place_is_writable_leaves_nothing(tmp_path):
    require_writable(tmp_path / "new" / "folders" / "file")
    require_writable(os.devnull)
    assert list(tmp_path.iterdir()) == []
