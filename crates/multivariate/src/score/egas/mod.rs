//! EGAS: D'Innocenzo, ch. 4.

mod capped;
mod narrow_maximum;

use autodiff::Rows;
use estimation::{Coordinate, Estimates};
use filters::several::{self, Joint, with_unit_diagonal};

use crate::fitting::invertible;
use crate::fitting::parts::{
    MANY_SERIES, check_information, check_size, declare_correlations, declare_nu, not_invertible,
    read_correlations,
};
use crate::fitting::search::from_best;
use crate::prelude::*;
use crate::process::contraction;
use crate::process::contraction::contraction;
use crate::target::residual;
use model_core::table::portmanteau_test;

use model_core::{Diagnostic, Scaling, Table};

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "egas",
        title: "EGAS",
        about: "Log volatilities that follow the score of the joint density (D'Innocenzo).",
        options: &[
            Key::Dist,
            Key::Mean,
            Key::DynamicCorrelation,
            Key::Scaling,
            Key::Invertible,
            Key::Target,
            Key::Gaps,
        ],
        defaults: &[(Key::Dist, "t")],
        ..Description::MULTIVARIATE
    },
    method: Method::Whole(OneStep::<Egas>::boxed),
};

/// A return dominates the sample's moments if it makes up this share of the sum of squares.
const DOMINANT_SHARE: f64 = 0.05;
/// The median of |z| for a standard normal z.
const MEDIAN_SIZE: f64 = 0.6745;
/// The first state divides by 1 − β.
const ROOT_LIMIT: f64 = 0.999_999;

pub struct Egas;

fn is_moving(panel: &Panel) -> bool {
    panel.options().dynamic_correlation.is_some()
}

fn declare_at(panel: &Panel, alpha: f64, beta: f64) -> Declaration {
    let (mut out, size) = (Declaration::default(), panel.size);
    let root = |name| Parameter::new(name).within(-ROOT_LIMIT, ROOT_LIMIT);
    for i in 0..size {
        out.add(
            Role::Intercept,
            Parameter::new(format!("omega[{}]", i + 1)).through(Coordinate::Level(size + 1)),
            (panel.deviation(i).ln() - 0.05) * (1.0 - beta),
        );
    }
    out.add(Role::Reaction, Parameter::new("alpha").within(0.0, f64::INFINITY), alpha);
    out.add(Role::Persistence, root("beta"), beta);
    if is_moving(panel) {
        let level = (panel.moment(1, 0) / (panel.deviation(0) * panel.deviation(1))).atanh();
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
        declare_correlations(panel, &mut out);
    }
    declare_nu(panel, "nu", &mut out);
    out
}

/// The second moments of a normal law with the sample's median sizes and agreement of signs.
fn robust_moments(columns: &[Vec<f64>]) -> Vec<f64> {
    let deviation = |x: &Vec<f64>| {
        let mut sizes: Vec<f64> = x.iter().map(|x| x.abs()).collect();
        *sizes.select_nth_unstable_by(x.len() / 2, f64::total_cmp).1 / MEDIAN_SIZE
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

impl JointSearch for Egas {
    fn check(panel: &Panel) -> Result<()> {
        panel.require(
            !is_moving(panel) || panel.size == 2,
            "takes `dynamic-correlation` only for two series",
        )?;
        panel.require(
            !(is_moving(panel) && panel.is_targeted()),
            "takes `dynamic-correlation` or `target`, not both",
        )?;
        invertible::check(panel)?;
        // These are traced for each parameter, and the inverse of the information multiplies their graphs.
        let most_traced =
            if panel.options().scaling == Some(Scaling::InverseFisher) { 8 } else { 12 };
        if panel.options().invertible.is_some() {
            panel.require(!panel.is_targeted(), "takes `invertible` or `target`, not both")?;
            panel.require(
                panel.size <= most_traced,
                &format!(
                    "with `invertible` takes at most {most_traced} series in this form, not {}",
                    panel.size
                ),
            )?;
        }
        check_information(panel, most_traced)?;
        check_size(panel, "`model=score-factor`")
    }

    fn is_large(panel: &Panel) -> bool {
        panel.size >= MANY_SERIES
    }

    fn constants(panel: &Panel, columns: &[Vec<f64>]) -> Vec<f64> {
        residual::constants(panel, columns)
    }

    fn settled(panel: &Panel, values: &[f64], columns: &[Vec<f64>]) -> Option<Vec<f64>> {
        residual::settled::<Self>(panel, values, columns)
    }

    fn targets(panel: &Panel) -> &[f64] {
        residual::target(panel)
    }

    fn target_influence(
        process: &JointProcess<Self>,
        columns: &[Vec<f64>],
        rates: &Matrix,
    ) -> Option<Matrix> {
        residual::influence(process, columns, rates)
    }

    fn declare(panel: &Panel) -> Declaration {
        declare_at(panel, 0.02, 0.99)
    }

    fn search(panel: &Panel, problem: &mut Problem, columns: &[Vec<f64>]) -> Result<Maximum> {
        let mut starts = [(0.001, 0.9), (0.1, 0.4), (0.04, 0.94), (0.02, 0.99)]
            .map(|(alpha, beta)| declare_at(panel, alpha, beta).start)
            .to_vec();
        // A few huge returns can dominate the sample's moments, and then medians start better.
        let length = columns[0].len();
        let is_dominated = columns.iter().enumerate().any(|(i, x)| {
            x.iter().any(|x| x * x > DOMINANT_SHARE * length as f64 * panel.moment(i, i))
        });
        if !is_dominated {
            return from_best(problem, starts);
        }
        let by_medians = Panel { constants: robust_moments(columns), ..panel.clone() };
        let robust = |(alpha, beta)| declare_at(&by_medians, alpha, beta).start;
        starts.extend([(0.45, 0.4), (0.3, 0.5), (0.02, 0.99)].map(robust));
        let found = from_best(problem, starts);
        if panel.has_t || Self::is_large(panel) || panel.is_targeted() {
            return found;
        }
        match (found, narrow_maximum::find(panel, problem, columns, &robust((0.3, 0.4)))) {
            (Ok(found), Some(needle)) => Ok(found.or(needle)),
            (found, needle) => needle.map_or(found, Ok),
        }
    }

    fn spread(panel: &Panel, _: &[Vec<f64>], spread: &mut RandomStart) -> Vec<f64> {
        let (reaction, persistence) = spread.weights();
        // The score is twice as large for a log standard deviation as for a log variance.
        declare_at(panel, 0.5 * reaction, persistence).start
    }

    fn flaw(panel: &Panel, values: &[f64], columns: &[Vec<f64>]) -> Option<Flaw> {
        not_invertible::<Self>(panel, values, columns)
    }

    fn finish(
        panel: &Panel,
        columns: &[Vec<f64>],
        free: Estimates,
        warnings: &mut Warnings,
    ) -> Result<Estimates> {
        let units = vec![1.0; panel.size + usize::from(is_moving(panel))];
        let binds =
            || contraction::<Self>(panel, &free.values(), &units, &Rows::new(columns)) >= 0.0;
        if panel.options().invertible.is_some() && binds() {
            return invertible::impose::<Self>(panel, columns, &units, &free, warnings);
        }
        Ok(free)
    }
}

impl JointModel for Egas {
    const INVERTIBILITY_REMEDY: &'static str = ". `invertible` prevents that";
    type Filter<R: Real> = several::Egas<R>;

    fn filter<R: Real>(panel: &Panel, values: &[R], statistics: &[R]) -> several::Egas<R> {
        let (mut reader, size) = (Reader(values), panel.size);
        let (omega, alpha, beta) = (reader.many(size), reader.one(), reader.one());
        let correlation = if is_moving(panel) {
            with_unit_diagonal(&[R::zero()], size)
        } else {
            read_correlations(panel, 1, &mut reader, statistics)
        };
        let mut filter = several::Egas::new(omega, alpha, beta, &correlation, panel.law(values));
        if is_moving(panel) {
            filter = filter.with_moving_correlation(reader.one(), reader.one(), reader.one());
        }
        if panel.options().scaling == Some(Scaling::InverseFisher) {
            filter.with_inverse_fisher()
        } else {
            filter
        }
    }

    fn title(panel: &Panel) -> String {
        let scaling = if panel.options().scaling == Some(Scaling::InverseFisher) {
            ", inverse-Fisher scaling"
        } else {
            ""
        };
        format!(
            "EGAS with a {} correlation{scaling}",
            if is_moving(panel) {
                "dynamic"
            } else if panel.is_targeted() {
                "targeted"
            } else {
                "constant"
            }
        )
    }

    fn own_tests(
        process: &JointProcess<Self>,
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

    fn scaled_entry(panel: &Panel, index: usize, entry: f64, factor: f64) -> Option<f64> {
        Some(if index < panel.size { entry + factor.ln() } else { entry })
    }

    fn nonlinear_units(process: &JointProcess<Self>) -> Option<Vec<f64>> {
        Some(vec![1.0; process.filter.states()])
    }

    fn contraction(process: &JointProcess<Self>, data: &Data) -> Option<Result<f64>> {
        Some(
            contraction::on_data(process, data, std::slice::from_ref(&process.values))
                .map(|found| found[0]),
        )
    }

    /// The other parameters and the long-run levels stay as fitted.
    fn contraction_grid(
        process: &JointProcess<Self>,
        data: &Data,
        alphas: &[f64],
        betas: &[f64],
    ) -> Result<Table> {
        let size = process.panel.size;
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
        for (values, contraction) in
            points.iter().zip(contraction::on_data(process, data, &points)?)
        {
            table.extend([values[size], values[size + 1], contraction]);
        }
        Ok(table)
    }
}
