//! Whole fits and live updates on the built-in rates: `cargo bench`.

use criterion::Criterion;
use models::{Dist, Kind, Model, Result, samples};

fn main() -> Result<()> {
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    let (one, two) = (samples::ecb(&["USD"])?, samples::ecb(&["USD", "JPY"])?);
    // Two models need a column that the built-in rates lack. `bench-peers more-models` times those.
    for &kind in
        Kind::ALL.iter().filter(|kind| ![Kind::RealisedGarch, Kind::GarchMidas].contains(kind))
    {
        let dists = if kind == Kind::Garch { &[Dist::Normal, Dist::T][..] } else { &[] };
        let plain = dists.is_empty().then(|| (kind.to_string(), Model::new(kind)));
        for (name, model) in dists
            .iter()
            .map(|&dist| (format!("{kind} {dist}"), Model::new(kind).dist(dist)))
            .chain(plain)
        {
            let data = if kind.is_joint() { &two } else { &one };
            let mut live = model.fit(data)?.filter();
            criterion
                .bench_function(&format!("fit/{name}"), |bencher| bencher.iter(|| model.fit(data)));
            if !kind.is_joint() {
                let mut returns = one.columns().flatten().collect::<Vec<_>>().into_iter().cycle();
                criterion.bench_function(&format!("update/{name}"), |bencher| {
                    bencher.iter(|| returns.next().map(|&y| live.update(y)))
                });
            }
        }
    }
    criterion.final_summary();
    Ok(())
}
