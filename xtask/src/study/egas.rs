//! D'Innocenzo, Tables 4.1 and 4.2.

use anyhow::Result;
use estimation::monte_carlo::{Outcome, Results, Stream};
use models::{Dist, Egas, Fit, Mean, Model};
use scorevol_report::internal::Chart;

use super::tools::{at, estimates, fit, simulate};
use super::{Cell, Page, Section, Study};

pub(super) const STUDY: Study = Study {
    name: "egas",
    title: "EGAS and invertibility (D'Innocenzo, ch. 4)",
    replications: 150,
    replicate,
    page,
};

/// The distribution, α and β, and for each of them the printed truth less estimate and RMSE.
const DESIGNS: [(Dist, [f64; 2], [f64; 4]); 4] = [
    (Dist::Normal, [0.6, 0.3], [0.091, 0.099, -0.200, 0.226]),
    (Dist::Normal, [0.05, 0.95], [0.000, 0.003, 0.002, 0.007]),
    (Dist::T, [0.6, 0.3], [0.001, 0.003, 0.017, 0.029]),
    (Dist::T, [0.05, 0.95], [-0.001, 0.005, 0.003, 0.009]),
];

/// Above this α, the maximum of the normal likelihood is so narrow that only the exhaustive search finds it.
const LARGE_ALPHA: f64 = 0.15;

/// The numbers that each design adds to an outcome.
const WIDTH: usize = 8;

fn model(dist: Dist) -> Model {
    Egas::new().dist(dist).mean(Mean::Zero)
}

fn truth(dist: Dist, [alpha, beta]: [f64; 2]) -> Model {
    let values =
        [("alpha", alpha), ("beta", beta), ("omega[1]", 0.0), ("omega[2]", 0.0), ("R[2,1]", 0.4)];
    let truth = at(model(dist), &values);
    if dist == Dist::T { truth.set("nu", 5.0) } else { truth }
}

fn replicate(stream: &mut Stream) -> Outcome {
    let mut outcome = Vec::new();
    for (dist, weights, _) in DESIGNS {
        let sample = simulate(&truth(dist, weights), 2, 3000, stream);
        let has_narrow_maximum = dist == Dist::Normal && weights[0] > LARGE_ALPHA;
        let searched = if has_narrow_maximum { model(dist).exhaustive() } else { model(dist) };
        let fitted = sample.as_ref().and_then(|sample| fit(&searched, sample));
        let exact = sample.and_then(|sample| truth(dist, weights).fit(sample).ok());
        let is_reached = |exact: &Fit| {
            fitted.as_ref().is_some_and(|fit| fit.log_likelihood() >= exact.log_likelihood())
        };
        outcome.extend(estimates(&fitted, &[("alpha", 0.0), ("beta", 0.0)]));
        outcome.extend([
            fitted.as_ref().and_then(|fit| fit.estimates().get("alpha").ok()?.std_error()),
            exact.as_ref().map(|exact| f64::from(is_reached(exact))),
            exact.as_ref().and_then(|exact| exact.contraction().ok()),
            exact.as_ref().and_then(Fit::lyapunov_exponent),
        ]);
        let reached = fitted.clone().filter(|_| exact.as_ref().is_some_and(is_reached));
        outcome.extend(estimates(&reached, &[("alpha", 0.0), ("beta", 0.0)]));
    }
    outcome
}

fn page(results: &Results) -> Result<Page> {
    let (mut errors, mut search) = (Vec::new(), Vec::new());
    for (d, (dist, truth, printed)) in DESIGNS.into_iter().enumerate() {
        let design = format!("{dist} alpha={} beta={}", truth[0], truth[1]);
        for (p, parameter) in ["alpha", "beta"].into_iter().enumerate() {
            let position = WIDTH * d + p;
            errors.push(
                Cell::new(
                    format!("{design} {parameter} bias"),
                    results.bias(position, truth[p]),
                    -printed[2 * p],
                )
                .beside("where reached", results.bias(position + 6, truth[p])),
            );
            errors.push(
                Cell::new(
                    format!("{design} {parameter} rmse"),
                    results.rmse(position, truth[p]),
                    printed[2 * p + 1],
                )
                .beside("where reached", results.rmse(position + 6, truth[p])),
            );
        }
        errors.push(Cell::new(
            format!("{design} alpha mean standard error"),
            results.mean(WIDTH * d + 2),
            None,
        ));
        for (k, name) in
            ["share reached", "contraction", "lyapunov exponent"].into_iter().enumerate()
        {
            search.push(Cell::new(
                format!("{design} {name}"),
                results.mean(WIDTH * d + 3 + k),
                None,
            ));
        }
    }
    let verdict = "The rows with α = 0.05 reproduce. Those with α = 0.6 do not.\n\n\
        - Under the normal distribution, the maximum is very narrow, and [the search with `--exhaustive`](../architecture.md#starting-points) reaches it in about \
        nine samples of ten. There β is found almost exactly, so its printed bias and error measure a search and not the \
        estimator, as does our own first column. Our error of α is above the printed one and far above its standard error, \
        because of a few samples whose estimate is much too high. The thesis blames a filter that is not invertible. Its Λ̂ is \
        positive, but the Lyapunov exponent is negative, so the filter does forget its start.\n\
        - Under the t, the printed bias and error of β do not recur, and the printed error of α is under half of ours. Ours \
        agrees with the standard errors. The thesis does not give its whole design, so that may differ.";
    let design = "Two series of 3,000 observations. The thesis gives no ω, ρ or ν: these use ω = 0, ρ = 0.4 and ν = 5. Bias is \
                  estimate less truth, so its sign is reversed. The thesis has 2,000 replications, but the first design takes seconds for each.";
    let reached = "A sample's maximum counts as reached if the fit converges no lower than the true parameters' log-likelihood. \
                   The contraction Λ̂ and the exponent are those of the true filter.";
    let sections = vec![
        Section::new("Tables 4.1 and 4.2", design, errors),
        Section::new("The search, and invertibility", reached, search),
        regions()?,
    ];
    Ok(Page { verdict: verdict.into(), sections })
}

fn regions() -> Result<Section> {
    let text = "Λ̂ on one sample from α = 0.05 and β = 0.95, under the normal distribution and then under the t. It is negative where blue and \
                positive where red. The filter explodes where grey.";
    let mut section = Section::new("Figures 4.3 and 4.4", text, Vec::new());
    let alphas: Vec<f64> = (0..25).map(|i| 0.02 + 0.04 * f64::from(i)).collect();
    let betas: Vec<f64> = alphas.iter().map(|share| 2.0 * share - 1.0).collect();
    for (dist, caption) in [
        (Dist::Normal, "Invertibility under the normal law"),
        (Dist::T, "Invertibility under the t"),
    ] {
        let truth = truth(dist, [0.05, 0.95]);
        let grid = truth
            .fit(truth.specify(2)?.simulate(3000, 1)?)?
            .invertibility_region(&alphas, &betas)?;
        // A contraction near zero still shows its sign.
        let cells = grid.rows().filter_map(|mut row| {
            Some(((row.next()??, row.next()??), row.next()?.map(|x| x + 0.15 * x.signum())))
        });
        section = section.figure(
            dist.name(),
            caption,
            &Chart::half("α, against β").cells((0.04, 0.08), cells),
        );
    }
    Ok(section)
}
