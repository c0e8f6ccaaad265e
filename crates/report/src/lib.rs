#![doc = include_str!("../README.md")]

mod axis;
mod backtest;
mod chart;
mod contents;
mod correlations;
mod forecast;
mod html;
mod multivariate;
mod states;
mod subject;
mod tables;
mod univariate;

use models::{BacktestRanking, Fit, Forecast, Result};

use contents::{Contents, Figure};
use forecast::ForecastSummary;
use html::{escape, warning};
use subject::Subject;

/// What the studies draw their figures with. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::chart::{COLOURS, Chart, GREY, RED, over_time};
}

/// The periods of the forecast, unless another is given: about a month of trading days.
const HORIZON: usize = 20;
/// The most warnings that a page shows.
const MOST_WARNINGS: usize = 20;
/// With more series than this, the title gives their number in place of their names.
const MOST_NAMED_SERIES: usize = 8;

/// A page about a fit, and the choices for it.
pub struct Report<'a> {
    fit: &'a Fit,
    heading: Option<String>,
    dates: Box<dyn Fn(usize) -> String + 'a>,
    forecast: Option<Forecast>,
    backtests: Option<&'a BacktestRanking>,
    level: f64,
}

impl<'a> Report<'a> {
    /// A page with numbered observations, a forecast of 20 periods and losses at the 1% level.
    pub fn new(fit: &'a Fit) -> Self {
        let dates = Box::new(|observation: usize| (observation + 1).to_string());
        Self { fit, heading: None, dates, forecast: None, backtests: None, level: 0.01 }
    }

    /// A description of the data, which is printed under the title.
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

    /// Adds the backtest of the fit's model, which must be in the ranking, and its comparison with
    /// any other models there. The backtests must be of the fit's data.
    #[must_use]
    pub fn backtests(self, ranking: &'a BacktestRanking) -> Self {
        Self { backtests: Some(ranking), ..self }
    }

    /// The page.
    pub fn html(&self) -> Result<String> {
        match &self.forecast {
            Some(forecast) => page(self, forecast),
            None => page(self, &self.fit.forecast(HORIZON)?),
        }
    }
}

/// The contents for a model that predicts a distribution, and so has a value at risk.
fn risk_contents(subject: &Subject, forecast: &Forecast) -> Result<Contents> {
    let fit = subject.fit;
    let summary = ForecastSummary::new(subject, forecast)?;
    let found = &summary.risk;
    let charts = if fit.model().kind().is_joint() {
        multivariate::charts(subject)?
    } else {
        univariate::charts(subject)?
    };
    let sections = [
        charts.over_time,
        summary.contributions(subject),
        tables::estimates(fit),
        tables::diagnostics(fit)?,
        summary.fan(subject),
        charts.details,
        tables::margins(fit),
    ];
    let portfolio = match &found.weights[..] {
        [1.0] => String::new(),
        weights if weights.iter().all(|&w| w == weights[0]) => {
            " of an equally weighted portfolio".into()
        }
        weights => format!(" of the portfolio with weights {weights:?}"),
    };
    Ok(Contents {
        figures: summary.figures(subject),
        about: format!(
            "The figures are those{portfolio} after {}, in {}.",
            fit.origin().unwrap_or("the sample"),
            subject.unit
        ),
        warnings: found.warnings.clone(),
        sections: sections.concat(),
        footer: format!(" Losses: {}.", found.risk_method),
    })
}

fn page(report: &Report, forecast: &Forecast) -> Result<String> {
    let Report { fit, level, .. } = *report;
    let subject =
        Subject { fit, paths: fit.paths()?, dates: &report.dates, unit: fit.unit(), level };
    let contents = match fit.model().has_distribution() {
        true => risk_contents(&subject, forecast)?,
        false => states::contents(&subject, forecast)?,
    };
    let backtests =
        report.backtests.map(|ranking| backtest::sections(&subject, ranking)).transpose()?;
    let figure =
        |Figure { value, label }: &Figure| format!("<div><b>{value}</b>{}</div>", escape(label));
    let warnings: String = fit
        .warnings()
        .iter()
        .chain(&contents.warnings)
        .take(MOST_WARNINGS)
        .map(|text| warning(text))
        .collect();
    let names = escape(&if fit.series().len() > MOST_NAMED_SERIES {
        format!("{} series", fit.series().len())
    } else {
        fit.series().join(", ")
    });
    let about = format!(
        "{}{} observations. {}",
        report.heading.as_ref().map_or(String::new(), |heading| format!("Data: {heading}. ")),
        fit.observations(),
        contents.about
    );
    Ok(format!(
        "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\
         <title>{names}</title><style>{}</style></head>\n<body><h1>{names}</h1><p><b>{}</b></p><p>{}</p>{warnings}<div class=\"figures\">{}</div>\n\
         <main>{}</main><footer>scorevol {}.{}</footer></body></html>\n",
        include_str!("style.css"),
        escape(&fit.title()),
        escape(&about),
        contents.figures.iter().map(figure).collect::<String>(),
        backtests.unwrap_or_default() + &contents.sections,
        env!("CARGO_PKG_VERSION"),
        escape(&contents.footer),
    ))
}
