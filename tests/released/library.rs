//! A user's program on `scorevol-models`. Every later release must pass it unchanged.

use models::{
    Aparch, Bekk, BetaTEgarch, BetaTGarch, Ccc, Cdcc, Covariance, Data, Dcc, Dist, Egarch, Egas,
    Error, Ewma, Fit, Form, FullFactor, Gaps, Garch, GasFactor, Gjr, Impulse, Kind, Leverage, Loss,
    Mean, Model, Moment, Ogarch, Result, Rsdc, Scaling, ScoreFactor, Series, ShortRun, Start, Sv,
    TLocation, Vcc, Vech, Zone, compare, samples,
};

fn rates(currencies: &[&str]) -> Result<Data> {
    Ok(samples::ecb(currencies)?.window(0..1500))
}

fn names(fit: &Fit) -> String {
    let parameters = fit.estimates().parameters();
    parameters.iter().map(|parameter| parameter.name()).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_fit_reports_its_estimates() -> Result<()> {
    let fit = BetaTEgarch::new().fit(samples::ecb(&["USD"])?)?;
    let (estimates, nu) = (fit.estimates(), fit.estimates().get("nu")?);
    assert!(estimates.converged() && estimates.iterations() > 0 && fit.warnings().is_empty());
    assert!((fit.log_likelihood() + 5465.2484).abs() < 1e-3);
    assert!((fit.aic() - 10940.50).abs() < 0.01 && (fit.bic() - 10974.70).abs() < 0.01);
    assert!((nu.value() - 7.279).abs() < 1e-3 && (nu.std_error().unwrap() - 0.592).abs() < 1e-3);
    assert!(nu.p_value().unwrap() < 1e-4 && !nu.is_fixed() && !nu.is_at_bound());
    assert_eq!((fit.observations(), fit.gaps(), fit.degrees_of_freedom()), (6912, 0, 5));
    assert_eq!((fit.series()[0].as_str(), fit.model().kind()), ("USD", Kind::BetaTEgarch));
    assert_eq!(fit.persistence(), Some(fit.parameter("phi1")?));
    assert!((fit.half_life().unwrap() - 178.8).abs() < 0.1);
    assert!(fit.to_string().contains(&fit.title()));
    assert!(fit.diagnostics()?.iter().any(|d| d.key == "jarque_bera" && d.test.p_value() < 1e-4));
    assert_eq!(fit.with_covariance(Covariance::Hessian)?.estimates().covariance().rows(), 5);
    assert!(estimates.wald(&[(&[("theta1", 1.0)], 0.0)])?.statistic() > 100.0);
    let general = BetaTEgarch::new().leverage().fit(fit.data()?)?;
    assert_eq!(general.likelihood_ratio(&fit)?.degrees_of_freedom(), 1);
    Ok(())
}

#[test]
fn every_model_keeps_its_parameters_names() -> Result<()> {
    let one = [
        (Garch::new().order(2, 1).start(Start::Backcast), "mu omega alpha1 alpha2 beta1"),
        (Garch::new().mean(Mean::Zero).unrestricted(), "omega alpha1 beta1"),
        (Gjr::new().dist(Dist::SkewT), "mu omega alpha1 gamma1 beta1 nu xi"),
        (Egarch::new().dist(Dist::Ged), "mu omega alpha1 gamma1 beta1 nu"),
        (Aparch::new().dist(Dist::T), "mu omega alpha1 gamma1 beta1 delta nu"),
        (Ewma::new().mean(Mean::InMean), "mu premium lambda"),
        (BetaTGarch::new().leverage(), "mu delta phi1 theta1 leverage nu"),
        (
            BetaTEgarch::new().leverage_form(Leverage::Indicator).integrated(),
            "mu omega phi1 theta1 leverage nu",
        ),
        (
            BetaTEgarch::new().components(2).short_run(ShortRun::Score),
            "mu omega phi1 theta1 short.phi1 short.theta1 nu",
        ),
        (BetaTEgarch::new().long_memory(), "mu omega phi1 theta1 d nu"),
        (Sv::new(), "omega phi sigma"),
    ];
    let several = [
        (Bekk::new().form(Form::Scalar).terms(1).target(), "A B"),
        (
            Bekk::new(),
            "C[1,1] C[2,1] C[2,2] A[1,1] A[2,1] A[1,2] A[2,2] B[1,1] B[2,1] B[1,2] B[2,2]",
        ),
        (Vech::new(), "c[1] c[2] c[3] A[1,1] A[2,2] A[3,3] B[1,1] B[2,2] B[3,3]"),
        (Ogarch::new().factors(1), "factor1.omega factor1.alpha1 factor1.beta1"),
        (
            FullFactor::new(),
            "W[2,1] factor1.omega factor1.alpha1 factor1.beta1 factor2.omega factor2.alpha1 factor2.beta1",
        ),
        (Ccc::new().margin(Ewma::new()), "USD.mu USD.lambda JPY.mu JPY.lambda R[2,1]"),
        (
            Dcc::new().leverage(),
            "USD.mu USD.omega USD.alpha1 USD.beta1 JPY.mu JPY.omega JPY.alpha1 JPY.beta1 a b g",
        ),
        (
            Cdcc::new().composite(),
            "USD.mu USD.omega USD.alpha1 USD.beta1 JPY.mu JPY.omega JPY.alpha1 JPY.beta1 a b",
        ),
        (
            Vcc::new().lags(5),
            "USD.mu USD.omega USD.alpha1 USD.beta1 JPY.mu JPY.omega JPY.alpha1 JPY.beta1 R[2,1] a b",
        ),
        (
            Rsdc::new().regimes(2),
            "USD.mu USD.omega USD.alpha1 USD.beta1 JPY.mu JPY.omega JPY.alpha1 JPY.beta1 R1[2,1] R2[2,1] P[1,1] P[2,1] P[1,2] P[2,2]",
        ),
        (
            TLocation::new(),
            "nu Omega[1,1] Omega[2,1] Omega[2,2] omega[1] omega[2] Phi[1,1] Phi[2,1] Phi[1,2] Phi[2,2] K[1,1] K[2,1] K[1,2] K[2,2]",
        ),
        (ScoreFactor::new(), "omega alpha beta USD.phi USD.kappa USD.nu JPY.phi JPY.kappa JPY.nu"),
        (GasFactor::new(), "a[2] b[1] b[2] phi kappa R[2,1] nu"),
        (Egas::new().scaling(Scaling::InverseFisher), "omega[1] omega[2] alpha beta R[2,1] nu"),
        (Egas::new().dynamic_correlation(), "omega[1] omega[2] alpha beta delta phi kappa nu"),
    ];
    for (models, data) in [(&one[..], rates(&["USD"])?), (&several, rates(&["USD", "JPY"])?)] {
        for (model, expected) in models {
            assert_eq!(names(&model.fit(&data)?), *expected);
        }
    }
    Ok(())
}

#[test]
fn data_come_as_slices_prices_gaps_and_regressors() -> Result<()> {
    let known = Garch::new().set("omega", 0.1).set("alpha1", 0.1).set("beta1", 0.8).specify(1)?;
    let returns: Vec<f64> = known.simulate(2000, 7)?.remove(0);
    assert_eq!(Garch::new().fit(&returns[..])?.observations(), 2000);
    assert!(
        matches!(known.moments(2.0, 5, 1)?.variance, Moment::Exact(v) if (v - 1.0).abs() < 1e-9)
    );
    assert!((known.news_impact(&[1.0])?[0] - 1.0).abs() < 1e-9);

    let prices = samples::ecb_prices(&["USD"])?.remove(0);
    let holed = prices.values().enumerate().map(|(t, price)| price.filter(|_| t % 100 != 50));
    let data = Data::from_prices([Series::with_missing("USD", holed)])?;
    assert_eq!(Garch::new().gaps(Gaps::Quasi).fit(&data)?.gaps(), 69);
    assert!(Garch::new().gaps(Gaps::Refuse).fit(&data).is_err());

    let weekly: Vec<f64> = (0..2000).map(|t| f64::from(t % 5 == 0)).collect();
    let data = Data::new([Series::new("y", returns)])?
        .regressor(Series::new("monday", weekly.clone()))?
        .variance_regressor(Series::new("opening", weekly))?;
    let fit = Egarch::new().fit(&data)?;
    assert_eq!([&fit.regressors()[0], &fit.variance_regressors()[0]], ["monday", "opening"]);
    let inflation = samples::us_macro(&["inflation"])?;
    assert!(BetaTEgarch::new().mean(Mean::Level).fit(inflation)?.estimates().converged());
    Ok(())
}

#[test]
fn errors_tell_usage_from_data() {
    assert!(matches!(Garch::new().regimes(2).fit(rates(&["USD"]).unwrap()), Err(Error::Usage(..))));
    assert!(matches!(Garch::new().fit(&[1.0, 2.0][..]), Err(Error::Data(..))));
    assert!(matches!(Garch::new().fit(&[f64::INFINITY; 50][..]), Err(Error::Value { .. })));
}

#[test]
fn a_fit_is_saved_forecast_and_updated() -> Result<()> {
    let (all, folder) = (rates(&["GBP"])?, tempfile::tempdir().unwrap());
    let fit = Gjr::new().dist(Dist::T).fit(all.window(0..1499))?.with_origin("yesterday");
    fit.save(folder.path().join("fit.json"))?;
    let loaded = Fit::load(folder.path().join("fit.json"))?;
    assert_eq!(loaded.origin(), Some("yesterday"));
    assert_eq!(loaded.estimates().values(), fit.estimates().values());

    let forecast = loaded.forecast(10)?.paths(2000).seed(3);
    let last = forecast.prospects(0.01)?.steps.remove(9);
    assert_eq!((last.step, last.cumulative_value_at_risk), (10, forecast.value_at_risk(0.01)?));
    assert!(forecast.expected_shortfall(0.01)? > last.cumulative_value_at_risk);
    assert!(last.cumulative_variance.unwrap() > last.variance.unwrap());
    assert!(fit.forecast(1)?.resampled().value_at_risk(0.05)? > 0.0);

    let (mut live, whole) = (loaded.filter(), loaded.apply(&all)?);
    live.update(all.columns().next().unwrap()[1499])?;
    assert!((live.volatility() / whole.next_volatility()[0] - 1.0).abs() < 1e-12);
    assert_eq!(whole.paths()?.column("volatility")?.len(), 1500);
    Ok(())
}

#[test]
fn models_are_ranked_and_backtested() -> Result<()> {
    let data = rates(&["JPY"])?;
    let ranking = compare(&Model::candidates(), &data)?;
    assert!(ranking.failures.is_empty() && ranking.fits.is_sorted_by_key(Fit::bic));
    assert_eq!(ranking.fits[0].in_sample(0.01)?.days().len(), 1500);

    let run =
        |model: Model| model.backtest(1000).refit_every(100).expanding().level(0.05).run(&data);
    let (garch, ewma) = (run(Garch::new())?, run(Ewma::new())?);
    let losses = garch.days().iter().filter(|day| -day.realised > day.value_at_risk);
    assert_eq!((garch.violations(), garch.failed_fits()), (losses.count(), 0));
    assert!(garch.tests().iter().any(|test| test.key == "kupiec"));
    assert!(garch.traffic_light() == Zone::Green);
    // Under the normal law, the two losses are the same up to scale.
    assert!((garch.qlike() + 2.0 * garch.log_score() + std::f64::consts::TAU.ln()).abs() < 1e-9);
    assert!(garch.diebold_mariano(&ewma, Loss::Qlike)?.p_value() > 0.0);
    Ok(())
}

#[test]
fn several_series_give_covariances_and_their_own_results() -> Result<()> {
    let pair = rates(&["USD", "JPY"])?;
    let dcc = Dcc::new().fit(&pair)?;
    let mut live = dcc.filter();
    live.update_row(&[0.3, -0.2], 1)?;
    let step = live.fit().forecast(1)?.weights(&[1.0, 0.0]).prospects(0.01)?.steps.remove(0);
    assert!((step.variance.unwrap() - live.covariance()[(0, 0)]).abs() < 1e-12);
    assert!(dcc.paths()?.names().iter().any(|name| name == "R[2,1]"));

    let bekk = Bekk::new().fit(&pair)?;
    assert_eq!(bekk.spillover_test()?.degrees_of_freedom(), 4);
    assert!(bekk.unconditional_covariance().unwrap()[(1, 0)] > 0.0);
    assert_eq!(Rsdc::new().fit(&pair)?.expected_durations().len(), 2);
    assert!(Egas::new().invertible().fit(&pair)?.contraction()? < 0.0);
    let response = TLocation::new().fit(&pair)?.impulse_response(Impulse::new(0, 5).seed(1))?;
    assert!(response.names().iter().any(|name| name.ends_with(".lower")));
    let factor = ScoreFactor::new().fit(rates(&["USD", "JPY", "GBP", "CHF"])?)?;
    let top = factor.anomalies(0.0)?.remove(0);
    assert_eq!(factor.biplot(top.observation)?.scores[top.series], top.score);
    Ok(())
}

#[test]
fn a_front_end_can_be_built_on_the_library() -> Result<()> {
    let dollar = rates(&["USD"])?;
    let model = Model::new("nagarch".parse()?).option("dist", "jsu")?;
    assert!(model == models::Nagarch::new().dist(Dist::Jsu));
    assert!(model.kind().option_table().iter().any(|option| option.name == "exhaustive"));
    let names: Vec<String> = model.parameters(&dollar)?.into_iter().map(|p| p.name).collect();
    let cancel = models::Cancel::new();
    let fit = model.start_value("theta1", 0.2).cancellable(&cancel).fit(&dollar)?;
    assert!(fit.summary()["parameters"][3]["name"] == names[3]);
    assert_eq!((fit.scores()?.rows(), fit.hessian()?.rows()), (dollar.len(), names.len()));
    assert_eq!(fit.log_likelihoods()?.len(), fit.covariances()?.len());
    assert!(fit.lyapunov_exponent().unwrap() < 0.0);
    assert!(!fit.warning_codes().contains(&models::WarningCode::NotInvertible));
    assert_eq!(models::spell("`order=2,1`", models::Spelling::Flags), "--order 2,1");
    Ok(())
}

#[test]
fn a_validator() -> Result<()> {
    let (data, progress) = (rates(&["USD"])?, |_, _| {});
    let plan = Garch::new().backtest(1000).refit_every(250).tails(models::Tails::Evt);
    let levels = plan.clone().horizon(5).run_at_levels(&data, &[0.01, 0.05], progress)?;
    assert!(levels[1].horizon() == 5 && levels[1].evaluation().fz_loss().is_some());
    let ranking = models::compare_backtests_by(
        Loss::Fz,
        &[plan.clone().historical(), plan],
        &data,
        progress,
    )?;
    assert_eq!(ranking.mcs_p_values[0], Some(1.0));
    let (returns, limits) = (Series::new("return", [-3.0, 1.0]), Series::new("limit", [2.0, 2.0]));
    assert_eq!(models::Evaluation::new(&returns, &limits, 0.01)?.violations(), 1);
    let fit = Ccc::new().copula().fit(rates(&["USD", "JPY"])?)?;
    assert_eq!(fit.mean_correlations()?.names(), ["R[mean]"]);
    assert!(fit.forecast(1)?.prospects(0.01)?.contributions[1].value_at_risk > 0.0);
    Ok(())
}

#[test]
fn a_reader_of_the_papers() -> Result<()> {
    let (yen, three) = (rates(&["JPY"])?, rates(&["USD", "JPY", "GBP"])?);
    let simple = Garch::new().components(2);
    let ranking = compare(&[simple.clone().leverage(), simple], &yen)?;
    let models::LikelihoodRatio { general, nested, test, .. } =
        ranking.likelihood_ratios().remove(0);
    assert!(general + nested == 1 && test.degrees_of_freedom() == 1);
    assert!(ranking.summaries()[general]["likelihood_ratios"][0]["p_value"] == test.p_value());

    let fit = Gjr::new().fit(&yen)?.with_test_lags(20)?;
    assert!(fit.aic() < fit.hqic() && fit.hqic() < fit.bic());
    assert_eq!(fit.diagnostics()?[0].test.degrees_of_freedom(), 20);
    assert_eq!(fit.wald("mu = 0, alpha1 + 0.5*gamma1 + beta1 = 1")?.degrees_of_freedom(), 2);
    assert_eq!(fit.volatilities_from(&[0.5, 2.0])?.names(), ["volatility[0.5]", "volatility[2]"]);

    for model in [GasFactor::new().form(Form::Diagonal), GasFactor::new().factors(0)] {
        let expected = "USD.variance JPY.variance USD.phi JPY.phi USD.kappa JPY.kappa R[2,1] nu";
        assert_eq!(names(&model.fit(rates(&["USD", "JPY"])?)?), expected);
    }
    assert!(models::ellipsoid_anomalies(three.window(0..200), 70, 1.0, 1)?[0].score >= 1.0);
    Ok(())
}

#[test]
fn an_inventor() -> Result<()> {
    use models::custom::{Parameter, Recursion, ScoreDriven, Volatility};
    let yen = rates(&["JPY"])?;
    let weight = || Parameter::new("weight", 0.1).lower(0.0).upper(0.9);
    let arch = Volatility::new(
        "ARCH",
        [Parameter::new("omega", 0.5).lower(1e-9), weight()],
        |p, _, error| p["omega"] + p["weight"] * error.square(),
    )?;
    assert!(arch.dist(Dist::T).fit(&yen)?.forecast(1)?.value_at_risk(0.01)? > 0.0);

    let scale = ScoreDriven::new("log variance", [])
        .log_density(|_, f, y| -0.5 * (f[0] + y[0].square() / f[0].exp()))?;
    assert_eq!(names(&scale.fit(&yen)?), "omega phi kappa");

    let smoothed = Recursion::new("smoothing", [weight()], 1, |p| vec![p["weight"] * 0.0 + 1.0])?
        .step(|p, x, y| vec![x[0] + p["weight"] * (y[0].square() - x[0])])?
        .log_density(|_, x, y| -0.5 * (x[0].ln() + y[0].square() / x[0]))?;
    assert!(smoothed.fit(&yen)?.estimates().converged());
    Ok(())
}
