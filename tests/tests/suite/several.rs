//! Models of several series.

use estimation::monte_carlo::Experiment;
use models::*;
use rand::RngExt;

use crate::{at, close, column, ecb, recovers};

const MARGINS: &str =
    "y1.omega=0.05 y1.alpha1=0.1 y1.beta1=0.85 y2.omega=0.1 y2.alpha1=0.08 y2.beta1=0.88";

/// Every model, with plausible parameters for two series.
pub(crate) fn variants() -> Vec<(Model, String)> {
    let bekk = "C[1,1]=0.3 C[2,1]=0.1 C[2,2]=0.3 A[1,1]=0.3 A[2,2]=0.25 B[1,1]=0.9 B[2,2]=0.92";
    let factors = "factor1.omega=0.2 factor1.alpha1=0.1 factor1.beta1=0.85 factor2.omega=0.05 factor2.alpha1=0.08 factor2.beta1=0.87";
    let egas = "omega[1]=0.01 omega[2]=-0.02 alpha=0.05 beta=0.95 nu=7";
    let by_series = "y1.variance=1 y2.variance=2 y1.phi=0.96 y2.phi=0.9 y1.kappa=0.06 y2.kappa=0.1";
    let cases = [
        (Bekk::new(), bekk, "A[2,1]=-0.05 A[1,2]=0.06 B[2,1]=0.03 B[1,2]=-0.02"),
        (
            Bekk::new().form(Form::Diagonal).dist(Dist::T).leverage(),
            bekk,
            "G[1,1]=0.25 G[2,2]=0.2 nu=7",
        ),
        (
            Vech::new(),
            "c[1]=0.05 c[2]=0.02 c[3]=0.05 A[1,1]=0.1 A[2,2]=0.06 A[3,3]=0.08",
            "B[1,1]=0.85 B[2,2]=0.84 B[3,3]=0.87",
        ),
        (Ogarch::new(), factors, ""),
        (FullFactor::new(), factors, "W[2,1]=0.6"),
        (Ccc::new(), MARGINS, "R[2,1]=0.5"),
        (Dcc::new().dist(Dist::T), MARGINS, "a=0.05 b=0.9 nu=8"),
        (Cdcc::new(), MARGINS, "a=0.05 b=0.9"),
        (Ccc::new().copula().dist(Dist::T), MARGINS, "R[2,1]=0.5 nu=6"),
        (
            Dcc::new().copula().margin(Garch::new().dist(Dist::T)),
            MARGINS,
            "y1.nu=7 y2.nu=9 a=0.05 b=0.9",
        ),
        (Vcc::new().lags(4), MARGINS, "R[2,1]=0.4 a=0.06 b=0.88"),
        (Rsdc::new(), MARGINS, "R1[2,1]=-0.2 R2[2,1]=0.8 P[1,1]=0.97 P[2,2]=0.95"),
        (
            TLocation::new(),
            "nu=5 Omega[1,1]=1 Omega[2,1]=0.3 Omega[2,2]=2 omega[1]=-3 omega[2]=5",
            "Phi[1,1]=0.85 Phi[2,2]=0.8 K[1,1]=0.9 K[1,2]=0.1 K[2,2]=0.8",
        ),
        (
            ScoreFactor::new(),
            "omega=0.05 alpha=0.08 beta=0.95 y1.phi=0.8 y1.kappa=0.1 y1.nu=7",
            "y2.phi=0.9 y2.kappa=0.1 y2.nu=9",
        ),
        (GasFactor::new(), "a[2]=0.5 b[1]=1 b[2]=1.5 phi=0.96 kappa=0.1", "R[2,1]=0.4 nu=8"),
        (GasFactor::new().form(Form::Diagonal), by_series, "R[2,1]=0.4 nu=8"),
        (GasFactor::new().factors(0), by_series, "R[2,1]=0.4 nu=8"),
        (Egas::new(), egas, "R[2,1]=0.4"),
        (Egas::new().dynamic_correlation(), egas, "delta=0.02 phi=0.96 kappa=0.05"),
    ];
    cases.into_iter().map(|(model, values, more)| (model, format!("{values} {more}"))).collect()
}

fn rates(count: usize, length: usize) -> Vec<Vec<f64>> {
    ["USD", "JPY", "GBP", "CAD"][..count]
        .iter()
        .map(|currency| ecb(currency)[..length].to_vec())
        .collect()
}

#[test]
fn each_model_recovers_simulated_parameters() {
    variants().iter().for_each(|(model, truth)| recovers(model, truth, 2, 8000));
}

#[test]
fn the_plain_filter_gives_the_fitted_likelihood_at_any_scale() {
    for (model, truth) in variants() {
        let mut sample = at(model.clone(), &truth).specify(2).unwrap().simulate(2000, 3).unwrap();
        let fit = model.fit(&sample).unwrap();
        close(fit.apply(&sample).unwrap().log_likelihood(), fit.log_likelihood(), 1e-6);
        // Principal components and a common factor depend on relative units by design.
        let factors = if matches!(model.kind(), Kind::Ogarch | Kind::ScoreFactor) {
            [1e3, 1e3]
        } else {
            [1e-2, 1e3]
        };
        sample
            .iter_mut()
            .zip(factors)
            .for_each(|(series, factor)| series.iter_mut().for_each(|x| *x *= factor));
        let scaled = model.fit(&sample).unwrap();
        assert!(scaled.estimates().converged(), "{scaled}");
        close(
            scaled.log_likelihood() + 2000.0 * f64::ln(factors[0] * factors[1]),
            fit.log_likelihood(),
            1e-4,
        );
    }
}

#[test]
fn the_information_agrees_with_the_hessian_when_the_model_is_right() {
    for (model, truth) in variants().into_iter().filter(|(model, _)| {
        !matches!(model.kind(), Kind::Rsdc | Kind::Dcc)
            && *model != Ccc::new().copula().dist(Dist::T)
    }) {
        let sample = at(model.clone(), &truth).specify(2).unwrap().simulate(30_000, 2).unwrap();
        let [a, b] = [Covariance::Hessian, Covariance::Information]
            .map(|estimator| model.clone().covariance(estimator).fit(&sample).unwrap());
        for (a, b) in a.estimates().parameters().iter().zip(b.estimates().parameters()) {
            assert!(
                (a.std_error().unwrap() / b.std_error().unwrap() - 1.0).abs() < 0.2,
                "{model:?}: {a:?} against {b:?}"
            );
        }
    }
}

#[test]
fn a_bekk_of_one_series_is_garch() {
    for &start in Start::ALL {
        let [bekk, garch] = [Bekk::new(), Garch::new()]
            .map(|model| model.mean(Mean::Zero).start(start).fit(ecb("USD")).unwrap());
        close(bekk.log_likelihood(), garch.log_likelihood(), 1e-6);
        close(bekk.parameter("A[1,1]").unwrap().powi(2), garch.parameter("alpha1").unwrap(), 1e-6);
    }
}

#[test]
fn richer_forms_never_score_lower() {
    let form = |form| Bekk::new().form(form);
    let chains = [
        vec![
            form(Form::Scalar).target(),
            form(Form::Scalar),
            form(Form::Diagonal),
            form(Form::Full),
            Vech::new().form(Form::Full),
        ],
        vec![form(Form::Diagonal), Vech::new()],
        vec![form(Form::Diagonal), form(Form::Diagonal).order(2, 1)],
        vec![Ccc::new(), Rsdc::new(), Rsdc::new().regimes(3)],
    ];
    for (chain, length) in chains.iter().flat_map(|chain| [(chain, 500), (chain, 2500)]) {
        let values: Vec<f64> = chain
            .iter()
            .map(|model| model.fit(rates(2, length)).unwrap().log_likelihood())
            .collect();
        assert!(values.windows(2).all(|pair| pair[1] > pair[0] - 1e-5), "{chain:?}: {values:?}");
    }
}

#[test]
fn unusable_panels_are_refused_by_name() {
    let message = |model: Model, panel: &[Vec<f64>]| model.fit(panel).unwrap_err().to_string();
    let mut panel = rates(3, 400);
    panel[2] = panel[0].iter().zip(&panel[1]).map(|(a, b)| a - 2.0 * b).collect();
    assert!(message(Bekk::new(), &panel).contains("\"y3\" is collinear with \"y1\", \"y2\""));
    panel[2].fill(1.0);
    assert!(message(Dcc::new(), &panel).contains("\"y3\" is constant"));
    assert!(message(Bekk::new(), &vec![ecb("USD"); 30]).contains("`form=scalar target`"));
    assert!(
        message(Rsdc::new().groups([("y1", "a")]), &rates(2, 400))
            .contains("\"y2\" is missing from the groups")
    );
}

#[test]
fn the_block_algebra_is_the_full_matrix() {
    let (panel, chain) = (rates(4, 600), "P[1,1]=0.9 P[2,2]=0.8");
    let groups = [("y1", "a"), ("y2", "b"), ("y3", "a"), ("y4", "a")];
    let grouped = at(
        Rsdc::new().groups(groups),
        &format!("R1[a,a]=0.2 R1[a,b]=0.1 R2[a,a]=0.7 R2[a,b]=0.5 {chain}"),
    )
    .fit(&panel)
    .unwrap();
    let entries = |name, within, between| {
        format!(
            "{name}[2,1]={between} {name}[3,2]={between} {name}[4,2]={between} {name}[3,1]={within} {name}[4,1]={within} {name}[4,3]={within}"
        )
    };
    let full = at(
        Rsdc::new(),
        &format!("{} {} {chain}", entries("R1", 0.2, 0.1), entries("R2", 0.7, 0.5)),
    )
    .fit(&panel)
    .unwrap();
    close(grouped.log_likelihood(), full.log_likelihood(), 1e-7);
    let [smoothed, filtered] =
        ["smoothed_regime2", "filtered_regime2"].map(|name| column(&grouped, name));
    assert!(smoothed[599] == filtered[599] && smoothed[300] != filtered[300]);
    close(column(&grouped, "regime2")[0], 1.0 / 3.0, 1e-12);
}

#[test]
fn five_hundred_series_do_not_underflow() {
    let margin = at(Garch::new(), "mu=0 omega=1 alpha1=0 beta1=0");
    let model = Rsdc::new().margin(margin).groups((1..=500).map(|i| (format!("y{i}"), "all")));
    let sample = at(model.clone(), "R1[all,all]=0.1 R2[all,all]=0.6 P[1,1]=0.9 P[2,2]=0.9")
        .specify(500)
        .unwrap()
        .simulate(150, 1)
        .unwrap();
    close(model.fit(&sample).unwrap().parameter("R2[all,all]").unwrap(), 0.6, 0.02);
}

#[test]
fn two_step_errors_match_the_spread_of_the_estimates() {
    for (model, own, names) in [
        (Dcc::new(), "a=0.06 b=0.9 R[2,1]=0.5", &["a", "b"][..]),
        (Ccc::new(), "R[2,1]=0.7", &["R[2,1]"]),
    ] {
        let truth = at(model.clone(), &format!("{MARGINS} {own}")).specify(2).unwrap();
        let replicate = |stream: &mut estimation::monte_carlo::Stream| {
            let fit = model.fit(truth.simulate(4000, stream.random()).unwrap()).unwrap();
            names
                .iter()
                .map(|name| fit.estimates().get(name).unwrap())
                .flat_map(|p| [Some(p.value()), p.std_error()])
                .collect()
        };
        let results = Experiment::new("errors", 400, 1).run(replicate).unwrap();
        for i in 0..names.len() {
            close(
                results.mean(2 * i + 1).value().unwrap()
                    / (20.0 * results.mean(2 * i).mc_error().unwrap()),
                1.0,
                0.12,
            );
        }
    }
}

#[test]
fn the_tests_of_spillover_and_of_constant_correlation_have_size_and_power() {
    let sample = |index: usize| {
        at(variants()[index].0.clone(), &variants()[index].1)
            .specify(2)
            .unwrap()
            .simulate(6000, 4)
            .unwrap()
    };
    let constant = |index| {
        Ccc::new().fit(sample(index)).unwrap().diagnostics().unwrap().pop().unwrap().test.p_value()
    };
    assert!(constant(5) > 0.01 && constant(9) < 0.01);
    let spillover = Bekk::new().fit(sample(0)).unwrap();
    assert!(spillover.spillover_test().unwrap().p_value() < 0.05);
    let bootstrap = spillover.spillover_bootstrap(59, 1).unwrap();
    assert!(bootstrap.p_value < 0.1 && bootstrap.failed_fits < 6, "{bootstrap:?}");
}

#[test]
fn the_impulse_response_of_a_scalar_bekk_decays_geometrically() {
    let fit =
        at(Bekk::new().form(Form::Scalar), "C[1,1]=0.1 C[2,2]=0.1 A=0.3 B=0.9").specify(2).unwrap();
    let response = fit.impulse_response(Impulse::new(0, 5)).unwrap().column("y1.variance").unwrap();
    close(fit.unconditional_covariance().unwrap()[(0, 0)], 0.1, 1e-12);
    close(response[4].unwrap(), 0.09 * 0.8 * 0.9_f64.powi(4), 1e-12);
}

#[test]
fn the_t_filter_tracks_a_level_through_outliers_better() {
    let truth =
        at(TLocation::new().dist(Dist::Normal), "Omega[1,1]=1 omega[1]=2 Phi[1,1]=0.95 K[1,1]=0.4");
    let mut y = truth.specify(1).unwrap().simulate(1500, 1).unwrap().remove(0);
    let level = column(&truth.fit(&y).unwrap(), "y.mean");
    y.iter_mut()
        .step_by(40)
        .skip(1)
        .enumerate()
        .for_each(|(i, y)| *y += if i % 2 == 0 { 15.0 } else { -15.0 });
    let error = |dist| {
        column(&TLocation::new().dist(dist).fit(&y).unwrap(), "y.mean")
            .iter()
            .zip(&level)
            .map(|(a, b)| (a - b).powi(2))
            .sum::<f64>()
    };
    assert!(error(Dist::T) < 0.3 * error(Dist::Normal));
}

#[test]
fn egas_can_be_held_invertible() {
    let [free, held] = [Egas::new(), Egas::new().invertible()]
        .map(|model| model.dynamic_correlation().fit(rates(2, 6912)).unwrap());
    // The contraction is only a bound on the Lyapunov exponent, so it is no ground for a warning.
    assert!(free.contraction().unwrap() > 0.0 && free.lyapunov_exponent().unwrap() < 0.0, "{free}");
    assert!(!free.warning_codes().contains(&WarningCode::NotInvertible));
    assert!(
        (-1e-4..0.0).contains(&held.contraction().unwrap())
            && held.log_likelihood() < free.log_likelihood()
            && held.estimates().converged(),
        "{held}"
    );
    let region =
        Egas::new().fit(rates(2, 1000)).unwrap().invertibility_region(&[0.0], &[0.5]).unwrap();
    close(region.column("contraction").unwrap()[0].unwrap(), 0.5_f64.ln(), 1e-12);
}

#[test]
fn a_planted_anomaly_ranks_first_and_clean_data_raise_no_alarm() {
    let margin = at(Garch::new(), "mu=0 omega=0.03 alpha1=0.07 beta1=0.9");
    let model = at(
        Ccc::new().margin(margin).groups((1..=20).map(|i| (format!("y{i}"), "all"))),
        "R[all,all]=0.3",
    );
    let mut panel = model.specify(20).unwrap().simulate(2000, 1).unwrap();
    assert_eq!(model.fit(&panel).unwrap().anomalies(4.0).unwrap(), []);
    panel[6][1200..1215].iter_mut().for_each(|y| *y *= 8.0);
    let found = model.fit(&panel).unwrap().anomalies(4.0).unwrap();
    assert!(
        !found.is_empty()
            && found
                .iter()
                .all(|anomaly| anomaly.series == 6 && (1201..=1216).contains(&anomaly.observation)),
        "{found:?}"
    );
}
