import re


def test_demo(cli, tmp_path):
    status, printed, _ = cli("demo", "-o", tmp_path, "-a", "newton")
    assert status == 0
    assert re.search(r"corollary1:1000 +\d+ +1 +499,501 +- +b\[0\] overflows", printed)
    assert re.search(r"corollary1:18 +\d+ +1 +154 .* off by 0.13", printed)
    assert re.search(r"corollary1 +Newton +5,050 +n\^2/2 \+ n/2", printed)
    names = ("separation", "trace_corollary1", "trace_example1", "growth")
    expected = {f"{name}.{suffix}" for name in names for suffix in ("png", "pdf", "svg")}
    assert {path.name for path in tmp_path.iterdir()} == expected
