//! The traced gradient and Hessian of each recursion, against central differences of its plain
//! loop.

use autodiff::{Likelihood, Recursion, Rows};
use dists::{Family, Scaling};
use filters::multivariate::*;
use filters::univariate::{
    Equation, Filter, Mean, Presample, Span, StochasticVolatility, volatility,
};
use filters::{Distribution, Real, Row, Step};

use crate::after;

const LENGTH: usize = 150;
/// The step of the differences. Their error is about its square.
const STEP: f64 = 3e-5;

/// Checks the step that `$body` builds from the parameters `$p`, at a point and on rows of some
/// kinds.
macro_rules! check {
    ($point:expr, series $series:expr, states $states:expr, $kind:expr, |$p:ident| $body:expr) => {{
        struct Model;
        impl Recursion for Model {
            fn parameters(&self) -> usize {
                $point.len()
            }
            fn states(&self) -> usize {
                $states
            }
            fn step<R: Real>(&self, $p: &[R], _: &[R]) -> impl Step<R> {
                $body
            }
        }
        compare(|| Model, &$point, $series, $kind);
    }};
}

#[track_caller]
fn compare<M: Recursion>(
    model: impl Fn() -> M,
    point: &[f64],
    series: usize,
    kind: fn(usize) -> usize,
) {
    let value = |i: usize, t: usize| 1.3 * (((t + 1) * (t + 3 + 5 * i)) as f64).sin();
    let plain = |changes: &[(usize, f64)]| {
        let mut moved = point.to_vec();
        for &(axis, sign) in changes {
            moved[axis] += sign * STEP;
        }
        let model = model();
        let step = model.step(&moved, &[]);
        let mut state = vec![0.0; model.states()];
        step.start(&mut state);
        let mut total = 0.0;
        for t in 0..LENGTH {
            let values: Vec<f64> = (0..series).map(|i| value(i, t)).collect();
            total += step.log_density(&state, Row { kind: kind(t), values: &values });
            state = after(&step, &state, kind(t), &values);
        }
        total
    };
    let columns: Vec<Vec<f64>> =
        (0..series).map(|i| (0..LENGTH).map(|t| value(i, t)).collect()).collect();
    let rows = Rows::with_kinds(&columns, &(0..LENGTH).map(kind).collect::<Vec<_>>());
    let mut likelihood = Likelihood::new(model(), &rows);
    crate::same(&[likelihood.value(point)], &[plain(&[])], 1e-12);

    let gradient = likelihood.gradient();
    let hessian = likelihood.hessian();
    let count = point.len();
    let scale = |i: usize| hessian[i * count + i].abs().max(LENGTH as f64).sqrt();
    for i in 0..count {
        let slope = (plain(&[(i, 1.0)]) - plain(&[(i, -1.0)])) / (2.0 * STEP);
        assert!((gradient[i] - slope).abs() < 1e-5 * scale(i), "{i}: {gradient:?}, not {slope}");
        for j in 0..count {
            let corner = |a: f64, b: f64| a * b * plain(&[(i, a), (j, b)]);
            let corners =
                corner(1.0, 1.0) + corner(1.0, -1.0) + corner(-1.0, 1.0) + corner(-1.0, -1.0);
            let found = hessian[i * count + j];
            let expected = corners / (4.0 * STEP * STEP);
            let error = (found - expected).abs() / (scale(i) * scale(j));
            assert!(error < 1e-5, "({i}, {j}): {found}, not {expected}");
        }
    }
}

fn ordinary(_: usize) -> usize {
    filters::rows::OBSERVED
}

/// Some missing returns, and some returns over two and three periods.
fn with_gaps(t: usize) -> usize {
    let spans = [Span::Periods(1), Span::Missing, Span::Periods(2), Span::Periods(3)];
    if t % 7 == 3 { spans[t % 4].kind() } else { filters::rows::OBSERVED }
}

fn univariate<R: Real>(mu: R, equation: Equation<R>, family: Family, shapes: &[R]) -> Filter<R> {
    let distribution = Distribution::unchecked(family, Scaling::UnitVariance, shapes);
    Filter::new(Mean::constant(mu), equation.start(Presample::first(R::from(0.8))), distribution)
}

#[test]
fn volatility_equations_with_gaps() {
    check!([0.05, 0.1, 0.1, 0.05, 0.5, 0.2, 7.0], series 1, states 2, with_gaps, |p| {
        univariate(p[0], volatility::garch(p[1], &p[2..4], &p[4..6]), Family::T, &p[6..])
    });
    check!([0.05, 0.1, 0.05, 0.1, 0.8, 1.6], series 1, states 1, with_gaps, |p| {
        univariate(p[0], volatility::gjr(p[1], &p[2..3], &p[3..4], &p[4..5]), Family::Ged, &p[5..])
    });
    check!([0.05, -0.02, 0.15, -0.08, 0.9], series 1, states 1, with_gaps, |p| {
        univariate(p[0], volatility::egarch(p[1], &p[2..3], &p[3..4], &p[4..5]), Family::Normal, &[])
    });
    check!([0.05, 0.1, 0.1, 0.3, 0.8, 2.4], series 1, states 1, with_gaps, |p| {
        univariate(p[0], volatility::aparch(p[1], &p[2..3], &p[3..4], &p[4..5], p[5]), Family::Normal, &[])
    });
    check!([0.05, 0.1, 0.9, 0.08, 0.04, 7.0], series 1, states 1, with_gaps, |p| {
        univariate(p[0], volatility::beta_t_garch(p[1], &p[2..3], &p[3..4], Some(p[4])), Family::T, &p[5..])
    });
    check!([0.05, -0.2, 0.9, 0.08, 7.0, 0.9], series 1, states 1, with_gaps, |p| {
        univariate(p[0], volatility::beta_t_egarch(p[1], &p[2..3], &p[3..4], None), Family::SkewT, &p[4..])
    });
    check!([-0.2, 0.9, 0.3], series 1, states 2, with_gaps, |p| {
        StochasticVolatility::new(R::zero(), p[0], p[1], p[2])
    });
}

fn correlation<R: Real>(rho: R) -> [R; 3] {
    [R::one(), rho, R::one()]
}

fn student<R: Real>(nu: R) -> Elliptical<R> {
    Elliptical::new(2, Some(nu))
}

#[test]
fn covariance_and_correlation_models() {
    check!([0.3, -0.05, 0.1, 0.25, 0.9, 0.02, 0.01, 0.9, 7.0], series 2, states 3, ordinary, |p| {
        let mut lag = Lag::default();
        lag.news.push(Map::Congruence(p[..4].to_vec()));
        lag.own.push(Map::Congruence(p[4..8].to_vec()));
        let level = correlation(R::from(0.2));
        MultivariateGarch::new(None, vec![lag], &level, &level, student(p[8]))
    });
    check!([0.4, 0.1, 0.1, 0.8, 0.2, 0.05, 0.7, 7.0], series 2, states 2, ordinary, |p| {
        let [loadings, weights] = [p[0], -p[0]].map(|w| [R::one(), R::zero(), w, R::one()]);
        let equations = [[p[1], p[2], p[3]], [p[4], p[5], p[6]]];
        FactorGarch::new(&loadings, &weights, &equations, &[R::one(); 2], student(p[7]))
    });
    check!([0.05, 0.85, 0.3, 0.04, 7.0], series 2, states 3, ordinary, |p| {
        let negative_target = [0.5, 0.2, 0.5].map(R::from);
        Dcc::new(p[0], p[1], &correlation(p[2]), student(p[4])).asymmetric(p[3], &negative_target)
    });
    check!([0.05, 0.85, 0.3, 7.0], series 2, states 3, ordinary, |p| {
        Dcc::new(p[0], p[1], &correlation(p[2]), student(p[3])).corrected()
    });
    check!([0.05, 0.85, 0.3, 7.0], series 2, states 8, ordinary, |p| {
        Vcc::new(p[0], p[1], &correlation(p[2]), 3, student(p[3]))
    });
    check!([-0.2, 0.6, 0.9, 0.8, 7.0], series 2, states 2, ordinary, |p| {
        let transitions = [p[2], p[3].complement(), p[2].complement(), p[3]];
        Regimes::new(Blocks::new(vec![0, 1]), &p[..2], &transitions, student(p[4]))
    });
}

#[test]
fn score_driven_models() {
    check!([0.01, -0.02, 0.05, 0.9, 0.02, 0.9, 0.05, 7.0], series 2, states 3, ordinary, |p| {
        Egas::new(&p[..2], p[2], p[3], &correlation(R::zero()), student(p[7]))
            .with_moving_correlation(p[4], p[5], p[6])
            .with_inverse_fisher()
    });
    check!([0.1, 0.3, 1.0, 0.8, 0.9, 0.05, 0.3, 7.0], series 2, states 1, ordinary, |p| {
        GasFactor::new(&p[..2], &p[2..4], p[4], p[5], &correlation(p[6]), student(p[7]))
    });
    check!([0.3, 0.1, -0.1, 0.7, 0.1, 0.0, 0.6, 0.3, 0.0, 0.1, 0.2, 7.0], series 2, states 2, ordinary, |p| {
        Location::new(&correlation(p[0]), &p[1..3], &p[3..7], &p[7..11], student(p[11]))
    });
}
