//! Harvey and Chakravarty (2008), §3.2 and §3.3.

use anyhow::Result;
use estimation::monte_carlo::Results;
use models::{BetaTEgarch, Dist};

use super::tools::at;
use super::{Cell, Page, Section, Study};

pub(super) const STUDY: Study = Study {
    name: "moments",
    title: "Moments of Beta-t-EGARCH (Harvey and Chakravarty, 2008)",
    replications: 0,
    replicate: |_| Vec::new(),
    page,
};

fn page(_: &Results) -> Result<Page> {
    let model = at(BetaTEgarch::new(), &[("omega", 0.0), ("phi1", 0.98), ("theta1", 0.06)]);
    let designs = [
        (
            "normal",
            model.clone().dist(Dist::Normal),
            3.0,
            1.24,
            [&[0.127, 0.124, 0.104][..], &[0.148, 0.145, 0.118]],
        ),
        ("nu=5", model.set("nu", 5.0), 9.0, 1.13, [&[0.071], &[0.031]]),
    ];
    let mut cells = Vec::new();
    for (name, model, own_kurtosis, factor, by_power) in designs {
        let kurtosis = model.specify(1)?.moments(2.0, 1, 0)?.kurtosis;
        cells.push(Cell::exact(
            format!("{name} kurtosis factor"),
            kurtosis.value().map(|kurtosis| kurtosis / own_kurtosis),
            factor,
        ));
        for (power, printed) in [1.0, 2.0].into_iter().zip(by_power) {
            let found = model.specify(1)?.moments(power, 10, 0)?.autocorrelations;
            for (i, lag) in [1, 2, 10].into_iter().enumerate() {
                let value = found.value().map(|values| values[lag - 1]);
                cells.push(Cell::exact(
                    format!("{name} c={power} lag={lag} autocorrelation"),
                    value,
                    printed.get(i).copied(),
                ));
            }
        }
    }
    let text = "θ = 0.06 and φ = 0.98. The kurtosis factor is the kurtosis of the returns over that of the errors, and the \
                autocorrelations are those of the absolute returns to the power c.";
    let verdict = "The kurtosis factors and the autocorrelations under the normal distribution reproduce. The two printed autocorrelations \
                   for ν = 5 do not: they are too high, and the paper's own formula gives ours.";
    Ok(Page {
        verdict: verdict.into(),
        sections: vec![Section::new("Kurtosis and autocorrelations", text, cells)],
    })
}
