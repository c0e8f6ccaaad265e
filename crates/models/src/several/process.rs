//! A model of several series at known parameters.

use dists::Law;
use estimation::Matrix;
use estimation::monte_carlo::Stream;
use filters::several::{Elliptical, Joint};
use filters::{Row, Step};
use rand::RngExt;
use smallvec::SmallVec;

use super::setup::symmetric;
use super::{Design, Setup, output};
use crate::affine::Affine;
use crate::process::{Columns, Outlook, Prediction, Process, first_state};
use crate::{Data, Diagnostic, Result, Table};

/// What a design adds to the common behaviour. Data and draws here have mean zero.
pub(super) trait Behaviour: Design<Filter<f64>: Send + Sync> {
    /// Whether the standardised errors follow the filter's elliptical law.
    const IS_ELLIPTICAL: bool = true;
    /// Whether the correlations are worth a place among the paths.
    const HAS_CORRELATIONS: bool = true;

    fn title(setup: &Setup) -> String {
        setup.model.kind.title().to_owned()
    }

    fn draw(process: &JointProcess<Self>, state: &[f64], stream: &mut Stream) -> Vec<f64> {
        let errors =
            draw_elliptical(process.filter.law(), &process.filter.covariance(state), stream);
        process.filter.mean(state).iter().zip(errors).map(|(mean, error)| mean + error).collect()
    }

    fn log_density(process: &JointProcess<Self>, state: &[f64], row: Row<f64>) -> f64 {
        process.filter.log_density(state, row)
    }

    fn persistence(process: &JointProcess<Self>) -> Option<f64> {
        process.expected_dynamics()?.slopes.spectral_radius()
    }

    /// Whether the covariance is linear in the state, so that expected states give exact forecasts.
    fn is_linear(_process: &JointProcess<Self>) -> bool {
        false
    }

    fn closed_form(
        process: &JointProcess<Self>,
        state: &[f64],
        horizon: usize,
    ) -> Option<Vec<Outlook>> {
        let states =
            std::iter::successors(Some(state.to_vec()), |state| process.filter.expected(state));
        Self::is_linear(process).then(|| {
            Outlook::uncorrelated(states.take(horizon).map(|state| process.predict(&state)))
        })
    }

    fn own_paths(_process: &JointProcess<Self>, _data: &Data) -> Result<Columns> {
        Ok(Vec::new())
    }

    fn own_tests(_process: &JointProcess<Self>, _data: &Data) -> Result<Vec<Diagnostic>> {
        Ok(Vec::new())
    }

    fn expected_durations(_process: &JointProcess<Self>) -> Vec<f64> {
        Vec::new()
    }
}

pub(super) struct JointProcess<D: Design> {
    pub(super) setup: Setup,
    pub(super) values: Vec<f64>,
    pub(super) filter: D::Filter<f64>,
    means: Vec<f64>,
}

/// Errors with this covariance, or NaN if it is not positive definite.
pub(super) fn draw_elliptical(
    law: &Elliptical,
    covariance: &[f64],
    stream: &mut Stream,
) -> Vec<f64> {
    let mixing = |nu: f64| {
        rand_distr::ChiSquared::new(nu)
            .map_or(f64::NAN, |law| (if nu > 2.0 { nu - 2.0 } else { nu }) / stream.sample(law))
    };
    let size = law.nu().map_or(1.0, mixing).sqrt();
    let shocks: Vec<f64> = (0..law.series())
        .map(|_| size * stream.sample::<f64, _>(rand_distr::StandardNormal))
        .collect();
    symmetric(covariance, shocks.len())
        .cholesky()
        .map_or(vec![f64::NAN; shocks.len()], |root| root.factor().times(&shocks))
}

impl<D: Behaviour> JointProcess<D> {
    pub(super) fn new(setup: Setup, values: &[f64], means: &[f64]) -> Self {
        let means = if means.is_empty() { vec![0.0; setup.size] } else { means.to_vec() };
        Self { filter: D::filter(&setup, values, &[]), setup, values: values.to_vec(), means }
    }

    pub(super) fn centred(&self, row: Row<f64>) -> SmallVec<[f64; 8]> {
        row.values.iter().zip(&self.means).map(|(x, mean)| x - mean).collect()
    }

    /// A column for each value that `of` gives from a row's state and centred values.
    pub(super) fn trace(
        &self,
        data: &Data,
        of: impl Fn(&[f64], &[f64]) -> Vec<f64>,
    ) -> Result<Vec<Vec<f64>>> {
        let mut columns = Vec::new();
        <dyn Process>::run(self, data, |state, row, _| {
            let values = of(state, &self.centred(row));
            columns.resize(values.len(), Vec::new());
            columns.iter_mut().zip(values).for_each(|(column, x)| column.push(x));
        })?;
        Ok(columns)
    }

    /// The expected next state, if that is linear in the state.
    fn expected_dynamics(&self) -> Option<Affine> {
        self.filter.expected(&self.start())?;
        Some(Affine::of(self.filter.states(), |x| self.filter.expected(x).unwrap_or_default()))
    }

    /// The mean of the state, if it is stationary.
    pub(super) fn long_run(&self) -> Option<Vec<f64>> {
        self.expected_dynamics()?.fixed_point()
    }
}

impl<D: Behaviour> Process for JointProcess<D> {
    fn title(&self) -> String {
        format!(
            "{}, {} errors",
            D::title(&self.setup),
            if self.setup.has_t { "t" } else { "normal" }
        )
    }

    fn start(&self) -> Vec<f64> {
        first_state(&self.filter, self.filter.states())
    }

    fn advance(&self, state: &[f64], row: Row<f64>, next: &mut [f64]) {
        self.filter.advance(state, Row { kind: 0, values: &self.centred(row) }, next);
    }

    fn log_density(&self, state: &[f64], row: Row<f64>) -> f64 {
        D::log_density(self, state, Row { kind: 0, values: &self.centred(row) })
    }

    fn predict(&self, state: &[f64]) -> Prediction {
        let mean = self
            .filter
            .mean(state)
            .iter()
            .zip(&self.means)
            .map(|(moving, mean)| moving + mean)
            .collect();
        Prediction { mean, covariance: symmetric(&self.filter.covariance(state), self.setup.size) }
    }

    fn draw(&self, state: &[f64], stream: &mut Stream, values: &mut [f64], next: &mut [f64]) {
        values
            .iter_mut()
            .zip(D::draw(self, state, stream))
            .zip(&self.means)
            .for_each(|((value, drawn), mean)| *value = drawn + mean);
        self.advance(state, Row { kind: 0, values }, next);
    }

    fn expected(&self, state: &[f64]) -> Option<Vec<f64>> {
        self.filter.expected(state)
    }

    fn closed_form(&self, state: &[f64], horizon: usize) -> Option<Vec<Outlook>> {
        D::closed_form(self, state, horizon)
    }

    fn standard_law(&self) -> Option<(Law, f64)> {
        let law = match self.filter.law().nu() {
            None => Ok(Law::normal()),
            Some(nu) if nu > 2.0 => Law::student_t(nu),
            Some(nu) => Law::new(dists::Family::T, dists::Scaling::UnitScale, &[nu]),
        };
        Some((law.ok().filter(|_| D::IS_ELLIPTICAL || self.filter.states() == 1)?, 1.0))
    }

    fn persistence(&self) -> Option<f64> {
        D::persistence(self)
    }

    fn unconditional(&self) -> Option<Matrix> {
        self.long_run().filter(|_| D::is_linear(self)).map(|state| self.predict(&state).covariance)
    }

    fn paths(&self, data: &Data) -> Result<Table> {
        output::paths(self, data, D::HAS_CORRELATIONS, D::own_paths(self, data)?)
    }

    fn diagnostics(&self, data: &Data) -> Result<Vec<Diagnostic>> {
        Ok([output::residual_tests(self, data)?, D::own_tests(self, data)?].concat())
    }

    fn expected_durations(&self) -> Vec<f64> {
        D::expected_durations(self)
    }

    fn warnings(&self) -> Vec<String> {
        let explodes = self.persistence().filter(|&root| root > 1.0 + 1e-9);
        let nu = self.filter.law().nu();
        let notes = [
            explodes.map(|root| format!("the model is not stationary: its persistence is {root:.5}, so forecasts explode")),
            nu.filter(|&nu| nu <= 2.0).map(|_| "nu is at most 2, so the covariance is infinite. The scale is reported in its place".into()),
            nu.filter(|&nu| nu >= 500.0).map(|_| "nu is at its upper bound: the tails are no fatter than normal, so --dist normal fits as well".into()),
        ];
        notes.into_iter().flatten().collect()
    }
}
