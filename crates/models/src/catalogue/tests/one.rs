//! Exact derivatives of random combinations of mean, volatility, law, start-up, gaps and regressors.

use proptest::prelude::*;
use proptest::sample::select;

use super::{check_derivatives, seeded};
use crate::catalogue::estimator::equation;
use crate::*;
use univariate::fitting::Term;

fn volatilities() -> Vec<Model> {
    let mut models = vec![
        Garch::new().components(2),
        Garch::new().leverage().components(2),
        BetaTGarch::new().leverage().components(2),
    ];
    let is_equation = |kind: &&Kind| equation(&Model::new(**kind).spec).is_some();
    models.extend(Kind::ALL.iter().filter(is_equation).map(|&kind| Model::new(kind)));
    for kind in [Kind::Garch, Kind::Gjr, Kind::Egarch, Kind::Aparch] {
        let model = || Model::new(kind);
        models.extend([
            model().order(2, 3).start(Start::First),
            model().start(Start::Backcast).integrated(),
        ]);
    }
    for kind in [Kind::Gjr, Kind::Egarch, Kind::Tarch] {
        models.push(Model::new(kind).order(0, 1).asymmetric_lags(2));
    }
    for kind in [Kind::Aparch, Kind::Nagarch] {
        models.push(Model::new(kind).order(2, 1).asymmetric_lags(1));
    }
    models.extend([
        Aparch::new().order(2, 1).asymmetric_lags(1).integrated(),
        Tarch::new().power(1.5).start(Start::Backcast),
        Figarch::new().order(0, 1).power(1.0),
        Figarch::new().truncation(30).gaps(Gaps::Quasi),
        Fiaparch::new().order(1, 0).start(Start::Backcast),
    ]);
    for model in [BetaTGarch::new(), BetaTEgarch::new()] {
        models.extend([model.clone().leverage(), model.order(2, 2)]);
    }
    models.extend([
        BetaTEgarch::new().long_memory(),
        BetaTEgarch::new().leverage_form(Leverage::Indicator),
    ]);
    models.extend(
        ShortRun::ALL
            .iter()
            .map(|&form| BetaTEgarch::new().leverage().components(2).short_run(form)),
    );
    models
}

fn means() -> Vec<Mean> {
    let means = "constant zero arma:2,1 in-mean in-mean:variance in-mean:log ar:1,3 har:1,5 level level:1,2 recursive";
    means.split(' ').map(|mean| mean.parse().unwrap()).collect()
}

fn data(gaps: usize, has_regressors: bool) -> Data {
    let [usd, jpy] = ["USD", "JPY"].map(|name| {
        samples::ecb_prices(&[name]).unwrap()[0].values().take(121).collect::<Vec<_>>()
    });
    let blank = |values: Vec<Option<f64>>| {
        values
            .into_iter()
            .enumerate()
            .map(move |(t, x)| x.filter(|_| gaps == 0 || ![9, 40, 41].contains(&t)))
    };
    let returns = |prices: &[Option<f64>]| {
        prices
            .iter()
            .zip(prices.iter().cycle().skip(1))
            .map(|(a, b)| Some(30.0 * (b.unwrap() / a.unwrap()).ln() + 0.01))
            .collect::<Vec<_>>()
    };
    let data = match gaps {
        2 => Data::new([Series::with_missing("y", blank(returns(&usd)))]),
        _ => Data::from_prices([Series::with_missing("y", blank(usd))]),
    };
    let x = Series::new(
        "x",
        returns(&jpy).iter().map(|x| x.unwrap().abs().min(1.0)).collect::<Vec<_>>(),
    );
    if has_regressors {
        data.unwrap().regressor(x.clone()).unwrap().variance_regressor(x).unwrap()
    } else {
        data.unwrap()
    }
}

proptest! {
    #![proptest_config(seeded(800))]

    #[test]
    fn derivatives_match_finite_differences(
        model in select(volatilities()),
        dist in select(Dist::ALL),
        mean in select(means()),
        gaps in 0..3_usize,
        has_regressors: bool,
        regressor_lag in 0..2_usize,
        noise in prop::collection::vec(0.0..1.0, 24),
    ) {
        let data = data(gaps, has_regressors);
        let mut model = model.dist(dist).mean(mean);
        if has_regressors {
            model = model.regressor_lag(regressor_lag);
        }
        let data = data.modelled_by(&model.spec).unwrap();
        let resolved = crate::catalogue::resolved(&model.spec, &data.names).unwrap();
        let sample = resolved.sample(&data);
        let rows = sample.rows();
        let model_core::fitting::Declaration { space, start, .. } = resolved.declared(&sample).unwrap();
        let values: Vec<f64> = start.iter().zip(&noise).map(|(x, u)| x * (1.0 - 0.1 * u) + 0.002 * (0.1 + u)).collect();
        let mut problem = match resolved.problem(&sample, &rows, &space, Term::LogDensity) {
            Err(Error::Usage(text)) if text.contains("only up to 66 lags") => return Err(TestCaseError::reject(text)),
            problem => problem.unwrap(),
        };
        check_derivatives(&resolved.title(), &mut problem, &space, &values);
    }
}
