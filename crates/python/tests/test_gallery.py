"""Each model of the gallery has the likelihood of a plain loop, and is at that loop's maximum."""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

PAGE = Path(__file__).parents[3] / "docs" / "own-models.md"


@pytest.fixture(scope="module")
def page():
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL)), names)  # noqa: S102
    return names


def driven(p, rows, score):
    """The path of f, with a score that was derived by hand."""
    omega, phi, kappa = (
        p.filter(regex=f"^{name}").to_numpy() for name in ("omega", "phi", "kappa")
    )
    path = [omega]
    for row in rows[:-1]:
        path.append(omega + phi * (path[-1] - omega) + kappa * score(*path[-1], row))
    return np.transpose(path)


def equation(p, y):
    errors, (omega, rise, fall, beta) = y - p.mu, p[["omega", "rise", "fall", "beta"]]
    path = [np.mean(errors**2)]
    for error in errors[:-1]:
        news = path[-1] * np.log(1 + error**2 / path[-1])
        path.append(omega + (fall if error < 0 else rise) * news + beta * path[-1])
    return stats.t.logpdf(errors, p.nu, scale=np.sqrt(np.array(path) * (p.nu - 2) / p.nu))


def simple(p, y):
    (f,) = driven(p, y, lambda f, y: y / np.exp(f) - 1)
    return stats.poisson.logpmf(y, np.exp(f))


def dispersed(p, y):
    r = p.r
    (f,) = driven(p, y, lambda f, y: r * (y - np.exp(f)) / (r + np.exp(f)))
    return stats.nbinom.logpmf(y, r, r / (r + np.exp(f)))


def waiting(p, y):
    shape = p["shape"]
    (f,) = driven(p, y, lambda f, y: shape * ((y / np.exp(f)) ** shape - 1))
    return stats.weibull_min.logpdf(y, shape, scale=np.exp(f))


def beta(p, rows):
    variance = p.variance
    (f,) = driven(p, rows, lambda f, row: row[1] * (row[0] - f * row[1]) / variance)
    return stats.norm.logpdf(rows[:, 0], f * rows[:, 1], np.sqrt(variance))


def moving(p, y):
    nu = p.nu

    def score(location, log_scale, y):
        square = ((y - location) / np.exp(log_scale)) ** 2
        weight = (nu + 1) / (nu + square)
        return np.array([weight * (y - location), weight * square - 1])

    location, log_scale = driven(p, y, score)
    return stats.t.logpdf(y, nu, location, np.exp(log_scale))


def conditional(p, y):
    path, (omega, alpha, beta) = [y.mean()], p[["omega", "alpha", "beta"]]
    for duration in y[:-1]:
        path.append(omega + alpha * duration + beta * path[-1])
    return stats.expon.logpdf(y, scale=path)


@pytest.mark.parametrize("plain", [equation, simple, dispersed, waiting, beta, moving, conditional])
def test_against_a_plain_likelihood(page, plain):
    fit = page[plain.__name__]
    data = fit.data.to_numpy()
    assert fit.converged
    np.testing.assert_allclose(fit.log_likelihoods, plain(fit.params, data), rtol=1e-9, atol=1e-9)
    assert fit.log_likelihood == pytest.approx(fit.log_likelihoods.sum(), abs=1e-7)
    for name, error in fit.std_errors.items():
        step = 1e-4 * error * (fit.params.index == name)
        scores = (plain(fit.params + step, data) - plain(fit.params - step, data)) / (2e-4 * error)
        np.testing.assert_allclose(fit.scores[name] * error, scores * error, atol=1e-6)
        assert abs(scores.sum() * error) < 1e-3
