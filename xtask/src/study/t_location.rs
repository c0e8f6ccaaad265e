//! D'Innocenzo, Tables 2.1 to 2.3.

use anyhow::Result;
use estimation::monte_carlo::{Outcome, Results, Stream};
use models::{TLocation, samples};
use scorevol_report::internal::{COLOURS, Chart, GREY, over_time};

use super::tools::{at, date_in, estimates, fit, path, simulate};
use super::{Cell, Page, Section, Study};

pub(super) const STUDY: Study = Study {
    name: "t-location",
    title: "The score-driven location (D'Innocenzo, ch. 2)",
    replications: 1000,
    replicate,
    page,
};

const NUS: [(f64, &str); 3] =
    [(10.0, "Table 2.1: ν = 10"), (5.0, "Table 2.2: ν = 5"), (3.0, "Table 2.3: ν = 3")];
const LENGTHS: [usize; 3] = [250, 500, 1000];
/// By ν and parameter: for each length, truth less estimate, and the RMSE.
const PRINTED: [[[f64; 6]; 14]; 3] = [
    [
        [-0.529, 4.727, -0.384, 2.232, -0.226, 1.631],
        [0.011, 0.097, 0.005, 0.075, 0.004, 0.057],
        [0.002, 0.067, 0.000, 0.045, 0.002, 0.035],
        [0.008, 0.108, 0.009, 0.074, 0.006, 0.057],
        [-0.015, 0.365, -0.006, 0.234, -0.004, 0.189],
        [-0.013, 0.287, 0.006, 0.204, 0.002, 0.129],
        [0.016, 0.052, 0.011, 0.032, 0.005, 0.023],
        [0.006, 0.064, -0.003, 0.040, 0.002, 0.027],
        [-0.002, 0.047, -0.001, 0.031, 0.000, 0.024],
        [0.019, 0.063, 0.011, 0.040, 0.006, 0.028],
        [0.024, 0.113, 0.003, 0.089, 0.001, 0.065],
        [-0.009, 0.083, -0.001, 0.065, 0.001, 0.050],
        [0.007, 0.091, 0.002, 0.064, 0.000, 0.050],
        [0.023, 0.123, 0.004, 0.083, 0.007, 0.061],
    ],
    [
        [-0.090, 1.084, -0.075, 0.693, -0.012, 0.573],
        [0.220, 0.121, 0.007, 0.086, 0.003, 0.068],
        [-0.001, 0.075, 0.002, 0.050, 0.001, 0.046],
        [0.025, 0.123, 0.012, 0.084, 0.008, 0.038],
        [-0.027, 0.326, -0.006, 0.219, 0.002, 0.127],
        [-0.011, 0.268, 0.005, 0.156, 0.003, 0.133],
        [0.019, 0.055, 0.019, 0.055, 0.006, 0.055],
        [0.001, 0.068, 0.001, 0.068, 0.000, 0.044],
        [0.001, 0.056, 0.001, 0.056, 0.001, 0.024],
        [0.023, 0.069, 0.023, 0.069, 0.012, 0.039],
        [0.002, 0.154, 0.001, 0.103, -0.001, 0.083],
        [0.003, 0.115, 0.000, 0.075, 0.000, 0.027],
        [-0.005, 0.112, -0.005, 0.073, -0.002, 0.055],
        [0.004, 0.138, -0.001, 0.099, 0.000, 0.049],
    ],
    [
        [0.013, 0.457, 0.021, 0.473, -0.016, 0.321],
        [0.028, 0.132, 0.028, 0.130, 0.011, 0.093],
        [0.000, 0.073, 0.004, 0.074, 0.000, 0.053],
        [0.029, 0.135, 0.028, 0.136, 0.008, 0.090],
        [-0.004, 0.288, -0.009, 0.257, 0.009, 0.183],
        [-0.003, 0.215, -0.004, 0.207, -0.002, 0.145],
        [0.019, 0.063, 0.014, 0.062, 0.010, 0.040],
        [-0.001, 0.082, 0.000, 0.083, 0.001, 0.047],
        [0.000, 0.069, 0.001, 0.066, 0.000, 0.041],
        [0.032, 0.091, 0.029, 0.084, 0.011, 0.048],
        [-0.005, 0.184, 0.009, 0.117, -0.004, 0.086],
        [-0.002, 0.142, -0.004, 0.145, 0.000, 0.097],
        [-0.004, 0.149, -0.007, 0.152, -0.001, 0.098],
        [0.002, 0.182, 0.006, 0.186, 0.001, 0.121],
    ],
];

fn truth(nu: f64) -> Vec<(&'static str, f64)> {
    let names = "nu Omega[1,1] Omega[2,1] Omega[2,2] omega[1] omega[2] Phi[1,1] Phi[1,2] Phi[2,1] Phi[2,2] K[1,1] K[1,2] K[2,1] K[2,2]";
    names
        .split(' ')
        .zip([nu, 1.0, 0.0, 1.0, -3.0, 5.0, 0.85, 0.0, 0.0, 0.8, 0.95, 0.05, 0.05, 0.9])
        .collect()
}

fn replicate(stream: &mut Stream) -> Outcome {
    let mut outcome = Vec::new();
    for (truth, length) in
        NUS.iter().flat_map(|design| LENGTHS.map(|length| (truth(design.0), length)))
    {
        let fitted = simulate(&at(TLocation::new(), &truth), 2, length, stream)
            .and_then(|sample| fit(&TLocation::new(), sample));
        outcome.extend(estimates(&fitted, &truth));
    }
    outcome
}

fn page(results: &Results) -> Result<Page> {
    let section = |(n, (nu, title)): (usize, (f64, &'static str))| {
        let mut cells = Vec::new();
        for (l, length) in LENGTHS.into_iter().enumerate() {
            for (p, (parameter, value)) in truth(nu).into_iter().enumerate() {
                let (name, position, printed) = (
                    format!("nu={nu} T={length} {parameter}"),
                    (3 * n + l) * 14 + p,
                    PRINTED[n][p],
                );
                cells.push(Cell::new(
                    format!("{name} bias"),
                    results.bias(position, value),
                    0.0 - printed[2 * l],
                ));
                cells.push(Cell::new(
                    format!("{name} rmse"),
                    results.rmse(position, value),
                    printed[2 * l + 1],
                ));
            }
        }
        Section::new(title, "Bias is estimate less truth, so the thesis's sign is reversed.", cells)
    };
    let verdict = "Most errors are of the printed size, and fall with T. Some of the thesis's columns repeat each other, and do not fall as \
        ours do. At ν = 10 and T = 250, the error of ν is above the printed one: a few such samples look normal, and their ν is \
        huge. The thesis's price data are not public, so its application is not repeated.";
    let sections = NUS.into_iter().enumerate().map(section).chain([signal()?]).collect();
    Ok(Page { verdict: verdict.into(), sections })
}

fn signal() -> Result<Section> {
    let data = samples::us_macro(&["inflation", "tbill"])?;
    let fitted = TLocation::new().fit(&data)?;
    let dates = |t| date_in(samples::US_MACRO, t);
    let chart = Chart::wide(&dates)
        .line("inflation", GREY, over_time(data.columns().take(1).flatten().map(|&x| Some(x))))
        .line("its predicted level", COLOURS[0], path(&fitted, "inflation.mean")?);
    let text = "The signal in US inflation, from a fit of it and the Treasury bill rate.";
    Ok(Section::new("Figure 2.2", text, Vec::new()).figure(
        "signal",
        "Inflation and its predicted level",
        &chart,
    ))
}
