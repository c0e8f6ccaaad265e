//! Whether a filter forgets its start: Λ̂ = mean ln‖∂x′/∂x‖₁ along the filtered path.

use std::marker::PhantomData;

use autodiff::{Dual, Real, Recursion, Row, Rows, Step, sum};
use estimation::{Estimates, Parameter, Problem};
use filters::several::Joint;

use crate::several::design::Design;
use crate::several::process::{Behaviour, JointProcess};
use crate::several::setup::Setup;
use crate::{Data, Error, Fit, Kind, Result, Table};

/// The Λ̂ that a restricted fit aims at, and how far below that it may end.
const MARGIN: f64 = 1e-5;

/// likelihood × ℓ − penalty × ln‖∂x′/∂x‖₁.
struct Penalised<'a, D> {
    setup: &'a Setup,
    weights: (f64, f64),
    design: PhantomData<D>,
}

struct PenalisedStep<F, G> {
    plain: F,
    dual: G,
    weights: (f64, f64),
}

impl<D: Design> Recursion for Penalised<'_, D> {
    fn parameters(&self) -> usize {
        D::declare(self.setup).start.len()
    }

    fn states(&self) -> usize {
        D::filter::<f64>(self.setup, &D::declare(self.setup).start, &[]).states()
    }

    fn step<R: Real>(&self, values: &[R], _: &[R]) -> impl Step<R> {
        let dual = D::filter(self.setup, &Dual::along(values, values.len()), &[]);
        PenalisedStep { plain: D::filter(self.setup, values, &[]), dual, weights: self.weights }
    }
}

impl<R: Real, F: Step<R>, G: Step<Dual<R>>> Step<R> for PenalisedStep<F, G> {
    fn start(&self, state: &mut [R]) {
        self.plain.start(state);
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        self.plain.advance(state, row, next);
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        let values = Dual::along(row.values, row.values.len());
        let column = |j: usize| {
            let mut next = Dual::along(state, j);
            self.dual.advance(&Dual::along(state, j), Row { kind: 0, values: &values }, &mut next);
            sum(next.iter().map(|x| x.slope().abs()))
        };
        let norm = (1..state.len())
            .map(column)
            .fold(column(0), |top, x| top + (x - top) * (top - x).negative());
        self.plain.log_density(state, row) * self.weights.0 - (norm + 1e-300).ln() * self.weights.1
    }
}

/// The sum of the weighted terms, by the plain loop. It is not finite if the filter explodes.
fn total<D: Design>(
    setup: &Setup,
    values: &[f64],
    columns: &[Vec<f64>],
    weights: (f64, f64),
) -> f64 {
    let (model, rows) =
        (Penalised::<D> { setup, weights, design: PhantomData }, Rows::new(columns));
    autodiff::Likelihood::new(model, &rows).value(values)
}

pub(super) fn contraction<D: Design>(setup: &Setup, values: &[f64], columns: &[Vec<f64>]) -> f64 {
    total::<D>(setup, values, columns, (0.0, -1.0)) / columns[0].len() as f64
}

pub(super) fn facts<D: Behaviour>(
    process: &JointProcess<D>,
    data: Option<&Data>,
) -> Vec<(String, f64)> {
    let columns = data.and_then(|data| process.trace(data, |_, centred| centred.to_vec()).ok());
    columns
        .iter()
        .map(|columns| {
            ("contraction".to_owned(), contraction::<D>(&process.setup, &process.values, columns))
        })
        .collect()
}

pub(super) fn warning(contraction: f64, remedy: &str) -> Option<String> {
    (contraction >= 0.0).then(|| format!("the contraction is {contraction:.4}, not negative, so the filter may not be invertible{remedy}"))
}

/// The maximum with Λ̂ just below zero: that of the Lagrangian, whose multiplier is found by regula falsi.
pub(super) fn invertible<D: Design>(
    setup: &Setup,
    columns: &[Vec<f64>],
    free: &Estimates,
) -> Result<Estimates> {
    let (rows, mut space) = (Rows::new(columns), D::space(setup)?);
    space.change(|parameter: Parameter| parameter.rough(true));
    let excess = |estimates: &Estimates| {
        contraction::<D>(setup, &estimates.values(), columns) + 2.0 * MARGIN
    };
    let solve = |penalty: f64, near: &Estimates| -> Result<Estimates> {
        let mut problem = Problem::new(
            Penalised::<D> { setup, weights: (1.0, penalty), design: PhantomData },
            &rows,
            &space,
        )?;
        let maximum = problem.maximise(&near.values())?;
        Ok(problem.estimates(&maximum, estimation::Covariance::Sandwich)?)
    };
    let (mut below, mut above, mut latest) =
        ((0.0_f64, excess(free)), None::<(f64, f64)>, free.clone());
    for round in 0..60 {
        let share =
            |above: (f64, f64)| if round % 3 == 2 { 0.5 } else { below.1 / (below.1 - above.1) };
        let penalty = above.map_or((4.0 * below.0).max(0.005), |above| {
            below.0 + share(above) * (above.0 - below.0)
        });
        latest = solve(penalty, &latest)?;
        match excess(&latest) {
            found if found.abs() <= MARGIN => {
                let log_likelihood = total::<D>(setup, &latest.values(), columns, (1.0, 0.0));
                return Ok(latest.with_log_likelihood(log_likelihood));
            }
            found if found > 0.0 => below = (penalty, found),
            found => above = Some((penalty, found)),
        }
    }
    Err(Error::Data("no maximum with a negative contraction was found".into()))
}

impl Fit {
    /// The contraction Λ̂ of an EGAS filter on the fit's data, over a grid of α and β. The other
    /// parameters and the long-run levels stay as fitted. The filter is invertible where Λ̂ is
    /// negative, and Λ̂ is absent where it explodes.
    pub fn invertibility_region(&self, alphas: &[f64], betas: &[f64]) -> Result<Table> {
        let process: &JointProcess<super::Egas> = self
            .concrete()
            .filter(|_| self.model.kind == Kind::Egas)
            .ok_or(Error::Usage("the invertibility region is that of egas".into()))?;
        let (columns, size) =
            (process.trace(self.data()?, |_, centred| centred.to_vec())?, process.setup.size);
        let rows = Rows::new(&columns);
        let mut mean_ln_norm = autodiff::Likelihood::new(
            Penalised::<super::Egas> {
                setup: &process.setup,
                weights: (0.0, -1.0),
                design: PhantomData,
            },
            &rows,
        );
        let mut table = Table::new(["alpha", "beta", "contraction"]);
        for (&alpha, &beta) in
            alphas.iter().flat_map(|alpha| betas.iter().map(move |beta| (alpha, beta)))
        {
            let mut values = process.values.clone();
            values[..size]
                .iter_mut()
                .for_each(|omega| *omega *= (1.0 - beta) / (1.0 - process.values[size + 1]));
            (values[size], values[size + 1]) = (alpha, beta);
            table.extend([alpha, beta, mean_ln_norm.value(&values) / rows.len() as f64]);
        }
        Ok(table)
    }
}
