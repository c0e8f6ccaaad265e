//! Threads, shards and interruptions do not change an experiment's results.

use std::sync::atomic::{AtomicUsize, Ordering};

use estimation::monte_carlo::{Experiment, Outcome, Results, Stream};
use rand::RngExt;

fn replicate(stream: &mut Stream) -> Outcome {
    let x: f64 = stream.random();
    vec![Some(x), (x > 0.2).then_some(x.ln())]
}

#[test]
fn threads_do_not_matter_and_failures_are_counted() {
    let run = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| Experiment::new("x", 5000, 7).run(replicate).unwrap())
    };
    let results = run(1);
    assert_eq!(results, run(4));
    let rate = results.rejection_rate(0, 0.2);
    let rmse = results.rmse(0, 0.5);
    assert_eq!(results.mean(1).failures() as f64, (5000.0 * rate.value().unwrap()).round());
    assert!((rate.mc_error().unwrap() / (0.16_f64 / 5000.0).sqrt() - 1.0).abs() < 0.05);
    assert!((rmse.value().unwrap() - 12_f64.sqrt().recip()).abs() < 4.0 * rmse.mc_error().unwrap());
}

#[test]
fn shards_merge_into_the_single_run_or_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let shard = |seed, index| {
        let file = folder.path().join(format!("{seed}-{index}"));
        Experiment::new("x", 20, seed)
            .shard(index, 3)
            .unwrap()
            .resume(&file, |_, _| {}, replicate)
            .unwrap();
        file
    };
    let [a, b, c, other] = [shard(1, 1), shard(1, 2), shard(1, 3), shard(2, 3)];
    let merge = |files: &[&std::path::PathBuf]| {
        Results::merge(&files.iter().copied().cloned().collect::<Vec<_>>())
    };
    assert_eq!(merge(&[&c, &a, &b]).unwrap(), Experiment::new("x", 20, 1).run(replicate).unwrap());
    assert!(merge(&[&a, &c]).unwrap_err().to_string().contains("2/3 is missing"));
    assert!(merge(&[&a, &b, &b, &c]).unwrap_err().to_string().contains("twice"));
    assert!(merge(&[&a, &b, &other]).unwrap_err().to_string().contains("seed 2"));
    let bytes = std::fs::read(&c).unwrap();
    std::fs::write(&c, &bytes[..bytes.len() - 5]).unwrap();
    assert!(merge(&[&a, &b, &c]).unwrap_err().to_string().contains("5 of its 6"));
}

#[test]
fn an_interrupted_run_keeps_its_finished_replications() {
    let folder = tempfile::tempdir().unwrap();
    let experiment = Experiment::new("x", 20, 1);
    let file = folder.path().join("journal");
    let whole = experiment.resume(&file, |_, _| {}, replicate).unwrap();
    let text = std::fs::read_to_string(&file).unwrap();
    std::fs::write(&file, text.lines().take(13).collect::<Vec<_>>().join("\n") + "\n[19,[0.")
        .unwrap();
    let calls = AtomicUsize::new(0);
    let counted = |stream: &mut Stream| {
        calls.fetch_add(1, Ordering::Relaxed);
        replicate(stream)
    };
    assert_eq!(experiment.resume(&file, |_, _| {}, counted).unwrap(), whole);
    assert_eq!(calls.into_inner(), 8);
}
