//! A second fit, to data that are changed in a way that the model cannot tell.

use models::{Error, Fit, Kind, WarningCode};
use rand::seq::SliceRandom;
use rand::{Rng, RngExt};

use super::check::{Check, Findings, require};
use super::draw::Draw;
use super::sample::Extra;

/// Two log-likelihoods that differ by less count as the same maximum.
const TOLERANCE: f64 = 0.01;
/// The warnings with which a fit says that its estimates are no regular maximum.
const NO_REGULAR_MAXIMUM: [WarningCode; 4] = [
    WarningCode::NotConverged,
    WarningCode::LocalMaximum,
    WarningCode::Singular,
    WarningCode::Degenerate,
];
const SCALES: [f64; 4] = [0.01, 0.13, 3.0, 17.0];

pub(super) struct Refit {
    pub(super) check: Check,
    pub(super) draw: Draw,
    /// What was changed, in words.
    pub(super) change: String,
    /// The factor by which each series was multiplied, if any was.
    pub(super) scales: Vec<f64>,
}

impl Refit {
    /// The log-likelihood in the unit of the original data.
    fn log_likelihood(&self, fit: &Fit) -> models::Result<f64> {
        // This likelihood is that of the log squares, which a scale only shifts.
        if self.draw.specification.kind == Kind::Sv {
            return Ok(fit.log_likelihood());
        }
        let data = fit.data()?;
        // A correlation model's likelihood has no term for a return across a gap.
        let longest = if self.draw.specification.takes("margin") { 1 } else { usize::MAX };
        let is_counted = |series, t| (1..=longest).contains(&data.periods_of(series, t));
        let count = |series| (0..data.len()).filter(|&t| is_counted(series, t)).count();
        let jacobians =
            self.scales.iter().enumerate().map(|(i, scale)| count(i) as f64 * scale.ln());
        Ok(fit.log_likelihood() + jacobians.sum::<f64>())
    }

    pub(super) fn check(&self, original: &Fit, findings: &mut Findings) {
        let is_nested = self.check == Check::Nested;
        let fit = match self.draw.fit() {
            Ok(fit) => fit,
            Err(error @ Error::Internal(_)) => {
                return findings.record(Check::NoPanic, Err(error.into()));
            }
            Err(_) if is_nested => return,
            Err(error) => return findings.record(self.check, Err(error.into())),
        };
        let verdict = || {
            let gain = self.log_likelihood(&fit)? - original.log_likelihood();
            require(gain <= TOLERANCE && (is_nested || gain >= -TOLERANCE), || {
                let codes = [original, &fit].map(|fit| fit.warning_codes().to_vec());
                format!(
                    "the log-likelihood gains {gain:.3} with {}. Warnings: {codes:?}",
                    self.change
                )
            })
        };
        let mut codes = original.warning_codes().iter().chain(fit.warning_codes());
        findings.is_warned = codes.any(|code| NO_REGULAR_MAXIMUM.contains(code));
        findings.record(self.check, verdict());
    }
}

fn multiplied(draw: &Draw, factors: &[f64]) -> Draw {
    let mut draw = draw.clone();
    for (column, factor) in draw.sample.returns.iter_mut().zip(factors) {
        column.values.iter_mut().for_each(|value| *value *= factor);
    }
    draw
}

fn scale(draw: &Draw, random: &mut impl Rng) -> Refit {
    let mut scales = SCALES;
    scales.shuffle(random);
    // Principal components and a mean of squares depend on the series' relative scales.
    if [Kind::Ogarch, Kind::ScoreFactor].contains(&draw.specification.kind) {
        scales = [scales[0]; 4];
    }
    let scales = scales[..draw.sample.returns.len()].to_vec();
    let change = format!("the scales {scales:?}");
    Refit { check: Check::Scale, draw: multiplied(draw, &scales), change, scales }
}

fn sign(draw: &Draw) -> Option<Refit> {
    // In a matrix or a correlation, or at a lag without a symmetric term, leverage can only add to the effect of a fall.
    let specification = &draw.specification;
    let is_one_sided = (specification.kind.is_joint() && specification.has("leverage"))
        || specification.has("asymmetric-lags");
    (!is_one_sided).then(|| Refit {
        check: Check::Sign,
        draw: multiplied(draw, &vec![-1.0; draw.sample.returns.len()]),
        change: "the opposite sign".into(),
        scales: Vec::new(),
    })
}

/// A constant absorbs the shift of a regressor in the mean, or of a slow variable.
fn shift(draw: &Draw, random: &mut impl Rng) -> Option<Refit> {
    let mean = draw.specification.value("mean").unwrap_or_default();
    // An ARMA starts from y = μ, whatever the regressors, so a shift changes its first errors.
    let others = ["zero", "level", "recursive", "arma:1"];
    let has_constant = !others.iter().any(|form| mean.starts_with(form));
    let is_absorbed = |extra| extra == Extra::Slow || (extra == Extra::Regressor && has_constant);
    let mut draw = draw.clone();
    let (_, column) = draw.sample.extras.iter_mut().find(|(extra, _)| is_absorbed(*extra))?;
    let shift = if random.random_bool(0.5) { 100.0 } else { -5.0 };
    column.values.iter_mut().for_each(|value| *value += shift);
    Some(Refit { check: Check::Shift, draw, change: format!("a shift of {shift}"), scales: vec![] })
}

fn order(draw: &Draw, random: &mut impl Rng) -> Option<Refit> {
    // Triangular loadings make the order part of the model.
    if draw.sample.returns.len() == 1 || draw.specification.kind == Kind::FullFactor {
        return None;
    }
    let mut draw = draw.clone();
    // A composite likelihood pairs neighbours, which only the reverse order keeps.
    if draw.specification.has("composite") || random.random_bool(0.5) {
        draw.sample.returns.reverse();
    } else {
        draw.sample.returns.rotate_left(1);
    }
    Some(Refit { check: Check::Order, draw, change: "another order".into(), scales: Vec::new() })
}

/// The changes to which this draw's model is invariant.
pub(super) fn refits(draw: &Draw, random: &mut impl Rng) -> Vec<Refit> {
    let all = [Some(scale(draw, random)), sign(draw), shift(draw, random), order(draw, random)];
    all.into_iter().flatten().collect()
}
