//! Filters from other first states, and the search where a filter multiplies its errors.

use models::*;

use crate::{at, close, column, ecb};

#[test]
fn garch_forgets_its_first_variance_at_the_rate_beta() {
    let fit = Garch::new().fit(&ecb("USD")[..300]).unwrap();
    let (own, beta) = (column(&fit, "volatility"), fit.parameter("beta1").unwrap());
    let doubled = fit.volatilities_from(&[2.0]).unwrap().column("volatility[2]").unwrap();
    for t in 0..300 {
        close(
            doubled[t].unwrap().powi(2) - own[t].powi(2),
            3.0 * own[0].powi(2) * beta.powi(t as i32),
            1e-10,
        );
    }
    for wrong in [&[][..], &[0.0], &[f64::NAN], &[2.0, 2.0]] {
        assert!(matches!(fit.volatilities_from(wrong), Err(Error::Usage(_))));
    }
}

#[test]
fn a_factor_multiplies_the_first_volatility_of_every_model_that_takes_it() {
    let mut taken = 0;
    for (_, truth, series) in crate::risk::all() {
        let fit = truth.fit(truth.specify(series).unwrap().simulate(100, 1).unwrap()).unwrap();
        match fit.volatilities_from(&[1.0, 3.0]) {
            Ok(paths) => {
                let first: Vec<f64> = paths.rows().next().unwrap().flatten().collect();
                // An intercept outside the state is not multiplied.
                let moved = if fit.parameter("a[2]").is_ok() { 1 } else { series };
                (0..moved).for_each(|i| close(first[series + i] / first[i], 3.0, 1e-9));
                taken += 1;
            }
            Err(error) => assert!(error.to_string().contains("does not take"), "{error}"),
        }
    }
    assert!(taken > 25, "{taken}");
}

/// The normal EGAS whose maximum is narrow, a sample from it, and that sample's log-likelihood at the true parameters.
fn egas_with_a_narrow_maximum(seed: u64) -> (Model, Vec<Vec<f64>>, f64) {
    let model = Egas::new().dist(Dist::Normal).mean(Mean::Zero);
    let truth = at(model.clone(), "omega[1]=0 omega[2]=0 alpha=0.6 beta=0.3 R[2,1]=0.4");
    let sample = truth.specify(2).unwrap().simulate(3000, seed).unwrap();
    let at_truth = truth.fit(&sample).unwrap().log_likelihood();
    (model, sample, at_truth)
}

fn names_the_exhaustive_search(fit: &Fit) -> bool {
    fit.warnings().iter().any(|text| text.contains("`exhaustive`"))
}

/// The study `egas` finds that the search succeeds in about nine samples of ten. At eight of ten, fewer than three of ten
/// would succeed once in 10,000 choices of the seeds. Each fit takes seconds, so the test stops at the third success.
#[test]
fn the_exhaustive_search_of_normal_egas_reaches_a_narrow_maximum() {
    let is_reached = |&seed: &u64| {
        let (model, sample, at_truth) = egas_with_a_narrow_maximum(seed);
        let Ok(fit) = model.exhaustive().fit(&sample) else { return false };
        assert!(!names_the_exhaustive_search(&fit));
        fit.estimates().converged() && fit.log_likelihood() >= at_truth
    };
    assert_eq!((1..=10).filter(is_reached).take(3).count(), 3);
}

#[test]
fn the_default_search_of_normal_egas_warns_of_a_narrow_maximum() {
    let is_warned = |&seed: &u64| {
        let (model, sample, _) = egas_with_a_narrow_maximum(seed);
        model.fit(&sample).is_ok_and(|fit| names_the_exhaustive_search(&fit))
    };
    assert_eq!((1..=10).filter(is_warned).take(3).count(), 3);
    let usual = Egas::new().dist(Dist::Normal).fit(samples::ecb(&["USD", "JPY"]).unwrap()).unwrap();
    assert!(!names_the_exhaustive_search(&usual));
}
