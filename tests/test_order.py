import numpy as np
import pytest

from samplib.algebra import exponential_sum, random_modes, white_noise
from samplib.methods import order
from samplib.methods.pencil import matrix_pencil


def test_singular_value_rules_by_hand():
    s = np.array([100, 50, 1, 0.5, 0.02])
    assert (order.gap_order(s), order.sdd_order(s), order.sdd_order(s, 1)) == (2, 4, 2)
    assert order.effective_rank(np.array([3.0, 3, 3, 0])) == 3
    assert order.effective_rank(np.array([8.0, 4, 2, 1, 1])) == 4  # 2^1.875
    assert order.gap_order(np.array([1, 0.1, 1e-16, 1e-40, 0])) == 2


@pytest.mark.parametrize("rule", [order.gap_order, order.sdd_order, order.effective_rank])
def test_a_zero_matrix_has_order_zero(rule):
    assert rule(np.zeros(4)) == 0


def test_energies_are_those_of_separate_fits():
    rng = np.random.default_rng(0)
    y = exponential_sum(*random_modes(rng, 2), 40) + white_noise(rng, 40, 0.1)
    columns = [matrix_pencil(y, k, 13) ** np.arange(40)[:, None] for k in range(1, 6)]
    separate = [np.linalg.lstsq(V, y, rcond=None)[1][0] for V in columns]
    np.testing.assert_allclose(order.residual_energies(y, 13, 5), separate)
    assert order.residual_energies(np.ones(20), 6, 4).max() < 1e-20


@pytest.mark.parametrize(
    ("rule", "price"),
    [
        (order.aic_order, 4),
        (lambda e, sigma: order.mdl_order(e, sigma, 71), 8.5254),
        (lambda e, sigma: order.evt_order(e, sigma, 71), 8.0064),
    ],
)
def test_a_second_mode_must_pay_its_price(rule, price):
    assert rule(9 * np.array([price + 0.001, 0]), 3) == 2
    assert rule(9 * np.array([price - 0.001, 0]), 3) == 1


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="noise level"):
        order.aic_order(np.ones(3), 0)
    with pytest.raises(ValueError, match="max_order"):
        order.residual_energies(np.ones(10), 3)
