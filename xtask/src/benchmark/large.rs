//! The seconds that models of several series take, where no peer has the model or the size.

use anyhow::Result;
use models::*;

use super::samples::{Cells, first, named, panel, simulated};
use super::timing::{SKIPPED, best, fit_seconds, heading, row};

fn sectors(series: usize) -> impl Iterator<Item = (String, String)> {
    (0..series).map(|i| (format!("y{}", i + 1), (i % 3).to_string()))
}

fn levels() -> Result<Data> {
    let values = [
        ("nu", 5.0),
        ("Omega[1,1]", 1.0),
        ("Omega[2,2]", 1.0),
        ("omega[1]", -3.0),
        ("omega[2]", 5.0),
        ("Phi[1,1]", 0.85),
        ("Phi[2,2]", 0.8),
        ("K[1,1]", 0.95),
        ("K[2,2]", 0.9),
    ];
    named(simulated(TLocation::new(), &values, 2, 1000)?)
}

pub(super) fn run() -> Result<()> {
    let bekk = Bekk::new().mean(Mean::Zero).start(Start::First);
    let scalar = Bekk::new().form(Form::Scalar).target();
    let cases = [
        ("BEKK, stocks and bonds", bekk.clone(), first("stocks_bonds", 2, Cells::Percent)?),
        ("BEKK, with gold", bekk, first("gold_stocks_bonds", 3, Cells::Decimal)?),
        ("t-location, N = 2, T = 1000", TLocation::new(), Some(levels()?)),
        ("EGAS, N = 2", Egas::new(), Some(samples::ecb(&["USD", "JPY"])?)),
        ("score-factor, 20 stocks", ScoreFactor::new(), first("stocks", 20, Cells::Prices)?),
        ("score-factor, N = 20", ScoreFactor::new(), Some(panel(20, 2500)?)),
        ("score-factor, N = 200", ScoreFactor::new(), Some(panel(200, 2500)?)),
        ("full BEKK, N = 5", Bekk::new(), Some(panel(5, 2500)?)),
        ("full BEKK, N = 10", Bekk::new(), Some(panel(10, 2500)?)),
        ("scalar BEKK, N = 30", scalar, Some(panel(30, 2500)?)),
        (
            "regimes by sector, N = 63, T = 1004",
            Rsdc::new().groups(sectors(63)),
            Some(panel(63, 1004)?),
        ),
        ("composite DCC, N = 500", Dcc::new().composite(), Some(panel(500, 2500)?)),
    ];
    let free = [Ccc::new(), Vcc::new(), Rsdc::new(), Egas::new(), GasFactor::new()];
    let targeted = [Vcc::new(), Egas::new(), GasFactor::new()].map(Model::target);
    let sizes = [
        (&free[..], 12),
        (&free, 30),
        (&targeted, 50),
        (&[Dcc::new(), Cdcc::new()], 100),
        (&[Ccc::new().target()], 500),
    ];
    let mut named_cases: Vec<_> =
        cases.into_iter().map(|(name, model, data)| (name.to_owned(), model, data)).collect();
    for (models, size) in sizes {
        let data = panel(size, 2500)?;
        for model in models {
            let target = if model.option_value("target")?.is_some() { " --target" } else { "" };
            named_cases.push((
                format!("`{}{target}`, N = {size}", model.kind()),
                model.clone(),
                Some(data.clone()),
            ));
        }
    }
    let two_threads = rayon::ThreadPoolBuilder::new().num_threads(2).build()?;
    heading(&["fit", "s", "gain from a second thread"]);
    for (name, model, data) in named_cases {
        let Some(data) = data else {
            println!("| {name} | {SKIPPED} | |");
            continue;
        };
        let seconds = || best(1, || Ok([fit_seconds(&model, &data, 1)?]));
        let ([one], [two]) = (seconds()?, two_threads.install(seconds)?);
        row(&name, [one, one / two]);
    }
    Ok(())
}
