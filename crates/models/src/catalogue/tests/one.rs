//! Exact derivatives of random combinations of mean, volatility, law, start-up, gaps and regressors.

use proptest::prelude::*;
use proptest::sample::select;

use super::{check_derivatives, seeded};
use crate::fitting::Method;
use crate::fitting::one::{Sample, Term, Variant};
use crate::*;

fn volatilities() -> Vec<Model> {
    let mut models = vec![Garch::new().components(2), BetaTGarch::new().leverage().components(2)];
    let is_equation = |kind: &&Kind| matches!(kind.entry().method, Method::Equation(_));
    models.extend(Kind::ALL.iter().filter(is_equation).map(|&kind| Model::new(kind)));
    for kind in [Kind::Garch, Kind::Gjr, Kind::Egarch, Kind::Aparch] {
        let model = || Model::new(kind);
        models.extend([
            model().order(2, 3).start(Start::First),
            model().start(Start::Backcast).integrated(),
        ]);
    }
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
    #![proptest_config(seeded(400))]

    #[test]
    fn derivatives_match_finite_differences(
        model in select(volatilities()),
        dist in select(Dist::ALL),
        mean in select(vec![Mean::Constant, Mean::Zero, Mean::Arma(2, 1), Mean::InMean, Mean::Level, Mean::StationaryLevel(1, 2), Mean::Recursive]),
        gaps in 0..3_usize,
        has_regressors: bool,
        noise in prop::collection::vec(0.0..1.0, 24),
    ) {
        let data = data(gaps, has_regressors);
        let Method::Equation(equation) = model.kind().entry().method else { panic!("{model:?} is no equation") };
        let variant = Variant::new(&model.dist(dist).mean(mean), &data.names, equation).unwrap();
        let (rows, sample) = (data.rows(), Sample::new(&data, mean));
        let crate::fitting::Declaration { space, start, .. } = variant.declared(&sample).unwrap();
        let values: Vec<f64> = start.iter().zip(&noise).map(|(x, u)| x * (1.0 - 0.1 * u) + 0.002 * (0.1 + u)).collect();
        let mut problem = variant.problem(&sample, &rows, &space, Term::LogDensity).unwrap();
        check_derivatives(&variant.title(), &mut problem, &space, &values);
    }
}
