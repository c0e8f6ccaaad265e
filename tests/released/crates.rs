//! Users' programs on the smaller crates. Every later release must pass them unchanged.

use autodiff::{Dual, Likelihood, Real, Recursion, Row, Rows, Step};
use dists::Law;
use dists::rand::distr::Distribution;
use estimation::monte_carlo::{Experiment, stream};
use estimation::{Constraint, Covariance, Parameter, Problem, Space, hypothesis, risk};
use filters::one::{Filter, Mean, Presample, volatility};
use filters::several::{Dcc, Elliptical};
use linalg_kit::{Commutation, Duplication, Elimination, Kronecker, Matrix, Operator};

type Outcome = Result<(), Box<dyn std::error::Error>>;

/// y = φ × the last y + a standard normal error.
struct Autoregression;
struct Coefficient<R>(R);

impl Recursion for Autoregression {
    fn parameters(&self) -> usize {
        1
    }
    fn states(&self) -> usize {
        1
    }
    fn step<R: Real>(&self, parameters: &[R], _: &[R]) -> impl Step<R> {
        Coefficient(parameters[0])
    }
}

impl<R: Real> Step<R> for Coefficient<R> {
    fn start(&self, mean: &mut [R]) {
        mean[0] = R::zero();
    }
    fn advance(&self, _: &[R], row: Row<R>, next: &mut [R]) {
        next[0] = self.0 * row.values[0];
    }
    fn log_density(&self, mean: &[R], row: Row<R>) -> R {
        (row.values[0] - mean[0]).square() * -0.5
    }
}

#[track_caller]
fn near(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-5, "{found} is not {expected}");
}

#[test]
fn a_recursion_is_differentiated_and_maximised() -> Outcome {
    let rows = Rows::new(&[[1.0, 2.0, 1.0]]);
    let mut likelihood = Likelihood::new(Autoregression, &rows);
    near(likelihood.value(&[0.0]), -3.0);
    assert_eq!((likelihood.gradient(), likelihood.hessian()), (vec![4.0], vec![-5.0]));
    assert_eq!(likelihood.scores(), [0.0, 2.0, 2.0]);
    near(Dual::new(2.0, 1.0).ln().slope(), 0.5);

    let mut space = Space::new([Parameter::new("phi").within(-1.0, 1.0)]);
    for expected in [0.8, 0.5] {
        let mut problem = Problem::new(Autoregression, &rows, &space)?;
        let maximum = problem.maximise(&[0.0])?;
        let estimates = problem.estimates(&maximum, Covariance::Hessian)?;
        assert!(maximum.converged());
        near(estimates.get("phi")?.value(), expected);
        drop(problem);
        space.constrain(Constraint::at_most([(0, 1.0)], 0.5));
    }
    Ok(())
}

#[test]
fn laws_tests_and_experiments_stand_alone() -> Outcome {
    for law in [Law::normal(), Law::student_t(5.0)?, Law::skew_t(6.0, 0.8)?, Law::ged(1.5)?] {
        near(law.cdf(law.quantile(0.05)?), 0.05);
        near(law.variance(), 1.0);
        assert!(law.tail_mean(0.05)? < law.quantile(0.05)? && law.density(0.0) > 0.3);
    }
    near(dists::beta_mgf(1.0, 1.0, 1.0)?, std::f64::consts::E - 1.0);

    let sampler = Law::normal().sampler();
    let draws: Vec<f64> = sampler.sample_iter(stream(1, 0)).take(500).collect();
    assert_eq!(hypothesis::ljung_box(&draws, 10, 0)?.degrees_of_freedom(), 10);
    assert_eq!(hypothesis::jarque_bera(&draws)?.degrees_of_freedom(), 2);
    let hits: Vec<bool> = (0..100).map(|day| day % 20 == 0).collect();
    near(risk::kupiec(&hits, 0.05)?.statistic(), 0.0);

    let results = Experiment::new("mean", 400, 1)
        .run(|random| vec![Some(Law::normal().sampler().sample(random))])?;
    let bias = results.bias(0, 0.0);
    assert!(bias.value().unwrap().abs() < 4.0 * bias.mc_error().unwrap());
    Ok(())
}

#[test]
fn filters_run_without_an_optimiser() {
    let equation = volatility::gjr(0.1, &[0.1], &[0.2], &[0.5]).start(Presample::first(1.0));
    let filter = Filter::new(Mean::constant(0.0), equation, Law::normal());
    let (mut state, mut next) = (vec![0.0; filter.states()], vec![0.0; filter.states()]);
    filter.start(&mut state);
    filter.advance(&state, Row { kind: 0, values: &[-2.0] }, &mut next);
    near(filter.predict(&next).1.squared(), 0.1 + 0.3 * 4.0 + 0.5);

    let dcc = Dcc::new(0.1, 0.8, &[1.0, 0.5, 1.0], Elliptical::new(2, None));
    let (mut state, mut next) = ([0.0; 3], [0.0; 3]);
    dcc.start(&mut state);
    dcc.advance(&state, Row { kind: 0, values: &[1.0, 1.0] }, &mut next);
    near(next[1], 0.55);
}

#[test]
fn matrix_operators_keep_their_identities() -> Outcome {
    let a = Matrix::from_rows(&[[1.0, 2.0], [0.0, 1.0]]);
    let s = a.sandwich(&Matrix::identity(2));
    let (long, half) = (linalg_kit::vec(&s), linalg_kit::vech(&s)?);
    assert_eq!(Duplication::new(2).apply(&half)?, long);
    assert_eq!(Elimination::new(2).apply(&long)?, half);
    assert_eq!(Commutation::new(2, 2).apply(&linalg_kit::vec(&a))?, a.as_slice());
    assert_eq!(Kronecker::new(&a, &a).dense()[(0, 3)], 4.0);
    assert_eq!(linalg_kit::unvech(&half, 2)?, s);
    near(s.cholesky().unwrap().ln_determinant(), 0.0);
    near(s.symmetric_eigen().unwrap().values.iter().sum(), 6.0);
    Ok(())
}
