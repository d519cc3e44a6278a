import math

import matplotlib.pyplot as plt
import pytest

import cqk_analysis as cqk
from cqk_analysis.instances import corollary1, example1


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def test_every_event_is_marked_by_its_kind():
    run = cqk.trace(example1(9, 6), "dta")
    _, given = plt.subplots()
    assert cqk.plot.trace(run, given) is given
    marks = {series.get_label(): series.get_offsets().tolist() for series in given.collections}
    for label, kind in (("addition", "add"), ("reset", "reset"), ("removal", "remove")):
        assert marks[label] == [[k, e.index] for k, e in enumerate(run.events) if e.kind == kind]


def test_distances_far_outside_the_float_range():
    ax = cqk.plot.trace(cqk.trace(corollary1(400), "ndta", "mp"))
    heights = ax.figure.axes[2].lines[0].get_ydata()
    assert heights[0] == pytest.approx(math.lgamma(400) / math.log(10), abs=0.01)
    assert heights[-1] == pytest.approx(math.log10(0.5))


@pytest.mark.parametrize("problem", [corollary1(19), corollary1(200), cqk.Problem([1], [1], D=1)])
def test_broken_and_empty_runs_are_drawn(problem, tmp_path):
    run = cqk.trace(problem, "ndta", "float64")
    ax = cqk.plot.trace(run)
    cqk.plot.save(ax, tmp_path / "run.png")
    assert ("broke down" in ax.get_title()) == bool(run.breakdown)


def test_step_counts_lie_on_the_closed_form():
    runs = [cqk.trace(corollary1(n), "ndta") for n in (6, 12, 40)]
    line, points = cqk.plot.step_counts(runs, "corollary1").lines
    assert points.get_xydata().tolist() == [[6, 22], [12, 79], [40, 821]]
    assert all(point in line.get_xydata().tolist() for point in points.get_xydata().tolist())


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89P"), ("pdf", b"%P"), ("svg", b"<?")])
def test_saved_figures_are_reproducible(suffix, start, tmp_path):
    paths = [tmp_path / f"{name}.{suffix}" for name in "ab"]
    for path in paths:
        cqk.plot.save(cqk.plot.trace(cqk.trace(corollary1(5), "ndta")), path)
    assert paths[0].read_bytes().startswith(start)
    assert paths[0].read_bytes() == paths[1].read_bytes()


def test_an_unknown_image_format_is_refused(tmp_path):
    with pytest.raises(cqk.InputError, match=r"\.png, \.pdf or \.svg"):
        cqk.plot.save(plt.figure(), tmp_path / "figure.bmp")
