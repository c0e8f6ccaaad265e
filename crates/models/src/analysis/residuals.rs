//! A fit's own residuals as the distribution of its innovations.

use autodiff::dot;
use risk::LossSample;

use super::fitted::Fitted;
use super::losses::{Losses, moments};
use crate::{Data, Error, Result, Tails};
use model_core::process::{Prediction, ResidualPool};
use model_core::warning::{WarningCode, Warnings};

/// The share of the losses in an extreme-value tail.
const TAIL: f64 = 0.1;
/// The fewest losses that give such a tail ten of them.
pub(super) const FEWEST_FOR_EVT: usize = 100;
/// The least count of numbers in the pool that a simulation with an extreme-value tail draws from.
const POOL: usize = 40_000;

pub(super) fn check_tails(tails: Tails, level: f64) -> Result<()> {
    if tails == Tails::Evt && level >= TAIL {
        return Err(Error::Usage(format!(
            "`tails=evt` models the largest tenth of the losses, so the level must be below {TAIL}"
        )));
    }
    Ok(())
}

/// A sample says nothing of losses that are rarer than its own largest.
pub(super) fn review_reach(count: usize, level: f64, warnings: &mut Warnings) {
    if level * (count as f64) < 1.0 {
        let remedy = if count >= FEWEST_FOR_EVT {
            "`tails=evt` reaches further"
        } else {
            "`tails=law` needs no residuals"
        };
        let text = format!(
            "{count} observations are too few for a level of {level}: the value at risk is only the largest loss among them. {remedy}"
        );
        warnings.push(WarningCode::ShortSample, text);
    }
}

fn unusable(error: risk::Error) -> Error {
    Error::Data(format!("the sample gives no distribution of losses: {error}"))
}

/// The losses of a portfolio whose standardised ones have this distribution.
pub(super) fn losses_of(
    distribution: &LossSample,
    level: f64,
    (mean, volatility): (f64, f64),
) -> Losses {
    Losses::exact(
        (distribution.value_at_risk(level), distribution.expected_shortfall(level)),
        mean,
        volatility,
    )
}

pub(super) struct Residuals {
    observed: ResidualPool,
    tails: Tails,
}

impl Residuals {
    /// The residuals that serve the next forecast of a portfolio. `data` is asked for only if the tails need it.
    pub(super) fn new(
        fitted: &Fitted,
        weights: &[f64],
        tails: Tails,
        data: impl FnOnce() -> Result<Data>,
    ) -> Result<Option<Self>> {
        if tails == Tails::Law {
            return Ok(None);
        }
        let process = fitted.process.as_ref();
        let next = process.predict(fitted.state()).covariance;
        Ok(Some(Self {
            observed: ResidualPool::for_portfolio(process, &data()?, &next, weights)?,
            tails,
        }))
    }

    /// The number of dates that have residuals.
    pub(super) fn dates(&self) -> usize {
        self.observed.rows.len()
    }

    /// The portfolio's standardised loss under each row, were that the next period's.
    fn losses(&self, prediction: &Prediction, weights: &[f64]) -> Result<Vec<f64>> {
        let root = self.observed.axes.root(&prediction.covariance);
        let loadings = root
            .ok_or(Error::Data("the predicted covariance is singular".into()))?
            .loadings(weights);
        let volatility = moments(prediction, weights).1;
        Ok(self.observed.rows.iter().map(|row| -dot(&loadings, row) / volatility).collect())
    }

    /// The distribution of the portfolio's next standardised loss.
    pub(super) fn distribution(
        &self,
        prediction: &Prediction,
        weights: &[f64],
    ) -> Result<LossSample> {
        let sample = LossSample::new(self.losses(prediction, weights)?).map_err(unusable)?;
        if self.tails == Tails::Evt {
            sample.with_pareto_tail().map_err(unusable)
        } else {
            Ok(sample)
        }
    }

    /// The rows that a simulation draws from. Under an extreme-value tail each has many copies, and those in the tail
    /// are stretched so that the portfolio's losses are evenly spread quantiles of it.
    pub(super) fn pool(&self, prediction: &Prediction, weights: &[f64]) -> Result<ResidualPool> {
        if self.tails != Tails::Evt {
            return Ok(self.observed.clone());
        }
        let distribution = self.distribution(prediction, weights)?;
        let losses = self.losses(prediction, weights)?;
        let mut order: Vec<usize> = (0..losses.len()).collect();
        order.sort_by(|&a, &b| losses[b].total_cmp(&losses[a]));
        let copies = POOL.div_ceil(order.len() * weights.len());
        let copy = |place: usize| {
            let t = order[place / copies];
            let level = (place as f64 + 0.5) / (copies * order.len()) as f64;
            let factor = if level < TAIL && losses[t] > 0.0 {
                distribution.value_at_risk(level) / losses[t]
            } else {
                1.0
            };
            self.observed.rows[t].iter().map(|z| factor * z).collect()
        };
        Ok(ResidualPool {
            axes: self.observed.axes.clone(),
            rows: (0..copies * order.len()).map(copy).collect(),
        })
    }
}
