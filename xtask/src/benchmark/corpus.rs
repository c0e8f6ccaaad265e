//! Fits of real series and of their last years, against scivol and arch.

use anyhow::Result;
use models::{BetaTEgarch, Data, Dist, Egarch, Garch, Gjr, Model};

use super::peers::Peers;
use super::samples::{self, Cells};
use super::timing::{SKIPPED, figure, fit_seconds, heading, row};

const SERIES: [(&str, &[&str], Cells); 5] = [
    ("ecb", &["USD", "JPY", "GBP"], Cells::Prices),
    ("dow30", &["AA", "GE", "KO", "MRK"], Cells::Percent),
    ("stocks", &["AAPL", "JPM", "XOM"], Cells::Prices),
    ("sp500", &["SP500RET"], Cells::Decimal),
    ("nikkei", &["nikkei"], Cells::Percent),
];
/// The name of each window, and the most of a series' last values that it takes.
const WINDOWS: [(&str, usize); 3] = [("whole series", usize::MAX), ("1,000", 1000), ("250", 250)];
const PEERS: [&str; 2] = ["scivol", "arch"];
/// Every side has this many turns of at least this many runs. The first run of a turn warms the cache.
const TURNS: usize = 2;
const RUNS: usize = 2;

/// Each model with its name, and the peers' model that it is set against. They have no Beta-t-EGARCH.
fn models() -> [(&'static str, Model, &'static str); 5] {
    [
        ("GARCH", Garch::new(), "GARCH"),
        ("GARCH-t", Garch::new().dist(Dist::T), "GARCH-t"),
        ("GJR-t", Gjr::new().dist(Dist::T), "GJR-t"),
        ("EGARCH", Egarch::new(), "EGARCH"),
        ("Beta-t-EGARCH", BetaTEgarch::new(), "GARCH-t"),
    ]
}

/// The seconds that one fit took on each side.
struct Timed {
    model: &'static str,
    series: &'static str,
    window: &'static str,
    ours: f64,
    theirs: [f64; PEERS.len()],
}

impl Timed {
    fn ratio(&self, peer: usize) -> f64 {
        self.theirs[peer] / self.ours
    }
}

fn time(peers: &mut Peers, model: &Model, job: &str, data: &Data) -> Result<(f64, [f64; 2])> {
    let mut ours = f64::MAX;
    let mut theirs = [f64::MAX; PEERS.len()];
    for _ in 0..TURNS {
        ours = ours.min(fit_seconds(model, data, RUNS)?);
        for (least, peer) in theirs.iter_mut().zip(PEERS) {
            *least = least.min(peers.time(&format!("{peer} {job}"), data, RUNS)?);
        }
    }
    Ok((ours, theirs))
}

fn geometric_mean(values: impl Iterator<Item = f64>) -> f64 {
    let logarithms: Vec<f64> = values.map(f64::ln).collect();
    (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp()
}

/// Geometric means of a figure, by model and window and over each.
fn table(title: &str, fits: &[Timed], figure_of: impl Fn(&Timed) -> f64) {
    let windows = WINDOWS.map(|window| window.0);
    heading(&[&[title], &windows[..], &["all"]].concat());
    for model in models().map(|model| Some(model.0)).into_iter().chain([None]) {
        let mean = |window: Option<&str>| {
            let is_chosen = |fit: &&Timed| {
                model.is_none_or(|model| model == fit.model)
                    && window.is_none_or(|window| window == fit.window)
            };
            geometric_mean(fits.iter().filter(is_chosen).map(&figure_of))
        };
        row(model.unwrap_or("all"), windows.map(Some).into_iter().chain([None]).map(mean));
    }
    println!();
}

fn report(fits: &[Timed]) {
    table("our ms", fits, |fit| 1e3 * fit.ours);
    for (peer, name) in PEERS.into_iter().enumerate() {
        table(&format!("{name}'s time over ours"), fits, |fit| fit.ratio(peer));
    }
    heading(&["peer's time over ours", "geometric mean", "worst", "fits slower than the peer"]);
    for (peer, name) in PEERS.into_iter().enumerate() {
        let Some(worst) = fits.iter().min_by(|a, b| a.ratio(peer).total_cmp(&b.ratio(peer))) else {
            continue;
        };
        let Timed { model, series, window, .. } = worst;
        let slower = fits.iter().filter(|fit| fit.ratio(peer) < 1.0).count();
        println!(
            "| {name} | {} | {} ({model}, {series}, {window}) | {slower} of {} ({:.1}%) |",
            figure(geometric_mean(fits.iter().map(|fit| fit.ratio(peer)))),
            figure(worst.ratio(peer)),
            fits.len(),
            100.0 * slower as f64 / fits.len() as f64,
        );
    }
}

pub(super) fn run(peers: &mut Peers) -> Result<()> {
    let mut corpus = Vec::new();
    for (file, columns, cells) in SERIES {
        for &column in columns {
            let Some(returns) = samples::percent_returns(file, column, cells)? else {
                println!("The corpus is {SKIPPED}");
                return Ok(());
            };
            corpus.push((column, returns));
        }
    }
    let mut fits = Vec::new();
    for (series, returns) in corpus {
        for (window, length) in WINDOWS {
            let data = samples::named([returns[returns.len().saturating_sub(length)..].to_vec()])?;
            for (name, model, job) in models() {
                let (ours, theirs) = time(peers, &model, job, &data)?;
                fits.push(Timed { model: name, series, window, ours, theirs });
            }
        }
    }
    report(&fits);
    Ok(())
}
