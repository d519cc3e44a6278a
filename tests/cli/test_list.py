"""`cqk list`, and the names that the Tab key offers."""

import json

import pytest

import cqk_analysis as cqk
from cqk_analysis.algorithms import ALGORITHMS


def test_every_family_and_algorithm_is_listed(cli):
    status, out, _ = cli("list")
    assert status == 0
    assert {line.split()[0] for line in out.splitlines() if line} > {
        *cqk.instances.FAMILIES,
        *ALGORITHMS,
    }
    (families,) = json.loads(cli("list", "families", "--json")[1]).values()
    arguments = {row["name"]: row["arguments"] for row in families}
    assert arguments["uniform"] == "n [seed=0] [gamma=0.6]"


def test_every_listed_arithmetic_and_option_is_taken(cli):
    listed = json.loads(cli("list", "--json")[1])
    problem = cqk.instances.corollary1(4)
    for row in listed["arithmetics"]:
        assert cqk.trace(problem, "dta", row["name"].replace("BITS", "64")).tau == 0
    words = listed["algorithms"][0]["options"].replace(";", " or").split(" or ")
    assert [cqk.algorithm(f"dta,{word}").spec for word in words] == [
        "dta,prior",
        "dta,reverse",
        "dta,swap",
    ]


@pytest.mark.parametrize(
    ("arguments", "meant"),
    [
        (["list", "familys"], "families"),
        (["trace", "corolary1:5"], "corollary1"),
        (["trace", "corolary1"], "corollary1"),
        (["sweep", "corolary1"], "corollary1"),
        (["trace", "corollary1:5", "-a", "newtom"], "newton"),
        (["trace", "corollary1:5", "--against", "flaot64"], "float64"),
        (["trace", "corollary1:5", "--arithmetic", "flaot64"], "float64"),
        (["trace", "corollary1:5", "--agianst", "ndta"], "--against"),
        (["trase"], "trace"),
    ],
)
def test_a_near_name_is_suggested(cli, arguments, meant):
    status, _, error = cli(*arguments)
    _, hint = error.lower().replace("possible options", "did you mean").split("did you mean")
    assert (status, meant in hint) == (2, True)


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("tra", ["trace"]),
        ("trace --agai", ["--against"]),
        ("trace coro", ["corollary1", "corona.csv"]),
        ("trace ./", []),  # so the shell offers files
        ("trace x -a ne", ["newton"]),
        ("sweep coro", ["corollary1"]),
        ("sweep x --arithmetic fl", ["float64", "float32"]),
        ("list al", ["algorithms"]),
    ],
)
def test_the_tab_key(cli, tmp_path, monkeypatch, typed, offered):
    (tmp_path / "corona.csv").touch()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("_CQK_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", f"cqk {typed}")
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split())))
    status, out, _ = cli()
    assert (status, out.split()) == (0, offered)
