//! Cascone and Hotta, Tables 1 and 2, Figure 1, and the designs that they mention without figures.

use anyhow::{Context, Result, ensure};
use estimation::monte_carlo::{Outcome, Results, Stream, Summary};
use models::{Data, Dist, Fit, Gaps, Garch, Mean, Model, samples};
use scorevol_report::internal::{COLOURS, Chart, GREY};

use super::misprint::fit_written_out;
use super::tools::{at, estimates, fit, gaps, mean, simulate, volatility, with_gaps};
use super::{Cell, Page, Section, Study};

pub(super) const STUDY: Study = Study {
    name: "missing-prices",
    title: "Missing prices (Cascone and Hotta)",
    replications: 2000,
    replicate,
    page,
};

const TRUTH: [(&str, f64); 3] = [("omega", 0.04), ("alpha1", 0.1), ("beta1", 0.86)];
const NAMES: [&str; 3] = ["omega", "alpha", "beta"];
const LENGTHS: [usize; 3] = [550, 1050, 2050];
const LEVELS: [f64; 2] = [0.01, 0.05];
/// The number of missing prices in a gap, and the rule. The first is the complete sample.
const METHODS: [(usize, Gaps); 5] =
    [(0, Gaps::Quasi), (1, Gaps::Quasi), (2, Gaps::Quasi), (1, Gaps::Bind), (2, Gaps::Bind)];
/// By each of the two greater lengths, parameter and method: bias × 10 and MSE × 100.
const TABLE_1: [[[f64; 10]; 3]; 2] = [
    [
        [0.0726, 0.0450, 0.0754, 0.0502, 0.0740, 0.0552, 0.1224, 0.0691, 0.2037, 0.1538],
        [-0.0194, 0.0541, -0.0072, 0.0609, -0.0127, 0.0648, -0.0297, 0.0619, -0.0568, 0.0817],
        [-0.0693, 0.1328, -0.0844, 0.1502, -0.1236, 0.1814, -0.0883, 0.1633, -0.1148, 0.2669],
    ],
    [
        [0.0359, 0.0171, 0.0381, 0.0195, 0.0321, 0.0189, 0.0819, 0.0283, 0.1467, 0.0593],
        [-0.0054, 0.0265, 0.0057, 0.0299, 0.0018, 0.0309, -0.0172, 0.0305, -0.0465, 0.0420],
        [-0.0361, 0.0597, -0.0499, 0.0696, -0.0855, 0.0776, -0.0503, 0.0733, -0.0590, 0.1051],
    ],
];
/// By method with gaps: bias and MSE of the gap's variance, and of the variance after it.
const TABLE_2: [[f64; 4]; 4] = [
    [-0.001, 0.006, -0.005, 0.113],
    [0.087, 0.114, 0.023, 0.056],
    [-0.987, 3.126, -0.036, 0.209],
    [-1.763, 9.830, 0.162, 0.124],
];
const TABLE_2_ESTIMATES: [[f64; 3]; 5] = [
    [0.013, 0.096, 0.890],
    [0.013, 0.100, 0.886],
    [0.013, 0.103, 0.878],
    [0.014, 0.101, 0.883],
    [0.019, 0.109, 0.871],
];

/// Where each kind of number begins among those that a fit adds to an outcome, after its estimates.
const CHANGES: usize = 3;
/// From the estimates to here, it is all repeated under the misprint.
const MISPRINTED: usize = 6;
const VIOLATIONS: usize = 12;
const WIDTH: usize = 16;

fn model() -> Model {
    Garch::new().mean(Mean::Zero)
}

/// The designs, in the order of an outcome.
fn designs() -> impl Iterator<Item = (Dist, usize)> {
    [Dist::Normal, Dist::T].into_iter().flat_map(|dist| LENGTHS.map(|length| (dist, length)))
}

/// At each level, how often the VaR is broken by the return across a gap, and by the one after it. In a complete
/// sample those are any two days in a row.
fn violations(fit: &Fit, data: &Data) -> Option<Vec<f64>> {
    let residuals = fit.paths().ok()?.column("residual").ok()?;
    let distribution = fit
        .parameter("nu")
        .map_or(Ok(dists::Distribution::normal()), dists::Distribution::student_t)
        .ok()?;
    let mut places: Vec<usize> = gaps(data).map(|gap| gap.0).collect();
    if places.is_empty() {
        places = (0..data.len() - 1).collect();
    }
    let mut rates = Vec::new();
    for level in LEVELS {
        let limit = Some(distribution.quantile(level).ok()?);
        rates.extend(
            [0, 1]
                .map(|shift| mean(places.iter().map(|t| f64::from(residuals[t + shift] < limit)))),
        );
    }
    Some(rates)
}

fn replicate(stream: &mut Stream) -> Outcome {
    let mut outcome = Vec::new();
    for (dist, length) in designs() {
        let truth = at(model().dist(dist), &TRUTH);
        let truth = if dist == Dist::T { truth.set("nu", 7.0) } else { truth };
        let returns = simulate(&truth, 1, length, stream).map(|mut y| y.remove(0));
        let complete = outcome.len();
        for (missing, rule) in METHODS {
            let data = returns.as_ref().and_then(|y| with_gaps(y, missing).ok());
            let fitted = data.as_ref().and_then(|data| fit(&model().dist(dist).gaps(rule), data));
            let misprinted = data
                .as_ref()
                .filter(|_| has_misprint(dist, (missing, rule)))
                .and_then(|data| fit_written_out(data, missing, missing));
            for fitted in [&fitted, &misprinted] {
                let first = outcome.len();
                outcome.extend(estimates(fitted, &TRUTH));
                for p in 0..TRUTH.len() {
                    outcome.push(
                        outcome[first + p]
                            .zip(outcome[complete + p])
                            .map(|(own, complete)| own - complete),
                    );
                }
            }
            let rates = fitted.zip(data).and_then(|(fit, data)| violations(&fit, &data));
            outcome.extend((0..WIDTH - VIOLATIONS).map(|i| rates.as_ref().map(|rates| rates[i])));
        }
    }
    outcome
}

fn has_misprint(dist: Dist, (missing, rule): (usize, Gaps)) -> bool {
    dist == Dist::Normal && missing > 0 && rule == Gaps::Quasi
}

fn label((missing, rule): (usize, Gaps)) -> String {
    if missing == 0 { "complete".to_owned() } else { format!("k={missing} {rule}") }
}

fn page(results: &Results) -> Result<Page> {
    let (mut normal, mut fat, mut changes, mut coverage) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (d, (dist, length)) in designs().enumerate() {
        let prefix = format!("{}n={length}", if dist == Dist::T { "t " } else { "" });
        let printed = LENGTHS[1..]
            .iter()
            .position(|&known| known == length)
            .filter(|_| dist == Dist::Normal)
            .map(|n| TABLE_1[n]);
        for (m, method) in METHODS.into_iter().enumerate() {
            let first = WIDTH * (METHODS.len() * d + m);
            let cell = |name: String, summary: &dyn Fn(usize) -> Summary, paper: Option<f64>| {
                let cell = Cell::new(name, summary(first), paper);
                if has_misprint(dist, method) {
                    cell.beside("(10) as printed", summary(first + MISPRINTED))
                } else {
                    cell
                }
            };
            // The paper repeats the complete sample for each length of gap.
            let labels = if m == 0 && printed.is_some() {
                vec!["k=1 complete".into(), "k=2 complete".into()]
            } else {
                vec![label(method)]
            };
            let table = if dist == Dist::T { &mut fat } else { &mut normal };
            for label in &labels {
                for (p, (parameter, (_, truth))) in NAMES.into_iter().zip(TRUTH).enumerate() {
                    let (name, paper) = (
                        format!("{prefix} {label} {parameter}"),
                        printed.map(|printed| printed[p]),
                    );
                    table.push(cell(
                        format!("{name} bias"),
                        &|first| results.bias(first + p, truth),
                        paper.map(|paper| paper[2 * m] / 10.0),
                    ));
                    table.push(cell(
                        format!("{name} mse"),
                        &|first| results.mse(first + p, truth),
                        paper.map(|paper| paper[2 * m + 1] / 100.0),
                    ));
                    if let Some(paper) = paper.filter(|_| has_misprint(dist, method)) {
                        changes.push(cell(
                            format!("{name} change"),
                            &|first| results.mean(first + CHANGES + p),
                            Some((paper[2 * m] - paper[0]) / 10.0),
                        ));
                    }
                }
            }
            if length == LENGTHS[1] {
                for (l, level) in LEVELS.into_iter().enumerate() {
                    let places: &[&str] =
                        if m == 0 { &[""] } else { &[" across gap", " after gap"] };
                    for (i, place) in places.iter().enumerate() {
                        let name =
                            format!("{prefix} {} level={level} violations{place}", label(method));
                        coverage.push(Cell::new(
                            name,
                            results.mean(first + VIOLATIONS + 2 * l + i),
                            None,
                        ));
                    }
                }
            }
        }
    }
    let verdict = "The pattern reproduces at every length and under both distributions: `quasi` stays near the complete sample, and `bind` inflates \
        ω and understates the risk across a gap. Two things do not.\n\n\
        - With two prices missing, our biases of α under `quasi` are 7 to 8 Monte Carlo errors above the paper's. The misprint \
        in its equation (10) seems to explain that. With it, what two missing prices change in α and β is about what the paper \
        finds. For one missing price, the correct equation matches.\n\
        - At n = 1,050 even the complete sample's biases differ, by up to 5 errors, so gaps are not the cause. At n = 2,050 they \
        are within about 2.";
    let design = "GARCH(1,1) with ω = 0.04, α = 0.1 and β = 0.86, and k prices missing at every 25th. The paper's figures are unscaled \
                  here, and it gives none for n = 550. Its equation (10) ends in βᵏ where βᵏ⁺¹ belongs, and one column keeps that misprint.";
    let change = "Each estimate less that of the same sample without gaps, which takes out most of the Monte Carlo error.";
    let risk = "How often the fitted value at risk is broken. The paper announces this comparison, and prints no figures. `bind` gives a \
                return over several days one day's variance, and then takes that return for a large shock.";
    let sections = vec![
        Section::new("Table 1: bias and mean squared error", design, normal),
        Section::new("What the gaps change", change, changes),
        Section::new(
            "Errors from a t with 7 degrees of freedom",
            "The paper mentions such a design, and gives neither ν nor figures.",
            fat,
        ),
        Section::new("Value at risk", risk, coverage),
        real_data()?,
    ];
    Ok(Page { verdict: verdict.into(), sections })
}

fn real_data() -> Result<Section> {
    let returns =
        samples::ecb(&["USD"])?.columns().flatten().copied().take(2050).collect::<Vec<f64>>();
    let complete = fit(&model(), &returns)
        .as_ref()
        .and_then(volatility)
        .context("the complete sample's fit failed")?;
    let gapped = with_gaps(&returns, 2)?;
    let [ours, right] = [fit(&model(), &gapped), fit_written_out(&gapped, 2, 3)]
        .map(|fit| fit.map_or(f64::NAN, |fit| fit.log_likelihood()));
    ensure!(
        (ours - right).abs() < 1e-4,
        "equation (10) without its misprint gives {right}, and the library {ours}"
    );
    let (mut cells, mut chart) = (Vec::new(), Chart::half("trading day"));
    for (m, (missing, rule)) in METHODS.into_iter().enumerate() {
        let (data, name) =
            (with_gaps(&returns, missing)?, format!("USD {}", label((missing, rule))));
        let fitted = fit(&model().gaps(rule), &data);
        let named = NAMES.iter().zip(estimates(&fitted, &TRUTH)).zip(TABLE_2_ESTIMATES[m]);
        cells.extend(named.map(|((parameter, value), paper)| {
            Cell::exact(format!("{name} {parameter}"), value, paper)
        }));
        let Some(found) = fitted.as_ref().and_then(volatility).filter(|_| missing > 0) else {
            continue;
        };
        if missing == 2 {
            if rule == Gaps::Quasi {
                let total = |covered: std::ops::Range<usize>| {
                    (covered.start as f64, complete[covered].iter().map(|x| x * x).sum())
                };
                chart = chart.dots("complete sample", GREY, gaps(&data).map(|gap| total(gap.1)));
            }
            let variances =
                gaps(&data).map(|(t, covered)| (covered.start as f64, found[t].powi(2)));
            chart = chart.line(rule.name(), COLOURS[usize::from(rule == Gaps::Bind)], variances);
        }
        let error = |(t, covered): (usize, std::ops::Range<usize>)| {
            [
                found[t].powi(2) - complete[covered.clone()].iter().map(|x| x * x).sum::<f64>(),
                found[t + 1].powi(2) - complete[covered.end].powi(2),
            ]
        };
        for (i, (quantity, measure)) in ["gap variance", "next variance"]
            .into_iter()
            .flat_map(|q| [(q, "bias"), (q, "mse")])
            .enumerate()
        {
            let value = mean(gaps(&data).map(|gap| error(gap)[i / 2].powi(1 + i as i32 % 2)));
            cells.push(Cell::exact(
                format!("{name} {quantity} {measure}"),
                Some(value),
                TABLE_2[m - 1][i],
            ));
        }
    }
    let text = "The first 2,050 euro/dollar returns, against the variances that the complete sample's fit gives. The paper uses \
                the Nasdaq, whose variance is larger and moves more, so only the pattern is comparable. The figure has the \
                variance of each return across two missing prices.";
    Ok(Section::new("Table 2 and Figure 1: real prices with some removed", text, cells).figure(
        "gaps",
        "The variance across each gap",
        &chart,
    ))
}
