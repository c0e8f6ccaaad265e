//! The parameters of EGAS, the filter that they give, and its diagnostics.

use estimation::Coordinate;
use filters::multivariate::{self, with_unit_diagonal};
use model_core::table::portmanteau_test;
use model_core::{Diagnostic, Scaling, Table};

use crate::fitting::parameters::{declare_correlations, declare_nu, read_correlations};
use crate::fitting::size_limits::MANY_SERIES;
use crate::prelude::*;
use crate::process::contraction;
use crate::target::residual;

/// The bound on β and φ, since the first state divides by 1 − β.
const ROOT_LIMIT: f64 = 0.999_999;

pub struct Egas;

/// Whether the correlation follows its own score.
pub(super) fn has_dynamic_correlation(spec: &MultivariateSpec) -> bool {
    spec.options().dynamic_correlation.is_some()
}

pub(super) fn declare_at(spec: &MultivariateSpec, alpha: f64, beta: f64) -> Declaration {
    let mut out = Declaration::default();
    let size = spec.size;
    let root = |name| Parameter::new(name).within(-ROOT_LIMIT, ROOT_LIMIT);
    for i in 0..size {
        out.add(
            Role::Intercept,
            Parameter::new(format!("omega[{}]", i + 1)).through(Coordinate::Level(size + 1)),
            (spec.deviation(i).ln() - 0.05) * (1.0 - beta),
        );
    }
    out.add(Role::Reaction, Parameter::new("alpha").within(0.0, f64::INFINITY), alpha);
    out.add(Role::Persistence, root("beta"), beta);
    if has_dynamic_correlation(spec) {
        let level = (spec.moment(1, 0) / (spec.deviation(0) * spec.deviation(1))).atanh();
        out.add(
            Role::Intercept,
            Parameter::new("delta").through(Coordinate::Level(size + 3)),
            level * (1.0 - beta),
        );
        out.add(Role::Persistence, root("phi"), beta);
        out.add(
            Role::Reaction,
            Parameter::new("kappa").within(0.0, f64::INFINITY),
            alpha.min(0.03),
        );
    } else {
        declare_correlations(spec, &mut out);
    }
    declare_nu(spec, "nu", &mut out);
    out
}

impl Parametrised for Egas {
    fn declare(spec: &MultivariateSpec) -> Declaration {
        declare_at(spec, 0.02, 0.99)
    }

    fn sample_statistics(spec: &MultivariateSpec, columns: &[Vec<f64>]) -> Vec<f64> {
        residual::sample_statistics(spec, columns)
    }

    fn target(spec: &MultivariateSpec) -> Target {
        Target::optional_correlations(spec, 1, Source::OwnResiduals)
    }

    fn engines(spec: &MultivariateSpec) -> Engines {
        Engines { is_large: spec.size >= MANY_SERIES, ..Engines::GENERIC }
    }
}

impl Dynamics for Egas {
    type Filter<R: Real> = multivariate::Egas<R>;

    fn filter<R: Real>(
        spec: &MultivariateSpec,
        values: &[R],
        targets: &[R],
    ) -> multivariate::Egas<R> {
        let mut reader = Reader(values);
        let size = spec.size;
        let omega = reader.many(size);
        let alpha = reader.one();
        let beta = reader.one();
        let correlation = if has_dynamic_correlation(spec) {
            with_unit_diagonal(&[R::zero()], size)
        } else {
            read_correlations(spec, 1, &mut reader, targets)
        };
        let mut filter =
            multivariate::Egas::new(omega, alpha, beta, &correlation, spec.distribution(values));
        if has_dynamic_correlation(spec) {
            filter = filter.with_moving_correlation(reader.one(), reader.one(), reader.one());
        }
        if spec.options().scaling == Some(Scaling::InverseFisher) {
            filter.with_inverse_fisher()
        } else {
            filter
        }
    }

    fn title(spec: &MultivariateSpec) -> String {
        let scaling = if spec.options().scaling == Some(Scaling::InverseFisher) {
            ", inverse-Fisher scaling"
        } else {
            ""
        };
        format!(
            "EGAS with a {} correlation{scaling}",
            if has_dynamic_correlation(spec) {
                "dynamic"
            } else if spec.is_targeted() {
                "targeted"
            } else {
                "constant"
            }
        )
    }

    fn features(_: &MultivariateSpec, _: &[f64]) -> Features<Self> {
        Features {
            state_units: StateUnits::Ones,
            scale_entry: Some(
                |spec, index, entry, factor| {
                    if index < spec.size { entry + factor.ln() } else { entry }
                },
            ),
            invertibility: Some(Invertibility {
                remedy: ". `invertible` prevents that",
                contraction: contraction::of_process,
                grid: Some(contraction_grid),
            }),
            own_tests: Some(score_tests),
            ..Features::USUAL
        }
    }
}

fn score_tests(
    process: &MultivariateProcess<Egas>,
    data: &Data,
    lags: usize,
) -> Result<Vec<Diagnostic>> {
    Ok(portmanteau_test(
        "portmanteau_scores",
        "scores",
        &process.trace(data, |state, errors| process.filter.scores(state, errors))?,
        lags,
    ))
}

/// The contraction at each α and β. The other parameters and the long-run log volatilities stay as fitted.
fn contraction_grid(
    process: &MultivariateProcess<Egas>,
    data: &Data,
    alphas: &[f64],
    betas: &[f64],
) -> Result<Table> {
    let size = process.spec.size;
    let mut points = Vec::new();
    for &alpha in alphas {
        for &beta in betas {
            let mut values = process.values.clone();
            for omega in &mut values[..size] {
                *omega *= (1.0 - beta) / (1.0 - process.values[size + 1]);
            }
            values[size..size + 2].copy_from_slice(&[alpha, beta]);
            points.push(values);
        }
    }
    let mut table = Table::new(["alpha", "beta", "contraction"]);
    for (values, contraction) in points.iter().zip(contraction::on_data(process, data, &points)?) {
        table.extend([values[size], values[size + 1], contraction]);
    }
    Ok(table)
}
