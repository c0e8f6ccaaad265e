#![doc = include_str!("../README.md")]

mod chart;
mod html;
mod one;
mod several;

use models::internal::{p_value, significant};
use models::{Diagnostic, Fit, Forecast, ForecastStep, Result, Table};

use chart::{COLOURS, Chart, over_time};
use html::{escape, section, table};

/// Longer tables are cut, and `--json` has the rest.
const MOST_ROWS: usize = 120;

/// The periods of the forecast, unless another is given: about a month of trading days.
const HORIZON: usize = 20;

/// A page about a fit, and the choices for it.
pub struct Report<'a> {
    fit: &'a Fit,
    heading: Option<String>,
    dates: Box<dyn Fn(usize) -> String + 'a>,
    forecast: Option<Forecast>,
    level: f64,
}

impl<'a> Report<'a> {
    /// A page with numbered observations, a forecast of 20 periods and losses at the 1% level.
    pub fn new(fit: &'a Fit) -> Self {
        let dates = Box::new(|observation: usize| (observation + 1).to_string());
        Self { fit, heading: None, dates, forecast: None, level: 0.01 }
    }

    /// Says which data these are.
    #[must_use]
    pub fn heading(self, heading: impl Into<String>) -> Self {
        Self { heading: Some(heading.into()), ..self }
    }

    /// Gives the date of each observation of the fit's data, counted from 0.
    #[must_use]
    pub fn dates(self, label: impl Fn(usize) -> String + 'a) -> Self {
        Self { dates: Box::new(label), ..self }
    }

    /// A forecast from this fit, with another horizon, seed or portfolio.
    #[must_use]
    pub fn forecast(self, forecast: Forecast) -> Self {
        Self { forecast: Some(forecast), ..self }
    }

    /// The probability of a loss beyond the value at risk.
    #[must_use]
    pub fn level(self, level: f64) -> Self {
        Self { level, ..self }
    }

    /// The page.
    pub fn html(&self) -> Result<String> {
        match &self.forecast {
            Some(forecast) => page(self, forecast),
            None => page(self, &self.fit.forecast(HORIZON)?),
        }
    }
}

/// What the sections draw on.
struct Subject<'a> {
    fit: &'a Fit,
    paths: Table,
    dates: &'a dyn Fn(usize) -> String,
    unit: &'static str,
    level: f64,
}

impl Subject<'_> {
    /// A chart of up to six of the paths, each as (column, name), if the model has them.
    fn lines(
        &self,
        title: &str,
        about: &str,
        columns: impl IntoIterator<Item = (String, String)>,
    ) -> String {
        let present: Vec<_> = columns
            .into_iter()
            .filter_map(|(column, name)| Some((self.paths.column(&column).ok()?, name)))
            .take(COLOURS.len())
            .collect();
        if present.is_empty() {
            return String::new();
        }
        let chart = present
            .into_iter()
            .zip(COLOURS)
            .fold(Chart::wide(self.dates), |chart, ((values, name), colour)| {
                chart.line(&name, colour, over_time(values))
            });
        section(title, about, true, &chart.svg())
    }
}

fn estimates(fit: &Fit) -> String {
    let parameters = fit.estimates().parameters();
    let rows = parameters[parameters.len().saturating_sub(MOST_ROWS)..].iter().map(|parameter| {
        let absent = if parameter.is_fixed() {
            "fixed"
        } else if parameter.is_at_bound() {
            "on a bound"
        } else {
            "none"
        };
        let error = parameter.std_error().map_or(absent.into(), |error| significant(error, 3));
        [
            parameter.name().to_owned(),
            significant(parameter.value(), 5),
            error,
            parameter.p_value().map(p_value).unwrap_or_default(),
        ]
    });
    let cut = if parameters.len() > MOST_ROWS {
        format!(" These are the last {MOST_ROWS} of {}.", parameters.len())
    } else {
        String::new()
    };
    let about = format!(
        "Log-likelihood {:.2}, AIC {:.1}, BIC {:.1}. Standard errors: {}.{cut}",
        fit.log_likelihood(),
        fit.aic(),
        fit.bic(),
        fit.estimates().estimator().name()
    );
    section(
        "Estimates",
        &about,
        false,
        &table(["parameter", "estimate", "std. error", "p-value"], rows),
    )
}

fn tests(diagnostics: &[Diagnostic]) -> String {
    let rows = diagnostics.iter().map(|Diagnostic { label, test, .. }| {
        [label.clone(), format!("{:.2}", test.statistic()), p_value(test.p_value())]
    });
    let about = "A small p-value rejects the test's hypothesis, such as that no pattern is left in the residuals.";
    if diagnostics.is_empty() {
        String::new()
    } else {
        section("Tests", about, false, &table(["test", "statistic", "p-value"], rows))
    }
}

/// Quantiles of the cumulated return, or of the level. The upper ones are the losses of the opposite position.
fn fan(subject: &Subject, forecast: &Forecast, weights: &[f64]) -> Result<String> {
    let (is_level, mut chart) = (subject.fit.model().is_level(), Chart::half("periods ahead"));
    let loss = |step: &ForecastStep| {
        if is_level { step.value_at_risk } else { step.cumulative_value_at_risk }
    };
    let opposite = forecast.clone().weights(&weights.iter().map(|w| -w).collect::<Vec<_>>());
    for (level, colour) in [(subject.level, chart::GREY), (0.25, COLOURS[0])] {
        let (lower, upper) = (forecast.prospects(level)?.steps, opposite.prospects(level)?.steps);
        let edges = lower
            .iter()
            .zip(&upper)
            .step_by(lower.len().div_ceil(400))
            .map(|(lower, upper)| (lower.step as f64, -loss(lower), loss(upper)));
        chart = chart.band(
            &format!("{}% of outcomes", 100.0 - 200.0 * level),
            colour,
            (!is_level).then_some((0.0, 0.0, 0.0)).into_iter().chain(edges),
        );
    }
    let about = format!(
        "Where the {} may be, in {}.",
        if is_level { "level" } else { "cumulated return" },
        subject.unit
    );
    Ok(section("Forecast", &about, false, &chart.svg()))
}

fn page(report: &Report, forecast: &Forecast) -> Result<String> {
    let Report { fit, level, .. } = *report;
    let found = forecast.prospects(level)?;
    let subject =
        Subject { fit, paths: fit.paths()?, dates: &report.dates, unit: fit.unit(), level };
    let (first, last, percent) =
        (&found.steps[0], &found.steps[found.steps.len() - 1], 100.0 * level);
    let figures = [
        (first.variance.map(f64::sqrt), "next period's volatility".to_owned()),
        (Some(first.value_at_risk), format!("{percent}% value at risk, 1 period")),
        (first.expected_shortfall, format!("{percent}% expected shortfall, 1 period")),
        (
            Some(last.cumulative_value_at_risk),
            format!("{percent}% value at risk, {} periods", last.step),
        ),
    ];
    let figures = figures.map(|(value, label)| {
        format!(
            "<div><b>{}</b>{}</div>",
            value.map_or("infinite".into(), |x| significant(x, 3)),
            escape(&label)
        )
    });
    let warnings: String = fit
        .warnings()
        .iter()
        .chain(&found.warnings)
        .take(20)
        .map(|text| format!("<p class=\"warning\">{}</p>", escape(text)))
        .collect();
    let (paths, details) = if fit.model().kind().is_joint() {
        several::sections(&subject)?
    } else {
        one::sections(&subject)?
    };
    let sections = [
        paths,
        estimates(fit),
        tests(&fit.diagnostics()?),
        fan(&subject, forecast, &found.weights)?,
        details,
    ]
    .concat();

    let names = escape(&if fit.series().len() > 8 {
        format!("{} series", fit.series().len())
    } else {
        fit.series().join(", ")
    });
    let held = match &found.weights[..] {
        [1.0] => String::new(),
        weights if weights.iter().all(|&w| w == weights[0]) => {
            " of an equally weighted portfolio".into()
        }
        weights => format!(" of the portfolio with weights {weights:?}"),
    };
    let about = format!(
        "{}{} observations. The figures are those{held} after {}, in {}.",
        report.heading.as_ref().map_or(String::new(), |heading| format!("Data: {heading}. ")),
        fit.observations(),
        fit.origin().unwrap_or("the sample"),
        subject.unit
    );
    Ok(format!(
        "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\
         <title>{names}</title><style>{}</style></head>\n<body><h1>{names}</h1><p><b>{}</b></p><p>{}</p>{warnings}<div class=\"figures\">{}</div>\n\
         <main>{sections}</main><footer>scorevol {}. Losses: {}.</footer></body></html>\n",
        include_str!("style.css"),
        escape(&fit.title()),
        escape(&about),
        figures.concat(),
        env!("CARGO_PKG_VERSION"),
        escape(&found.risk_method),
    ))
}
