import matplotlib.pyplot as plt
import pytest

import cqk_analysis as cqk


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def test_gaps_past_the_float_range_are_drawn_by_their_logarithms():
    ax = cqk.plot.gap_bounds({r"$\oops$": {9: ("1e-900", 10**400), 4: (1, 100)}})
    ax.figure.canvas.draw()
    bounds, gaps = (list(line.get_ydata()) for line in ax.lines)
    assert (bounds, gaps) == (pytest.approx([2, 400]), pytest.approx([0, -900]))


def test_precision_has_the_two_float_lines():
    ax = cqk.plot.precision({"_mine": {19: 55, 10: 21}})
    assert [list(line.get_ydata()) for line in ax.lines] == [[21, 55], [24, 24], [53, 53]]
    assert ax.get_legend().get_texts()[0].get_text().strip() == "_mine"


def test_the_region_starts_at_kappa_and_ends_at_eta():
    ax = cqk.plot.reset_region({"prior": [(2, 0.001), (5, 0.03), (1, 0)], "updated": []}, 10, 25)
    corners = ax.collections[0].get_paths()[0].vertices
    assert (corners[:, 0].min(), corners[:, 1].max()) == pytest.approx((2.5, 1 / 150))
    assert ax.lines[-1].get_ydata()[0] == pytest.approx(1 / 25)


def test_the_regimes_colour_the_ratio_of_steps():
    examined = {(m1, m2): (0, (m1 + m2) * (m1 - 1)) for m1 in (4, 16, 64) for m2 in (5, 10)}
    ax = cqk.plot.regimes(examined)
    assert ax.collections[0].get_array().tolist() == [[4, 16, 64]] * 2
    assert len(ax.texts) == 3


def test_nothing_to_draw_is_refused():
    for draw in (cqk.plot.gap_bounds, cqk.plot.precision, cqk.plot.regimes):
        with pytest.raises(cqk.InputError, match="no points"):
            draw({})
    with pytest.raises(cqk.InputError, match="two values"):
        cqk.plot.regimes({(3, 5): (10, 19)})


def test_a_series_without_a_name_is_refused():
    with pytest.raises(cqk.InputError, match="under its name"):
        cqk.plot.precision({10: 21})
