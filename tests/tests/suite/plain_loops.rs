//! The filters against the equations, written out as plain loops over whole histories.

use models::*;

use crate::{at, close, column, ecb};

fn returns() -> Vec<f64> {
    ecb("JPY")[..500].to_vec()
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    values.sum::<f64>() / 500.0
}

/// The value `lag` steps before `t`, or `before` ahead of the sample.
fn past(history: &[f64], t: usize, lag: usize, before: f64) -> f64 {
    t.checked_sub(lag).map_or(before, |t| history[t])
}

#[track_caller]
fn has_variances(model: Model, values: &str, expected: &[f64]) {
    let found = column(&at(model, values).fit(returns()).unwrap(), "volatility");
    (0..500).for_each(|t| close(found[t].powi(2) / expected[t], 1.0, 1e-6));
}

/// The score of a t with 6 degrees of freedom and this squared scale.
fn score(error: f64, squared_scale: f64) -> f64 {
    7.0 * error * error / (6.0 * squared_scale + error * error) - 1.0
}

#[test]
fn arma_with_gjr_of_order_two() {
    let (y, mut e, mut h) = (returns(), Vec::new(), Vec::new());
    for t in 0..500 {
        let ar = 0.2 * (past(&y, t, 1, 0.1) - 0.1) - 0.1 * (past(&y, t, 2, 0.1) - 0.1);
        e.push(y[t] - 0.1 - ar - 0.3 * past(&e, t, 1, 0.0));
    }
    let [squares, falls] =
        [f64::MAX, 0.0].map(|top| e.iter().map(|e| e.min(top).powi(2)).collect::<Vec<_>>());
    let (s2, fall) = (mean(squares.iter().copied()), mean(falls.iter().copied()));
    for t in 0..500 {
        let lag = |i, a, g, b| {
            a * past(&squares, t, i, s2) + g * past(&falls, t, i, fall) + b * past(&h, t, i, s2)
        };
        h.push(0.02 + lag(1, 0.03, 0.04, 0.5) + lag(2, 0.05, -0.02, 0.35));
    }
    let values = "mu=0.1 ar1=0.2 ar2=-0.1 ma1=0.3 omega=0.02 alpha1=0.03 alpha2=0.05 gamma1=0.04 gamma2=-0.02 beta1=0.5 beta2=0.35";
    has_variances(Gjr::new().order(2, 2).mean(Mean::Arma(2, 1)), values, &h);
}

#[test]
fn long_memory_by_binomial_weights() {
    let (y, mut weights, mut lambda, mut short) = (returns(), vec![1.0], Vec::new(), vec![0.0]);
    for t in 0..500 {
        lambda.push(-0.5 + (0..=t).map(|j| weights[j] * short[t - j]).sum::<f64>());
        short.push(0.6 * short[t] + 0.1 * score(y[t], f64::exp(lambda[t])));
        weights.push(weights[t] * (t as f64 + 0.45) / (t as f64 + 1.0));
    }
    let expected: Vec<f64> = lambda.iter().map(|lambda| 1.5 * lambda.exp()).collect();
    has_variances(
        BetaTEgarch::new().long_memory(),
        "mu=0 omega=-0.5 phi1=0.6 theta1=0.1 d=0.45 nu=6",
        &expected,
    );
}

#[test]
fn two_components_of_beta_t_garch() {
    let y = returns();
    let (mut long, mut short, mut h) = (mean(y.iter().map(|y| y * y)), 0.0, Vec::new());
    for y in y {
        let total = long + short;
        h.push(total);
        long = 0.01 + 0.99 * long + 0.03 * total * score(y, total * 4.0 / 6.0);
        short = 0.8 * short + (0.02 + if y < 0.0 { 0.05 } else { 0.0 }) * (y * y - total);
    }
    let values = "mu=0 delta=0.01 phi1=0.99 theta1=0.03 short.alpha1=0.02 short.beta1=0.78 short.leverage=0.05 nu=6";
    has_variances(BetaTGarch::new().components(2).leverage(), values, &h);
}

#[test]
fn engle_and_lee_with_leverage() {
    let y = returns();
    let (mut long, mut short, mut h) = (mean(y.iter().map(|y| y * y)), 0.0, Vec::new());
    for y in y {
        let surprise = y * y - (long + short);
        h.push(long + short);
        long = 0.01 + 0.99 * long + 0.03 * surprise;
        short = 0.8 * short + (0.02 + if y < 0.0 { 0.05 } else { 0.0 }) * surprise;
    }
    let values = "mu=0 omega=0.01 alpha1=0.03 beta1=0.96 short.alpha1=0.02 short.beta1=0.78 short.leverage=0.05";
    has_variances(Garch::new().components(2).leverage().start(Start::First), values, &h);
}

#[test]
fn a_level_with_a_moving_scale() {
    let y = returns();
    let (mut level, mut h) =
        (0.2, vec![y.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum::<f64>() / 998.0]);
    for t in 0..500 {
        let error = y[t] - level;
        level += 0.4 * error / (1.0 + error * error / (4.0 * h[t]));
        h.push(0.05 + 0.95 * h[t] + 0.1 * h[t] * score(error, h[t] * 4.0 / 6.0));
    }
    has_variances(
        BetaTGarch::new().mean(Mean::Level),
        "mu=0.2 kappa=0.4 delta=0.05 phi1=0.95 theta1=0.1 nu=6",
        &h,
    );
}

#[test]
fn the_power_ewma_of_laplace_errors() {
    let y = returns();
    let news = |y: f64| 0.06 * y.abs() * 2_f64.sqrt();
    let mut sigma =
        vec![0.94 * mean(y.iter().map(|y| y * y)).sqrt() + mean(y.iter().map(|&y| news(y)))];
    (0..500).for_each(|t| sigma.push(0.94 * sigma[t] + news(y[t])));
    has_variances(
        Ewma::new().dist(Dist::Ged),
        "mu=0 lambda=0.94 nu=1",
        &sigma.iter().map(|s| s * s).collect::<Vec<_>>(),
    );
}

#[test]
fn nagarch_from_its_square() {
    let y = returns();
    let mut h = vec![0.02 + (0.06 * 1.49 + 0.85) * mean(y.iter().map(|y| y * y))];
    for t in 0..500 {
        h.push(0.02 + 0.06 * (y[t] - 0.7 * h[t].sqrt()).powi(2) + 0.85 * h[t]);
    }
    has_variances(Nagarch::new(), "mu=0 omega=0.02 alpha1=0.06 theta1=0.7 beta1=0.85", &h);
}

#[test]
fn tarch_with_more_asymmetric_lags() {
    let y = returns();
    let [sizes, falls] =
        [f64::MAX, 0.0].map(|top| y.iter().map(|y| y.min(top).abs()).collect::<Vec<_>>());
    let [size, fall] = [&sizes, &falls].map(|news| mean(news.iter().copied()));
    let (first, mut sigma) = (mean(y.iter().map(|y| y * y)).sqrt(), Vec::new());
    for t in 0..500 {
        let asymmetry = 0.06 * past(&falls, t, 1, fall) + 0.03 * past(&falls, t, 2, fall);
        sigma.push(
            0.03 + 0.05 * past(&sizes, t, 1, size) + asymmetry + 0.88 * past(&sigma, t, 1, first),
        );
    }
    let values = "mu=0 omega=0.03 alpha1=0.05 gamma1=0.06 gamma2=0.03 beta1=0.88";
    has_variances(
        Tarch::new().asymmetric_lags(2),
        values,
        &sigma.iter().map(|s| s * s).collect::<Vec<_>>(),
    );
}

/// The filter has these variances, and the likelihood that the search climbs has their normal density.
#[track_caller]
fn has_likelihood(model: Model, values: &str, variances: &[f64]) {
    let term = |(y, h): (&f64, &f64)| -0.5 * ((std::f64::consts::TAU * h).ln() + y * y / h);
    let fit = at(model.clone(), values).fit(returns()).unwrap();
    close(fit.log_likelihood(), returns().iter().zip(variances).map(term).sum(), 1e-8);
    has_variances(model, values, variances);
}

#[test]
fn fractional_integration_by_its_thousand_weights() {
    let (phi, d, beta) = (0.2, 0.4, 0.5);
    let (mut delta, mut lambda) = (vec![d], vec![d - beta + phi]);
    for i in 2..=1000 {
        delta.push(delta[i - 2] * (i as f64 - 1.0 - d) / i as f64);
        lambda.push(beta * lambda[i - 2] + delta[i - 1] - phi * delta[i - 2]);
    }
    for (model, more, gamma, power) in
        [(Figarch::new(), "", 0.0, 2.0), (Fiaparch::new(), "gamma1=0.3 delta=1.4", 0.3, 1.4)]
    {
        let news: Vec<f64> = returns().iter().map(|y| (y.abs() - gamma * y).powf(power)).collect();
        let before = mean(news.iter().copied());
        let sum = |t| (1..=1000).map(|i| lambda[i - 1] * past(&news, t, i, before)).sum::<f64>();
        let h: Vec<f64> =
            (0..500).map(|t| (0.03 / (1.0 - beta) + sum(t)).powf(2.0 / power)).collect();
        has_likelihood(model, &format!("mu=0 omega=0.03 phi1=0.2 d=0.4 beta1=0.5 {more}"), &h);
    }
}

#[test]
fn harch_by_its_means() {
    let squares: Vec<f64> = returns().iter().map(|y| y * y).collect();
    let before = mean(squares.iter().copied());
    let over =
        |t, length| (1..=length).map(|i| past(&squares, t, i, before)).sum::<f64>() / length as f64;
    let h: Vec<f64> = (0..500).map(|t| 0.1 + 0.2 * over(t, 2) + 0.6 * over(t, 30)).collect();
    let model = Harch::new().horizons(Lags::new(&[30, 2]).unwrap());
    has_likelihood(model, "mu=0 omega=0.1 alpha2=0.2 alpha30=0.6", &h);
}

#[test]
#[ignore = "needs ../shared"]
fn the_models_of_arch_reach_its_maxima() {
    let index = crate::real_data::returns("sp500", &["SP500RET"], crate::real_data::WHOLE);
    let with_mean = |mean: &str| Garch::new().mean(mean.parse().unwrap());
    for (model, maximum) in [
        (Tarch::new(), -7445.2608),
        (Figarch::new(), -7522.2223),
        (Fiaparch::new(), -7415.0247),
        (Harch::new(), -7565.5536),
        (with_mean("ar:1"), -7537.8842),
        (with_mean("har:1,5,22"), -7496.8604),
    ] {
        close(model.start(Start::Backcast).fit(&index).unwrap().log_likelihood(), maximum, 1e-3);
    }
    close(Constant::new().fit(&index).unwrap().log_likelihood(), -8817.2137, 1e-3);
}

#[test]
#[ignore = "needs ../shared"]
fn nagarch_reaches_the_maximum_of_an_independent_fit() {
    let index = crate::real_data::returns("sp500", &["SP500RET"], crate::real_data::WHOLE);
    let fit = Nagarch::new().start(Start::Backcast).fit(index).unwrap();
    close(fit.log_likelihood(), -7444.3109, 1e-3);
}
