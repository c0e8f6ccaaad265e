//! Several series that list, halt and delist on different days.

use models::*;

use crate::{at, close, ecb};

const LENGTH: usize = 1500;
const NAMES: [&str; 3] = ["USD", "JPY", "GBP"];

/// The yen starts late and is halted once. The pound ends early. Each has its own holidays, and all share some.
fn is_missing(series: usize, row: usize) -> bool {
    let is_out = [false, row < 200 || (700..760).contains(&row), row > LENGTH - 30][series];
    is_out || row % (37 + 4 * series) == 11 || row % 250 == 100
}

fn holed(as_prices: bool) -> Vec<Series> {
    let series = |(i, name): (usize, &str)| {
        let mut level = 0.0;
        let mut value = |y: f64| {
            level += y / 100.0;
            if as_prices { level.exp() } else { y }
        };
        let values: Vec<f64> = ecb(name)[..LENGTH].iter().map(|&y| value(y)).collect();
        Series::with_missing(
            name,
            values.into_iter().enumerate().map(|(row, x)| (!is_missing(i, row)).then_some(x)),
        )
    };
    NAMES.into_iter().enumerate().map(series).collect()
}

fn data(series: Vec<Series>, as_prices: bool) -> Data {
    if as_prices { Data::from_prices(series) } else { Data::new(series) }.unwrap()
}

fn correlation_models() -> Vec<Model> {
    let groups = [("USD", "a"), ("JPY", "b"), ("GBP", "a")];
    let mut models = vec![
        Ccc::new(),
        Ccc::new().target().dist(Dist::T),
        Rsdc::new().groups(groups),
        Vcc::new().lags(5),
    ];
    models.extend([Dcc::new().dist(Dist::T), Dcc::new().leverage().composite(), Cdcc::new()]);
    models
}

#[test]
fn each_margin_is_the_fit_of_its_own_series() {
    for as_prices in [true, false] {
        for margin in
            [Garch::new(), BetaTEgarch::new().mean(Mean::Arma(1, 0)), Gjr::new().gaps(Gaps::Bind)]
        {
            let fit =
                Dcc::new().margin(margin.clone()).fit(data(holed(as_prices), as_prices)).unwrap();
            for (i, series) in holed(as_prices).into_iter().enumerate() {
                let own = margin.fit(data(vec![series], as_prices)).unwrap();
                for parameter in own.estimates().parameters() {
                    let found =
                        fit.estimates().get(&format!("{}.{}", NAMES[i], parameter.name())).unwrap();
                    assert_eq!(found.value(), parameter.value());
                    close(
                        found.std_error().unwrap_or(0.0),
                        parameter.std_error().unwrap_or(0.0),
                        1e-9,
                    );
                }
                // The pound's volatility has gone on along its expected path.
                if i < 2 {
                    close(fit.next_volatility()[i], own.next_volatility()[0], 1e-12);
                }
            }
        }
    }
}

#[test]
fn the_density_is_that_of_the_series_with_an_ordinary_return() {
    let fit = Dcc::new().fit(data(holed(true), true)).unwrap();
    let (data, covariances, paths) =
        (fit.data().unwrap(), fit.covariances().unwrap(), fit.paths().unwrap());
    let means = NAMES.map(|name| paths.column(&format!("{name}.mean")).unwrap());
    let returns: Vec<&[f64]> = data.columns().collect();
    let mut total = 0.0;
    for (t, &row) in data.source_rows().iter().enumerate() {
        let seen: Vec<usize> =
            (0..3).filter(|&i| !is_missing(i, row) && !is_missing(i, row - 1)).collect();
        let covariance = Matrix::from_fn(seen.len(), seen.len(), |i, j| {
            covariances[9 * t + 3 * seen[i] + seen[j]]
        });
        let root = covariance.cholesky().unwrap();
        let white = root.whiten(
            &seen.iter().map(|&i| returns[i][t] - means[i][t].unwrap()).collect::<Vec<_>>(),
        );
        total -= 0.5
            * (root.ln_determinant()
                + white.iter().map(|x| x * x + std::f64::consts::TAU.ln()).sum::<f64>());
    }
    close(fit.log_likelihood(), total, 1e-7);
    assert_eq!((data.len(), data.dropped()), (LENGTH - 1, 0));
}

#[test]
fn a_saved_fit_goes_on_through_holes_as_the_batch_filter_does() {
    let others = [Bekk::new().form(Form::Diagonal), Egas::new(), Dcc::new().gaps(Gaps::Bind)];
    for as_prices in [true, false] {
        let all = holed(as_prices);
        let rows: Vec<Vec<Option<f64>>> =
            all.iter().map(|series| series.values().collect()).collect();
        // The first part ends within the yen's halt.
        let early =
            all.iter().map(|series| Series::with_missing(series.name(), series.values().take(730)));
        let early = data(early.collect(), as_prices);
        for model in correlation_models().iter().chain(&others) {
            let fit = model.fit(&early).unwrap();
            assert!(fit.estimates().converged(), "{fit}");
            close(fit.apply(&early).unwrap().log_likelihood(), fit.log_likelihood(), 1e-7);
            let saved: Fit = serde_json::from_str(&serde_json::to_string(&fit).unwrap()).unwrap();
            let mut feed = saved.feed(None).unwrap();
            // The fit has counted the rows at its end that lack a price, so they do not come again.
            for row in 730..LENGTH {
                feed.take(None, &[0, 1, 2].map(|i| rows[i][row])).unwrap();
            }
            let batch = fit.apply(data(all.clone(), as_prices)).unwrap();
            assert_eq!(feed.fit().filter().covariance(), batch.filter().covariance(), "{fit}");
        }
    }
}

#[test]
fn a_forecast_with_weight_on_an_ended_series_names_it() {
    let fit = Dcc::new().fit(data(holed(true), true)).unwrap();
    let warnings = |weights: &[f64]| {
        fit.forecast(1).unwrap().weights(weights).at_level(0.01).unwrap().warnings
    };
    assert!(warnings(&[0.5, 0.0, 0.5])[0].contains("\"GBP\" has had no value for 29 rows"));
    assert!(
        warnings(&[0.5, 0.5, 0.0]).is_empty() && !fit.warnings().concat().contains("GBP\" has")
    );
}

#[test]
fn bind_keeps_only_the_common_rows() {
    let kept = |series: &Series| {
        let values =
            series.values().enumerate().filter(|&(row, _)| (0..3).all(|i| !is_missing(i, row)));
        Series::new(series.name(), values.flat_map(|value| value.1).collect::<Vec<_>>())
    };
    let common = data(holed(true).iter().map(kept).collect(), true);
    for model in [Dcc::new(), Bekk::new().form(Form::Scalar)] {
        let bound = model.clone().gaps(Gaps::Bind).fit(data(holed(true), true)).unwrap();
        assert_eq!(bound.estimates().values(), model.fit(&common).unwrap().estimates().values());
        let refusal = model.gaps(Gaps::Refuse).fit(data(holed(true), true)).unwrap_err();
        assert!(refusal.to_string().contains("gaps are refused"), "{refusal}");
    }
}

/// Prices from simulated returns, of which each is missing with this probability.
fn thinned(returns: &[Vec<f64>], share: f64, seed: u64) -> Data {
    let noise = at(Constant::new(), "omega=1")
        .specify(1)
        .unwrap()
        .simulate(returns.len() * returns[0].len(), seed)
        .unwrap();
    let limit = internal::Distribution::normal().quantile(share).unwrap();
    let series = returns.iter().zip(noise[0].chunks(returns[0].len())).enumerate().map(
        |(i, (returns, noise))| {
            let mut level = 0.0;
            let prices = returns.iter().zip(noise).map(|(y, &z)| {
                level += y / 100.0;
                (z > limit).then_some(f64::exp(level))
            });
            Series::with_missing(format!("y{}", i + 1), prices.collect::<Vec<_>>())
        },
    );
    Data::from_prices(series.collect::<Vec<_>>()).unwrap()
}

fn simulated_dcc(series: usize, length: usize) -> Vec<Vec<f64>> {
    let mut model = at(
        Dcc::new().margin(at(Garch::new(), "omega=0.05 alpha1=0.05 beta1=0.9")),
        "a=0.03 b=0.95",
    );
    for (i, j) in (1..=series).flat_map(|i| (1..i).map(move |j| (i, j))) {
        model = model.set(format!("R[{i},{j}]"), 0.5);
    }
    model.specify(series).unwrap().simulate(length, 1).unwrap()
}

#[test]
fn the_weights_of_a_dcc_are_recovered_without_a_complete_date() {
    let data = thinned(&simulated_dcc(40, 1200), 0.2, 2);
    assert!(data.len() < 2);
    assert!(
        Bekk::new()
            .form(Form::Scalar)
            .target()
            .fit(&data)
            .unwrap_err()
            .to_string()
            .contains("no row in common")
    );
    let fit = Dcc::new().composite().fit(&data).unwrap();
    for (name, truth) in [("a", 0.03), ("b", 0.95)] {
        let found = fit.estimates().get(name).unwrap();
        close(found.value(), truth, 4.0 * found.std_error().unwrap());
    }
}

#[test]
fn holidays_do_not_raise_the_volatility_of_any_joint_model() {
    let returns = simulated_dcc(2, 6000);
    for model in [Ccc::new(), Bekk::new().form(Form::Scalar), Egas::new(), ScoreFactor::new()] {
        let variance = |model: &Model, share: f64| {
            let covariances =
                model.fit(thinned(&returns, share, 2)).unwrap().covariances().unwrap();
            4.0 * covariances.iter().step_by(4).sum::<f64>() / covariances.len() as f64
        };
        let whole = variance(&model, 1e-9);
        close(variance(&model, 0.1) / whole, 1.0, 0.04);
        assert!(variance(&model.gaps(Gaps::Bind), 0.1) / whole > 1.15);
    }
}

#[test]
fn a_backtest_scores_the_complete_dates_while_all_series_run() {
    let tested = Dcc::new().backtest(400).refit_every(300).run(data(holed(true), true)).unwrap();
    let rows: Vec<usize> =
        tested.days().iter().map(|day| tested.data().source_rows()[day.observation]).collect();
    let is_ordinary = |row: &usize| (0..3).all(|i| !is_missing(i, *row) && !is_missing(i, row - 1));
    assert_eq!(rows, (601..LENGTH).filter(is_ordinary).collect::<Vec<_>>());
    assert_eq!(tested.failed_fits(), 0);
}

#[test]
fn a_target_is_the_correlation_of_the_residuals() {
    let data = samples::ecb(&["USD", "JPY", "GBP", "CHF"]).unwrap().window(0..LENGTH);
    for model in [Ccc::new().dist(Dist::T), Egas::new(), GasFactor::new()] {
        let fit = model.target().fit(&data).unwrap();
        let z = ["USD", "JPY"].map(|name| crate::column(&fit, &format!("{name}.residual")));
        let moment = |i: usize, j: usize| z[i].iter().zip(&z[j]).map(|(a, b)| a * b).sum::<f64>();
        close(
            crate::column(&fit, "R[2,1]")[0],
            moment(0, 1) / (moment(0, 0) * moment(1, 1)).sqrt(),
            2e-5,
        );
        assert!(fit.estimates().converged() && fit.parameter("R[2,1]").is_err());
    }
}

#[test]
fn large_fits_have_the_same_bits_on_any_number_of_threads() {
    let returns = simulated_dcc(20, 400);
    for (model, series) in
        [(Dcc::new(), 20), (Dcc::new().composite(), 20), (Egas::new(), 9), (Ccc::new(), 10)]
    {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            serde_json::to_string(
                pool.install(|| model.fit(&returns[..series])).unwrap().estimates(),
            )
            .unwrap()
        });
        assert_eq!(one, three);
    }
}
