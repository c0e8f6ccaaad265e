//! Missing prices and missing returns.

use models::*;

use crate::one_series::variants;
use crate::{at, close, column, ecb, prices};

const GARCH: &str = "mu=0.1 omega=0.04 alpha1=0.1 beta1=0.86";

#[test]
fn a_gap_follows_the_papers_three_steps() {
    let y = ecb("USD")[..40].to_vec();
    let fit = at(Garch::new(), GARCH).fit(prices(&y, |t| t == 21 || t == 22)).unwrap();
    let volatility = column(&fit, "volatility");
    let mut v = vec![0.04 + 0.1 * (y[19] - 0.1).powi(2) + 0.86 * volatility[19].powi(2)];
    (0..2).for_each(|j| v.push(0.04 + 0.96 * v[j]));
    let (total, error) = (v.iter().sum::<f64>(), y[20..23].iter().sum::<f64>() - 0.3);
    let after = v.iter().fold(v[0], |h, v| {
        0.04 + 0.1 * (v * (1.0 - v / total) + (v / total * error).powi(2)) + 0.86 * h
    });
    close(column(&fit, "gap_variance")[0], total, 1e-10);
    close(column(&fit, "volatility_after_gap")[0].powi(2), after, 1e-10);
    assert_eq!(
        (fit.observations(), fit.gaps(), volatility[21]),
        (38, 1, column(&fit, "volatility_after_gap")[0])
    );
}

#[test]
fn a_missing_return_moves_the_state_by_its_expectation() {
    let values = [None, Some(1.0), Some(-2.0), None, Some(0.5), None];
    let fit = at(Garch::new(), GARCH)
        .fit(Data::new([Series::with_missing("y", values)]).unwrap())
        .unwrap();
    let volatility = column(&fit, "volatility");
    assert_eq!((fit.observations(), volatility.len(), column(&fit, "residual").len()), (3, 4, 3));
    close(volatility[3].powi(2), 0.04 + 0.96 * volatility[2].powi(2), 1e-12);
}

#[test]
fn without_a_gap_every_rule_is_the_ordinary_filter() {
    let data = prices(&ecb("USD")[..300], |t| t == 0 || t == 300);
    for (model, truth) in variants() {
        let value = |&rule: &Gaps| {
            at(model.clone(), &truth).gaps(rule).fit(&data).unwrap().log_likelihood()
        };
        assert!(Gaps::ALL.iter().map(value).all(|found| found == value(&Gaps::Quasi)));
    }
}

#[test]
fn every_model_converges_across_gaps_of_many_lengths() {
    let data =
        prices(&ecb("JPY")[..2500], |t| t % 50 == 7 || t % 400 > 396 || (1000..1012).contains(&t));
    for kind in crate::models_of_returns_alone() {
        let fit = Model::new(kind).fit(&data).unwrap();
        assert!(fit.estimates().converged(), "{fit}");
        close(fit.apply(&data).unwrap().log_likelihood(), fit.log_likelihood(), 1e-7);
    }
    assert!(matches!(Garch::new().gaps(Gaps::Refuse).fit(&data), Err(Error::Value { row: 7, .. })));
}
