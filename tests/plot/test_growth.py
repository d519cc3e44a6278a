import matplotlib.pyplot as plt
import pytest

import cqk_analysis as cqk


@pytest.fixture
def ax():
    figure, ax = plt.subplots()
    yield ax
    plt.close(figure)


def legend(ax):
    return [text.get_text().strip() for text in ax.get_legend().get_texts()]


def test_marks_are_the_counts_and_lines_the_laws(ax):
    assert cqk.plot.growth(cqk.sweep("corollary1", range(4, 14, 2)), ax=ax) is ax
    marks, line = ax.lines[2:]
    assert list(marks.get_ydata()) == [7, 16, 29, 46, 67]
    assert all(y == n * (n - 1) / 2 + 1 for n, y in line.get_xydata())
    assert (ax.get_title(), ax.get_yscale()) == ("corollary1, exact", "log")
    assert legend(ax) == ["DTA: $1$", "NDTA: $n^2/2 - n/2 + 1$"]


def test_counts_of_zero_stay_in_view(ax):
    cqk.plot.growth(cqk.sweep("corollary1", [4, 8]), "resets", ax)
    assert ax.get_ylim()[0] < 0 < 1 < ax.get_ylim()[1]
    assert legend(ax) == ["DTA", "NDTA"]


def test_a_familys_name_stays_text(ax):
    def family(n):
        return cqk.instances.uniform(n)

    family.__name__ = r"_$\oops$"
    cqk.plot.growth(cqk.sweep([family, "uniform", "condat"], [10, 40, 160]), ax=ax)
    ax.figure.canvas.draw()
    assert len(legend(ax)) == 6
    assert legend(ax)[0].startswith(r"_\$\oops\$, DTA: $\propto n^{")


def test_nothing_to_draw_is_refused():
    with pytest.raises(cqk.InputError, match="no run reached its end"):
        cqk.plot.growth(cqk.sweep("corollary1", 200, "dta", "float64"))
    with pytest.raises(cqk.InputError, match="result of sweep"):
        cqk.plot.growth([])
