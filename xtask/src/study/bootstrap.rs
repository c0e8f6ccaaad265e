//! The sizes of the tests of no spillover, with the bootstrap that Hafner and Herwartz leave to future research.

use anyhow::Result;
use estimation::monte_carlo::{Outcome, Results, Stream, Summary};
use models::{Bekk, Fit, WarningCode};
use rand::RngExt;

use super::tools::fit;
use super::{Cell, Page, Section, Study};
use crate::plain_bekk;

pub(super) const STUDY: Study = Study {
    name: "bootstrap",
    title: "The bootstrap of a Wald test in a BEKK",
    replications: 300,
    replicate,
    page,
};

const LENGTH: usize = 1000;
/// With these, a p-value is a multiple of 0.05, so that a test at 5% or 10% can be exact.
const SAMPLES: usize = 19;
const TESTS: [&str; 4] = ["Wald", "Wald without a warning", "likelihood ratio", "bootstrap"];
/// The numbers that each distribution adds to an outcome: the tests' p-values, whether the fit warns of the Wald test,
/// and the share of the bootstrap's samples that were lost.
const WIDTH: usize = TESTS.len() + 2;

fn measure(fit: &Fit, seed: u64) -> [Option<f64>; WIDTH] {
    let tests = fit.diagnostics().unwrap_or_default();
    let p_value = |key: &str| Some(tests.iter().find(|found| found.key == key)?.test.p_value());
    let has_warning = fit.warning_codes().contains(&WarningCode::UnreliableTest);
    let bootstrap = fit.spillover_bootstrap(SAMPLES, seed).ok();
    [
        p_value("no_spillover"),
        p_value("no_spillover").filter(|_| !has_warning),
        p_value("spillover_lr"),
        bootstrap.map(|found| found.p_value),
        Some(f64::from(has_warning)),
        bootstrap.map(|found| found.failed_fits as f64 / SAMPLES as f64),
    ]
}

fn replicate(stream: &mut Stream) -> Outcome {
    let (mut truth, mut outcome) = (super::bekk_wald::truth(), Vec::new());
    for off_diagonal in [4, 5, 8, 9] {
        truth[off_diagonal] = 0.0;
    }
    for distribution in [Ok(dists::Distribution::normal()), dists::Distribution::student_t(8.0)]
        .into_iter()
        .flatten()
    {
        let sample = plain_bekk::simulate(&truth, LENGTH, || stream.sample(distribution.sampler()));
        let seed = stream.random();
        outcome.extend(fit(&Bekk::new(), &sample).map_or([None; WIDTH], |fit| measure(&fit, seed)));
    }
    outcome
}

/// A share under each distribution, in percent. `share` is given the distribution's first position in an outcome.
fn in_words(share: impl Fn(usize) -> Summary) -> String {
    let percent =
        |first| share(first).value().map_or("none".into(), |x| format!("{:.1}%", 100.0 * x));
    format!("{} and {}", percent(0), percent(WIDTH))
}

fn page(results: &Results) -> Result<Page> {
    // A p-value that equals the level rejects.
    let size = |position, level: f64| results.rejection_rate(position, level + 1e-9);
    let mut cells = Vec::new();
    for (first, distribution) in [(0, "normal"), (WIDTH, "t")] {
        for level in [0.05, 0.1] {
            for (k, test) in TESTS.into_iter().enumerate() {
                let cell = Cell::new(
                    format!("{distribution} level={level} {test} size"),
                    size(first + k, level),
                    None,
                );
                // A fit with a warning has not failed.
                cells.push(if k == 1 { cell.among(size(first, level)) } else { cell });
            }
        }
        for (k, what) in ["fits with a warning", "bootstrap samples lost"].into_iter().enumerate() {
            let share = results.mean(first + TESTS.len() + k);
            cells.push(Cell::new(format!("{distribution} share of {what}"), share, None));
        }
    }
    let [wald, without_warning, ratio, bootstrap] =
        [0, 1, 2, 3].map(|k| in_words(|first| size(first + k, 0.05)));
    let warned = in_words(|first| results.mean(first + TESTS.len()));
    let verdict = format!(
        "Hafner and Herwartz suggest a bootstrap for small samples, and do not try it, so there is nothing to reproduce. At a \
         nominal 5%, under normal and under t errors, the bootstrap rejects {bootstrap} of the time, the likelihood ratio \
         {ratio}, and the Wald test {wald}. The warning `unreliable-test` comes with {warned} of the fits. Among the \
         others, the Wald test rejects {without_warning} of the time."
    );
    let text = "How often each test rejects the true hypothesis of no spillover, in 1,000 observations. The model is that of \
                [`bekk-wald`](bekk-wald.md) with diagonal matrices, A = 0.25 I and B = 0.9 I. The t errors are independent, with 8 \
                degrees of freedom. Each sample is fitted by `fit --model bekk` with its defaults, which assume normal errors. Each \
                p-value of `--bootstrap` comes from 19 samples.";
    Ok(Page { verdict, sections: vec![Section::new("Sizes", text, cells)] })
}
