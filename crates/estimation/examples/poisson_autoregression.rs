//! Fits a likelihood of one's own, with sandwich standard errors.
//!
//! The model is the Poisson autoregression for counts,
//!
//! ```text
//! yₜ ~ Poisson(λₜ),    λₜ₊₁ = ω + α yₜ + β λₜ.
//! ```
//!
//! The simulated counts have that mean but a larger variance. The Poisson estimates are still
//! consistent, but only the sandwich standard errors are right. A Monte Carlo study shows this.

use estimation::monte_carlo::rand::RngExt;
use estimation::monte_carlo::{Experiment, Stream, stream};
use estimation::{
    Constraint, Covariance, Error, Estimates, Parameter, Problem, Real, Recursion, Row, Rows,
    Space, Step,
};

const TRUTH: Coefficients<f64> = Coefficients { omega: 1.0, alpha: 0.3, beta: 0.5 };
/// The intensity on the first date, which is the unconditional mean ω / (1 − α − β).
const FIRST_INTENSITY: f64 = 5.0;
const OBSERVATIONS: usize = 2000;
const REPLICATIONS: usize = 400;
const SEED: u64 = 1;

struct PoissonAutoregression;

struct Coefficients<R> {
    omega: R,
    alpha: R,
    beta: R,
}

impl Recursion for PoissonAutoregression {
    fn parameters(&self) -> usize {
        3
    }

    fn states(&self) -> usize {
        1
    }

    fn step<R: Real>(&self, parameters: &[R], _statistics: &[R]) -> impl Step<R> {
        Coefficients { omega: parameters[0], alpha: parameters[1], beta: parameters[2] }
    }
}

/// Written once for any number type, which is how the exact derivatives are found.
impl<R: Real> Step<R> for Coefficients<R> {
    fn start(&self, intensity: &mut [R]) {
        intensity[0] = FIRST_INTENSITY.into();
    }

    fn advance(&self, intensity: &[R], row: Row<R>, next: &mut [R]) {
        next[0] = self.omega + self.alpha * row.values[0] + self.beta * intensity[0];
    }

    fn log_density(&self, intensity: &[R], row: Row<R>) -> R {
        let count = row.values[0];
        count * intensity[0].ln() - intensity[0] - (count + 1.0).ln_gamma()
    }
}

fn fit(counts: &[f64], estimator: Covariance) -> Result<Estimates, Error> {
    let mut space = Space::default();
    space.add(Parameter::new("omega").within(1e-9, f64::INFINITY));
    let alpha = space.add(Parameter::new("alpha").within(0.0, 1.0));
    let beta = space.add(Parameter::new("beta").within(0.0, 1.0));
    space.constrain(Constraint::at_most([(alpha, 1.0), (beta, 1.0)], 1.0));

    let rows = Rows::new(&[counts]);
    let mut problem = Problem::new(PoissonAutoregression, &rows, &space)?;
    let maximum = problem.maximise_from([[2.5, 0.2, 0.3], [0.5, 0.1, 0.8]])?;
    problem.estimates(&maximum, estimator)
}

/// The number of arrivals of a unit Poisson process before the time `mean`.
fn poisson(mean: f64, random: &mut Stream) -> f64 {
    let mut count = 0.0;
    let mut time = -random.random::<f64>().ln();
    while time < mean {
        count += 1.0;
        time -= random.random::<f64>().ln();
    }
    count
}

/// Overdispersed counts: each date's intensity is multiplied by 0.4 or by 1.6, with equal probability.
fn simulate(random: &mut Stream) -> Vec<f64> {
    let mut counts = Vec::new();
    let mut intensity = FIRST_INTENSITY;
    for _ in 0..OBSERVATIONS {
        let factor = if random.random() { 0.4 } else { 1.6 };
        let count = poisson(factor * intensity, random);
        intensity = TRUTH.omega + TRUTH.alpha * count + TRUTH.beta * intensity;
        counts.push(count);
    }
    counts
}

/// The p-value of the Wald test that α has its true value.
fn test_of_truth(counts: &[f64], estimator: Covariance) -> Result<f64, Error> {
    Ok(fit(counts, estimator)?.wald(&[(&[("alpha", 1.0)], TRUTH.alpha)])?.p_value())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let estimates = fit(&simulate(&mut stream(SEED, 0)), Covariance::Sandwich)?;
    println!("{estimates}\n");
    assert!(estimates.converged());

    let estimators = [Covariance::Sandwich, Covariance::Hessian];
    let results = Experiment::new("size of the Wald test", REPLICATIONS, SEED).run(|random| {
        let counts = simulate(random);
        estimators.iter().map(|&estimator| test_of_truth(&counts, estimator).ok()).collect()
    })?;
    let sandwich = results.rejection_rate(0, 0.05).value().ok_or("every fit failed")?;
    let hessian = results.rejection_rate(1, 0.05).value().ok_or("every fit failed")?;
    println!("A 5% test rejects the true alpha in this share of {REPLICATIONS} samples:");
    println!("{:5.1}% with sandwich standard errors", 100.0 * sandwich);
    println!("{:5.1}% with those from the Hessian", 100.0 * hessian);

    let four_errors = 4.0 * (0.05 * 0.95 / REPLICATIONS as f64).sqrt();
    assert!((sandwich - 0.05).abs() < four_errors);
    assert!(hessian > 0.05 + four_errors);
    Ok(())
}

#[test]
fn the_example_passes_its_own_checks() {
    main().unwrap();
}
