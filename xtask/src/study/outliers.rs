//! Harvey and Chakravarty (2008): Tables 1 and 2, the crash, and the inflation example.

use anyhow::{Context, Result};
use estimation::monte_carlo::Results;
use models::*;
use scorevol_report::internal::{COLOURS, Chart, GREY, over_time};

use super::tools::{date_in, fit, mean, path, volatility};
use super::{Cell, Page, Section, Study};
use crate::shared::File;

pub(super) const STUDY: Study = Study {
    name: "outliers",
    title: "Outliers and the score (Harvey and Chakravarty, 2008)",
    replications: 0,
    replicate: |_| Vec::new(),
    page,
};

const TWO: [&str; 5] = ["short.alpha1", "short.beta1", "nu", "theta1", "short.leverage"];

fn demeaned(data: Data) -> Vec<f64> {
    let returns: Vec<f64> = data.columns().flatten().copied().collect();
    let centre = mean(returns.iter().copied());
    returns.iter().map(|y| y - centre).collect()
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

/// What the paper prints for one of its indices.
struct Printed {
    /// θ, ν and the log-likelihood less IGARCH's, for Beta-t-GARCH, Beta-t-EGARCH and IGARCH.
    integrated: [[f64; 3]; 3],
    /// The estimates without and with leverage, and their likelihood ratio.
    components: &'static [(Kind, [&'static [f64]; 2], f64)],
}

const FTSE: Printed = Printed {
    integrated: [[0.077, 10.611, -12.0], [0.084, 11.003, 2.0], [0.063, 11.47, 0.0]],
    components: &[(
        Kind::BetaTGarch,
        [&[0.059, 0.894, 11.14, 0.030], &[0.021, 0.858, 11.36, 0.033, 0.060]],
        20.0,
    )],
};
const DOW: Printed = Printed {
    integrated: [[0.059, 5.74, 1.0], [0.067, 5.79, 10.0], [0.043, 6.12, 0.0]],
    components: &[
        (
            Kind::BetaTGarch,
            [&[0.033, 0.918, 5.69, 0.025], &[-0.005, 0.876, 5.90, 0.029, 0.054]],
            24.0,
        ),
        (
            Kind::BetaTEgarch,
            [&[0.013, 0.451, 5.80, 0.058], &[-0.021, 0.855, 5.68, 0.029, 0.042]],
            60.0,
        ),
    ],
};

fn table_1(name: &str, returns: &[f64], printed: &Printed) -> Vec<Cell> {
    let value = |kind| fit(&integrated(kind), returns).map(|fit| fit.log_likelihood());
    let kinds =
        [(Kind::BetaTGarch, "theta1"), (Kind::BetaTEgarch, "theta1"), (Kind::Garch, "alpha1")];
    let mut found = Vec::new();
    for ((kind, reaction), printed) in kinds.into_iter().zip(printed.integrated) {
        found.extend(cells(
            &format!("{name} {kind}"),
            &integrated(kind),
            returns,
            &[reaction, "nu"],
            &printed,
        ));
        if kind != Kind::Garch {
            let gain = value(kind).zip(value(Kind::Garch)).map(|(own, garch)| own - garch);
            found.push(Cell::exact(format!("{name} {kind} gain over garch"), gain, printed[2]));
        }
    }
    found
}

fn table_2(name: &str, returns: &[f64], printed: &Printed) -> Vec<Cell> {
    let ratio = |model: &Model| {
        Some(
            fit(&model.clone().leverage(), returns)?
                .likelihood_ratio(&fit(model, returns)?)
                .ok()?
                .statistic(),
        )
    };
    let mut found = Vec::new();
    for &(kind, [without, with], printed_ratio) in printed.components {
        let model = integrated(kind).components(2);
        let model =
            if kind == Kind::BetaTEgarch { model.short_run(ShortRun::Square) } else { model };
        found.extend(cells(&format!("{name} {kind}"), &model, returns, &TWO, without));
        found.extend(cells(
            &format!("{name} {kind} with leverage"),
            &model.clone().leverage(),
            returns,
            &TWO,
            with,
        ));
        found.push(Cell::exact(
            format!("{name} {kind} likelihood ratio of leverage"),
            ratio(&model),
            printed_ratio,
        ));
    }
    let engle_lee = ratio(&integrated(Kind::Garch).components(2));
    found.push(Cell::exact(format!("{name} garch likelihood ratio of leverage"), engle_lee, None));
    found
}

fn tables() -> Result<[Section; 2]> {
    let mut series = vec![
        ("USD", demeaned(samples::ecb(&["USD"])?), &FTSE),
        ("CHF", demeaned(samples::ecb(&["CHF"])?), &DOW),
    ];
    let mut data = "Demeaned percent returns. The euro's dollar rate stands in for the paper's FTSE. The franc, with its jump of January \
                    2015, and the S&P 500 from 1987 to 2009 stand in for its Dow Jones. Only the pattern is comparable."
        .to_owned();
    match File::read("data/sp500.csv") {
        Some(file) => series.push((
            "SP500",
            demeaned(file.data(1, false)?).iter().map(|y| 100.0 * y).collect(),
            &DOW,
        )),
        None => data += " The S&P 500 is skipped: sp500.csv is not in `../shared`.",
    }
    let (mut first, mut second) = (Vec::new(), Vec::new());
    for (name, returns, printed) in series {
        first.extend(table_1(name, &returns, printed));
        second.extend(table_2(name, &returns, printed));
    }
    let text = "The long-run component is integrated, and Beta-t-EGARCH has `--short-run square`. `short.leverage` multiplies \
                I(ε < 0)(ε² − σ²) in `beta-t-garch` and in Engle and Lee's `garch`, and I(ε < 0)z² in `beta-t-egarch`. \
                [The models page](../models.md#one-series) has the other forms.";
    Ok([
        Section::new("Table 1: integrated models", &data, first),
        Section::new("Table 2: two components", text, second),
    ])
}

fn impact() -> Result<Section> {
    let mut chart = Chart::half("standardised error z");
    let distributions = [
        ("ν = 3", dists::Distribution::student_t(3.0)?),
        ("ν = 10", dists::Distribution::student_t(10.0)?),
        ("normal", dists::Distribution::normal()),
    ];
    for ((name, distribution), colour) in distributions.into_iter().zip(COLOURS) {
        let score = |z: f64| {
            (
                z,
                distribution.score_plus_one(dists::Residual {
                    error: z,
                    scale: dists::Scale::Squared(1.0),
                }) - 1.0,
            )
        };
        chart = chart.line(name, colour, (-80..=80).map(|i| score(f64::from(i) / 20.0)));
    }
    Ok(Section::new("Figure 1", "The score u, which the t distribution bounds by ν.", Vec::new())
        .figure("score", "The score of three laws", &chart))
}

fn crash() -> Result<Section> {
    let returns = demeaned(samples::ecb(&["CHF"])?);
    let jump = (0..returns.len())
        .min_by(|&a, &b| returns[a].total_cmp(&returns[b]))
        .context("no returns")?;
    let (mut cells, mut chart) = (Vec::new(), Chart::half("trading days from the jump"));
    let models = [
        ("garch", integrated(Kind::Garch)),
        ("beta-t-garch", integrated(Kind::BetaTGarch)),
        ("beta-t-garch components=2", integrated(Kind::BetaTGarch).components(2)),
    ];
    for ((name, model), colour) in models.into_iter().zip(COLOURS) {
        let path = fit(&model, &returns)
            .as_ref()
            .and_then(volatility)
            .context("a fit of the franc failed")?;
        chart = chart.line(
            name,
            colour,
            (-10..).map(f64::from).zip(path[jump - 10..=jump + 100].iter().copied()),
        );
        for day in [0, 1, 2, 5, 10, 20, 60] {
            cells.push(Cell::exact(
                format!("CHF {name} day={day} volatility"),
                Some(path[jump + day]),
                None,
            ));
        }
    }
    let text = "The franc's volatility in percent around 15 January 2015. GARCH-t leaps, and takes months to come down. Beta-t-GARCH \
                treats the jump as an outlier, and rises only as more large returns follow. A short-run component takes the leap, and soon gives it back.";
    Ok(Section::new("Figures 2 and 6: the crash", text, cells).figure(
        "crash",
        "The franc's volatility around its jump",
        &chart,
    ))
}

fn inflation() -> Result<Section> {
    let mut text = "A score-driven level of quarterly US inflation. `inflation` is the built-in series, from 1959 to 2009. `cpi` is the \
                    change of the consumer price index over the paper's own span, 1947 to mid-2007."
        .to_owned();
    let built_in = samples::us_macro(&["inflation"])?;
    let mut series = vec![("inflation", built_in.clone())];
    match File::read("data/cpichg.csv") {
        Some(file) => {
            series.push(("cpi", file.between("1947-01-01", "2007-04-01").data(1, false)?))
        }
        None => text += " That is skipped: cpichg.csv is not in `../shared`.",
    }
    let gaussian = Garch::new().mean(Mean::Level).set("alpha1", 0.0).set("beta1", 0.0);
    let robust = BetaTGarch::new().mean(Mean::Level);
    let mut found = Vec::new();
    for (name, data) in series {
        found.extend(cells(&format!("{name} gaussian"), &gaussian, &data, &["kappa"], &[0.579]));
        let parameters = ["kappa", "nu", "phi1", "theta1"];
        found.extend(cells(
            &format!("{name} beta-t-garch"),
            &robust,
            &data,
            &parameters,
            &[0.758, 4.81, 0.311, 0.187],
        ));
    }
    let dates = |t| date_in(samples::US_MACRO, t);
    let chart = Chart::wide(&dates)
        .line("inflation", GREY, over_time(built_in.columns().flatten().map(|&x| Some(x))))
        .line("Gaussian level", COLOURS[1], path(&gaussian.fit(&built_in)?, "mean")?)
        .line("Beta-t-GARCH level", COLOURS[0], path(&robust.fit(&built_in)?, "mean")?);
    Ok(Section::new("Section 9 and Figures 10 and 11: inflation", &text, found).figure(
        "inflation",
        "Two levels of inflation",
        &chart,
    ))
}

fn page(_: &Results) -> Result<Page> {
    let verdict = "The paper's series are not ours, so only its patterns can reproduce.\n\n\
        - On the S&P 500 they do. Beta-t-EGARCH beats IGARCH by about the printed margin, the two components are near the \
        printed ones, and leverage is strongly significant. The euro's dollar rate has no leverage.\n\
        - The franc reverses the ranking: IGARCH beats both Beta-t models. Its jump ended a peg, so the volatility really did \
        leap, and a bounded score follows that too slowly. A short-run component mends it.\n\
        - The inflation example's φ of 0.311 does not reproduce, and we cannot explain it. It is not a matter of another series: \
        ours is above 0.96 on the consumer price index over the paper's own span too.";
    let sections = tables()?.into_iter().chain([impact()?, crash()?, inflation()?]).collect();
    Ok(Page { verdict: verdict.into(), sections })
}
