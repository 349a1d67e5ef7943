"""The bounds that Newton's last step gives of its own result, and the start from digits."""

import numpy as np
import pytest
from flint import arb, arb_mat

from lebesgue_exact.eigen import refine
from lebesgue_exact.eigen.certify import certified
from lebesgue_exact.eigen.refine import Approximation, refined
from lebesgue_exact.precision.balls import norm_bound
from lebesgue_exact.precision.context import working


def hermitian(rng, size, is_complex):
    """A matrix, its eigenpairs as rows, and the real matrix that acts as it does."""
    half = rng.normal(size=(size, size)) + (1j * rng.normal(size=(size, size)) if is_complex else 0)
    matrix = half + half.conj().T
    values, columns = np.linalg.eigh(matrix)
    real = np.kron(matrix.real, np.eye(2)) + np.kron(matrix.imag, [[0, -1], [1, 0]]) if is_complex else matrix
    return values, np.ascontiguousarray(columns.T).view(np.float64), arb_mat(real.tolist())


@pytest.mark.parametrize("paired", [False, True])
@pytest.mark.parametrize(("size", "noise"), [(2, 1e-2), (3, 1e-3), (6, 1e-3), (6, 1e-9)])
def test_a_step_from_a_rough_start_keeps_its_bounds(size, noise, paired):
    rng = np.random.default_rng(size)
    for _ in range(10):
        values, vectors, matrix = hermitian(rng, size, paired)
        values, vectors = (part + noise * rng.normal(size=part.shape) for part in (values, vectors))
        with working(200):
            step = refine._newton_step(list(map(arb, values.tolist())), arb_mat(vectors.tolist()), matrix, 200, paired)
            found = refine._bounded(step, paired)
            true = Approximation.measured(found.values, found.vectors, matrix).residuals
            defect = np.array((found.vectors * found.vectors.transpose() - 1).tolist(), dtype=float)
        assert all(own < bound for own, bound in zip(true, found.residuals, strict=True))
        assert np.linalg.norm(defect, 2) < found.defect
        assert found.residuals[0] < 1000 * norm_bound(true)


def test_a_step_that_is_too_long_bounds_nothing():
    step = refine._newton_step([arb(1), arb(2)], arb_mat([[1, 0], [0, 1]]), arb_mat([[1, 1], [1, 2]]), 53, False)
    assert refine._bounded(step, False) is None


@pytest.mark.parametrize("gap", [1e-2, 3e-7])
@pytest.mark.parametrize("scale", [1, -(2.0**-700)])
def test_digits_start_as_well_as_newton(gap, scale, monkeypatch):
    rng = np.random.default_rng(0)
    turn, values = np.linalg.qr(rng.normal(size=(24, 24)))[0], np.linspace(-1, 1, 24)
    values[5] = values[4] + gap
    dense, used = turn * values @ turn.T, []
    lengthened = refine.lengthened
    monkeypatch.setattr(refine, "lengthened", lambda *task: used.append(found := lengthened(*task)) or found)
    with working(500):
        matrix = arb_mat((scale * (dense + dense.T)).tolist()) / 3
        ours = certified(refined(matrix))
        monkeypatch.setattr(refine, "_MOST_BY_DIGITS", 0)
        theirs = certified(refined(matrix))
    assert len(used) == 1 and used[0] is not None
    for first, second in zip(ours, theirs, strict=True):
        assert first.value.overlaps(second.value) and first.value.rel_accuracy_bits() > 480
        assert all(a.overlaps(b) and a.rad() < 2.0**-460 for a, b in zip(*first.vectors, *second.vectors, strict=True))
