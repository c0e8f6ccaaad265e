//! Keeping a targeted intercept positive semidefinite.
//!
//! Under variance targeting the intercept is Ω = S − A′SA − B′SB, for the sample covariance S. Unless Ω is some CC′, the
//! model is no BEKK, and its covariance can stop being positive definite on later data. Where the unrestricted maximum breaks
//! that restriction, the search maximises ℓ + w ln det Ω for ever smaller weights w. Such a maximum is within N × w of
//! the restricted one (Boyd and Vandenberghe, 2004, §11.2).

use autodiff::{Information, Likelihood, Recursion, Row, Rows, Step};
use dists::Elliptical;
use estimation::Estimates;
use filters::multivariate::MultivariateGarch;
use model_core::Error;
use model_core::spec::MatrixForm;

use super::model::{Bekk, declare_at, form};
use super::search::{embedded, search_with_mirror_images, simpler};
use crate::engine::Traced;
use crate::fitting::search::nested;
use crate::moments::symmetric;
use crate::prelude::*;

/// The weights of the barrier. Every starting point is followed through the first list, and the best through the second.
const COARSE_WEIGHTS: [f64; 3] = [0.1, 0.01, 1e-3];
const FINE_WEIGHTS: [f64; 2] = [1e-4, 1e-5];
/// A starting point is shrunk by this share, and then by twice as much each time, up to about four fifths.
const FIRST_SHRINKAGE: f64 = 1e-4;
const SHRINKAGE_DOUBLINGS: i32 = 14;
/// The number of random starting points, beside the unrestricted estimates and those of the next simpler model.
const RANDOM_STARTS: u64 = 6;
/// With more series, the random starts cost too much.
const MOST_SERIES_FOR_RANDOM_STARTS: usize = 5;

/// The log-likelihood with the barrier, of which each row has an equal share.
struct WithBarrier<'a> {
    spec: &'a MultivariateSpec,
    likelihood: Traced<Bekk>,
    weight_per_row: f64,
}

struct BarrierStep<R> {
    filter: MultivariateGarch<R>,
    barrier: R,
}

impl Recursion for WithBarrier<'_> {
    fn parameters(&self) -> usize {
        self.likelihood.parameters()
    }

    fn states(&self) -> usize {
        self.likelihood.states()
    }

    fn step<R: Real>(&self, values: &[R], _: &[R]) -> impl Step<R> {
        let filter = Bekk::filter(self.spec, values, &[]);
        // But for a constant, the normal log density at zero is −½ ln det Ω.
        let origin = vec![R::zero(); self.spec.size];
        let at_origin =
            Elliptical::new(self.spec.size, None).log_density_of(&origin, filter.intercept());
        BarrierStep { barrier: at_origin * (-2.0 * self.weight_per_row), filter }
    }
}

impl<R: Real> Step<R> for BarrierStep<R> {
    fn start(&self, state: &mut [R]) {
        self.filter.start(state);
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        self.filter.advance(state, row, next);
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        self.filter.log_density(state, row) + self.barrier
    }

    fn information(&self, state: &[R], row: Row<R>) -> Option<Information<R>> {
        self.filter.information(state, row)
    }
}

fn is_definite(spec: &MultivariateSpec, values: &[f64]) -> bool {
    symmetric(Bekk::filter(spec, values, &[]).intercept(), spec.size).cholesky().is_some()
}

/// The point with its free coefficients shrunk towards zero until the intercept is positive definite.
fn pulled_inside(
    spec: &MultivariateSpec,
    declared: &Declaration,
    point: &[f64],
) -> Option<Vec<f64>> {
    let shrunk = |share: f64| {
        let entry =
            |(&x, role): (&f64, &Role)| if *role == Role::Tail { x } else { x * (1.0 - share) };
        declared.held(&point.iter().zip(&declared.roles).map(entry).collect::<Vec<_>>())
    };
    (0..SHRINKAGE_DOUBLINGS)
        .map(|doublings| shrunk(FIRST_SHRINKAGE * 2_f64.powi(doublings)))
        .find(|point| is_definite(spec, point))
}

/// A local maximum of the likelihood with the barrier. The log-likelihood that it reports leaves the barrier out.
fn maximise(
    spec: &MultivariateSpec,
    declared: &Declaration,
    rows: &Rows,
    start: &[f64],
    weight: f64,
) -> Result<Estimates> {
    let model = WithBarrier {
        spec,
        likelihood: Traced::new(spec),
        weight_per_row: weight / rows.len() as f64,
    };
    let mut problem = Problem::new(model, rows, &declared.space)?;
    problem.guard(|values| is_definite(spec, values) && spec.model.interrupt.check().is_ok());
    let maximum = search_with_mirror_images(spec, &mut problem, start)?;
    let estimates = problem.estimates(&maximum, spec.model.estimator())?;
    let log_likelihood =
        Likelihood::new(Traced::<Bekk>::new(spec), rows).value(&estimates.values());
    Ok(estimates.with_log_likelihood(log_likelihood))
}

/// The estimates of the next simpler model under the same restriction, as a point of this one.
fn from_simpler(spec: &MultivariateSpec, columns: &[Vec<f64>]) -> Option<Vec<f64>> {
    let simpler = simpler(spec)?;
    let mut point = nested::<Bekk>(&simpler, columns).ok()?;
    if !is_definite(&simpler, &point.start) {
        point.start = restricted(&simpler, columns, &point.start)?.values();
    }
    Some(embedded(spec, &simpler, &point).start)
}

/// The best maximum with a positive definite intercept, from several starting points.
fn restricted(
    spec: &MultivariateSpec,
    columns: &[Vec<f64>],
    unrestricted: &[f64],
) -> Option<Estimates> {
    let declared = Bekk::declare(spec).fixed_where_possible(&spec.model);
    let rows = Rows::new(columns);
    let follow = |start: Vec<f64>, weights: &[f64]| {
        let mut found = maximise(spec, &declared, &rows, &start, weights[0]).ok()?;
        for &weight in &weights[1..] {
            found = maximise(spec, &declared, &rows, &found.values(), weight).ok()?;
        }
        Some(found)
    };
    let mut starts = vec![unrestricted.to_vec()];
    starts.extend(from_simpler(spec, columns));
    if spec.size <= MOST_SERIES_FOR_RANDOM_STARTS {
        // Every series starts alike, so that their order does not matter.
        let start = |index| {
            let (arch, persistence) = RandomStart::new(index).weights();
            let [a, b] = [arch, persistence - arch].map(|x| vec![x.sqrt(); spec.size]);
            declare_at(spec, &a, &b).start
        };
        starts.extend((0..RANDOM_STARTS).map(start));
    }
    let best = starts
        .iter()
        .filter_map(|start| follow(pulled_inside(spec, &declared, start)?, &COARSE_WEIGHTS))
        .max_by(|a, b| {
            a.converged()
                .cmp(&b.converged())
                .then(a.log_likelihood().total_cmp(&b.log_likelihood()))
        })?;
    follow(best.values(), &FINE_WEIGHTS)
}

/// The `unrestricted` estimates if their intercept is positive definite, and otherwise the best estimates that have
/// such an intercept.
pub(super) fn impose(
    spec: &MultivariateSpec,
    columns: &[Vec<f64>],
    unrestricted: Estimates,
    warnings: &mut Warnings,
) -> Result<Estimates> {
    if !spec.is_targeted() || is_definite(spec, &unrestricted.values()) {
        return Ok(unrestricted);
    }
    if unrestricted.degrees_of_freedom() == 0 {
        let text = "at the values that are set, the targeted intercept is not positive definite, so the covariance may \
                    stop being so on later data. Lower the coefficients, or fit without `target`";
        warnings.push(WarningCode::Singular, text);
        return Ok(unrestricted);
    }
    let found = restricted(spec, columns, &unrestricted.values());
    spec.model.interrupt.check()?;
    let found = found.ok_or_else(|| {
        Error::Data("no maximum was found at which the targeted intercept is positive definite. Fit without `target`".into())
    })?;
    *warnings = Warnings::default();
    let remedy = if form(spec) == MatrixForm::Scalar {
        "A fit without `target` has no such restriction"
    } else {
        "`form=scalar`, or a fit without `target`, seldom meets that restriction"
    };
    let text = format!(
        "the likelihood is higher where the targeted intercept is not positive definite. This is the maximum \
         among the valid models, and its standard errors are only a guide. {remedy}"
    );
    warnings.push(WarningCode::Restricted, text);
    Ok(found)
}
