//! One score-driven factor in all the variances: Creal, Koopman and Lucas (2011).
//!
//! An affine change of the factor would change nothing, so its mean is 1 and the first series has
//! no intercept.

use filters::several::{self, Joint};

use super::prelude::*;
use crate::fitting::several::parts::{
    MANY_SERIES, check_information, check_size, declare_correlations, declare_nu, not_invertible,
    read_correlations,
};
use crate::fitting::several::residual_target;

pub(super) static ENTRY: Entry = Entry {
    description: Description {
        name: "gas-factor",
        title: "GAS factor",
        about: "One score-driven factor in all variances (Creal, Koopman and Lucas, 2011).",
        options: &[Key::Dist, Key::Mean, Key::Target, Key::Gaps],
        defaults: &[(Key::Dist, "t")],
        ..Description::JOINT
    },
    method: Method::Whole(OneStep::<GasFactor>::boxed),
};

pub(super) struct GasFactor;

/// `fixed_share` of each later series' variance does not move with the factor.
fn declare_at(panel: &Panel, (kappa, phi): (f64, f64), fixed_share: f64) -> Declaration {
    let mut out = Declaration::default();
    let sized = |letter: char, i: usize| {
        Parameter::new(format!("{letter}[{}]", i + 1)).sized(panel.moment(i, i))
    };
    for i in 1..panel.size {
        out.add(Role::Intercept, sized('a', i), fixed_share * panel.moment(i, i));
    }
    for i in 0..panel.size {
        let share = if i == 0 { 1.0 } else { 1.0 - fixed_share };
        out.add(Role::Intercept, sized('b', i), share * panel.moment(i, i));
    }
    out.add(Role::Persistence, Parameter::new("phi").within(0.0, 1.0), phi);
    out.add(Role::Reaction, Parameter::new("kappa").within(0.0, f64::INFINITY), kappa);
    declare_correlations(panel, &mut out);
    declare_nu(panel, "nu", &mut out);
    out
}

impl JointSearch for GasFactor {
    fn check(panel: &Panel) -> Result<()> {
        check_information(panel, 12)?;
        check_size(panel, "`model=score-factor`")
    }

    fn is_large(panel: &Panel) -> bool {
        panel.size >= MANY_SERIES
    }

    fn constants(panel: &Panel, columns: &[Vec<f64>]) -> Vec<f64> {
        residual_target::constants(panel, columns)
    }

    fn settled(panel: &Panel, values: &[f64], columns: &[Vec<f64>]) -> Option<Vec<f64>> {
        residual_target::settled::<Self>(panel, values, columns)
    }

    fn targets(panel: &Panel) -> &[f64] {
        residual_target::target(panel)
    }

    fn target_influence(
        process: &JointProcess<Self>,
        columns: &[Vec<f64>],
        rates: &Matrix,
    ) -> Option<Matrix> {
        residual_target::influence(process, columns, rates)
    }

    fn declare(panel: &Panel) -> Declaration {
        declare_at(panel, (0.04, 0.99), 0.0)
    }

    fn spread(panel: &Panel, _: &[Vec<f64>], spread: &mut Spread) -> Vec<f64> {
        declare_at(panel, spread.weights(), spread.between(0.0, 0.8)).start
    }

    fn flaw(panel: &Panel, values: &[f64], columns: &[Vec<f64>]) -> Option<Flaw> {
        not_invertible::<Self>(panel, values, columns)
    }
}

impl JointModel for GasFactor {
    type Filter<R: Real> = several::GasFactor<R>;

    fn filter<R: Real>(panel: &Panel, values: &[R], statistics: &[R]) -> several::GasFactor<R> {
        let (mut reader, size) = (Reader(values), panel.size);
        let (intercepts, loadings) =
            ([&[R::zero()], reader.many(size - 1)].concat(), reader.many(size));
        let (phi, kappa, correlation) =
            (reader.one(), reader.one(), read_correlations(panel, 1, &mut reader, statistics));
        several::GasFactor::new(&intercepts, loadings, phi, kappa, &correlation, panel.law(values))
    }

    fn title(panel: &Panel) -> String {
        format!(
            "{}{}",
            panel.model.description.title,
            if panel.is_targeted() { " with a targeted correlation" } else { "" }
        )
    }

    fn own_paths(process: &JointProcess<Self>, data: &Data) -> Result<Columns> {
        Ok(["factor".to_owned()]
            .into_iter()
            .zip(process.trace(data, |state, _| state.to_vec())?)
            .collect())
    }

    fn nonlinear_units(process: &JointProcess<Self>) -> Option<Vec<f64>> {
        Some(vec![1.0; process.filter.states()])
    }
}
