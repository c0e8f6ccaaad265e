//! Finding the global maximum: one search where the likelihood is sharp, and more where it is not.

use autodiff::Rows;
use estimation::{Covariance, Estimates, Maximum, Problem, Space};

use super::sample::Sample;
use super::{Spec, likelihood};
use crate::family::{Estimated, check_sample};
use crate::{Data, Dist, Kind, Mean, Result, Start};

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

/// The estimates of one model, by name.
type Named = Vec<(String, f64)>;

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
    let mut problem = likelihood::problem(spec, &sample, &rows, &space)?;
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
                self.estimate_nested(&nested).map(|named| self.embed(spec, &nested, &named)),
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
        let mut problem = likelihood::problem(spec, sample, rows, &space).ok()?;
        let slot = self.nested.len();
        self.nested.push((spec.clone(), Vec::new()));
        let maximum = match slot < MOST_NESTED {
            true => self.maximise(spec, &mut problem).ok()?,
            false => problem.maximise(&self.start(spec, USUAL[1], |guess| guess)).ok()?,
        };
        self.nested[slot].1 = space
            .parameters()
            .iter()
            .map(|p| p.name().to_owned())
            .zip(problem.values(&maximum))
            .collect();
        Some(self.nested[slot].1.clone())
    }

    /// The point at which the model is the nested one.
    fn embed(&self, spec: &Spec, nested: &Spec, named: &Named) -> Vec<f64> {
        let neutral =
            Guess { asymmetry: 0.0, extension: 0.0, nu: f64::INFINITY, ..first_guess(self.sample) };
        let mut point = spec.declare(self.sample, &neutral);
        let find = |name: &str| named.iter().find(|known| known.0 == name).map(|known| known.1);
        for (parameter, value) in point.space.parameters().iter().zip(&mut point.start) {
            let name = parameter.name();
            let moved = name
                .strip_prefix("short.")
                .filter(|&name| name == "leverage" && nested.short_run.is_none());
            let same_memory =
                find("phi1").filter(|_| name == "short.phi1" && nested.leverage.is_some());
            let vanishes = ["mu", "beta1", "phi1"].contains(&name).then_some(0.0);
            *value = find(moved.unwrap_or(name)).or(same_memory).or(vanishes).unwrap_or(*value);
        }
        if (spec.kind, nested.kind) == (Kind::Aparch, Kind::Gjr) {
            for lag in 1..=spec.news_lags {
                let [alpha, gamma] = ["alpha", "gamma"]
                    .map(|name| point.space.position(&format!("{name}{lag}")).unwrap_or(0));
                let (rise, fall) = (
                    point.start[alpha].sqrt(),
                    (point.start[alpha] + point.start[gamma]).max(0.0).sqrt(),
                );
                (point.start[alpha], point.start[gamma]) =
                    ((rise + fall).powi(2) / 4.0, (fall - rise) / (fall + rise + 1e-300));
            }
        }
        point.start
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

/// The models that are one step simpler.
fn nested_models(spec: &Spec) -> Vec<Spec> {
    let mut models = Vec::new();
    let mut add = |applies: bool, change: &dyn Fn(&mut Spec)| {
        if applies {
            let mut simpler = spec.clone();
            change(&mut simpler);
            models.push(simpler);
        }
    };
    add(spec.news_lags > 1, &|s| s.news_lags -= 1);
    add(spec.own_lags > 1, &|s| s.own_lags -= 1);
    add(spec.short_run.is_some(), &|s| s.short_run = None);
    add(spec.long_memory, &|s| s.long_memory = false);
    add(spec.leverage.is_some(), &|s| s.leverage = None);
    add(spec.kind == Kind::Gjr, &|s| s.kind = Kind::Garch);
    add(spec.kind == Kind::Aparch, &|s| s.kind = Kind::Gjr);
    add(spec.dist == Dist::SkewT, &|s| s.dist = Dist::T);
    add(spec.dist == Dist::Ged, &|s| s.dist = Dist::Normal);
    add(!spec.restricted, &|s| s.restricted = true);
    add(matches!(spec.mean, Mean::InMean | Mean::Arma(1, 0) | Mean::Arma(0, 1)), &|s| {
        s.mean = Mean::Constant
    });
    if let Mean::Arma(p, q) = spec.mean {
        add(p > 0 && p + q > 1, &|s| s.mean = Mean::Arma(p - 1, q));
        add(q > 0 && p + q > 1, &|s| s.mean = Mean::Arma(p, q - 1));
    }
    models
}

/// One crash can make every robust standard error large, so the data are asked as well.
fn has_clustering(y: &[f64]) -> bool {
    let sizes: Vec<f64> = y.iter().map(|y| y.abs()).collect();
    estimation::hypothesis::ljung_box(&sizes, 10, 0).is_ok_and(|test| test.p_value() < 1e-3)
}

/// Says in plain words what an estimate on a bound or a kink means.
fn explain(
    spec: &Spec,
    data: &Data,
    estimates: &Estimates,
    maximum: &Maximum,
) -> impl Iterator<Item = String> {
    let on_bound =
        |name: &str| estimates.get(name).ok().filter(|p| p.is_at_bound()).map(|p| p.value());
    let is_weak =
        |p: &&estimation::Estimate| p.value() == 0.0 || p.p_value().is_some_and(|p| p > 0.1);
    let reacts = |p: &&estimation::Estimate| {
        ["alpha", "gamma", "theta", "leverage"].iter().any(|name| p.name().contains(name))
    };
    let reactions: Vec<_> = estimates.parameters().iter().filter(reacts).collect();
    let is_calm = !reactions.is_empty()
        && reactions.iter().all(|p| !p.is_fixed() && is_weak(p) && p.value().abs() < 0.1)
        && !has_clustering(&data.columns[0]);
    let notes = [
        (
            is_calm,
            "the data show little or no volatility clustering, so the persistence is not identified",
        ),
        (
            on_bound("nu").is_some_and(|nu| nu > 100.0),
            "nu ran to its upper bound: the errors' tails are no fatter than normal, so --dist normal fits as well",
        ),
        (
            on_bound("nu").is_some_and(|nu| nu < 3.0),
            "nu ran to its lower bound: the errors' tails are fatter than this law allows",
        ),
        (
            maximum.is_at_kink()
                && matches!(spec.model.covariance, Covariance::Sandwich | Covariance::Hessian)
                && spec.kind != Kind::Egarch,
            "the maximum lies on a kink of the likelihood, where the Hessian understates the mean's standard errors. \
             --covariance expected-sandwich does not use it",
        ),
    ];
    notes.into_iter().filter(|note| note.0).map(|note| note.1.to_owned())
}
