//! Regimes, realised variance, a slow variable and copulas, against plain loops and reference fits.

use dists::Distribution;
use models::*;

use crate::real_data::{WHOLE, returns};
use crate::{at, close, column, ecb, pairs, recovers};

const REGIMES: &str = "mu=0.02 regime1.omega=0.01 regime1.alpha1=0.04 regime1.beta1=0.9 \
    regime2.omega=0.3 regime2.alpha1=0.15 regime2.beta1=0.7 P[1,1]=0.97 P[2,2]=0.9";
const REALISED: &str = "mu=0.03 omega=0.1 gamma1=0.4 beta1=0.55 measure.intercept=-0.25 measure.slope=1 \
    measure.tau1=-0.1 measure.tau2=0.07 measure.sigma=0.4";
const MIDAS: &str = "mu=0.01 alpha1=0.04 gamma1=0.03 beta1=0.9 m=-1 theta=0.3 w=2.5";

fn ln_normal(error: f64, variance: f64) -> f64 {
    -0.5 * ((std::f64::consts::TAU * variance).ln() + error * error / variance)
}

fn mean_square(y: &[f64], mu: f64) -> f64 {
    y.iter().map(|y| (y - mu).powi(2)).sum::<f64>() / y.len() as f64
}

fn with_realised(length: usize) -> (Vec<f64>, Vec<f64>, Data) {
    let table =
        at(RealisedGarch::new(), REALISED).specify(1).unwrap().simulate_table(length, 1).unwrap();
    let [y, x] = [0, 1].map(|k| {
        table.column(&table.names()[k]).unwrap().into_iter().flatten().collect::<Vec<_>>()
    });
    let data =
        Data::new([Series::new("y", y.clone())]).unwrap().realised(Series::new("x", x.clone()));
    (y, x, data.unwrap())
}

/// The dollar's returns on a calendar of 20 days a month, and a variable for each month.
pub(crate) fn with_slow(months: usize) -> (Vec<f64>, Vec<f64>, Vec<String>, Data) {
    let y = ecb("USD")[..20 * months].to_vec();
    let slow: Vec<f64> = y.chunks(20).map(|month| mean_square(month, 0.0).ln() + 1.0).collect();
    let dates: Vec<String> = (0..y.len())
        .map(|t| format!("{}-{:02}-{:02}", 2000 + t / 240, 1 + t / 20 % 12, 1 + t % 20))
        .collect();
    let daily =
        Series::with_missing("x", (0..y.len()).map(|t| (t % 20 == 19).then_some(slow[t / 20])));
    let data = Data::new([Series::new("y", y.clone())]).unwrap().slow(daily, &dates).unwrap();
    (y, slow, dates, data)
}

#[test]
fn regimes_follow_a_plain_hamilton_filter_and_their_loss_is_the_mixtures_quantile() {
    let y = &ecb("USD")[..800];
    let fit = at(MsGarch::new(), REGIMES).fit(y.to_vec()).unwrap();
    let (regimes, first) = ([[0.01, 0.04, 0.9], [0.3, 0.15, 0.7]], mean_square(y, 0.02));
    let mut h = regimes.map(|[omega, alpha, beta]| omega + (alpha + beta) * first);
    let (mut calm, mut total, filtered) = (0.1 / 0.13, 0.0, column(&fit, "filtered_regime1"));
    for (y, filtered) in y.iter().zip(&filtered) {
        let error = y - 0.02;
        let joint =
            [calm * ln_normal(error, h[0]).exp(), (1.0 - calm) * ln_normal(error, h[1]).exp()];
        let density = joint[0] + joint[1];
        close(*filtered, joint[0] / density, 1e-10);
        (total, calm) = (total + density.ln(), (0.97 * joint[0] + 0.1 * joint[1]) / density);
        h = [0, 1].map(|k| regimes[k][0] + regimes[k][1] * error * error + regimes[k][2] * h[k]);
    }
    close(fit.log_likelihood(), total, 1e-8);
    close(column(&fit, "smoothed_regime1")[799], filtered[799], 1e-12);
    let loss = fit.forecast(1).unwrap().value_at_risk(0.01).unwrap();
    let below = |variance: f64| Distribution::normal().cdf((-loss - 0.02) / variance.sqrt());
    close(calm * below(h[0]) + (1.0 - calm) * below(h[1]), 0.01, 1e-10);
}

#[test]
fn regimes_are_never_below_one_regime_and_the_search_finds_the_exhaustive_ones_maximum() {
    for (name, first) in [("USD", 0), ("JPY", 1500), ("GBP", 3000), ("CHF", 500)] {
        let y = ecb(name)[first..first + 1000].to_vec();
        let value = |model: Model| model.fit(y.clone()).unwrap().log_likelihood();
        let found = value(MsGarch::new());
        assert!(found >= value(Garch::new()) - 1e-6, "{name}");
        assert!(found > value(MsGarch::new().exhaustive()) - 0.1, "{name}");
    }
}

#[test]
fn a_realised_garch_follows_a_plain_loop_and_recovers_its_parameters() {
    let (y, x, data) = with_realised(3000);
    let fit = at(RealisedGarch::new(), REALISED).fit(&data).unwrap();
    let (mut ln_h, mut of_returns, mut of_measure) = (mean_square(&y, 0.03).ln(), 0.0, 0.0);
    for (y, x) in y.iter().zip(&x) {
        let z = (y - 0.03) / (ln_h / 2.0).exp();
        of_returns += ln_normal(y - 0.03, ln_h.exp());
        of_measure += ln_normal(x.ln() + 0.25 - ln_h + 0.1 * z - 0.07 * (z * z - 1.0), 0.16);
        ln_h = 0.1 + 0.55 * ln_h + 0.4 * x.ln();
    }
    close(fit.returns_log_likelihood(), of_returns, 1e-8);
    close(fit.log_likelihood(), of_returns + of_measure, 1e-8);
    let fit = RealisedGarch::new().fit(&data).unwrap();
    for (name, value) in pairs(REALISED) {
        let found = fit.estimates().get(name).unwrap();
        close(found.value(), value, 4.0 * found.std_error().unwrap());
    }
}

#[test]
fn a_realised_variance_that_is_absent_is_left_out_and_a_negative_one_is_refused() {
    let (y, mut x, _) = with_realised(500);
    let data = |x: &[f64]| {
        Data::new([Series::new("y", y.clone())])?.realised(Series::new("x", x.to_vec()))
    };
    x[100] = 0.0;
    let fit = RealisedGarch::new().fit(data(&x).unwrap()).unwrap();
    assert!(
        fit.estimates().converged()
            && fit.warnings().iter().any(|text| text.contains("missing or zero"))
    );
    x[100] = -1.0;
    assert!(data(&x).unwrap_err().to_string().contains("negative"));
    assert!(RealisedGarch::new().fit(y.clone()).unwrap_err().to_string().contains("realised"));
}

#[test]
fn a_garch_midas_follows_a_plain_loop_and_needs_its_lags() {
    let (y, slow, _, data) = with_slow(40);
    let fit = at(GarchMidas::new().lags(6), MIDAS).fit(&data).unwrap();
    let weight = |k: usize| (1.0 - k as f64 / 7.0).powf(1.5);
    let (mut g, mut total) = (1.0, 0.0);
    for (t, y) in y.iter().enumerate().skip(120) {
        let mean = (1..=6).map(|k| weight(k) * slow[t / 20 - k]).sum::<f64>()
            / (1..=6).map(weight).sum::<f64>();
        let (tau, error) = ((0.3 * mean - 1.0).exp(), y - 0.01);
        total += ln_normal(error, tau * g);
        g = 0.045 + if error < 0.0 { 0.07 } else { 0.04 } * error * error / tau + 0.9 * g;
    }
    assert_eq!(fit.observations(), 680);
    close(fit.log_likelihood(), total, 1e-8);
    assert!(
        GarchMidas::new().lags(40).fit(&data).unwrap_err().to_string().contains("lower `lags=`")
    );
    let ranking = compare(&[Garch::new(), GarchMidas::new().lags(6)], &data).unwrap();
    assert!(ranking.fits.len() == 2 && ranking.fits.iter().all(|fit| fit.observations() == 680));
}

#[test]
fn scores_and_hessians_match_finite_differences() {
    let cases = [
        (MsGarch::new(), Data::new([Series::new("y", ecb("USD")[..2000].to_vec())]).unwrap()),
        (RealisedGarch::new().dist(Dist::T), with_realised(600).2),
        (GarchMidas::new().lags(6), with_slow(150).3),
    ];
    for (model, data) in cases {
        let fit = model.fit(&data).unwrap();
        let (scores, hessian, parameters) =
            (fit.scores().unwrap(), fit.hessian().unwrap(), fit.estimates().parameters());
        let is_implied = |name: &str| ["P[2,1]", "P[1,2]"].contains(&name);
        let moved = |k: usize, step: f64| {
            let free = parameters.iter().enumerate().filter(|(_, p)| !is_implied(p.name()));
            let model = free.fold(model.clone(), |model, (i, p)| {
                model.set(p.name(), p.value() + if i == k { step } else { 0.0 })
            });
            model.fit(&data).unwrap()
        };
        let inner = parameters
            .iter()
            .enumerate()
            .filter(|(_, p)| !p.is_at_bound() && !p.name().starts_with("P["));
        for (k, parameter) in inner {
            let (scale, label) = (hessian[(k, k)].abs().sqrt(), parameter.name());
            let step = 1e-3 / scale;
            let [up, down] = [step, -step].map(|step| moved(k, step).log_likelihoods().unwrap());
            for t in (0..up.len()).step_by(37) {
                assert!(
                    ((up[t] - down[t]) / (2.0 * step) - scores[(t, k)]).abs() < 1e-5 * scale,
                    "{label} at {t}"
                );
            }
            let second = up.iter().chain(&down).sum::<f64>() - 2.0 * fit.log_likelihood();
            assert!((second / step.powi(2) / hessian[(k, k)] - 1.0).abs() < 1e-3, "{label}");
        }
    }
}

#[test]
fn feeds_saved_fits_and_backtests_see_only_the_past() {
    let (y, x, data) = with_realised(700);
    let (returns, slow, dates, dated) = with_slow(35);
    let slow_row = |t: usize| vec![Some(returns[t]), (t % 20 == 19).then_some(slow[t / 20])];
    let cases = [
        (
            at(RealisedGarch::new(), REALISED),
            data,
            (0..700).map(|t| vec![Some(y[t]), Some(x[t])]).collect::<Vec<_>>(),
        ),
        (at(GarchMidas::new().lags(6), MIDAS), dated, (0..700).map(slow_row).collect()),
    ];
    for (model, data, rows) in cases {
        let early = model.fit(data.window(0..590)).unwrap();
        let saved: Fit = serde_json::from_str(&serde_json::to_string(&early).unwrap()).unwrap();
        let (mut feed, batch) = (saved.feed(None).unwrap(), early.apply(&data).unwrap());
        for t in 590..700 {
            feed.take(Some(&dates[t]), &rows[t]).unwrap();
        }
        close(feed.fit().next_volatility()[0], batch.next_volatility()[0], 1e-12);
        let losses = |end| {
            let tested = model.backtest(400).refit_every(50).run(data.window(0..end)).unwrap();
            tested.days().iter().map(|day| day.value_at_risk).collect::<Vec<_>>()
        };
        assert_eq!(losses(700)[..131], losses(531));
    }
}

#[test]
fn a_normal_copula_of_normal_margins_is_the_plain_model() {
    let data = samples::ecb(&["USD", "JPY", "GBP"]).unwrap().window(0..1500);
    for model in [Ccc::new(), Dcc::new()] {
        let [plain, copula] =
            [model.clone(), model.copula()].map(|model| model.fit(&data).unwrap());
        close(copula.log_likelihood(), plain.log_likelihood(), 1e-5);
        for (own, other) in
            copula.estimates().parameters().iter().zip(plain.estimates().parameters())
        {
            close(own.std_error().unwrap_or(1.0) / other.std_error().unwrap_or(1.0), 1.0, 1e-3);
        }
    }
}

#[test]
fn a_t_copula_recovers_its_parameters() {
    let margins = "y1.mu=0 y1.omega=0.05 y1.alpha1=0.1 y1.beta1=0.85 y1.nu=5 \
        y2.mu=0 y2.omega=0.1 y2.alpha1=0.05 y2.beta1=0.9 y2.nu=10";
    let model = Ccc::new().copula().dist(Dist::T).margin(Garch::new().dist(Dist::T));
    recovers(&model, &format!("{margins} R[2,1]=0.6 nu=4"), 2, 5000);
}

#[test]
#[ignore = "reads ../shared"]
fn the_reference_fits_are_reached_at_any_scale() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../shared/data/sp500_macro.csv");
    let text = std::fs::read_to_string(path).unwrap();
    let dates: Vec<&str> = text.lines().skip(1).map(|line| &line[..10]).collect();
    for scale in [1.0, 1e-4, 1e3] {
        let series = |file: &str, name: &str, factor: f64| {
            Series::new(
                name,
                returns(file, &[name], ("", "a"))
                    .columns()
                    .flatten()
                    .map(|y| factor * y)
                    .collect::<Vec<_>>(),
            )
        };
        let alone = |file, name| Data::new([series(file, name, scale)]).unwrap();
        let stocks = returns("dow30", &["AA", "AXP", "BA", "BAC", "C"], WHOLE);
        let cases = [
            (MsGarch::new().mean(Mean::Zero), Ok(alone("dem2gbp", "DEM2GBP")), -974.4790, 1e-3),
            (
                RealisedGarch::new().mean(Mean::Zero),
                alone("spy_realised", "return").realised(series(
                    "spy_realised",
                    "realised",
                    scale * scale,
                )),
                -2959.2110,
                1e-3,
            ),
            (
                GarchMidas::new().lags(36),
                alone("sp500_macro", "return")
                    .slow(series("sp500_macro", "production", 1.0), &dates),
                -14573.0727,
                1e-3,
            ),
            (
                Dcc::new().copula().dist(Dist::T).margin(Garch::new().dist(Dist::T)),
                Data::new(stocks.series().iter().map(|name| series("dow30", name, scale))),
                -52080.604,
                0.01,
            ),
        ];
        for (model, data, reference, tolerance) in cases {
            let fit = model.fit(data.unwrap()).unwrap();
            let count = fit.observations() * fit.series().len();
            assert!(fit.estimates().converged(), "{fit}");
            close(fit.log_likelihood() + count as f64 * f64::ln(scale), reference, tolerance);
        }
    }
}

#[test]
#[ignore = "reads ../shared"]
fn the_extreme_value_tail_is_the_reference() {
    let text = std::fs::read_to_string(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../shared/data/sp500.csv"
    ))
    .unwrap();
    let name = text.lines().next().unwrap().split(',').nth(1).unwrap();
    let fit = Garch::new().start(Start::Backcast).fit(returns("sp500", &[name], WHOLE)).unwrap();
    let step = fit.forecast(1).unwrap().tails(Tails::Evt).at_level(0.01).unwrap().steps.remove(0);
    let standard = |loss: f64| (loss + step.mean) / step.variance.unwrap().sqrt();
    close(standard(step.value_at_risk), 2.73352, 1e-4);
    close(standard(step.expected_shortfall.unwrap()), 3.66841, 2e-4);
}
