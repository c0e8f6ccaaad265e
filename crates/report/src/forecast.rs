//! The forecast: its headline figures, its fan, and each asset's part in it.

use models::internal::{significant, supported};
use models::{Forecast, Prospects, Result};

use super::Subject;
use super::chart::{COLOURS, Chart, GREY};
use super::html::{section, table};

pub(super) struct Outlook {
    /// Of the next period, or for one series of all.
    pub(super) prospects: Prospects,
    /// For each step, the loss at each of `levels`, and its error.
    fan: Vec<Vec<(f64, f64)>>,
    levels: [f64; 4],
}

/// A loss in the digits that its Monte Carlo error supports, and its label with that error.
fn figure(value: Option<f64>, error: f64, label: String) -> (String, String) {
    let text = value.map_or("infinite".into(), |x| supported(x, error, 3));
    (
        text,
        if error > 0.0 {
            format!("{label}, simulated to ± {}", significant(error, 1))
        } else {
            label
        },
    )
}

impl Outlook {
    pub(super) fn new(subject: &Subject, forecast: &Forecast) -> Result<Self> {
        let level = subject.level;
        // The moments of many series at every step would take far longer than all the rest.
        let prospects = if subject.fit.series().len() > 1 {
            forecast.first_step().prospects(level)
        } else {
            forecast.prospects(level)
        }?;
        let levels = [level, 1.0 - level, 0.25, 0.75];
        Ok(Self { prospects, fan: forecast.fan(&levels)?, levels })
    }

    pub(super) fn figures(&self, subject: &Subject) -> Vec<(String, String)> {
        let (steps, horizon, percent) =
            (&self.prospects.steps, self.fan.len(), 100.0 * subject.level);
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
            (shortfall, format!("{percent}% expected shortfall, 1 period")),
            figure(Some(loss), error, format!("{percent}% value at risk, {horizon} periods")),
        ]
    }

    /// Quantiles of the cumulated return, or of the level.
    pub(super) fn fan(&self, subject: &Subject) -> String {
        let (is_level, mut chart) = (subject.fit.model().is_level(), Chart::half("periods ahead"));
        for (k, colour) in [(0, GREY), (2, COLOURS[0])] {
            let steps = (1..).map(f64::from).zip(&self.fan).step_by(self.fan.len().div_ceil(400));
            let edges = steps.map(|(step, losses)| (step, -losses[k].0, -losses[k + 1].0));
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

    /// The largest parts in the next value at risk.
    pub(super) fn contributions(&self, subject: &Subject) -> String {
        const SHOWN: usize = 10;
        let (Prospects { weights, contributions: parts, .. }, names) =
            (&self.prospects, subject.fit.series());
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
