//! The stochastic-volatility comparator.

use std::sync::Arc;

use autodiff::{Real, Recursion, Row, Step};
use estimation::monte_carlo::Stream;
use estimation::{Parameter, Problem, Space};
use filters::one::StochasticVolatility;
use rand::RngExt;

use super::Spec;
use super::process::{common_paths, residual_tests};
use super::sample::Sample;
use crate::data::check_sample;
use crate::family::{Estimated, Family, all_set, check_counts};
use crate::process::{Outlook, Prediction, Process, first_state};
use crate::{Data, Diagnostic, Mean, Result, Table};

/// The model for errors around a known mean.
struct Centred(f64);

fn kalman<R: Real>(mu: f64, values: &[R]) -> StochasticVolatility<R> {
    StochasticVolatility::new(mu.into(), values[0], values[1], values[2]).observing_zeros()
}

impl Recursion for Centred {
    fn parameters(&self) -> usize {
        3
    }

    fn states(&self) -> usize {
        kalman(0.0, &[0.0; 3]).states()
    }

    fn step<R: Real>(&self, values: &[R], _: &[R]) -> impl Step<R> {
        kalman(self.0, values)
    }
}

fn space(spec: &Spec) -> Result<Space> {
    let (phi, sigma) =
        (Parameter::new("phi").within(-0.9999, 0.9999), Parameter::new("sigma").within(0.0, 10.0));
    let mut space = Space::new([Parameter::new("omega"), phi, sigma]);
    spec.model.fix(&mut space).map(|()| space)
}

/// The sample mean is the model's one constant, unless the mean is zero.
fn constants(spec: &Spec, mean: f64) -> Vec<f64> {
    if spec.mean == Mean::Zero { Vec::new() } else { vec![mean] }
}

pub(crate) struct Stochastic(pub(crate) Spec);

impl Family for Stochastic {
    fn estimate(&self, data: &Data, warm: Option<&[f64]>) -> Result<Estimated> {
        let (spec, space) = (&self.0, space(&self.0)?);
        let warnings = check_sample(data, space.dimension())?;
        let (rows, sample) = (data.rows(), Sample::new(data, spec.mean));
        let constants = constants(spec, sample.mean);
        let mut problem = Problem::new(Centred(constants.iter().sum()), &rows, &space)?;
        let starts = [(0.98, 0.12), (0.8, 0.4), (0.1, 0.7)]
            .map(|(phi, sigma)| vec![sample.variance.ln() - 0.4, phi, sigma]);
        let maximum =
            problem.maximise_from(warm.into_iter().chain(starts.iter().map(Vec::as_slice)))?;
        Ok(Estimated {
            estimates: problem.estimates(&maximum, spec.model.covariance)?,
            constants,
            warnings,
        })
    }

    fn specify(&self) -> Result<Estimated> {
        Ok(Estimated::given(all_set(space(&self.0)?, |_| false)?, constants(&self.0, 0.0)))
    }

    fn process(&self, values: &[f64], means: &[f64]) -> Result<Arc<dyn Process>> {
        check_counts((values.len(), means.len()), (3, constants(&self.0, 0.0).len()))?;
        let (title, mu) = (self.0.title(), means.iter().sum());
        let parameters = [mu, values[0], values[1], values[2]];
        Ok(Arc::new(Hidden { title, parameters, filter: kalman(mu, values) }))
    }

    fn means<'a>(&self, constants: &'a [f64]) -> &'a [f64] {
        constants
    }
}

struct Hidden {
    title: String,
    /// μ, ω, φ and σ.
    parameters: [f64; 4],
    filter: StochasticVolatility,
}

impl Process for Hidden {
    fn title(&self) -> String {
        self.title.clone()
    }

    fn start(&self) -> Vec<f64> {
        first_state(&self.filter, self.filter.states())
    }

    fn advance(&self, state: &[f64], row: Row<f64>, next: &mut [f64]) {
        self.filter.advance(state, row, next);
    }

    fn log_density(&self, state: &[f64], row: Row<f64>) -> f64 {
        self.filter.log_density(state, row)
    }

    fn predict(&self, state: &[f64]) -> Prediction {
        Prediction::of_one(
            self.parameters[0],
            self.filter.residual(state, Row { kind: 0, values: &[0.0] }).scale.squared(),
        )
    }

    /// Draws the hidden log variance too, so that the next state knows it up to one shock.
    fn draw(&self, state: &[f64], stream: &mut Stream, values: &mut [f64], next: &mut [f64]) {
        let [mu, omega, phi, sigma] = self.parameters;
        let normal = dists::Law::normal().sampler();
        let hidden = state[0] + state[1].sqrt() * stream.sample(normal);
        values[0] = mu + ((omega + hidden) / 2.0).exp() * stream.sample(normal);
        next.copy_from_slice(&[phi * hidden, sigma * sigma]);
    }

    fn closed_form(&self, state: &[f64], horizon: usize) -> Option<Vec<Outlook>> {
        let [.., phi, sigma] = self.parameters;
        let states = std::iter::successors(Some([state[0], state[1]]), |[mean, variance]| {
            Some([phi * mean, phi * phi * variance + sigma * sigma])
        });
        Some(Outlook::uncorrelated(states.take(horizon).map(|state| self.predict(&state))))
    }

    fn persistence(&self) -> Option<f64> {
        Some(self.parameters[2].abs())
    }

    fn paths(&self, data: &Data) -> Result<Table> {
        let mut table = Table::new(["mean", "volatility", "residual"]);
        <dyn Process>::run(self, data, |state, row, _| {
            table.extend(common_paths(row, self.filter.residual(state, row), 1.0))
        })?;
        Ok(table)
    }

    fn diagnostics(&self, data: &Data) -> Result<Vec<Diagnostic>> {
        Ok(residual_tests(
            &self.paths(data)?.column("residual")?.into_iter().flatten().collect::<Vec<_>>(),
            &[],
            0,
        ))
    }

    fn warnings(&self) -> Vec<String> {
        vec!["this is a quasi-likelihood of the log squared errors. It, AIC and BIC are not comparable with other models'".into()]
    }
}
