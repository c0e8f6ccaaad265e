//! Exact derivatives of every multivariate model, and BEKK's against the Kronecker formulas of Hafner and Herwartz.

use autodiff::Rows;
use estimation::{Matrix, Problem};
use linalg_kit::{Commutation, Elimination, Kronecker, Operator, unvec, unvech, vec};
use multivariate::correlation::{dcc, rsdc, vcc};
use multivariate::covariance::{bekk, full_factor, ogarch, vec};
use multivariate::engine::{Parametrised, SampleLikelihood, Traced};
use multivariate::score::{egas, gas_factor, score_factor, t_location};
use multivariate::spec::MultivariateSpec;
use proptest::prelude::*;

use super::{check_derivatives, seeded};
use crate::{Dist, Form, Kind, Model, Scaling, Start, samples};

fn prepare<D: Parametrised>(model: &Model, series: usize) -> (MultivariateSpec, Vec<Vec<f64>>) {
    let data = samples::ecb(&["USD", "JPY", "GBP"][..series]).unwrap().window(0..90);
    let columns: Vec<Vec<f64>> = data.columns().map(<[f64]>::to_vec).collect();
    let spec = MultivariateSpec::new(&model.spec, &data.names).unwrap();
    (MultivariateSpec { statistics: D::sample_statistics(&spec, &columns), ..spec }, columns)
}

fn check<D: Parametrised>(model: Model, series: usize, noise: &[f64]) {
    let (spec, columns) = prepare::<D>(&model, series);
    let declared = D::declare(&spec);
    let likelihood = SampleLikelihood::<D>::new(&spec, &columns);
    let values: Vec<f64> =
        declared.start.iter().zip(noise).map(|(x, u)| x * (1.0 - 0.01 * u) + 0.001 * u).collect();
    let mut problem = likelihood.problem(&declared.space).unwrap();
    check_derivatives(&format!("{model:?}"), &mut problem, &declared.space, &values);
}

proptest! {
    #![proptest_config(seeded(4))]

    #[test]
    fn derivatives_match_finite_differences(noise in prop::collection::vec(0.1..1.0, 80)) {
        for dist in [Dist::Normal, Dist::T] {
            let of = |kind| Model::new(kind).dist(dist);
            check::<bekk::Bekk>(of(Kind::Bekk), 3, &noise);
            check::<bekk::Bekk>(of(Kind::Bekk).order(2, 2).terms(2).leverage(), 2, &noise);
            check::<bekk::Bekk>(of(Kind::Bekk).form(Form::Scalar).target().leverage(), 3, &noise);
            check::<vec::Vech>(of(Kind::Vech).form(Form::Full).start(Start::Backcast), 2, &noise);
            check::<ogarch::Ogarch>(of(Kind::Ogarch).factors(2), 3, &noise);
            check::<full_factor::FullFactor>(of(Kind::FullFactor), 3, &noise);
            check::<dcc::Dcc<false>>(of(Kind::Dcc).leverage(), 3, &noise);
            check::<dcc::Dcc<true>>(of(Kind::Cdcc), 3, &noise);
            check::<dcc::Dcc<true>>(of(Kind::Cdcc).composite(), 3, &noise);
            check::<dcc::Dcc<false>>(of(Kind::Dcc).composite(), 3, &noise);
            check::<t_location::Location>(of(Kind::TLocation).form(Form::Diagonal).integrated(), 2, &noise);
            check::<vcc::Vcc>(of(Kind::Vcc).lags(4), 3, &noise);
            check::<rsdc::Regimes>(of(Kind::Rsdc).regimes(3).groups([("USD", "a"), ("JPY", "b"), ("GBP", "a")]), 3, &noise);
            check::<t_location::Location>(of(Kind::TLocation), 2, &noise);
            check::<score_factor::ScoreFactor>(of(Kind::ScoreFactor), 3, &noise);
            check::<gas_factor::GasFactor>(of(Kind::GasFactor), 3, &noise);
            check::<gas_factor::GasFactor>(of(Kind::GasFactor).form(Form::Diagonal), 3, &noise);
            check::<gas_factor::GasFactor>(of(Kind::GasFactor).factors(0), 3, &noise);
            check::<egas::Egas>(of(Kind::Egas).scaling(Scaling::InverseFisher), 3, &noise);
            check::<egas::Egas>(of(Kind::Egas).dynamic_correlation().scaling(Scaling::InverseFisher), 2, &noise);
        }
    }
}

fn kron(a: &Matrix, b: &Matrix) -> Matrix {
    Kronecker::new(a, b).dense()
}

/// §3: the derivatives of vec H by their recursion, and from them the score and the information.
fn kronecker_formulas(values: &[f64], first: &Matrix, columns: &[Vec<f64>]) -> (Vec<f64>, Matrix) {
    let identity = Matrix::identity(2);
    let c = Matrix::from_rows(&[[values[0], 0.0], [values[1], values[2]]]);
    let [a, b] = [3, 7].map(|at| unvec(&values[at..at + 4], 2, 2).unwrap().transpose());
    let symmetriser = &Matrix::identity(4) + &Commutation::new(2, 2).dense();
    let mut h = first.clone();
    let mut slopes = Matrix::zeros(4, 11);
    let mut score = vec![0.0; 11];
    let mut information = Matrix::zeros(11, 11);
    for t in 0..columns[0].len() {
        let outer = Matrix::from_fn(2, 2, |i, j| columns[i][t] * columns[j][t]);
        let inverse = h.inverse().unwrap();
        let term = slopes.transpose().times(&vec(&(&inverse.sandwich(&outer) - &inverse)));
        score.iter_mut().zip(term).for_each(|(total, x)| *total += 0.5 * x);
        information =
            &information + &(&slopes.transpose().sandwich(&kron(&inverse, &inverse)) * 0.5);
        let blocks = [
            &kron(&c, &identity) * &Elimination::new(2).dense().transpose(),
            kron(&identity, &(&a * &outer)),
            kron(&identity, &(&b * &h)),
        ];
        let direct = Matrix::from_fn(4, 11, |i, k| {
            if k < 3 { blocks[0][(i, k)] } else { blocks[(k + 1) / 4][(i, (k + 1) % 4)] }
        });
        slopes = &(&symmetriser * &direct) + &(&kron(&b, &b) * &slopes);
        h = &(&c.sandwich(&identity) + &a.sandwich(&outer)) + &b.sandwich(&h);
    }
    (score, information)
}

#[test]
fn bekk_matches_the_kronecker_formulas() {
    let (spec, columns) = prepare::<bekk::Bekk>(&Model::new(Kind::Bekk).start(Start::First), 2);
    let space = bekk::Bekk::declare(&spec).space;
    let rows = Rows::new(&columns);
    let first = unvech(spec.vech(0), 2).unwrap();
    let values = [0.2, 0.05, 0.25, 0.25, -0.05, 0.05, 0.3, 0.9, 0.04, -0.03, 0.88];
    let mut problem = Problem::new(Traced::<bekk::Bekk>::new(&spec), &rows, &space).unwrap();
    let objective = problem.at(&values).unwrap();
    let (score, information) = kronecker_formulas(&values, &first, &columns);
    let close = |ours: &[f64], theirs: &[f64], tolerance: f64| {
        assert!(
            ours.iter().zip(theirs).all(|(a, b)| (a - b).abs() < tolerance * b.abs().max(1.0)),
            "{ours:?} against {theirs:?}"
        );
    };
    close(&objective.gradient(), &score, 1e-9);
    close(objective.information().unwrap().as_slice(), information.as_slice(), 1e-9);
    for k in 0..11 {
        let at = |shift: f64| {
            kronecker_formulas(
                &std::array::from_fn::<_, 11, _>(|i| values[i] + f64::from(i == k) * shift),
                &first,
                &columns,
            )
            .0
        };
        close(
            objective.hessian().row(k),
            &at(1e-6)
                .iter()
                .zip(at(-1e-6))
                .map(|(up, down)| (up - down) / 2e-6)
                .collect::<Vec<_>>(),
            1e-5,
        );
    }
}
