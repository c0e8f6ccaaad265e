//! The page of a score-driven model or a recursion that a user wrote.

use models::internal::significant;
use models::{Forecast, Kind, Result};

use super::chart::{COLOURS, Chart, over_time};
use super::contents::{Contents, Figure};
use super::html::section;
use super::subject::Subject;
use super::tables::{diagnostics, estimates};

/// The states, and the columns of data, that are shown.
const MOST_SHOWN: usize = COLOURS.len();

fn observations(subject: &Subject) -> Result<String> {
    let data = subject.fit.data()?;
    let mut chart = Chart::wide(subject.dates);
    for ((name, column), colour) in data.series().iter().zip(data.columns()).zip(COLOURS) {
        let observed = (0..data.len()).map(|t| (data.periods(t) > 0).then_some(column[t]));
        chart = chart.line(name, colour, over_time(observed.collect::<Vec<_>>()));
    }
    Ok(section("Observations", &format!("In {}.", subject.unit), true, &chart.html()))
}

fn expected_states(forecast: &Forecast) -> Result<String> {
    let states = forecast.states()?;
    let mut chart = Chart::half("periods ahead");
    for (name, colour) in states.names().iter().zip(COLOURS) {
        let steps = (1..).map(f64::from).zip(states.column(name)?.into_iter().flatten());
        chart = chart.line(name, colour, steps);
    }
    Ok(section("Forecast", "The expected f.", false, &chart.html()))
}

pub(super) fn contents(subject: &Subject, forecast: &Forecast) -> Result<Contents> {
    let fit = subject.fit;
    let mut next = fit.next_state();
    next.truncate(MOST_SHOWN);
    let mut sections = observations(subject)?;
    for (name, _) in &next {
        sections += &subject.lines(
            name,
            "Each period's value, predicted the period before.",
            [(name.clone(), String::new())],
        );
    }
    sections += &(estimates(fit) + &diagnostics(fit)?);
    if fit.model().kind() == Kind::ScoreDriven {
        sections += &expected_states(forecast)?;
    }
    Ok(Contents {
        figures: next
            .into_iter()
            .map(|(name, value)| Figure {
                value: significant(value, 3),
                label: format!("next period's {name}"),
            })
            .collect(),
        about: format!("The figures are those after {}.", fit.origin().unwrap_or("the sample")),
        warnings: Vec::new(),
        sections,
        footer: String::new(),
    })
}
