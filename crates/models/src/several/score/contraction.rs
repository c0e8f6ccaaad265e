//! Whether a filter forgets its start: Λ̂ = mean ln‖∂x′/∂x‖₁ along the filtered path.

use std::marker::PhantomData;

use autodiff::{Dual, Likelihood, Real, Recursion, Row, Rows, Step, sum};
use estimation::{Estimates, Problem};
use filters::several::Joint;

use crate::several::design::{Design, Traced};
use crate::several::process::{Behaviour, JointProcess};
use crate::several::setup::Setup;
use crate::{Data, Error, Fit, Result, Table};

/// The Λ̂ that a restricted fit aims at, and how far below that it may end.
const MARGIN: f64 = 1e-5;

/// While it is a constraint, the norm has its kinks rounded off over this width. Λ̂ itself is exact.
const ROUNDING: f64 = 1e-3;

/// What each row adds to a sum.
#[derive(Clone, Copy)]
enum Term {
    /// ln‖∂x′/∂x‖₁.
    Norm,
    RoundedNorm,
    /// ℓ − μg − ρg²/2, where g is the mean of the rounded term over `length` rows.
    Lagrangian {
        multiplier: f64,
        stiffness: f64,
        length: f64,
    },
}

struct Penalised<'a, D> {
    setup: &'a Setup,
    term: Term,
    design: PhantomData<D>,
}

impl<'a, D> Penalised<'a, D> {
    fn new(setup: &'a Setup, term: Term) -> Self {
        Self { setup, term, design: PhantomData }
    }
}

struct PenalisedStep<R, F, G> {
    plain: F,
    dual: G,
    term: Term,
    total: R,
}

impl<D: Design> Recursion for Penalised<'_, D> {
    fn parameters(&self) -> usize {
        D::declare(self.setup).start.len()
    }

    fn states(&self) -> usize {
        D::filter::<f64>(self.setup, &D::declare(self.setup).start, &[]).states()
    }

    fn step<R: Real>(&self, values: &[R], totals: &[R]) -> impl Step<R> {
        let dual = D::filter(self.setup, &Dual::along(values, values.len()), &[]);
        PenalisedStep {
            plain: D::filter(self.setup, values, &[]),
            dual,
            term: self.term,
            total: sum(totals.iter().copied()),
        }
    }
}

impl<R: Real, F: Step<R>, G: Step<Dual<R>>> Step<R> for PenalisedStep<R, F, G> {
    fn start(&self, state: &mut [R]) {
        self.plain.start(state);
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        self.plain.advance(state, row, next);
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        if let Term::Lagrangian { multiplier, stiffness, length } = self.term {
            let mean = self.total / length;
            return self.plain.log_density(state, row)
                - mean * multiplier
                - mean.square() * (0.5 * stiffness);
        }
        let values = Dual::along(row.values, row.values.len());
        let abs = |x: R| {
            if let Term::Norm = self.term {
                x.abs()
            } else {
                (x.square() + ROUNDING * ROUNDING).sqrt()
            }
        };
        let column = |j: usize| {
            let mut next = Dual::along(state, j);
            self.dual.advance(&Dual::along(state, j), Row { kind: 0, values: &values }, &mut next);
            sum(next.iter().map(|x| abs(x.slope())))
        };
        ((1..state.len()).map(column).fold(column(0), |top, x| (top + x + abs(top - x)) * 0.5)
            + 1e-300)
            .ln()
    }
}

/// Λ̂. It is not finite if the filter explodes.
pub(super) fn contraction<D: Design>(setup: &Setup, values: &[f64], columns: &[Vec<f64>]) -> f64 {
    let rows = Rows::new(columns);
    Likelihood::new(Penalised::<D>::new(setup, Term::Norm), &rows).value(values) / rows.len() as f64
}

fn contraction_on<D: Behaviour>(process: &JointProcess<D>, data: &Data) -> Result<f64> {
    let columns = process.trace(data, |_, centred| centred.to_vec())?;
    Ok(contraction::<D>(&process.setup, &process.values, &columns))
}

pub(super) fn warning(contraction: f64, remedy: &str) -> Option<String> {
    (contraction >= 0.0).then(|| format!("the contraction is {contraction:.4}, not negative, so the filter may not be invertible{remedy}"))
}

/// The maximum with Λ̂ just below zero, by the method of multipliers.
pub(super) fn invertible<D: Design>(
    setup: &Setup,
    columns: &[Vec<f64>],
    free: &Estimates,
) -> Result<Estimates> {
    let (rows, space) = (Rows::new(columns), D::space(setup)?);
    let (mut values, mut multiplier, mut stiffness) = (free.values(), 0.0, 10.0_f64);
    for _ in 0..25 {
        let model = Penalised::<D>::new(
            setup,
            Term::Lagrangian { multiplier, stiffness, length: rows.len() as f64 },
        );
        let mut problem = Problem::with_statistics(
            model,
            vec![Penalised::<D>::new(setup, Term::RoundedNorm)],
            &rows,
            &space,
        )?;
        let maximum = problem.maximise(&values)?;
        values = problem.values(&maximum);
        let excess = contraction::<D>(setup, &values, columns) + 2.0 * MARGIN;
        if excess.abs() <= MARGIN {
            let log_likelihood = Likelihood::new(Traced::<D>::new(setup), &rows).value(&values);
            return Ok(problem
                .estimates(&maximum, estimation::Covariance::Sandwich)?
                .with_log_likelihood(log_likelihood));
        }
        if problem.dimension() == 0 {
            break;
        }
        (multiplier, stiffness) = (multiplier + stiffness * excess, (4.0 * stiffness).min(3000.0));
    }
    Err(Error::Data("no maximum with a negative contraction was found".into()))
}

impl Fit {
    /// The contraction Λ̂ of an `egas` or a `t-location` filter on the fit's data. Where it is negative,
    /// the filter forgets its start.
    ///
    /// ```
    /// use models::{Egas, samples};
    /// let fit = Egas::new().fit(samples::ecb(&["USD", "JPY"])?)?;
    /// assert!(fit.contraction()? < 0.0);
    /// assert_eq!(fit.invertibility_region(&[0.1, 0.5], &[0.9])?.rows().len(), 2);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn contraction(&self) -> Result<f64> {
        match (self.concrete(), self.concrete()) {
            (Some(process), _) => contraction_on::<super::Egas>(process, self.data()?),
            (_, Some(process)) => contraction_on::<super::Location>(process, self.data()?),
            _ => Err(Error::Usage("only egas and t-location have a contraction".into())),
        }
    }

    /// The contraction Λ̂ of an EGAS filter on the fit's data, over a grid of α and β. The other
    /// parameters and the long-run levels stay as fitted. The filter is invertible where Λ̂ is
    /// negative, and Λ̂ is absent where it explodes.
    pub fn invertibility_region(&self, alphas: &[f64], betas: &[f64]) -> Result<Table> {
        let process: &JointProcess<super::Egas> = self
            .concrete()
            .ok_or(Error::Usage("the invertibility region is that of egas".into()))?;
        let (columns, size) =
            (process.trace(self.data()?, |_, centred| centred.to_vec())?, process.setup.size);
        let rows = Rows::new(&columns);
        let mut mean_ln_norm =
            Likelihood::new(Penalised::<super::Egas>::new(&process.setup, Term::Norm), &rows);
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
