//! The fits that are timed, and their data.

use anyhow::Result;
use models::*;

use crate::shared::File;

/// The peer's job that stands in where no peer has the model. It runs on the dollar's returns.
pub(super) const YARDSTICK: &str = "scivol GARCH-t";

pub(super) struct Case {
    pub(super) name: &'static str,
    pub(super) model: Model,
    /// Absent if it is in `../shared`, and that is not there.
    pub(super) data: Option<Data>,
    pub(super) peer: &'static str,
}

pub(super) fn all() -> Result<Vec<Case>> {
    let shared = |name: &str, count, are_prices| {
        File::read(&format!("data/{name}.csv")).map(|file| file.data(count, are_prices)).transpose()
    };
    let usd = || samples::ecb(&["USD"]).map(Some);
    let case = |name, model, data, peer| Case { name, model, data, peer };
    Ok(vec![
        case("GARCH", Garch::new(), usd()?, "scivol GARCH"),
        case("GARCH-t", Garch::new().dist(Dist::T), usd()?, YARDSTICK),
        case("GJR-t", Gjr::new().dist(Dist::T), usd()?, "scivol GJR-t"),
        case("EGARCH", Egarch::new(), usd()?, "scivol EGARCH"),
        case("APARCH", Aparch::new(), usd()?, "arch APARCH"),
        case("Beta-t-EGARCH", BetaTEgarch::new(), usd()?, YARDSTICK),
        case(
            "GARCH-t, 276 gaps",
            Garch::new().dist(Dist::T),
            shared("ecb_gaps", 1, true)?,
            YARDSTICK,
        ),
        case("BEKK, stocks and bonds", bekk(), shared("stocks_bonds", 2, false)?, YARDSTICK),
        case("BEKK, with gold", bekk(), shared("gold_stocks_bonds", 3, false)?, YARDSTICK),
        case("DCC, N = 5", Dcc::new(), shared("dow30", 5, false)?, "scivol DCC"),
        case("DCC, N = 30", Dcc::new(), shared("dow30", 30, false)?, "scivol DCC"),
        case("t-location, N = 2, T = 1000", TLocation::new(), level()?, YARDSTICK),
        case("EGAS, N = 2", Egas::new(), Some(samples::ecb(&["USD", "JPY"])?), YARDSTICK),
        case("score-factor, 20 stocks", ScoreFactor::new(), shared("stocks", 20, true)?, YARDSTICK),
        case("large: score-factor, N = 20", ScoreFactor::new(), panel(20, 2500)?, YARDSTICK),
        case("large: score-factor, N = 200", ScoreFactor::new(), panel(200, 2500)?, YARDSTICK),
        case("large: full BEKK, N = 5", Bekk::new(), panel(5, 2500)?, YARDSTICK),
        case("large: full BEKK, N = 10", Bekk::new(), panel(10, 2500)?, YARDSTICK),
        case(
            "large: scalar BEKK, N = 30",
            Bekk::new().form(Form::Scalar).target(),
            panel(30, 2500)?,
            YARDSTICK,
        ),
        case(
            "large: regimes by sector, N = 63, T = 1004",
            Rsdc::new().groups(sectors(63)),
            panel(63, 1004)?,
            YARDSTICK,
        ),
        case("large: composite DCC, N = 500", Dcc::new().composite(), panel(500, 2500)?, YARDSTICK),
    ])
}

pub(super) fn bekk() -> Model {
    Bekk::new().mean(Mean::Zero).start(Start::First)
}

fn sectors(series: usize) -> impl Iterator<Item = (String, String)> {
    (0..series).map(|i| (format!("y{}", i + 1), (i % 3).to_string()))
}

fn simulated(
    model: Model,
    values: &[(&str, f64)],
    series: usize,
    length: usize,
) -> Result<Vec<Vec<f64>>> {
    Ok(values
        .iter()
        .fold(model, |model, &(name, value)| model.set(name, value))
        .specify(series)?
        .simulate(length, 1)?)
}

fn named(columns: impl IntoIterator<Item = Vec<f64>>) -> Result<Option<Data>> {
    Ok(Some(Data::new(
        columns.into_iter().zip(1..).map(|(column, i)| Series::new(format!("y{i}"), column)),
    )?))
}

fn level() -> Result<Option<Data>> {
    let values = [
        ("nu", 5.0),
        ("Omega[1,1]", 1.0),
        ("Omega[2,2]", 1.0),
        ("omega[1]", -3.0),
        ("omega[2]", 5.0),
    ];
    let dynamics = [("Phi[1,1]", 0.85), ("Phi[2,2]", 0.8), ("K[1,1]", 0.95), ("K[2,2]", 0.9)];
    named(simulated(TLocation::new(), &[&values[..], &dynamics].concat(), 2, 1000)?)
}

/// Each series is a shared GARCH-t plus one of its own, so that volatilities and correlations move.
pub(super) fn panel(series: usize, length: usize) -> Result<Option<Data>> {
    let values = [("omega", 0.02), ("alpha1", 0.07), ("beta1", 0.91), ("nu", 7.0)];
    let draws = simulated(Garch::new().dist(Dist::T), &values, 1, (series + 1) * length)?.remove(0);
    named(
        draws[length..]
            .chunks(length)
            .map(|own| own.iter().zip(&draws).map(|(own, shared)| own + 0.6 * shared).collect()),
    )
}
