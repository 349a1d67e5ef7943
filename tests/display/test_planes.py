"""Pictures over a plane, read back from Matplotlib's artists."""

import numpy as np
import pytest

import lebesgue_exact as le

from .test_pictures import drawn, line

M = le.measures
pytestmark = pytest.mark.filterwarnings("error")


def test_each_weight_is_a_disc_of_its_area_at_its_nodes():
    f, g = (le.lebesgue_quadrature(text, "legendre", 4, 10) for text in ("exp(x)", "cos(2*x)"))
    joint = le.joint_distribution(f, g)
    ax, weights = drawn(joint), np.array(joint.weights, float)
    by_place = {(float(a), float(b)): weights[i, j] for i, a in enumerate(f.nodes) for j, b in enumerate(g.nodes)}
    discs = {each.get_gid(): each for each in ax.collections}
    signs = {"positive": 1, "negative": -1}
    shown = {
        tuple(place): sign * area
        for name, sign in signs.items()
        for place, area in zip(discs[name].get_offsets().tolist(), discs[name].get_sizes(), strict=True)
    }
    shown |= dict.fromkeys(map(tuple, line(ax, "0").T.tolist()), 0)
    assert np.allclose(sorted(shown), sorted(by_place))
    areas, true = (np.array([table[place] for place in sorted(table)]) for table in (shown, by_place))
    assert np.allclose(areas / areas.max(), true / true.max())
    assert f"{true.max():.3g}" in [text.get_text() for text in ax.texts]


@pytest.mark.parametrize(
    ("f", "measure", "n"), [("3", "legendre", 1), ("exp(-x)", "laguerre", 12), ("10^400*x", "hermite", 3)]
)
def test_extreme_joint_distributions_stay_in_view(f, measure, n):
    ax = drawn(le.joint_distribution(le.gauss_quadrature(measure, n, 8), le.lebesgue_quadrature(f, measure, n, 8)))
    ax.figure.draw_without_rendering()
    places = np.concatenate([each.get_offsets() for each in ax.collections])
    assert all(ax.bbox.contains(*point) for point in ax.transData.transform(places))


def test_values_on_a_grid_are_an_image_and_others_are_dots():
    image, grid = np.arange(6).reshape(2, 3) ** 2, M.product(M.from_points([5, 4]), M.from_points([0, 1, 3]))
    (mesh,) = drawn(le.radon_nikodym(image, grid, (2, 3), digits=5)).collections
    assert (mesh.get_array() == image[::-1].T).all()  # x ascends to the right, and y upward
    points = [(5, 0), (4, 1), (4, 3)]
    (dots,) = drawn(le.radon_nikodym(image, grid, (2, 3), points, 5)).collections
    assert (dots.get_offsets() == points).all() and dots.get_array().tolist() == [0, 16, 25]
    (signed,) = drawn(le.radon_nikodym(image - 10, grid, (2, 3), digits=5)).collections
    assert signed.get_clim() == (-15, 15)
