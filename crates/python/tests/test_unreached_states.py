"""Models with states that no parameter reaches, which once made the derivatives panic."""

import numpy as np
import pytest

import scorevol as sv

pytestmark = pytest.mark.filterwarnings("ignore::scorevol.FitWarning")

STATES = 3


def test_one_missing_return_under_an_autoregression(returns):
    frame = returns[["USD", "JPY"]].iloc[-300:].copy()
    frame.iloc[150, 1] = np.nan
    assert sv.Dcc(margin="egarch", mean="arma:2,0").fit(frame).converged
    fits = sv.Egarch(mean="ar:1,2").fit_each(frame)
    assert list(fits) == ["USD", "JPY"]
    assert all(fit.converged for fit in fits.values())


def log_density(p, state, row):
    log_variance = p.a + p.b * np.tanh(state[0])
    return -0.5 * (log_variance + (row[0] - p.c * state[1]) ** 2 * np.exp(-log_variance))


def check_against_a_plain_loop(start, step, y):
    parameters = {name: sv.Parameter(0.1, -3, 3) for name in "abc"}
    fit = sv.Recursion(start, step, log_density, parameters).fit(y)
    state, total = start(fit.params), 0.0
    for value in y:
        total += log_density(fit.params, state, [value])
        state = step(fit.params, state, [value])
    assert fit.log_likelihood == pytest.approx(total, abs=1e-8)


def test_a_pair_of_states_that_feed_only_each_other(returns):
    def step(p, s, row):
        return 0.5 * s[1] + 0.2 * np.tanh(0.26 - s[0]), s[0], 0.5 * s[1] + 0.2 * np.tanh(row[0])

    check_against_a_plain_loop(lambda p: (0.1, 0.1, p.a), step, returns["USD"].iloc[-300:])


@pytest.mark.parametrize("seed", range(100))
def test_a_random_recursion(returns, seed):
    random = np.random.default_rng(seed)
    # Each state takes two inputs, among the states, the observation, a constant and a parameter.
    inputs = random.choice(STATES + 3, (STATES, 2), p=[0.24] * STATES + [0.12, 0.08, 0.08])
    is_linear = random.random(STATES) < 0.3
    starts_at_parameter = random.random(STATES) < 0.3

    def start(p):
        return tuple(p.a if chosen else 0.1 for chosen in starts_at_parameter)

    def step(p, state, row):
        values = [*(state[i] for i in range(STATES)), row[0], 0.26, p.b]
        return tuple(
            0.5 * values[first] + (0.0 if linear else 0.2 * np.tanh(values[second]))
            for (first, second), linear in zip(inputs, is_linear, strict=True)
        )

    check_against_a_plain_loop(start, step, returns["USD"].iloc[-100:])
