//! Finding the global maximum: one search where the likelihood is sharp, and more where it is not.

use autodiff::Rows;
use estimation::{Covariance, Estimates, Maximum, Problem, Space};

use super::likelihood::Term;
use super::nesting::{embed, nested_models};
use super::sample::Sample;
use super::warnings::explain;
use super::{Spec, likelihood};
use crate::data::check_sample;
use crate::family::{Estimated, Named, named};
use crate::{Data, Mean, Result, Start};

/// (reaction, persistence) of daily returns. The search starts from the best of them.
const USUAL: [(f64, f64); 3] = [(0.04, 0.995), (0.08, 0.985), (0.14, 0.95)];
/// Starts for a likelihood that may have several maxima.
const SPREAD: [(f64, f64); 9] = [
    (0.01, 0.998),
    (0.03, 0.98),
    (0.1, 0.995),
    (0.08, 0.9),
    (0.25, 0.95),
    (0.05, 0.65),
    (0.2, 0.55),
    (0.1, 0.12),
    (0.6, 0.8),
];
/// Those among them for a sharp likelihood with one huge error. Its other maxima either barely
/// react to that error, or forget it quickly.
const AROUND_OUTLIER: [usize; 3] = [0, 4, 6];
/// A fit whose persistence has a larger standard error than this counts as flat.
const FLAT_ERROR: f64 = 0.012;
/// The most nested models that one fit estimates for their starting values.
const MOST_NESTED: usize = 24;

/// A point to start from, in terms that every volatility equation can translate.
#[derive(Clone, Copy, Debug)]
pub(super) struct Guess {
    /// GARCH's α.
    pub(super) reaction: f64,
    /// GARCH's α + β.
    pub(super) persistence: f64,
    /// The level that the variance reverts to.
    pub(super) variance: f64,
    /// The degrees of freedom of a t.
    pub(super) nu: f64,
    /// The extra reaction to falls, as a share of the reaction.
    pub(super) asymmetry: f64,
    /// The size of extensions, such as a second component. At zero they vanish.
    pub(super) extension: f64,
}

pub(super) fn first_guess(sample: &Sample) -> Guess {
    Guess {
        reaction: 0.05,
        persistence: 0.98,
        variance: sample.trimmed_variance,
        nu: 7.0,
        asymmetry: 0.5,
        extension: 1.0,
    }
}

struct Search<'a> {
    rows: &'a Rows,
    sample: &'a Sample,
    nested: Vec<(Spec, Named)>,
}

/// The end of a search, for a caller who needs more than the estimates.
pub(super) struct Found<'f, 'a> {
    pub(super) problem: &'f mut Problem<'a>,
    pub(super) maximum: &'f Maximum,
    pub(super) sample: &'f Sample,
    pub(super) rows: &'f Rows,
    pub(super) space: &'f Space,
}

pub(super) fn estimate_and<T>(
    spec: &Spec,
    data: &Data,
    warm: Option<&[f64]>,
    more: impl FnOnce(Found) -> Result<T>,
) -> Result<(T, Estimated)> {
    let mut space = spec.blank().0.space;
    spec.model.fix(&mut space)?;
    let mut warnings = check_sample(data, space.dimension())?;

    let (rows, sample) = (data.rows(), Sample::new(data, spec.mean));
    let space = parameter_space(spec, &sample)?;
    let mut problem = likelihood::problem(spec, &sample, &rows, &space, Term::LogDensity)?;
    let warm = warm
        .and_then(|start| problem.maximise(start).ok())
        .filter(|found| found.converged() && !found.is_at_bound());
    let maximum = match warm {
        Some(maximum) => maximum,
        None => Search { rows: &rows, sample: &sample, nested: Vec::new() }
            .maximise(spec, &mut problem)?,
    };
    let estimates = problem.estimates(&maximum, spec.model.covariance)?;
    let mut constants = if spec.start == Start::Backcast {
        vec![sample.backcast]
    } else {
        problem.statistics(&maximum)
    };
    constants.extend(&sample.regressor_means);
    warnings.extend(explain(spec, data, &estimates, &maximum));
    let more = more(Found {
        problem: &mut problem,
        maximum: &maximum,
        sample: &sample,
        rows: &rows,
        space: &space,
    })?;
    Ok((more, Estimated { estimates, constants, warnings }))
}

/// The space, with those of the model's set values that it has a parameter for.
pub(super) fn parameter_space(spec: &Spec, sample: &Sample) -> Result<Space> {
    let mut space = spec.declare(sample, &first_guess(sample)).space;
    for (name, value) in &spec.model.fixed {
        if space.position(name).is_ok() {
            space.fix(name, *value)?;
        }
    }
    Ok(space)
}

impl Search<'_> {
    fn start(
        &self,
        spec: &Spec,
        (reaction, persistence): (f64, f64),
        change: impl Fn(Guess) -> Guess,
    ) -> Vec<f64> {
        spec.declare(
            self.sample,
            &change(Guess { reaction, persistence, ..first_guess(self.sample) }),
        )
        .start
    }

    fn maximise(&mut self, spec: &Spec, problem: &mut Problem) -> Result<Maximum> {
        let mut rate = |point| {
            let start = self.start(spec, point, |guess| guess);
            problem.value(&start).map(|value| (value, start))
        };
        let (middle, slow) = (rate(USUAL[1])?, rate(USUAL[0])?);
        let start = if slow.0 >= middle.0 {
            slow
        } else {
            Some(rate(USUAL[2])?).filter(|fast| fast.0 > middle.0).unwrap_or(middle)
        };
        let mut best = problem.maximise(&start.1);
        let is_sharp = best.as_ref().is_ok_and(|found| is_sharp(spec, problem, found));
        let has_outlier = self.sample.largest > 0.03 * self.sample.periods as f64;
        if is_sharp && (!has_outlier || problem.dimension() == 0) {
            return Ok(best?);
        }
        let mut starts = Vec::new();
        for (i, point) in SPREAD.into_iter().enumerate() {
            let (asymmetry, extension, nu) =
                [(0.0, -1.0, 7.0), (1.5, 1.0, 12.0), (-1.0, 0.1, 4.5)][i % 3];
            if !is_sharp || AROUND_OUTLIER.contains(&i) {
                starts.push(self.start(spec, point, |guess| Guess {
                    asymmetry,
                    extension,
                    nu,
                    ..guess
                }));
            }
        }
        // With no reaction at all, the variance drifts from its start-up value to a higher or a lower level.
        for factor in [3.0, 0.1].into_iter().take(if is_sharp { 1 } else { 2 }) {
            starts.push(self.start(spec, (0.0, 0.999), |guess| Guess {
                variance: factor * guess.variance,
                ..guess
            }));
        }
        for nested in nested_models(spec) {
            starts.extend(
                self.estimate_nested(&nested)
                    .map(|named| embed(self.sample, spec, &nested, &named)),
            );
        }
        for found in starts.iter().filter_map(|start| problem.maximise(start).ok()) {
            best = Ok(best.map_or(found.clone(), |best| best.or(found)));
        }
        Ok(best?)
    }

    fn estimate_nested(&mut self, spec: &Spec) -> Option<Named> {
        if let Some((_, named)) = self.nested.iter().find(|known| known.0 == *spec) {
            return Some(named.clone());
        }
        let (rows, sample) = (self.rows, self.sample);
        let space = parameter_space(spec, sample).ok()?;
        let mut problem = likelihood::problem(spec, sample, rows, &space, Term::LogDensity).ok()?;
        let slot = self.nested.len();
        self.nested.push((spec.clone(), Vec::new()));
        let maximum = match slot < MOST_NESTED {
            true => self.maximise(spec, &mut problem).ok()?,
            false => problem.maximise(&self.start(spec, USUAL[1], |guess| guess)).ok()?,
        };
        self.nested[slot].1 = named(&space, problem.values(&maximum));
        Some(self.nested[slot].1.clone())
    }
}

/// Whether the model is simple and its maximum well determined, so that no other is likely.
fn is_sharp(spec: &Spec, problem: &mut Problem, maximum: &Maximum) -> bool {
    let has_cancelling_roots = matches!(spec.mean, Mean::Arma(1.., 1..)) || spec.mean.is_level();
    let is_simple =
        spec.news_lags.max(spec.own_lags) == 1 && spec.short_run.is_none() && !spec.long_memory;
    let is_tight = |estimates: Estimates| {
        let persistence =
            ["beta1", "phi1", "lambda"].into_iter().find_map(|name| estimates.get(name).ok());
        persistence
            .and_then(|persistence| persistence.std_error())
            .is_some_and(|error| error < FLAT_ERROR)
    };
    let is_regular =
        is_simple && !has_cancelling_roots && maximum.converged() && !maximum.is_at_bound();
    problem.dimension() == 0
        || (is_regular && problem.estimates(maximum, Covariance::Hessian).is_ok_and(is_tight))
}
