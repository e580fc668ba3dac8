import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import reshapeot as rot
from support import assert_close, clouds, tracked


@pytest.fixture(autouse=True)
def render_and_close():
    yield
    for number in plt.get_fignums():
        plt.figure(number).canvas.draw()
    plt.close("all")


def arrows(ax):
    quiver = ax.collections[-1]
    return np.column_stack([quiver.X + quiver.U, quiver.Y + quiver.V])


def test_arrows_end_where_the_plan_goes(rng):
    X, Y = (pd.DataFrame(p, columns=list("abc")) for p in clouds(rng, 20, 20))
    res = rot.solve_sample(X, Y)
    ax = rot.plot.plan(res.plan, X, Y, features=("c", 0))
    assert_close(arrows(ax), res.barycentric_map()[["c", "a"]])
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("c", "a")
    blurred = rot.solve_sample(X, Y, reg=1)
    assert_close(
        arrows(rot.plot.plan(blurred, max_arrows=50)), blurred.barycentric_map()[["a", "b"]]
    )
    with pytest.raises(ValueError, match="features"):
        rot.plot.plan(res, features=("a", "z"))


def test_the_cost_field_spans_the_costs(rng):
    metric = rot.fit_metric(*tracked(rng, 4, 2), alpha=0)
    ax = rot.plot.cost_field(metric, [0, 0], [[10, 10]])
    assert_close(ax.figure.axes[1].get_ylim(), (0, 2 * 11**2))


def test_bars_are_sorted_and_named():
    ax = rot.plot.attributions(pd.Series([1, 3, 2], list("abc")), top=2)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["c", "b"]
    assert [bar.get_width() for bar in ax.patches] == [2, 3]


def test_the_heat_map_rings_the_least_score():
    ax = rot.plot.heatmap([[3, 2, np.nan], [4, 5, 1]], [0.1, 1.0], [1, 10, 100])
    assert ax.collections[0].get_offsets().tolist() == [[2, 1]]
    with pytest.raises(ValueError, match=r"\(1, 1\).*\(2, 1\)"):
        rot.plot.heatmap([[1]], [1, 2], [1])
