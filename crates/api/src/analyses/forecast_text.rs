//! A forecast, laid out for people.

use models::internal::{significant, supported};
use models::{Fit, ForecastResult, ForecastStep, Table};

/// The most series of a portfolio that the heading names.
const MOST_NAMED: usize = 8;

/// The forecast of one period, or of the sum of several.
struct Figures {
    mean: f64,
    variance: Option<f64>,
    value_at_risk: f64,
    expected_shortfall: Option<f64>,
    /// The Monte Carlo error of the value at risk.
    error: f64,
}

impl Figures {
    fn alone(step: &ForecastStep) -> Self {
        Self {
            mean: step.mean,
            variance: step.variance,
            value_at_risk: step.value_at_risk,
            expected_shortfall: step.expected_shortfall,
            error: step.value_at_risk_error,
        }
    }

    fn cumulated(step: &ForecastStep) -> Self {
        Self {
            mean: step.cumulative_mean,
            variance: step.cumulative_variance,
            value_at_risk: step.cumulative_value_at_risk,
            expected_shortfall: step.cumulative_expected_shortfall,
            error: step.cumulative_value_at_risk_error,
        }
    }

    /// A simulated figure has only the digits that its error supports.
    fn cells(&self, shows_error: bool) -> String {
        let cell = |value: Option<f64>, error: f64| {
            format!("{:>12}", value.map_or("infinite".into(), |value| supported(value, error, 5)))
        };
        let mut cells = cell(Some(self.mean), 0.0);
        cells += &cell(self.variance.map(f64::sqrt), 0.0);
        cells += &cell(Some(self.value_at_risk), self.error);
        cells += &cell(self.expected_shortfall, self.error);
        if shows_error {
            cells += &format!("{:>11}", significant(self.error, 1));
        }
        cells
    }
}

/// The series, or the first of a portfolio's series with their weights.
fn portfolio(fit: &Fit, weights: &[f64]) -> String {
    if weights == [1.0] {
        return fit.series()[0].clone();
    }
    let mut parts = Vec::new();
    for (name, &weight) in fit.series().iter().zip(weights).take(MOST_NAMED) {
        parts.push(format!("{} {name}", significant(weight, 3)));
    }
    parts.join(", ") + if weights.len() > MOST_NAMED { ", ..." } else { "" }
}

pub(super) fn risk_text(fit: &Fit, found: &ForecastResult) -> String {
    let mut text = format!(
        "{}\n{}, in {}. VaR and ES are losses at the {}% level\n",
        fit.title(),
        portfolio(fit, &found.weights),
        fit.unit(),
        100.0 * found.level
    );
    text += &format!(
        "mean and volatility: {}\nVaR and ES: {}\n\n",
        found.moments_method, found.risk_method
    );
    let origin = fit.origin().unwrap_or("end");
    let is_simulated = found.steps.iter().any(|step| step.cumulative_value_at_risk_error > 0.0);
    let mut names = ["mean", "volatility", "VaR", "ES"].map(|name| format!("{name:>12}")).concat();
    names += if is_simulated { "  VaR error" } else { "" };
    let width = origin.len().max("origin".len());
    let half = names.len();
    text += &format!(
        "{:width$}      {:^half$}  {:^half$}\n{:width$}  step{names}  {names}",
        "", "that period alone", "all periods up to it", "origin"
    );
    for step in &found.steps {
        let alone = Figures::alone(step).cells(is_simulated);
        let cumulated = Figures::cumulated(step).cells(is_simulated);
        text += &format!("\n{origin:width$}  {:>4}{alone}  {cumulated}", step.step);
    }
    if fit.series().len() > 1 { text + &contributions(fit, found) } else { text }
}

/// Each series' part in the portfolio's volatility and value at risk of the first step.
fn contributions(fit: &Fit, found: &ForecastResult) -> String {
    let title = "part in step 1";
    let width = fit.series().iter().map(|name| name.chars().count()).fold(title.len(), usize::max);
    let mut text = format!("\n\n{title:width$}{:>12}{:>12}{:>12}", "weight", "volatility", "VaR");
    let first = &found.steps[0];
    for (i, (name, part)) in fit.series().iter().zip(&found.contributions).enumerate() {
        let error = (first.value_at_risk_error * part.value_at_risk / first.value_at_risk).abs();
        text += &format!(
            "\n{name:width$}{:>12}{:>12}{:>12}",
            supported(found.weights[i], 0.0, 4),
            supported(part.volatility, 0.0, 4),
            supported(part.value_at_risk, error, 4)
        );
    }
    text
}

/// The expected states of a score-driven model that a user wrote.
pub(super) fn states_text(fit: &Fit, states: &Table) -> String {
    let names: String = states.names().iter().map(|name| format!("{name:>12}")).collect();
    let origin = fit.origin().unwrap_or("the end");
    let mut text = format!("{}\nThe expected f after {origin}\n\nstep{names}", fit.title());
    for (row, step) in states.values().chunks(states.names().len()).zip(1..) {
        let cells: String = row.iter().map(|&x| format!("{:>12}", significant(x, 5))).collect();
        text += &format!("\n{step:>4}{cells}");
    }
    text
}
