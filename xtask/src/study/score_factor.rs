//! D'Innocenzo, Tables 3.1 and 3.2.

use anyhow::Result;
use estimation::monte_carlo::{Outcome, Results, Stream};
use models::{Mean, ScoreFactor};

use super::tools::{at, estimates, fit, simulate};
use super::{Cell, Section, Study};

pub(super) const STUDY: Study = Study {
    name: "score-factor",
    title: "The score-driven factor model (D'Innocenzo, ch. 3)",
    replications: 1000,
    replicate,
    sections,
};

const NAMES: &str = "omega alpha beta y1.phi y1.kappa y1.nu y2.phi y2.kappa y2.nu y3.phi y3.kappa y3.nu y4.phi y4.kappa y4.nu y5.phi y5.kappa y5.nu";
const MEANS: [f64; 18] = [
    0.101, 0.051, 0.897, 0.812, 0.102, 6.122, 0.798, 0.101, 6.136, 0.797, 0.101, 6.167, 0.808,
    0.102, 6.106, 0.810, 0.102, 6.120,
];
const RMSES: [f64; 18] = [
    0.003, 0.015, 0.034, 0.095, 0.017, 0.564, 0.069, 0.016, 0.513, 0.076, 0.017, 0.482, 0.089,
    0.018, 0.826, 0.089, 0.017, 0.815,
];

fn truth() -> Vec<(&'static str, f64)> {
    NAMES
        .split(' ')
        .zip([0.1, 0.05, 0.9].into_iter().chain([0.8, 0.1, 6.0].into_iter().cycle()))
        .collect()
}

fn replicate(stream: &mut Stream) -> Outcome {
    let (model, truth) = (ScoreFactor::new().mean(Mean::Zero), truth());
    estimates(
        &simulate(&at(model.clone(), &truth), 5, 2000, stream)
            .and_then(|sample| fit(&model, sample)),
        &truth,
    )
    .collect()
}

fn sections(results: &Results) -> Result<Vec<Section>> {
    let cells = |(p, (name, value)): (usize, (&str, f64))| {
        [
            Cell::new(format!("{name} mean"), results.mean(p), MEANS[p]),
            Cell::new(format!("{name} rmse"), results.rmse(p, value), RMSES[p]),
        ]
    };
    let text = "Five series of 2,000 observations, with ω = 0.1, α = 0.05, β = 0.9, φ = 0.8, κ = 0.1 and ν = 6. The printed errors \
                are too small, that of ω by a factor of over twenty: ω/(1 − β) is well determined, so ω cannot be ten times as \
                precise as β.";
    Ok(vec![Section {
        title: "Tables 3.1 and 3.2",
        text: text.into(),
        cells: truth().into_iter().enumerate().flat_map(cells).collect(),
    }])
}
