//! The tests against closed forms, a plain regression, and their sizes under a true model.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use risk::*;

fn hits(count: usize) -> Vec<bool> {
    (0..250).map(|t| t % 20 == 7 && t / 20 < count).collect()
}

#[test]
fn the_zones_are_basels() {
    assert_eq!(
        [4, 5, 9, 10].map(|count| traffic_light(&hits(count), 0.01).unwrap().to_string()),
        ["green", "yellow", "yellow", "red"]
    );
}

#[test]
fn no_hits_and_isolated_hits_have_their_closed_forms() {
    let close = |test: Result<Finding, Error>, value: f64| {
        assert!((test.unwrap().statistic - value).abs() < 1e-6)
    };
    close(kupiec(&hits(0), 0.01), -500.0 * 0.99_f64.ln());
    close(christoffersen(&hits(0), 0.01), -500.0 * 0.99_f64.ln());
    close(dynamic_quantile(&hits(0), &[2.0; 250], 0.01), 246.0 * 0.01 / 0.99);
    close(kupiec(&hits(5), 0.01), 10.0 * 2_f64.ln() + 490.0 * (0.98_f64 / 0.99).ln());
    let entropy = |hits: f64, total: f64| {
        hits * (hits / total).ln() + (total - hits) * (1.0 - hits / total).ln()
    };
    close(independence(&hits(5)), 2.0 * (entropy(5.0, 244.0) - entropy(5.0, 249.0)));
}

#[test]
fn the_dynamic_quantile_statistic_is_a_regressions_explained_sum_of_squares() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let hits: Vec<bool> = (0..300).map(|_| random.random_bool(0.3)).collect();
    let limits: Vec<f64> = (0..300).map(|_| random.random_range(1.0..3.0)).collect();
    let surprise = |t: usize| f64::from(hits[t]) - 0.25;
    let mut columns = vec![vec![1.0; 296], limits[4..].to_vec()];
    columns.extend((1..=4).map(|lag| (4..300).map(|t| surprise(t - lag)).collect::<Vec<_>>()));
    let y: Vec<f64> = (4..300).map(surprise).collect();
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut explained = 0.0;
    // Gram–Schmidt.
    while let Some(axis) = columns.pop() {
        explained += dot(&axis, &y).powi(2) / dot(&axis, &axis);
        for column in &mut columns {
            let share = dot(column, &axis) / dot(&axis, &axis);
            column.iter_mut().zip(&axis).for_each(|(x, along)| *x -= share * along);
        }
    }
    let found = dynamic_quantile(&hits, &limits, 0.25).unwrap();
    assert!((found.statistic - explained / 0.1875).abs() < 1e-9 && found.degrees_of_freedom == 6);
}

#[test]
fn diebold_and_mariano_have_a_value_worked_by_hand() {
    // The differences have a total of 16. Centred, they are −1, 1, 0, 2, −2, 0, −1, 1, with products
    // of 12, −6 and 4 at lags 0, 1 and 2. So the variance is 12 − 8 + 8/3.
    let found = diebold_mariano(&[2.0, 4.0, 3.0, 5.0, 1.0, 3.0, 2.0, 4.0], &[1.0; 8]).unwrap();
    assert!((found.statistic - 256.0 / (20.0 / 3.0)).abs() < 1e-9, "{found:?}");
}

#[test]
fn a_simulated_p_value_is_the_binomial_one() {
    // In 250 days at 1%, only 0 hits and 7 or more are as far out as none: 8.11% + 1.37%.
    let found = simulated_p_values(&hits(0), &[2.0; 250], 0.01, 1).unwrap();
    assert!((found.kupiec - 0.0948).abs() < 0.02, "{found:?}");
}

#[test]
fn the_shortfall_test_keeps_its_size_and_rejects_only_a_shortfall_that_is_too_small() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut rate = |count: usize, mean: f64| {
        let rejects = |seed: &u64| {
            let excess = |_| -mean * (1.0 - random.random::<f64>()).ln() - 1.0;
            expected_shortfall(&(0..count).map(excess).collect::<Vec<_>>(), *seed).unwrap().p_value
                <= 0.05
        };
        (0..600).filter(rejects).count() as f64 / 600.0
    };
    assert!(rate(5, 1.0) < 0.08 && rate(10, 1.0) < 0.08);
    assert!(rate(30, 2.0) > 0.8 && rate(30, 0.5) < 0.01);
}

#[test]
fn the_tests_of_the_shortfall_and_of_the_law_keep_their_size_and_have_power() {
    // Losses are exponential, so the value at risk is −ln p and the shortfall is 1 more.
    let level = 0.025_f64;
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let limits = [-level.ln(); 500];
    let shortfalls = [1.0 - level.ln(); 500];
    for (scale, allowed) in [(1.0, 5..=27), (1.4, 270..=300)] {
        let mut rejected = [0, 0];
        for seed in 0..300 {
            let returns: Vec<f64> = (0..500).map(|_| scale * random.random::<f64>().ln()).collect();
            let probabilities: Vec<f64> = returns.iter().map(|y| y.exp()).collect();
            let tests = [
                acerbi_szekely(&returns, &limits, &shortfalls, level, seed),
                berkowitz(&probabilities),
            ];
            for (count, test) in rejected.iter_mut().zip(tests) {
                *count += usize::from(test.unwrap().p_value <= 0.05);
            }
        }
        assert!(rejected.iter().all(|count| allowed.contains(count)), "{rejected:?}");
    }
}

#[test]
fn a_pareto_tail_is_recovered_at_any_scale() {
    for (shape, scale) in [(0.25, 1e-6), (-0.2, 1.0), (0.6, 1e4)] {
        let quantile = |p: f64| scale * (p.powf(-shape) - 1.0) / shape;
        let losses = (0..50_000).map(|i| quantile((f64::from(i) + 0.5) / 50_000.0));
        let sample = LossSample::new(losses).unwrap().with_pareto_tail().unwrap();
        assert!((sample.tail().unwrap().shape - shape).abs() < 0.005);
        assert!((sample.value_at_risk(0.001) / quantile(0.001) - 1.0).abs() < 0.005);
    }
    assert!(LossSample::new([1.0; 500]).unwrap().with_pareto_tail().is_err());
}

#[test]
fn the_confidence_set_keeps_equals_and_drops_the_worse() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let [best, worse] =
        [0.0, 0.2].map(|cost| (0..400).map(|_| cost + random.random::<f64>()).collect::<Vec<_>>());
    assert_eq!(confidence_set(&[&worse, &best, &best], 1).unwrap(), [0.0, 1.0, 1.0]);
    assert!(confidence_set(&[&best[..], &worse[1..]], 1).is_err());
}

/// A set at 90% drops one of two equal models in 30 of 300 samples, give or take 16 at three standard errors.
#[test]
fn the_confidence_set_of_two_models_keeps_its_level_with_five_losses() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let drops_one = |seed: &u64| {
        let mut own = |_| (0..5).map(|_| random.random::<f64>()).collect::<Vec<_>>();
        let losses: Vec<_> = (0..2).map(&mut own).collect();
        confidence_set(&losses, *seed).unwrap().iter().any(|&p_value| p_value < 0.1)
    };
    let dropped = (0..300).filter(drops_one).count();
    assert!((14..=46).contains(&dropped), "{dropped}");
}
