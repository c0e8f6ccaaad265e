//! Impulse responses: Hafner and Herwartz (2006) for covariances, and D'Innocenzo for levels.

use estimation::monte_carlo::stream;
use filters::Row;
use linalg_kit::lower_triangle;
use rand::RngExt;

use super::fitted::Fitted;
use crate::{Error, Result, Table};
use model_core::entries::entry;
use model_core::limits;
use model_core::process::{Prediction, Process};

/// The draws of the parameters behind the bands.
const DRAWS: u64 = 400;

/// A shock to one series, and how long to follow it.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Impulse {
    series: usize,
    horizon: usize,
    size: f64,
    seed: u64,
}

impl Impulse {
    /// A fall of three standard deviations in the independent error of the series at this position.
    pub fn new(series: usize, horizon: usize) -> Self {
        Self { series, horizon, size: -3.0, seed: 1 }
    }

    /// Another size, in standard deviations.
    pub fn size(self, size: f64) -> Self {
        Self { size, ..self }
    }

    /// The seed of the bands.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The expected path after the shock less that without it, step by step.
    fn responses(&self, process: &dyn Process, state: &[f64], is_level: bool) -> Option<Vec<f64>> {
        let Prediction { mean, covariance } = process.predict(state);
        let root = covariance.symmetric_eigen()?.map(f64::sqrt);
        let values: Vec<f64> =
            mean.iter().zip(root.row(self.series)).map(|(mean, x)| mean + self.size * x).collect();
        let mut shocked = state.to_vec();
        let mut calm = process.expected(state)?;
        let mut responses = Vec::new();
        process.advance(state, Row { kind: 0, values: &values }, &mut shocked);
        let watched = |state: &[f64]| {
            let Prediction { mean, covariance } = process.predict(state);
            if is_level {
                mean
            } else {
                lower_triangle(mean.len()).map(|at| covariance[at]).collect()
            }
        };
        for _ in 0..self.horizon {
            responses.extend(
                watched(&shocked).iter().zip(watched(&calm)).map(|(shocked, calm)| shocked - calm),
            );
            (shocked, calm) = (process.expected(&shocked)?, process.expected(&calm)?);
        }
        responses.iter().all(|x| x.is_finite()).then_some(responses)
    }
}

impl Fitted {
    pub(crate) fn impulse_response(&self, impulse: Impulse) -> Result<Table> {
        let series = &self.names.series;
        let is_level = self.model.is_level();
        let kind = self.model.kind();
        if !impulse.size.is_finite() {
            return Err(Error::Usage("the size of the shock must be a finite number".into()));
        }
        limits::check("the position of the shocked series", impulse.series, 0, series.len() - 1)?;
        let name =
            |(i, j)| if i == j { format!("{}.variance", series[i]) } else { entry("H", (i, j)) };
        let names: Vec<String> = if is_level {
            series.iter().map(|name| format!("{name}.mean")).collect()
        } else {
            lower_triangle(series.len()).map(name).collect()
        };
        limits::check(
            "the horizon",
            impulse.horizon,
            1,
            limits::HORIZON.min(limits::VALUES / DRAWS as usize / names.len()),
        )?;
        if self.process.expected(self.state()).is_none() {
            return Err(Error::Usage(format!(
                "{kind} has no impulse responses. They exist for multivariate models without margins whose expected state is linear, such as bekk"
            )));
        }
        let central = impulse
            .responses(self.process.as_ref(), self.state(), is_level)
            .ok_or(Error::Data("the response is not finite".into()))?;
        let draws = self.perturbed_responses(&impulse)?;
        let mut table = Table::new(
            ["step".to_owned()].into_iter().chain(
                names
                    .iter()
                    .flat_map(|name| ["", ".lower", ".upper"].map(|end| format!("{name}{end}"))),
            ),
        );
        for (at, &response) in central.iter().enumerate() {
            let mut drawn: Vec<f64> = draws.iter().map(|draw| draw[at]).collect();
            drawn.sort_by(f64::total_cmp);
            let band = |share: f64| {
                drawn.get((share * drawn.len() as f64) as usize).copied().unwrap_or(f64::NAN)
            };
            table.extend(
                (at % names.len() == 0).then(|| (at / names.len() + 1) as f64).into_iter().chain([
                    response,
                    band(0.025),
                    band(0.975),
                ]),
            );
        }
        Ok(table)
    }

    fn perturbed_responses(&self, impulse: &Impulse) -> Result<Vec<Vec<f64>>> {
        let values = self.estimates.values();
        let errors: Vec<f64> = self
            .estimates
            .parameters()
            .iter()
            .map(|parameter| parameter.std_error().unwrap_or(0.0))
            .collect();
        let covariance = self.estimates.covariance();
        if covariance.rows() != values.len() || errors.iter().all(|&error| error == 0.0) {
            return Ok(Vec::new());
        }
        let scaled = |i: usize, j: usize| {
            if errors[i] * errors[j] > 0.0 {
                covariance[(i, j)] / (errors[i] * errors[j])
            } else {
                0.0
            }
        };
        let Some(eigen) =
            estimation::Matrix::from_fn(values.len(), values.len(), scaled).symmetric_eigen()
        else {
            return Ok(Vec::new());
        };
        let root = eigen.map(|value| value.max(0.0).sqrt());
        let draw = |index| {
            let mut stream = stream(impulse.seed, index);
            let shifts = root.times(
                &values
                    .iter()
                    .map(|_| stream.sample(rand_distr::StandardNormal))
                    .collect::<Vec<f64>>(),
            );
            let drawn: Vec<f64> =
                (0..values.len()).map(|i| values[i] + errors[i] * shifts[i]).collect();
            impulse.responses(
                self.estimator.process(&drawn, &self.constants).ok()?.as_ref(),
                self.state(),
                self.model.is_level(),
            )
        };
        Ok((0..DRAWS).filter_map(draw).collect())
    }
}
