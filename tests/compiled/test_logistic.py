import numpy as np
import pytest
from numba import njit
from scipy.special import expit

from nx_netma.compiled.logistic import to_residuals


@njit
def residuals(logits, outcomes):
    return to_residuals(logits, len(logits), outcomes, 0, True)


@pytest.mark.parametrize("outcome", [1, -1, 0, 2.5, -300])
def test_each_logit_agrees_with_float64(outcome):
    for logit in np.float32([*np.linspace(-40, 40, 641), -1e30, -1e4, -89, 89, 1e4, 1e30]):
        buffer = np.full(16, logit)
        loss = residuals(buffer, np.full(16, outcome, np.float32)) / 16
        against = -np.sign(outcome) * float(logit)
        assert buffer == pytest.approx(outcome * expit(against), rel=1e-5, abs=1e-15)
        assert loss == pytest.approx(abs(outcome) * np.logaddexp(0, against), rel=2e-5, abs=1e-15)
