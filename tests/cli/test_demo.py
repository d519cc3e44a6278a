import re


def test_demo(cli, tmp_path):
    status, printed, _ = cli("demo", "--out", tmp_path)
    assert status == 0
    assert re.search(r"corollary1:1000 +\d+ +1 +499,501 +- +b\[0\] overflows", printed)
    assert re.search(r"corollary1:18 +\d+ +1 +154 .* off by 0.13", printed)
    names = ("separation", "trace_corollary1", "trace_example1")
    expected = {f"{name}.{suffix}" for name in names for suffix in ("png", "pdf", "svg")}
    assert {path.name for path in tmp_path.iterdir()} == expected
