//! EGAS: D'Innocenzo, ch. 4.

use autodiff::Real;
use estimation::{Coordinate, Covariance, Estimates, Maximum, Parameter, Problem};
use filters::several::{self, with_unit_diagonal};

use super::contraction::{self, contraction};
use crate::declare::{Declaration, Reader};
use crate::several::design::{self, Design};
use crate::several::output::portmanteau_test;
use crate::several::process::{Behaviour, JointProcess};
use crate::several::setup::{Setup, below_diagonal};
use crate::{Data, Diagnostic, Result, Scaling};

/// The first state divides by 1 − β.
const ROOT_LIMIT: f64 = 0.999_999;

pub(crate) struct Egas;

fn is_moving(setup: &Setup) -> bool {
    setup.options().dynamic_correlation.is_some()
}

fn declare_at(setup: &Setup, alpha: f64, beta: f64) -> Declaration {
    let (mut out, size) = (Declaration::default(), setup.size);
    let root = |name| Parameter::new(name).within(-ROOT_LIMIT, ROOT_LIMIT);
    for i in 0..size {
        out.add(
            Parameter::new(format!("omega[{}]", i + 1)).through(Coordinate::Level(size + 1)),
            (setup.deviation(i).ln() - 0.05) * (1.0 - beta),
        );
    }
    out.add(Parameter::new("alpha").within(0.0, f64::INFINITY), alpha);
    out.add(root("beta"), beta);
    if is_moving(setup) {
        let level = (setup.moment(1, 0) / (setup.deviation(0) * setup.deviation(1))).atanh();
        out.add(Parameter::new("delta").through(Coordinate::Level(size + 3)), level * (1.0 - beta));
        out.add(root("phi"), beta);
        out.add(Parameter::new("kappa").within(0.0, f64::INFINITY), alpha.min(0.03));
    } else {
        setup.declare_correlations(&mut out);
    }
    setup.declare_nu("nu", &mut out);
    out
}

/// The second moments of a normal law with the sample's median sizes and agreement of signs.
fn robust_moments(columns: &[Vec<f64>]) -> Vec<f64> {
    let deviation = |x: &Vec<f64>| {
        let mut sizes: Vec<f64> = x.iter().map(|x| x.abs()).collect();
        *sizes.select_nth_unstable_by(x.len() / 2, f64::total_cmp).1 / 0.6745
    };
    let deviations: Vec<f64> = columns.iter().map(deviation).collect();
    let moment = |(i, j): (usize, usize)| {
        let agreement =
            columns[i].iter().zip(&columns[j]).map(|(a, b)| (a * b).signum()).sum::<f64>()
                / columns[i].len() as f64;
        deviations[i] * deviations[j] * (std::f64::consts::FRAC_PI_2 * agreement).sin()
    };
    linalg_kit::lower_triangle(columns.len()).map(moment).collect()
}

impl Design for Egas {
    type Filter<R: Real> = several::Egas<R>;

    fn check(setup: &Setup) -> Result<()> {
        setup.require(
            !is_moving(setup) || setup.size == 2,
            "takes --dynamic-correlation only for two series",
        )?;
        let is_sandwich = setup.model.covariance == Covariance::Sandwich;
        setup.require(
            setup.options().invertible.is_none() || is_sandwich,
            "with --invertible takes only the sandwich covariance",
        )?;
        setup.require_size(2, 12, "dcc --margin beta-t-egarch, or score-factor")
    }

    fn declare(setup: &Setup) -> Declaration {
        declare_at(setup, 0.02, 0.99)
    }

    fn filter<R: Real>(setup: &Setup, values: &[R], _: &[R]) -> several::Egas<R> {
        let (mut reader, size) = (Reader(values), setup.size);
        let (omega, alpha, beta) = (reader.many(size), reader.one(), reader.one());
        let below =
            if is_moving(setup) { &[R::zero()] } else { reader.many(below_diagonal(size).count()) };
        let mut filter = several::Egas::new(
            omega,
            alpha,
            beta,
            &with_unit_diagonal(below, size),
            setup.law(values),
        );
        if is_moving(setup) {
            filter = filter.with_moving_correlation(reader.one(), reader.one(), reader.one());
        }
        if setup.options().scaling == Some(Scaling::InverseFisher) {
            filter.with_inverse_fisher()
        } else {
            filter
        }
    }

    fn search(setup: &Setup, problem: &mut Problem, columns: &[Vec<f64>]) -> Result<Maximum> {
        let mut starts = [(0.001, 0.9), (0.1, 0.4), (0.04, 0.94), (0.02, 0.99)]
            .map(|(alpha, beta)| declare_at(setup, alpha, beta).start)
            .to_vec();
        // A few huge returns can dominate the sample's moments, and then medians start better.
        let length = columns[0].len();
        if columns
            .iter()
            .enumerate()
            .any(|(i, x)| x.iter().any(|x| x * x > 0.05 * length as f64 * setup.moment(i, i)))
        {
            let robust = Setup { constants: robust_moments(columns), ..setup.clone() };
            starts.extend(
                [(0.45, 0.4), (0.3, 0.5), (0.02, 0.99)]
                    .map(|(alpha, beta)| declare_at(&robust, alpha, beta).start),
            );
        }
        design::from_best(problem, starts, length < 1500)
    }

    fn estimate(
        setup: &Setup,
        columns: &[Vec<f64>],
        warm: Option<&[f64]>,
    ) -> Result<(Estimates, Vec<String>)> {
        let estimates = design::maximise::<Self>(setup, columns, warm)?;
        match contraction::warning(
            contraction::<Self>(setup, &estimates.values(), columns),
            ". --invertible imposes it",
        ) {
            Some(_) if setup.options().invertible.is_some() => {
                let note =
                    "the invertibility restriction binds, so the standard errors are only a guide";
                Ok((
                    contraction::invertible::<Self>(setup, columns, &estimates)?,
                    vec![note.into()],
                ))
            }
            warning => Ok((estimates, warning.into_iter().collect())),
        }
    }
}

impl Behaviour for Egas {
    fn title(setup: &Setup) -> String {
        let scaling = if setup.options().scaling == Some(Scaling::InverseFisher) {
            ", inverse-Fisher scaling"
        } else {
            ""
        };
        format!(
            "EGAS with a {} correlation{scaling}",
            if is_moving(setup) { "dynamic" } else { "constant" }
        )
    }

    fn own_tests(process: &JointProcess<Self>, data: &Data) -> Result<Vec<Diagnostic>> {
        Ok(portmanteau_test(
            "portmanteau_scores",
            "scores",
            &process.trace(data, |state, errors| process.filter.scores(state, errors))?,
        ))
    }
}
