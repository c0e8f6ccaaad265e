//! The rule of Cascone and Hotta for a return over several periods.

use std::f64::consts::TAU;

use filters::univariate::{Filter, Mean, Span, volatility};
use filters::{Distribution, Row, Step};

use crate::{after, same};

fn garch() -> Filter {
    Filter::new(
        Mean::constant(0.1),
        volatility::garch(0.05, &[0.15], &[0.8]),
        Distribution::normal(),
    )
}

#[test]
fn garch_shares_a_long_return_among_its_periods() {
    for periods in [2, 3, 10] {
        let mut expected = vec![1.7];
        for j in 1..periods {
            expected.push(0.05 + 0.95 * expected[j - 1]);
        }
        let total: f64 = expected.iter().sum();
        let error = -3.0 - 0.1 * periods as f64;
        let mut variance = 1.7;
        for v in expected {
            let square = v * (1.0 - v / total) + (v / total * error).powi(2);
            variance = 0.05 + 0.15 * square + 0.8 * variance;
        }
        let kind = Span::Periods(periods).kind();
        same(&after(&garch(), &[1.7], kind, &[-3.0]), &[variance], 1e-14);
        let density = garch().log_density(&[1.7], Row { kind, values: &[-3.0] });
        same(&[density], &[-0.5 * ((TAU * total).ln() + error * error / total)], 1e-14);
    }
}

#[test]
fn a_missing_return_moves_the_state_by_its_expectation_and_adds_nothing() {
    let kind = Span::Missing.kind();
    same(&after(&garch(), &[1.7], kind, &[99.0]), &[0.05 + 0.95 * 1.7], 1e-14);
    assert_eq!(garch().log_density(&[1.7], Row { kind, values: &[99.0] }), 0.0);
}

/// In EGARCH with α = 0 the only shock term is z. A period takes the square root of its share of
/// the variance.
#[test]
fn a_shock_term_that_is_odd_in_the_error_takes_the_root_of_the_share() {
    let equation = volatility::egarch(0.1, &[0.0], &[-0.2], &[0.9]);
    let filter = Filter::new(Mean::constant(0.0), equation, Distribution::normal());
    let variances = [0.5, 0.1 + 0.9 * 0.5].map(f64::exp);
    let total = variances[0] + variances[1];
    let mut state = 0.5;
    for variance in variances {
        state = 0.1 - 0.2 * (variance / total).sqrt() * -3.0 / total.sqrt() + 0.9 * state;
    }
    same(&after(&filter, &[0.5], Span::Periods(2).kind(), &[-3.0]), &[state], 1e-14);
}
