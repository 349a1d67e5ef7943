"""A tail that would need too many panels is given up early, and one that only needs many is not."""

import mpmath as mp
import pytest

import lebesgue_exact as le
from lebesgue_exact.moments import panel_plan


@pytest.fixture
def verdicts(monkeypatch):
    found, probe = [], panel_plan._Planner._is_hopeless

    def recorded(plan, chart):
        found.append(probe(plan, chart))
        return found[-1]

    monkeypatch.setattr(panel_plan._Planner, "_is_hopeless", recorded)
    return found


def test_an_oscillation_under_a_heavy_tail_is_given_up_at_the_probe(verdicts):
    with pytest.raises(le.PrecisionError, match="varies too fast"):
        le.basis_moments("student_t(3)", 1, 30, f="cos(x)")
    assert verdicts and all(verdicts)


@mp.workdps(30)
def test_a_long_oscillation_that_dies_in_time_is_still_proved(verdicts, monkeypatch):
    """Student's characteristic function is z^h·K_h(z)/(Γ(h)·2^(h−1)), with h = ν/2 and z = √ν."""
    monkeypatch.setattr(panel_plan, "_LOOK_AHEAD", 5)
    (mean,) = le.basis_moments("student_t(16)", 1, 10, f="cos(x)")
    assert verdicts and not any(verdicts)
    assert mean.guarantee == "proved"
    assert mp.almosteq(mp.mpf(str(mean)), 4**8 * mp.besselk(8, 4) / (mp.gamma(8) * 2**7), 1e-9)
