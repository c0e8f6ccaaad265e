//! The counts over all draws, and whether they pass.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use models::{Kind, WarningCode};

use super::check::{Check, Findings};

/// No search is sure of the global maximum. This share of the pairs of maxima may differ without a warning.
const MOST_MISSED: f64 = 0.02;

pub(super) struct Outcome {
    pub(super) kind: Kind,
    pub(super) findings: Findings,
    pub(super) seconds: f64,
}

#[derive(Default)]
struct Count {
    tried: usize,
    violated: usize,
    /// The violations of which no fit warned.
    silent: usize,
}

/// Each check counts once in a draw.
fn count<'a>(outcomes: impl IntoIterator<Item = &'a Outcome>, checks: &[Check]) -> Count {
    let mut count = Count::default();
    for Outcome { findings, .. } in outcomes {
        for &check in checks {
            count.tried += usize::from(findings.verdicts.iter().any(|made| made.0 == check));
            let is_violated = findings.violations().any(|found| found.0 == check);
            let is_excused = findings.is_warned && Check::OF_MAXIMA.contains(&check);
            count.violated += usize::from(is_violated);
            count.silent += usize::from(is_violated && !is_excused);
        }
    }
    count
}

fn percent(part: usize, whole: usize) -> f64 {
    100.0 * part as f64 / whole.max(1) as f64
}

fn print_models(outcomes: &[Outcome]) {
    println!(
        "\n| model | draws | refused | exact violations | maxima compared | differ | silently | seconds |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    for &kind in Kind::ALL {
        let own = || outcomes.iter().filter(|outcome| outcome.kind == kind);
        let draws = own().count();
        let refused = own().filter(|outcome| outcome.findings.warnings.is_none()).count();
        let exact = count(own(), &Check::EXACT).violated;
        let Count { tried, violated, silent } = count(own(), &Check::OF_MAXIMA);
        let seconds: f64 = own().map(|outcome| outcome.seconds).sum();
        if draws > 0 {
            println!(
                "| {kind} | {draws} | {refused} | {exact} | {tried} | {violated} | {silent} | {seconds:.0} |"
            );
        }
    }
}

fn print_warnings(outcomes: &[Outcome]) {
    let fits: Vec<(Kind, &Vec<WarningCode>)> = (outcomes.iter())
        .filter_map(|outcome| Some((outcome.kind, outcome.findings.warnings.as_ref()?)))
        .collect();
    let codes: BTreeMap<String, WarningCode> =
        fits.iter().flat_map(|fit| fit.1).map(|&code| (code.to_string(), code)).collect();
    println!("\n| warning | share of fits | most often in | share there |\n|---|---|---|---|");
    for (name, code) in codes {
        let share = |only: Option<Kind>| {
            let own = || fits.iter().filter(|fit| only.is_none_or(|kind| kind == fit.0));
            percent(own().filter(|fit| fit.1.contains(&code)).count(), own().count())
        };
        let shares = Kind::ALL.iter().map(|&kind| (kind, share(Some(kind))));
        if let Some((kind, most)) = shares.max_by(|a, b| a.1.total_cmp(&b.1)) {
            println!("| {name} | {:.1}% | {kind} | {most:.0}% |", share(None));
        }
    }
}

pub(super) fn report(outcomes: &[Outcome]) -> Result<()> {
    print_models(outcomes);
    print_warnings(outcomes);
    println!("\n| check | draws | violations | without a warning |\n|---|---|---|---|");
    for check in Check::EXACT.into_iter().chain(Check::OF_MAXIMA) {
        let Count { tried, violated, silent } = count(outcomes, &[check]);
        println!("| {check} | {tried} | {violated} | {silent} |");
    }

    let exact = count(outcomes, &Check::EXACT).violated;
    ensure!(exact == 0, "{exact} exact checks failed");
    let Count { tried, silent, .. } = count(outcomes, &Check::OF_MAXIMA);
    // Two standard deviations of a Poisson count keep a short run from failing by chance.
    let allowed = MOST_MISSED * tried as f64;
    ensure!(
        silent as f64 <= allowed + 2.0 * allowed.sqrt(),
        "{silent} of {tried} pairs of maxima differ without a warning, which is more than {}%",
        100.0 * MOST_MISSED
    );
    Ok(())
}
