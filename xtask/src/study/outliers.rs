//! Harvey and Chakravarty (2008): Tables 1 and 2, the crash, and the inflation example.

use anyhow::{Context, Result};
use estimation::monte_carlo::Results;
use models::*;

use super::tools::{fit, mean, volatility};
use super::{Cell, Section, Study};

pub(super) const STUDY: Study = Study {
    name: "outliers",
    title: "Outliers and the score (Harvey and Chakravarty, 2008)",
    replications: 0,
    replicate: |_| Vec::new(),
    sections,
};

const TWO: [&str; 5] = ["short.alpha1", "short.beta1", "nu", "theta1", "short.leverage"];

fn demeaned(currency: &str) -> Result<Vec<f64>> {
    let returns: Vec<f64> = samples::ecb(&[currency])?.columns().flatten().copied().collect();
    let centre = mean(returns.iter().copied());
    Ok(returns.iter().map(|y| y - centre).collect())
}

/// The estimates beside the printed ones, and the log-likelihood.
fn cells(
    name: &str,
    model: &Model,
    data: impl Input,
    parameters: &[&str],
    printed: &[f64],
) -> Vec<Cell> {
    let fitted = fit(model, data);
    let estimate = |(parameter, &paper): (&&str, &f64)| {
        Cell::exact(
            format!("{name} {parameter}"),
            fitted.as_ref().and_then(|fit| fit.parameter(parameter).ok()),
            paper,
        )
    };
    let likelihood = Cell::exact(
        format!("{name} log-likelihood"),
        fitted.as_ref().map(Fit::log_likelihood),
        None,
    );
    parameters.iter().zip(printed).map(estimate).chain([likelihood]).collect()
}

fn integrated(kind: Kind) -> Model {
    Model::new(kind).dist(Dist::T).mean(Mean::Zero).integrated()
}

fn tables() -> Result<[Section; 2]> {
    let (mut first, mut second) = (Vec::new(), Vec::new());
    let kinds =
        [(Kind::BetaTGarch, "theta1"), (Kind::BetaTEgarch, "theta1"), (Kind::Garch, "alpha1")];
    for (currency, printed) in [
        ("USD", [[0.077, 10.611], [0.084, 11.003], [0.063, 11.47]]),
        ("CHF", [[0.059, 5.74], [0.067, 5.79], [0.043, 6.12]]),
    ] {
        for ((kind, reaction), printed) in kinds.into_iter().zip(printed) {
            first.extend(cells(
                &format!("{currency} {kind}"),
                &integrated(kind),
                demeaned(currency)?,
                &[reaction, "nu"],
                &printed,
            ));
        }
    }
    let designs: [(_, _, &[f64]); 6] = [
        ("USD", Kind::BetaTGarch, &[0.059, 0.894, 11.14, 0.030]),
        ("USD", Kind::BetaTGarch, &[0.021, 0.858, 11.36, 0.033, 0.060]),
        ("CHF", Kind::BetaTGarch, &[0.033, 0.918, 5.69, 0.025]),
        ("CHF", Kind::BetaTGarch, &[-0.005, 0.876, 5.90, 0.029, 0.054]),
        ("CHF", Kind::BetaTEgarch, &[0.013, 0.451, 5.80, 0.058]),
        ("CHF", Kind::BetaTEgarch, &[-0.021, 0.855, 5.68, 0.029, 0.042]),
    ];
    for (currency, kind, printed) in designs {
        let model = integrated(kind).components(2);
        let model = if kind == Kind::BetaTEgarch { model.short_run(ShortRun::Abs) } else { model };
        let (model, suffix) =
            if printed.len() == 5 { (model.leverage(), " with leverage") } else { (model, "") };
        second.extend(cells(
            &format!("{currency} {kind}{suffix}"),
            &model,
            demeaned(currency)?,
            &TWO,
            printed,
        ));
    }
    let data = "Demeaned returns of the euro. The dollar stands in for the paper's FTSE, and the franc, with its jump of January \
                2015, for the Dow Jones with October 1987. The data differ, so only the pattern is comparable, and the paper's \
                log-likelihoods are left out.";
    let text = "The long-run component is integrated, and the absolute error drives the short run of Beta-t-EGARCH. Exchange \
                rates have less leverage than the paper's stock indices.";
    Ok([
        Section { title: "Table 1: integrated models", text: data.into(), cells: first },
        Section { title: "Table 2: two components", text: text.into(), cells: second },
    ])
}

fn crash() -> Result<Section> {
    let returns = demeaned("CHF")?;
    let jump = (0..returns.len())
        .min_by(|&a, &b| returns[a].total_cmp(&returns[b]))
        .context("no returns")?;
    let mut text = "The franc's volatility around 15 January 2015, which is day 0. GARCH-t, the upper line, leaps and takes months \
                    to come down. Beta-t-GARCH treats the jump as an outlier, and rises only as more large returns follow.\n\n\
                    ```mermaid\nxychart-beta\n  x-axis \"trading days from the jump\" -10 --> 100\n  y-axis \"standard deviation, %\"\n"
        .to_owned();
    let mut cells = Vec::new();
    for kind in [Kind::Garch, Kind::BetaTGarch] {
        let path = fit(&integrated(kind), &returns)
            .as_ref()
            .and_then(volatility)
            .context("a fit of the franc failed")?;
        text += &format!("  line {:.2?}\n", &path[jump - 10..=jump + 100]);
        cells.extend([0, 1, 2, 5, 10, 20, 60].map(|day| {
            Cell::exact(format!("CHF {kind} day={day} volatility"), Some(path[jump + day]), None)
        }));
    }
    Ok(Section { title: "The crash", text: text + "```", cells })
}

fn inflation() -> Result<Section> {
    let data = samples::us_macro(&["inflation"])?;
    let gaussian = Garch::new().mean(Mean::Level).set("alpha1", 0.0).set("beta1", 0.0);
    let mut found = cells("inflation gaussian", &gaussian, &data, &["kappa"], &[0.579]);
    let parameters = ["kappa", "nu", "phi1", "theta1"];
    found.extend(cells(
        "inflation beta-t-garch",
        &BetaTGarch::new().mean(Mean::Level),
        &data,
        &parameters,
        &[0.758, 4.81, 0.311, 0.187],
    ));
    let text = "A score-driven level of quarterly US CPI inflation, 1959 to 2009. The paper uses another series of inflation, and \
                the volatility of ours is much more persistent.";
    Ok(Section { title: "Section 9: inflation", text: text.into(), cells: found })
}

fn sections(_: &Results) -> Result<Vec<Section>> {
    Ok(tables()?.into_iter().chain([crash()?, inflation()?]).collect())
}
