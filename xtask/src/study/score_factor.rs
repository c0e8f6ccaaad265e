//! D'Innocenzo, Tables 3.1 to 3.4.

use anyhow::Result;
use estimation::monte_carlo::{Outcome, Results, Stream};
use models::{Data, Dist, Fit, Form, GasFactor, Mean, ScoreFactor, samples};
use scorevol_report::internal::{COLOURS, Chart};

use super::tools::{at, ecb_date, estimates, fit, path, simulate};
use super::{Cell, Page, Section, Study};
use crate::shared::File;

pub(super) const STUDY: Study = Study {
    name: "score-factor",
    title: "The score-driven factor model (D'Innocenzo, ch. 3)",
    replications: 1000,
    replicate,
    page,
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

fn page(results: &Results) -> Result<Page> {
    let cells = |(p, (name, value)): (usize, (&str, f64))| {
        [
            Cell::new(format!("{name} mean"), results.mean(p), MEANS[p]),
            Cell::new(format!("{name} rmse"), results.rmse(p, value), RMSES[p]),
        ]
    };
    let text = "Five series of 2,000 observations, with ω = 0.1, α = 0.05, β = 0.9, φ = 0.8, κ = 0.1 and ν = 6.";
    let simulated = Section::new(
        "Tables 3.1 and 3.2",
        text,
        truth().into_iter().enumerate().flat_map(cells).collect(),
    );
    let verdict = "The simulation's means are near the printed ones, though ours of β and φ are about 0.02 lower. The printed errors are \
        too small, that of ω by a factor of over twenty: ω/(1 − β) is well determined, so ω cannot be ten times as precise as β.\n\n\
        The application's ranking does not reproduce. On ten real stocks `gas-factor` has by far the better AIC, since it models \
        their correlations, and `score-factor` takes them to be zero.";
    Ok(Page { verdict: verdict.into(), sections: vec![simulated, stocks()?, common_volatility()?] })
}

/// By distribution: the printed AIC of `gas-factor` without and with a factor, and the same of `score-factor`.
const PRINTED_AIC: [(Dist, [f64; 4]); 2] = [
    (Dist::Normal, [152_839.6, 150_649.6, 145_521.6, 137_220.7]),
    (Dist::T, [152_446.4, 150_232.5, 134_352.9, 134_121.4]),
];

fn stocks() -> Result<Section> {
    let title = "Tables 3.3 and 3.4: ten stocks";
    let Some(file) = File::read("data/stocks.csv") else {
        return Ok(Section::skipped(title, "stocks.csv"));
    };
    let data: Data = file.between("2000-09-29", "2018-12-31").data(10, true)?;
    let mut cells = Vec::new();
    for (dist, printed) in PRINTED_AIC {
        let models = [
            ("gas-factor factors=0", GasFactor::new().factors(0)),
            ("gas-factor form=diagonal", GasFactor::new().form(Form::Diagonal)),
            ("score-factor factors=0", ScoreFactor::new().factors(0)),
            ("score-factor", ScoreFactor::new()),
            ("gas-factor", GasFactor::new()),
        ];
        for (m, (name, model)) in models.into_iter().enumerate() {
            let fitted = fit(&model.dist(dist), &data);
            cells.push(Cell::exact(
                format!("{dist} {name} aic"),
                fitted.as_ref().map(Fit::aic),
                printed.get(m).copied(),
            ));
            cells.push(Cell::exact(
                format!("{dist} {name} hqic"),
                fitted.as_ref().map(Fit::hqic),
                None,
            ));
        }
    }
    let text = "Percent returns of the first ten stocks in `stocks.csv`, from October 2000 to 2018. They are not the thesis's ten, so \
                only the order of the criteria is comparable. The thesis does not say how each series' own φ and κ meet the \
                factor: [ours](../models.md#several-series) nests the model with one of each.";
    Ok(Section::new(title, text, cells))
}

fn common_volatility() -> Result<Section> {
    let fitted = ScoreFactor::new().fit(samples::ecb(&["USD", "JPY", "GBP"])?)?;
    let chart =
        Chart::wide(&ecb_date).line("common volatility, %", COLOURS[0], path(&fitted, "common")?);
    let text = "The factor f of the euro's rates against the dollar, the yen and the pound.";
    Ok(Section::new("Figure 3.6", text, Vec::new()).figure(
        "common",
        "The common volatility",
        &chart,
    ))
}
