//! The search among the many maxima of a Markov-switching GARCH.

use dists::Scaling;
use filters::rows;
use model_core::entries::square;
use model_core::fitting::Transferred;
use model_core::fitting::multistart::{SAME_SOLUTION, maximise_auxiliary};
use model_core::process::run;
use model_core::{Dist, Specification};

use super::ms_garch::{MsGarch, filter, has_leverage, regime_count};
use super::process::SwitchingProcess;
use crate::fitting::standalone::{Setting, StandaloneEstimator, StandaloneSearch};
use crate::garch::{gjr, standard};
use crate::prelude::*;

/// The number of random starting points for each regime after the first. They are the same in every fit.
const STARTS: u64 = 12;
const EXHAUSTIVE_STARTS: u64 = 100;
/// A regime has collapsed if this share of its dates are returns of exactly zero.
const MOSTLY_ZEROS: f64 = 0.5;
/// A regime has also collapsed if its variance falls to this share of the quietest variance in the sample, as it does
/// when it fits only the few returns nearest the mean.
const VANISHED: f64 = 1e-4;

/// The length of the stretches of the sample whose variances are compared: about a month of daily returns.
const STRETCH: usize = 20;
/// The starting γ is at most this multiple of α + γ/2, which keeps both α and α + γ positive.
const MOST_ASYMMETRY: f64 = 1.6;

/// A regime to start from.
struct Regime {
    /// The long-run variance, as a multiple of the sample's.
    level: f64,
    arch_coefficient: f64,
    persistence: f64,
    /// The probability of staying in the regime.
    staying: f64,
}

/// Where the regimes' parameters are among all the parameters.
struct Layout {
    /// The position of the first regime's ω.
    first: usize,
    /// The number of parameters of each regime.
    each: usize,
}

fn layout(setting: &Setting) -> Layout {
    Layout {
        first: setting.declared.positions(Role::Intercept).next().unwrap_or(0),
        each: 3 + usize::from(has_leverage(setting.model)),
    }
}

/// A point with these regimes. The mean, the distribution and the degree of asymmetry are those of `single`, the
/// estimates with one regime.
fn point(setting: &Setting, single: &Declaration, regimes: &[Regime]) -> Vec<f64> {
    let mut point = setting.declared.clone();
    point.copy_values(single);
    let [alpha, gamma] = ["alpha1", "gamma1"].map(|name| single.value_of(name).unwrap_or(0.0));
    let asymmetry =
        (gamma / (alpha + gamma / 2.0).max(1e-6)).clamp(-MOST_ASYMMETRY, MOST_ASYMMETRY);
    let mut own = Vec::new();
    for &Regime { level, arch_coefficient, persistence, .. } in regimes {
        own.push(level * setting.sample.trimmed_variance * (1.0 - persistence));
        own.push(arch_coefficient * (1.0 - asymmetry / 2.0));
        own.extend(has_leverage(setting.model).then_some(arch_coefficient * asymmetry));
        own.push(persistence - arch_coefficient);
    }
    let others = (regimes.len() - 1) as f64;
    for (i, j) in square(regimes.len()) {
        let staying = regimes[i].staying;
        own.push(if i == j { staying } else { (1.0 - staying) / others });
    }
    point.start[layout(setting).first..][..own.len()].copy_from_slice(&own);
    point.start
}

fn random_regimes(count: usize, index: u64) -> Vec<Regime> {
    let mut spread = RandomStart::new(index);
    let mut regime = || {
        let (arch_coefficient, persistence) = spread.weights();
        let staying = if spread.chance(0.5) {
            1.0 - spread.in_ratio(0.001, 0.3)
        } else {
            spread.between(0.02, 0.95)
        };
        Regime { level: spread.in_ratio(0.15, 6.0), arch_coefficient, persistence, staying }
    };
    (0..count).map(|_| regime()).collect()
}

/// The model with one regime, at its estimates.
fn single(setting: &Setting) -> Result<Declaration> {
    let Setting { model, data, .. } = *setting;
    let entry = if has_leverage(model) { &gjr::ENTRY } else { &standard::ENTRY };
    let mut single = Specification::of(&entry.description);
    (single.options.dist, single.options.mean) = (model.options.dist, model.options.mean);
    single.fixed =
        model.fixed.iter().filter(|(name, _)| !name.contains(['.', '['])).cloned().collect();
    single.interrupt = model.interrupt.clone();
    let mut found = Declaration::default();
    for estimate in
        entry.estimator(&single, &data.names)?.estimate(data, None)?.estimates.parameters()
    {
        found.add(Role::Other, Parameter::new(estimate.name()), estimate.value());
    }
    Ok(found)
}

/// The point at which every regime is a copy of `single`, and is as likely as any other.
fn copies(setting: &Setting, single: &Declaration) -> Vec<f64> {
    let mut point = setting.declared.clone();
    let Layout { first, each } = layout(setting);
    point.copy_values(single);
    for regime in point.start[first..].chunks_mut(each).take(regime_count(setting.model)) {
        regime.copy_from_slice(&single.start[first..first + each]);
    }
    point.start
}

/// Each regime's variance summed over the sample, or `None` if a regime has collapsed.
fn total_variances(
    setting: &Setting,
    problem: &mut Problem,
    maximum: &Maximum,
) -> Option<Vec<f64>> {
    let count = regime_count(setting.model);
    let data = setting.data;
    let filter = filter(setting.model, &problem.values(maximum), &problem.statistics(maximum));
    let process = SwitchingProcess { title: String::new(), filter };
    let mut totals = vec![0.0; count];
    let mut dates = vec![0.0; count];
    let mut zeros = vec![0.0; count];
    let mut least = f64::MAX;
    run(&process, data, |state, row, _| {
        let is_zero = row.values[0] == 0.0 && row.kind == rows::OBSERVED;
        let filtered =
            if is_zero { process.filter.filtered(state, row) } else { state[count..].into() };
        for k in 0..count {
            totals[k] += state[k];
            dates[k] += state[count + k];
            least = least.min(state[k]);
            zeros[k] += if is_zero { filtered[k] } else { 0.0 };
        }
    })
    .ok()?;
    let is_sound = least > VANISHED * quiet_variance(data)
        && (0..count).all(|k| zeros[k] <= MOSTLY_ZEROS * dates[k]);
    is_sound.then_some(totals)
}

/// The least mean square in a stretch of the sample, since a peg may make one far quieter than the rest.
fn quiet_variance(data: &Data) -> f64 {
    let stretches = data.columns[0]
        .chunks_exact(STRETCH)
        .map(|stretch| autodiff::dot(stretch, stretch) / STRETCH as f64);
    stretches.filter(|&square| square > 0.0).reduce(f64::min).unwrap_or(0.0)
}

/// The same maximum with its regimes in order of increasing mean variance, or `None` if a regime has collapsed.
fn in_order(setting: &Setting, problem: &mut Problem, found: Maximum) -> Option<Maximum> {
    let variances = total_variances(setting, problem, &found)?;
    let Layout { first, each } = layout(setting);
    let count = variances.len();
    let values = problem.values(&found);
    let own = first..first + count * (each + count);
    // A value that the user has set fixes the regimes' labels.
    if variances.is_sorted()
        || setting.declared.space.parameters()[own.clone()]
            .iter()
            .any(|parameter| !parameter.is_free())
    {
        return Some(found);
    }
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&a, &b| variances[a].total_cmp(&variances[b]));
    let regimes = order.iter().flat_map(|&k| &values[first + k * each..][..each]);
    let transitions =
        square(count).map(|(i, j)| &values[first + count * each + order[j] * count + order[i]]);
    let mut ordered = values.clone();
    ordered.splice(own, regimes.chain(transitions).copied());
    problem.maximise(&ordered).ok()
}

/// The models that are one step simpler: without leverage, with a simpler distribution, and with one regime fewer.
fn nested_models(model: &Specification) -> Vec<Specification> {
    let mut nested = Vec::new();
    if has_leverage(model) {
        let mut symmetric = model.clone();
        symmetric.options.leverage = None;
        nested.push(symmetric);
    }
    let simpler =
        Dist::ALL.iter().find(|dist| Some(dist.family()) == model.distribution().family().nested());
    nested.extend(simpler.map(|&dist| model.clone().dist(dist)));
    if regime_count(model) > 2 {
        nested.push(model.clone().regimes(regime_count(model) - 1));
    }
    nested
}

/// The point at which the model is a nested one at its estimates. A further regime is a copy of the nested model's
/// last, and the two share its probabilities.
fn embedded(setting: &Setting, nested: &Specification, estimates: &Declaration) -> Vec<f64> {
    let mut point = setting.declared.clone();
    let family = setting.model.distribution().family();
    let first_shape = point.start.len() - family.shapes().len();
    for (value, shape) in
        point.start[first_shape..].iter_mut().zip(family.shape_ranges(Scaling::UnitVariance))
    {
        let (lower, upper) = shape.bounds;
        *value = (shape.like_t)(f64::INFINITY).clamp(lower, upper);
    }
    point.copy_values(estimates);
    let regimes = regime_count(setting.model);
    let fewer = regime_count(nested);
    if fewer < regimes {
        let Layout { first, each } = layout(setting);
        point
            .start
            .copy_within(first + (fewer - 1) * each..first + fewer * each, first + fewer * each);
        let transitions = &estimates.start[first + fewer * each..];
        for (k, (i, j)) in square(regimes).enumerate() {
            let probability = transitions[j.min(fewer - 1) * fewer + i.min(fewer - 1)];
            point.start[first + regimes * each + k] =
                if j + 1 < fewer { probability } else { probability / 2.0 };
        }
    }
    point.start
}

/// A nested model that has been fitted for its starting values. Each is fitted once, however many models nest it.
struct NestedFit {
    model: Specification,
    estimates: Option<Declaration>,
}

/// The search from random regimes and from the estimates of the nested models.
struct RandomRegimes<'a> {
    setting: &'a Setting<'a>,
    /// The estimates of the model with one regime.
    single: Declaration,
    nested_fits: &'a mut Vec<NestedFit>,
}

impl RandomRegimes<'_> {
    fn maximise(
        setting: &Setting,
        problem: &mut Problem,
        nested_fits: &mut Vec<NestedFit>,
    ) -> Result<(Maximum, Warnings)> {
        maximise_auxiliary(
            problem,
            &mut RandomRegimes { setting, single: single(setting)?, nested_fits },
        )
    }

    fn estimate_nested(&mut self, model: &Specification) -> Option<Declaration> {
        if let Some(known) = self.nested_fits.iter().find(|known| known.model == *model) {
            return known.estimates.clone();
        }
        let estimates = StandaloneEstimator::<MsGarch>::with_problem(
            model,
            self.setting.data,
            |setting, problem| {
                let (best, _) = Self::maximise(setting, problem, self.nested_fits)?;
                Ok(Declaration { start: problem.values(&best), ..setting.declared.clone() })
            },
        )
        .ok();
        self.nested_fits.push(NestedFit { model: model.clone(), estimates: estimates.clone() });
        estimates
    }
}

impl SearchPlan for RandomRegimes<'_> {
    fn explore(&mut self, search: &mut Multistart) -> Result<()> {
        let setting = self.setting;
        let count = regime_count(setting.model);
        let per_regime =
            if setting.model.options.exhaustive.is_some() { EXHAUSTIVE_STARTS } else { STARTS };
        for index in 0..per_regime * (count as u64 - 1) {
            search.start_from(&point(setting, &self.single, &random_regimes(count, index)));
        }
        for nested in nested_models(setting.model) {
            if let Some(estimates) = self.estimate_nested(&nested) {
                search.start_from(&embedded(setting, &nested, &estimates));
            }
        }
        Ok(())
    }

    /// The highest maximum at which no regime has collapsed. If none is above the likelihood of one regime, the answer
    /// is the search from identical regimes.
    fn choose(&mut self, search: Multistart, warnings: &mut Warnings) -> Result<Maximum> {
        let ranked = search.ranked();
        let problem = search.problem;
        let copies = copies(self.setting, &self.single);
        let to_beat = problem.value(&copies)? + SAME_SOLUTION;
        for found in ranked {
            if found.converged()
                && found.log_likelihood() > to_beat
                && let Some(ordered) = in_order(self.setting, problem, found)
                && ordered.converged()
            {
                return Ok(ordered);
            }
        }
        let found = problem.maximise(&copies)?;
        if found.log_likelihood() < to_beat {
            warnings.push(WarningCode::Singular, "no regular maximum is above that of one regime, so the regimes are the same. Use `model=garch`");
        }
        let text = "in every maximum, a regime collapses on the returns that are exactly zero. Use `model=garch`, or treat the days without a trade as missing";
        in_order(self.setting, problem, found).ok_or_else(|| model_core::Error::Data(text.into()))
    }
}

/// The search on the returns in units of their root mean square, rounded to seven digits. Which maximum a long search
/// ends at can turn on the last digit, and these data have the same digits at any scale.
fn at_standard_scale(setting: &Setting) -> Result<Transferred> {
    let returns = &setting.data.columns[0];
    let unit = (autodiff::dot(returns, returns) / returns.len() as f64).sqrt();
    let mut data = setting.data.clone();
    data.columns[0] = returns.iter().map(|y| f64::from((y / unit) as f32)).collect();
    let in_given_unit = |mut values: Vec<f64>| {
        for (role, factor) in [(Role::Location, unit), (Role::Intercept, unit * unit)] {
            for position in setting.declared.positions(role) {
                values[position] *= factor;
            }
        }
        values
    };
    StandaloneEstimator::<MsGarch>::with_problem(setting.model, &data, |standard, problem| {
        let (best, warnings) = RandomRegimes::maximise(standard, problem, &mut Vec::new())?;
        Ok(Transferred::new(problem, &best, warnings, in_given_unit))
    })
}

/// Runs the search from random regimes at a standard scale of the returns, and finishes on the returns as given.
struct RegimeSearch<'a> {
    setting: Setting<'a>,
    /// The warnings of the search from random regimes.
    warnings: Warnings,
}

impl StandaloneSearch for MsGarch {
    fn plan(setting: Setting) -> impl SearchPlan {
        RegimeSearch { setting, warnings: Warnings::default() }
    }
}

impl SearchPlan for RegimeSearch<'_> {
    fn explore(&mut self, search: &mut Multistart) -> Result<()> {
        // A fixed value may be in the unit of the data, which then cannot be rescaled.
        if self.setting.model.fixed.is_empty() {
            let transferred = at_standard_scale(&self.setting)?;
            if let Some(best) = self.local_search(search.problem, &transferred.best)? {
                transferred.record_in(search.problem);
                self.warnings = transferred.warnings;
                search.record(Ok(best));
                return Ok(());
            }
        }
        let (best, warnings) =
            RandomRegimes::maximise(&self.setting, search.problem, &mut Vec::new())?;
        self.warnings = warnings;
        search.record(Ok(best));
        Ok(())
    }

    fn local_search(&self, problem: &mut Problem, start: &[f64]) -> Result<Option<Maximum>> {
        Ok(problem.maximise(start).ok().and_then(|found| in_order(&self.setting, problem, found)))
    }

    fn choose(&mut self, search: Multistart, warnings: &mut Warnings) -> Result<Maximum> {
        warnings.extend(std::mem::take(&mut self.warnings));
        search.highest()
    }
}
