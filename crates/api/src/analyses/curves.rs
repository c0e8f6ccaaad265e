//! The news impact curve, and the points of a QQ plot.

use models::Result;
use serde::Deserialize;

use super::analysis::Analysis;
use crate::answer::{Answer, Table};
use crate::defaults;
use crate::fitted::Fitted;

/// The table `news_impact`: the next volatility after each standardised residual.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct NewsImpact {
    /// The residuals. By default they run from −5 to 5 in steps of 0.1.
    pub residuals: Vec<f64>,
}

impl Default for NewsImpact {
    fn default() -> Self {
        Self { residuals: (-50..=50).map(|tenths| f64::from(tenths) / 10.0).collect() }
    }
}

impl Analysis for NewsImpact {
    fn run(&self, fitted: &Fitted) -> Result<Answer> {
        let volatilities = fitted.fit().news_impact(&self.residuals)?;
        let mut values = Vec::new();
        for (&residual, volatility) in self.residuals.iter().zip(volatilities) {
            values.extend([residual, volatility]);
        }
        Ok(Table::new("news_impact", ["residual", "volatility"], values).into())
    }
}

/// The table `quantile_pairs`: quantiles of the innovations' distribution, beside the standardised residuals
/// of the same ranks.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct QuantilePairs {
    /// The most pairs. Their ranks are dense in the tails.
    pub count: usize,
}

impl Default for QuantilePairs {
    fn default() -> Self {
        Self { count: defaults::QUANTILE_PAIRS }
    }
}

impl Analysis for QuantilePairs {
    fn run(&self, fitted: &Fitted) -> Result<Answer> {
        let pairs = fitted.fit().quantile_pairs(self.count)?;
        let values = pairs.into_iter().flat_map(|(quantile, residual)| [quantile, residual]);
        Ok(Table::new("quantile_pairs", ["quantile", "residual"], values.collect()).into())
    }
}
