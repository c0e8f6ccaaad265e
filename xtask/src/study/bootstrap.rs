//! The size of the bootstrap test of no spillover, which Hafner and Herwartz leave to future research.

use anyhow::Result;
use estimation::monte_carlo::{Outcome, Results, Stream};
use models::{Bekk, Mean, Start};
use rand::RngExt;

use super::tools::fit;
use super::{Cell, Page, Section, Study};
use crate::plain_bekk;

pub(super) const STUDY: Study = Study {
    name: "bootstrap",
    title: "The bootstrap of a Wald test in a BEKK",
    replications: 400,
    replicate,
    page,
};

const LENGTH: usize = 1000;
/// With these, a p-value is a multiple of 0.025, so that a test at 5% or 10% can be exact.
const SAMPLES: usize = 39;

fn replicate(stream: &mut Stream) -> Outcome {
    let (mut truth, mut outcome) = (super::bekk_wald::truth(), Vec::new());
    for off_diagonal in [4, 5, 8, 9] {
        truth[off_diagonal] = 0.0;
    }
    for law in [Ok(dists::Law::normal()), dists::Law::student_t(8.0)].into_iter().flatten() {
        let sample = plain_bekk::simulate(&truth, LENGTH, || stream.sample(law.sampler()));
        let (fitted, seed) =
            (fit(&Bekk::new().mean(Mean::Zero).start(Start::First), &sample), stream.random());
        let bootstrap = fitted.as_ref().and_then(|fit| fit.spillover_bootstrap(SAMPLES, seed).ok());
        outcome.extend([
            fitted.and_then(|fit| Some(fit.spillover_test().ok()?.p_value())),
            bootstrap.map(|found| found.p_value),
            bootstrap.map(|found| found.failed_fits as f64 / SAMPLES as f64),
        ]);
    }
    outcome
}

fn page(results: &Results) -> Result<Page> {
    let mut cells = Vec::new();
    for (d, law) in ["normal", "t"].into_iter().enumerate() {
        for level in [0.05, 0.1] {
            for (k, test) in ["chi-squared", "bootstrap"].into_iter().enumerate() {
                // A p-value that equals the level rejects.
                cells.push(Cell::new(
                    format!("{law} level={level} {test} size"),
                    results.rejection_rate(3 * d + k, level + 1e-9),
                    None,
                ));
            }
        }
        cells.push(Cell::new(
            format!("{law} share of bootstrap samples lost"),
            results.mean(3 * d + 2),
            None,
        ));
    }
    let verdict = "Hafner and Herwartz suggest a bootstrap for small samples, and do not try it, so there is nothing to reproduce. It \
        removes most of the χ² test's excess, but not all: at a nominal 5%, it rejects 11 to 13% of the time, and the χ² test 36 \
        to 42%.";
    let text = "How often each test rejects the true hypothesis of no spillover, in 1,000 observations. The model is that of \
                [`bekk-wald`](bekk-wald.md) with A and B made diagonal. Each p-value of `fit --bootstrap` comes from 39 samples.";
    Ok(Page { verdict: verdict.into(), sections: vec![Section::new("Sizes", text, cells)] })
}
