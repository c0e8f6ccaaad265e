//! The forecast: its headline figures, its fan chart, and each asset's contribution to the risk.

use models::internal::{significant, supported};
use models::{Forecast, ForecastResult, Result};

use super::chart::{COLOURS, Chart, GREY};
use super::contents::Figure;
use super::html::{section, table};
use super::subject::Subject;

/// The most steps at which the bands of the fan chart are drawn.
const MOST_FAN_STEPS: usize = 400;

pub(super) struct ForecastSummary {
    /// The forecast's moments and risk: at every step for one series, and at the first step alone
    /// for several.
    pub(super) risk: ForecastResult,
    /// For each step, the loss at each of `levels`, and its error.
    fan: Vec<Vec<(f64, f64)>>,
    levels: [f64; 4],
}

/// A loss in the digits that its Monte Carlo error supports, and its label with that error.
fn figure(value: Option<f64>, error: f64, label: String) -> Figure {
    let value = value.map_or("infinite".into(), |x| supported(x, error, 3));
    let label = if error > 0.0 {
        format!("{label}, simulated to ± {}", significant(error, 1))
    } else {
        label
    };
    Figure { value, label }
}

impl ForecastSummary {
    pub(super) fn new(subject: &Subject, forecast: &Forecast) -> Result<Self> {
        let level = subject.level;
        // The moments of many series at every step would take far longer than all the rest.
        let risk = if subject.fit.series().len() > 1 {
            forecast.first_step().at_level(level)
        } else {
            forecast.at_level(level)
        }?;
        let levels = [level, 1.0 - level, 0.25, 0.75];
        Ok(Self { risk, fan: forecast.fan(&levels)?, levels })
    }

    pub(super) fn figures(&self, subject: &Subject) -> Vec<Figure> {
        let steps = &self.risk.steps;
        let horizon = self.fan.len();
        let percent = 100.0 * subject.level;
        let (loss, error) = match steps.get(horizon - 1) {
            _ if subject.fit.model().is_level() => self.fan[horizon - 1][0],
            Some(last) => (last.cumulative_value_at_risk, last.cumulative_value_at_risk_error),
            None => self.fan[horizon - 1][0],
        };
        let shortfall = steps[0]
            .expected_shortfall
            .map_or("infinite".into(), |x| supported(x, steps[0].value_at_risk_error, 3));
        vec![
            figure(steps[0].variance.map(f64::sqrt), 0.0, "next period's volatility".into()),
            figure(
                Some(steps[0].value_at_risk),
                steps[0].value_at_risk_error,
                format!("{percent}% value at risk, 1 period"),
            ),
            Figure { value: shortfall, label: format!("{percent}% expected shortfall, 1 period") },
            figure(Some(loss), error, format!("{percent}% value at risk, {horizon} periods")),
        ]
    }

    /// Quantiles of the cumulated return, or of the level.
    pub(super) fn fan(&self, subject: &Subject) -> String {
        let is_level = subject.fit.model().is_level();
        let mut chart = Chart::half("periods ahead");
        for (k, colour) in [(0, GREY), (2, COLOURS[0])] {
            let steps = (1..)
                .map(f64::from)
                .zip(&self.fan)
                .step_by(self.fan.len().div_ceil(MOST_FAN_STEPS));
            let edges = steps.map(|(step, losses)| {
                let (larger, _) = losses[k];
                let (smaller, _) = losses[k + 1];
                (step, -larger, -smaller)
            });
            let name = format!("{}% of outcomes", 100.0 - 200.0 * self.levels[k]);
            chart = chart.band(
                &name,
                colour,
                (!is_level).then_some((0.0, 0.0, 0.0)).into_iter().chain(edges),
            );
        }
        let about = format!(
            "Where the {} may be, in {}.",
            if is_level { "level" } else { "cumulated return" },
            subject.unit
        );
        section("Forecast", &about, false, &chart.html())
    }

    /// The table of the largest contributions to the next period's value at risk.
    pub(super) fn contributions(&self, subject: &Subject) -> String {
        const SHOWN: usize = 10;
        let ForecastResult { weights, contributions: parts, .. } = &self.risk;
        let names = subject.fit.series();
        if names.len() < 2 || subject.fit.model().is_level() {
            return String::new();
        }
        let mut order: Vec<usize> = (0..names.len()).collect();
        order.sort_by(|&a, &b| {
            parts[b].value_at_risk.abs().total_cmp(&parts[a].value_at_risk.abs())
        });
        let row = |&i: &usize| {
            let [weight, volatility, loss] =
                [weights[i], parts[i].volatility, parts[i].value_at_risk]
                    .map(|x| significant(x, 3));
            [names[i].clone(), weight, volatility, loss]
        };
        let about = format!(
            "Each asset's part in the next period's risk{}.",
            if names.len() > SHOWN { ": the ten largest" } else { "" }
        );
        let rows = order.iter().take(SHOWN).map(row);
        section(
            "Contributions",
            &about,
            false,
            &table(&["series", "weight", "volatility", "value at risk"], rows),
        )
    }
}
