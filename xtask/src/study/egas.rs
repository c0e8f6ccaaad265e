//! D'Innocenzo, Tables 4.1 and 4.2.

use anyhow::Result;
use estimation::monte_carlo::{Outcome, Results, Stream};
use models::{Dist, Egas, Mean};

use super::tools::{at, estimates, fit, simulate};
use super::{Cell, Section, Study};

pub(super) const STUDY: Study = Study {
    name: "egas",
    title: "EGAS and invertibility (D'Innocenzo, ch. 4)",
    replications: 2000,
    replicate,
    sections,
};

/// The law, α and β, and for each of them the printed truth less estimate and RMSE.
const DESIGNS: [(Dist, [f64; 2], [f64; 4]); 4] = [
    (Dist::Normal, [0.6, 0.3], [0.091, 0.099, -0.200, 0.226]),
    (Dist::Normal, [0.05, 0.95], [0.000, 0.003, 0.002, 0.007]),
    (Dist::T, [0.6, 0.3], [0.001, 0.003, 0.017, 0.029]),
    (Dist::T, [0.05, 0.95], [-0.001, 0.005, 0.003, 0.009]),
];

fn replicate(stream: &mut Stream) -> Outcome {
    let mut outcome = Vec::new();
    for (dist, [alpha, beta], _) in DESIGNS {
        let (model, weights) =
            (Egas::new().dist(dist).mean(Mean::Zero), [("alpha", alpha), ("beta", beta)]);
        let truth = at(
            at(model.clone(), &weights),
            &[("omega[1]", 0.0), ("omega[2]", 0.0), ("R[2,1]", 0.4)],
        );
        let sample =
            simulate(&if dist == Dist::T { truth.set("nu", 5.0) } else { truth }, 2, 3000, stream);
        outcome.extend(estimates(&sample.and_then(|sample| fit(&model, sample)), &weights));
    }
    outcome
}

fn sections(results: &Results) -> Result<Vec<Section>> {
    let mut cells = Vec::new();
    for (d, (dist, truth, printed)) in DESIGNS.into_iter().enumerate() {
        for (p, parameter) in ["alpha", "beta"].into_iter().enumerate() {
            let name = format!("{dist} alpha={} beta={} {parameter}", truth[0], truth[1]);
            cells.push(Cell::new(
                format!("{name} bias"),
                results.bias(2 * d + p, truth[p]),
                0.0 - printed[2 * p],
            ));
            cells.push(Cell::new(
                format!("{name} rmse"),
                results.rmse(2 * d + p, truth[p]),
                printed[2 * p + 1],
            ));
        }
    }
    let text = "Two series of 3,000 observations. The thesis gives no ω, ρ or ν: these use ω = 0, ρ = 0.4 and ν = 5. Bias is \
                estimate less truth, so its sign is reversed. The rows with α = 0.05 reproduce. \
                At α = 0.6 the t filter is still invertible on average, and the estimates are \
                good. The normal one is not: one large error overflows it, so nearly every \
                search ends at a local maximum close to α = 0, far further from the truth than \
                the printed figures.";
    Ok(vec![Section { title: "Tables 4.1 and 4.2", text: text.into(), cells }])
}
