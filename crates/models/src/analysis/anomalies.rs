//! Assets that stand apart in the biplot of a day's predicted covariance: Ensor and Koev.

use std::collections::VecDeque;

use estimation::Matrix;

use super::fitted::Fitted;
use crate::{Error, Result};
use model_core::limits;
use model_core::process::run;

/// The share of the variance that the components of a biplot explain.
const EXPLAINED: f64 = 0.9;
/// An asset is listed again only with a score above all of its scores in this many periods.
const MEMORY: usize = 20;

/// The assets in the space of the leading principal components of a predicted covariance.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Biplot {
    /// A row for each asset: its loadings times the components' standard deviations. There are enough
    /// components for 90% of the variance, and at least two.
    pub coordinates: Matrix,
    /// Each asset's distance from the median position, over the median of those distances. In that
    /// yardstick, each distance includes the asset's variance that the components leave out.
    pub scores: Vec<f64>,
}

/// An asset that stands apart on a date.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Anomaly {
    /// The observation whose covariance was predicted, from earlier data only.
    pub observation: usize,
    /// The position of the series.
    pub series: usize,
    /// Its score in that date's [`Biplot`].
    pub score: f64,
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

impl Biplot {
    pub(super) fn new(covariance: &Matrix) -> Result<Self> {
        let eigen = (covariance * -1.0)
            .symmetric_eigen()
            .ok_or(Error::Data("a predicted covariance is not finite".into()))?;
        let size = covariance.rows();
        let total = eigen.values.iter().sum::<f64>();
        let count = (2..size)
            .find(|&count| eigen.values[..count].iter().sum::<f64>() / total >= EXPLAINED)
            .unwrap_or(size);
        let sign = |k: usize| (0..size).map(|i| eigen.vectors[(i, k)]).sum::<f64>().signum();
        let lengths: Vec<f64> =
            (0..count).map(|k| sign(k) * eigen.values[k].abs().sqrt()).collect();
        let coordinates = Matrix::from_fn(size, count, |i, k| eigen.vectors[(i, k)] * lengths[k]);
        let centre: Vec<f64> =
            (0..count).map(|k| median((0..size).map(|i| coordinates[(i, k)]).collect())).collect();
        let distance = |i: usize| {
            coordinates
                .row(i)
                .iter()
                .zip(&centre)
                .map(|(x, centre)| (x - centre).powi(2))
                .sum::<f64>()
                .sqrt()
        };
        let left_out = |i: usize| {
            (covariance[(i, i)] - autodiff::dot(coordinates.row(i), coordinates.row(i))).max(0.0)
        };
        let usual = median((0..size).map(|i| (distance(i).powi(2) + left_out(i)).sqrt()).collect());
        Ok(Self { scores: (0..size).map(|i| distance(i) / usual).collect(), coordinates })
    }
}

impl Fitted {
    fn biplots(
        &self,
        wanted: impl Fn(usize) -> bool,
        mut visit: impl FnMut(usize, Biplot),
    ) -> Result<()> {
        self.model.spec.require_distribution("a biplot")?;
        limits::check(
            "for a biplot or its anomalies, the number of series",
            self.names.series.len(),
            3,
            limits::SERIES,
        )?;
        let mut t = 0;
        let mut outcome = Ok(());
        run(self.process.as_ref(), self.data()?, |state, _, _| {
            if outcome.is_ok() && wanted(t) {
                outcome = self
                    .model
                    .spec
                    .interrupt
                    .check()
                    .and_then(|()| Biplot::new(&self.process.predict(state).covariance))
                    .map(|biplot| visit(t, biplot));
            }
            t += 1;
        })?;
        outcome
    }

    pub(crate) fn biplot(&self, observation: usize) -> Result<Biplot> {
        let mut found = None;
        self.biplots(|t| t == observation, |_, biplot| found = Some(biplot))?;
        found.ok_or(Error::Usage(format!("there is no observation {observation}")))
    }

    pub(crate) fn anomalies(&self, threshold: f64) -> Result<Vec<Anomaly>> {
        let mut watch = Watch::new(threshold)?;
        self.biplots(|_| true, |observation, biplot| watch.see(observation, biplot.scores))?;
        Ok(watch.ranked())
    }
}

/// Collects the anomalies of one date after another.
pub(super) struct Watch {
    threshold: f64,
    recent: VecDeque<Vec<f64>>,
    found: Vec<Anomaly>,
}

impl Watch {
    pub(super) fn new(threshold: f64) -> Result<Self> {
        if threshold.is_nan() || threshold < 0.0 {
            return Err(Error::Usage(format!(
                "`threshold=` must be a number that is not negative, not {threshold}"
            )));
        }
        Ok(Self { threshold, recent: VecDeque::new(), found: Vec::new() })
    }

    pub(super) fn see(&mut self, observation: usize, scores: Vec<f64>) {
        for (series, &score) in scores.iter().enumerate() {
            if score >= self.threshold && self.recent.iter().all(|earlier| earlier[series] < score)
            {
                self.found.push(Anomaly { observation, series, score });
            }
        }
        self.recent.truncate(MEMORY - 1);
        self.recent.push_front(scores);
    }

    /// The highest score first.
    pub(super) fn ranked(mut self) -> Vec<Anomaly> {
        self.found.sort_by(|a, b| b.score.total_cmp(&a.score));
        self.found
    }
}
