//! Cascone and Hotta, Tables 1 and 2.

use anyhow::{Context, Result};
use estimation::monte_carlo::{Outcome, Results, Stream};
use models::{Dist, Fit, Gaps, Garch, Mean, Model, samples};

use super::tools::{at, estimates, fit, gaps, mean, simulate, volatility, with_gaps};
use super::{Cell, Section, Study};

pub(super) const STUDY: Study = Study {
    name: "missing-prices",
    title: "Missing prices (Cascone and Hotta)",
    replications: 2000,
    replicate,
    sections,
};

const TRUTH: [(&str, f64); 3] = [("omega", 0.04), ("alpha1", 0.1), ("beta1", 0.86)];
const NAMES: [&str; 3] = ["omega", "alpha", "beta"];
const LENGTHS: [usize; 2] = [1050, 2050];
/// The number of missing prices in a gap, and the rule. The first is the complete sample.
const METHODS: [(usize, Gaps); 5] =
    [(0, Gaps::Quasi), (1, Gaps::Quasi), (2, Gaps::Quasi), (1, Gaps::Bind), (2, Gaps::Bind)];
const T_METHODS: [(usize, Gaps); 3] = [METHODS[0], METHODS[2], METHODS[4]];
/// By length, parameter and method: bias × 10 and MSE × 100.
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
/// The numbers that each fit adds to an outcome: the estimates, and the two rates of violation.
const WIDTH: usize = 5;

fn model() -> Model {
    Garch::new().mean(Mean::Zero)
}

/// How often the 5% VaR is broken by the return across a gap, and by the one after it.
fn violations(fit: &Fit, returns: &[f64], missing: usize) -> Option<[f64; 2]> {
    let (data, residuals) =
        (with_gaps(returns, missing).ok()?, fit.paths().ok()?.column("residual").ok()?);
    let law = fit.parameter("nu").map_or(Ok(dists::Law::normal()), dists::Law::student_t).ok()?;
    let limit = law.quantile(0.05).ok()?;
    Some(
        [0, 1].map(|shift| {
            mean(gaps(&data).map(|(t, _)| f64::from(residuals[t + shift] < Some(limit))))
        }),
    )
}

fn replicate(stream: &mut Stream) -> Outcome {
    let mut outcome = Vec::new();
    let designs = LENGTHS.map(|length| (length, Dist::Normal, &METHODS[..])).into_iter().chain([(
        LENGTHS[0],
        Dist::T,
        &T_METHODS[..],
    )]);
    for (length, dist, methods) in designs {
        let truth = at(model().dist(dist), &TRUTH);
        let returns = simulate(
            &if dist == Dist::T { truth.set("nu", 7.0) } else { truth },
            1,
            length,
            stream,
        )
        .map(|mut y| y.remove(0));
        for &(missing, rule) in methods {
            let fitted = returns
                .as_ref()
                .and_then(|y| fit(&model().dist(dist).gaps(rule), with_gaps(y, missing).ok()?));
            let rates = fitted
                .as_ref()
                .zip(returns.as_ref())
                .filter(|_| missing == 2)
                .and_then(|(fit, y)| violations(fit, y, missing));
            outcome.extend(
                estimates(&fitted, &TRUTH).chain([0, 1].map(|i| rates.map(|rates| rates[i]))),
            );
        }
    }
    outcome
}

fn label((missing, rule): (usize, Gaps)) -> String {
    if missing == 0 { "complete".to_owned() } else { format!("k={missing} {rule}") }
}

fn sections(results: &Results) -> Result<Vec<Section>> {
    let (mut normal, mut fat, mut coverage) = (Vec::new(), Vec::new(), Vec::new());
    let designs = (0..2)
        .flat_map(|n| METHODS.into_iter().enumerate().map(move |(m, method)| (n, Some(m), method)));
    for (fit, (n, printed, method)) in
        designs.chain(T_METHODS.map(|method| (0, None, method))).enumerate()
    {
        let prefix = format!("{}n={}", if printed.is_some() { "" } else { "t " }, LENGTHS[n]);
        // The complete sample is the comparison for both lengths of gap.
        let labels = if method.0 == 0 && printed.is_some() {
            vec!["k=1 complete".into(), "k=2 complete".into()]
        } else {
            vec![label(method)]
        };
        for (label, p) in labels.iter().flat_map(|label| (0..3).map(move |p| (label, p))) {
            let (name, position, paper) =
                (format!("{prefix} {label} {}", NAMES[p]), WIDTH * fit + p, TABLE_1[n][p]);
            if printed.is_some() { &mut normal } else { &mut fat }.extend([
                Cell::new(
                    format!("{name} bias"),
                    results.bias(position, TRUTH[p].1),
                    printed.map(|m| paper[2 * m] / 10.0),
                ),
                Cell::new(
                    format!("{name} mse"),
                    results.mse(position, TRUTH[p].1),
                    printed.map(|m| paper[2 * m + 1] / 100.0),
                ),
            ]);
        }
        for (i, place) in ["across", "after"].into_iter().enumerate().filter(|_| method.0 == 2) {
            coverage.push(Cell::new(
                format!("{prefix} {} violations {place} gap", label(method)),
                results.mean(WIDTH * fit + 3 + i),
                None,
            ));
        }
    }
    Ok(vec![
        Section {
            title: "Table 1: bias and mean squared error",
            text: "GARCH(1,1) with ω = 0.04, α = 0.1 and β = 0.86, and k prices missing at every 25th. The paper's figures are \
                   unscaled here. The pattern is the paper's: `quasi` stays near the complete sample, and `bind` inflates ω. \
                   Errors at n = 1050 are larger than printed, mostly under `bind`, because a few samples have their \
                   highest maximum at a low β and the search finds it."
                .into(),
            cells: normal,
        },
        Section { title: "Errors from a t with 7 degrees of freedom", text: "The paper has no such design.".into(), cells: fat },
        Section {
            title: "Coverage of the 5% value at risk",
            text: "`bind` gives a three-day return one day's variance, and then takes that return for a large shock.".into(),
            cells: coverage,
        },
        real_data()?,
    ])
}

fn real_data() -> Result<Section> {
    let returns =
        samples::ecb(&["USD"])?.columns().flatten().copied().take(2050).collect::<Vec<f64>>();
    let complete = fit(&model(), &returns)
        .as_ref()
        .and_then(volatility)
        .context("the complete sample's fit failed")?;
    let mut cells = Vec::new();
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
                the Nasdaq, whose variance is larger and moves more, so only the pattern is comparable.";
    Ok(Section { title: "Table 2: real prices with some removed", text: text.into(), cells })
}
