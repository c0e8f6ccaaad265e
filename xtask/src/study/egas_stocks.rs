//! D'Innocenzo, Tables 4.3 and 4.4, and Figures 4.9 and 4.15.

use anyhow::Result;
use estimation::monte_carlo::Results;
use models::{Data, Dist, Egas, Fit, samples};
use scorevol_report::internal::{COLOURS, Chart, over_time};

use super::tools::{ecb_date, fit, path};
use super::{Cell, Page, Section, Study};
use crate::shared::File;

pub(super) const STUDY: Study = Study {
    name: "egas-stocks",
    title: "EGAS on pairs of stocks (D'Innocenzo, §4.7)",
    replications: 0,
    replicate: |_| Vec::new(),
    page,
};

const PARAMETERS: [&str; 6] = ["omega[1]", "omega[2]", "alpha", "beta", "R[2,1]", "nu"];

struct Printed {
    pair: [&'static str; 2],
    dist: Dist,
    estimates: &'static [f64],
    /// With the sign corrected.
    log_likelihood: f64,
    contraction: f64,
    /// Q(10) of the "squares", and of the scores.
    tests: [f64; 2],
}

/// The two of the seven pairs that `stocks.csv` has.
#[rustfmt::skip]
const PRINTED: [Printed; 4] = [
    Printed { pair: ["MSFT", "AAPL"], dist: Dist::Normal, estimates: &[-0.041, -0.040, 0.015, 0.990, 0.178], log_likelihood: 23_836.5, contraction: -0.026, tests: [89.6, 89.0] },
    Printed { pair: ["MSFT", "AAPL"], dist: Dist::T, estimates: &[-0.002, -0.002, 0.033, 0.999, 0.217, 4.492], log_likelihood: 21_428.2, contraction: -0.014, tests: [85.8, 89.0] },
    Printed { pair: ["JPM", "BAC"], dist: Dist::Normal, estimates: &[-0.014, -0.014, 0.009, 0.997, 0.783], log_likelihood: 25_951.6, contraction: -0.008, tests: [45.3, 214.3] },
    Printed { pair: ["JPM", "BAC"], dist: Dist::T, estimates: &[-0.011, -0.010, 0.043, 0.997, 0.427, 4.372], log_likelihood: 22_411.6, contraction: -0.010, tests: [36.1, 67.57] },
];

fn tables() -> Result<Vec<Section>> {
    let title = "Table 4.3: estimates";
    let Some(file) = File::read("data/stocks.csv") else {
        return Ok(vec![Section::skipped(title, "stocks.csv")]);
    };
    let file = file.between("2000-10-02", "2018-12-31");
    let (mut estimates, mut tests) = (Vec::new(), Vec::new());
    for printed in PRINTED {
        let percent =
            Data::from_prices([file.series(printed.pair[0])?, file.series(printed.pair[1])?])?;
        let returns: Vec<Vec<f64>> =
            percent.columns().map(|y| y.iter().map(|y| y / 100.0).collect()).collect();
        let (fitted, name) = (
            fit(&Egas::new().dist(printed.dist), returns),
            format!("{} {}", printed.pair.join("/"), printed.dist),
        );
        let fitted = fitted.as_ref();
        for (parameter, &paper) in PARAMETERS.iter().zip(printed.estimates) {
            estimates.push(Cell::exact(
                format!("{name} {parameter}"),
                fitted.and_then(|fit| fit.parameter(parameter).ok()),
                paper,
            ));
        }
        estimates.push(Cell::exact(
            format!("{name} log-likelihood"),
            fitted.map(Fit::log_likelihood),
            printed.log_likelihood,
        ));
        estimates.push(Cell::exact(
            format!("{name} contraction"),
            fitted.and_then(|fit| fit.contraction().ok()),
            printed.contraction,
        ));
        let found = fitted.and_then(|fit| fit.diagnostics().ok()).unwrap_or_default();
        let [squares, scores] = printed.tests.map(Some);
        for (key, paper) in [
            ("portmanteau", squares),
            ("portmanteau_squares", squares),
            ("portmanteau_scores", scores),
        ] {
            let test = found.iter().find(|found| found.key == key);
            tests.push(Cell::exact(
                format!("{name} {key}"),
                test.map(|found| found.test.statistic()),
                paper,
            ));
        }
    }
    let data = "Demeaned log returns, not in percent, from October 2000 to 2018. The prices are another vendor's, and lack IBM and \
                Amazon. The printed log-likelihoods have the wrong sign, which is corrected here.";
    let about = "Q(10), with 40 degrees of freedom. The printed statistic of the squares stands beside ours of both the residuals and their squares.";
    Ok(vec![
        Section::new(title, data, estimates),
        Section::new("Table 4.4: portmanteau tests", about, tests),
    ])
}

fn figures() -> Result<[Section; 2]> {
    let data = samples::ecb(&["USD", "GBP"])?;
    let (normal, fat) = (Egas::new().dist(Dist::Normal).fit(&data)?, Egas::new().fit(&data)?);
    let distributions = Chart::wide(&ecb_date)
        .line("normal", COLOURS[1], path(&normal, "GBP.volatility")?)
        .line("t", COLOURS[0], path(&fat, "GBP.volatility")?);
    let (starts, mut forgetting) =
        (fat.volatilities_from(&[0.25, 0.5, 1.0, 2.0, 4.0])?, Chart::half("days"));
    for (factor, colour) in ["0.25", "0.5", "1", "2", "4"].into_iter().zip(COLOURS) {
        let volatility = starts.column(&format!("USD.volatility[{factor}]"))?;
        forgetting =
            forgetting.line(&format!("× {factor}"), colour, over_time(volatility).take(250));
    }
    Ok([
        Section::new("Figure 4.9", "The pound's volatility in percent under each distribution, from fits of the built-in dollar and pound.", Vec::new())
            .figure("laws", "The volatility under each law", &distributions),
        Section::new("Figure 4.15", "The dollar's volatility under the t, from five first states. `filter --first-volatility` gives such paths.", Vec::new())
            .figure("first-states", "The volatility from five first states", &forgetting),
    ])
}

fn page(_: &Results) -> Result<Page> {
    let verdict = "The normal fit of JPM and BAC reproduces, and so does the sign of every contraction. The printed t fits are not \
                   maxima: their log-likelihoods lie thousands below the normal fits that they nest, and their correlations far below \
                   the data's. The printed test of the \"squares\" matches that of the residuals themselves.";
    Ok(Page {
        verdict: verdict.into(),
        sections: tables()?.into_iter().chain(figures()?).collect(),
    })
}
