//! A model at known parameters. Filtering, simulation and forecasting see every model through this.

use estimation::Matrix;
use estimation::monte_carlo::Stream;
use filters::{Row, Step};

use crate::warning::Warnings;
use crate::{Data, Diagnostic, Error, Result, Table};

/// The mean and the covariance of an observation.
#[derive(Clone, Debug)]
pub struct Prediction {
    pub mean: Vec<f64>,
    pub covariance: Matrix,
}

impl Prediction {
    pub fn of_one(mean: f64, variance: f64) -> Self {
        Self { mean: vec![mean], covariance: Matrix::from_rows(&[[variance]]) }
    }
}

/// A forecast of one step, and the covariance of the sum of all steps so far.
#[derive(Clone, Debug)]
pub struct ForecastMoments {
    pub step: Prediction,
    pub cumulated: Matrix,
}

impl ForecastMoments {
    /// For observations whose errors are uncorrelated over time.
    pub fn uncorrelated(steps: impl Iterator<Item = Prediction>) -> Vec<Self> {
        let mut outlooks: Vec<Self> = Vec::new();
        for step in steps {
            let cumulated = outlooks
                .last()
                .map_or(step.covariance.clone(), |last| &last.cumulated + &step.covariance);
            outlooks.push(Self { step, cumulated });
        }
        outlooks
    }
}

/// A distribution that is one of several scaled copies of another, at random.
pub struct Mixture {
    /// The distribution of which each part is a scaled copy. It has unit variance.
    pub distribution: dists::Distribution,
    /// Each copy's probability and standard deviation.
    pub parts: Vec<(f64, f64)>,
}

/// The state that meets the first observation.
pub fn first_state(filter: &impl Step<f64>, length: usize) -> Vec<f64> {
    let mut state = vec![0.0; length];
    filter.start(&mut state);
    state
}

pub const NO_VARIANCE: &str = "after this value, the model's variance is not positive and finite";

/// Named paths.
pub type Columns = Vec<(String, Vec<f64>)>;

pub trait Process: std::any::Any + Send + Sync {
    /// The model's name in print, with its options.
    fn title(&self) -> String;

    /// The state before the first observation.
    fn start(&self) -> Vec<f64>;

    /// The first state with each volatility multiplied by a factor, if the state holds the volatilities apart from all else.
    fn scaled_start(&self, _factor: f64) -> Option<Vec<f64>> {
        None
    }

    /// Adds what a saved state lacks, if an earlier release wrote it.
    fn complete(&self, _state: &mut Vec<f64>) {}

    /// The periods since each series' last observation, if the model follows that.
    fn unseen<'a>(&self, _state: &'a [f64]) -> &'a [f64] {
        &[]
    }

    /// Puts into a state what its row shows before the observation is made, such as a dummy.
    fn meet(&self, _state: &mut [f64], _row: Row<f64>) {}

    fn advance(&self, state: &[f64], row: Row<f64>, next: &mut [f64]);

    fn log_density(&self, state: &[f64], row: Row<f64>) -> f64;

    /// The part of that which belongs to the returns, if the model has another.
    fn log_density_of_returns(&self, _state: &[f64], _row: Row<f64>) -> Option<f64> {
        None
    }

    /// The realised variance that was drawn on the way to a state, if the model has one.
    fn drawn_realised(&self, _state: &[f64]) -> Option<f64> {
        None
    }

    /// `count` draws of a portfolio's next return, if that is much quicker than drawing whole steps.
    fn draw_portfolio(
        &self,
        _state: &[f64],
        _weights: &[f64],
        _count: usize,
        _stream: &mut Stream,
    ) -> Option<Vec<f64>> {
        None
    }

    /// Whether a state gives a proper distribution for the next observation.
    fn is_valid(&self, state: &[f64]) -> bool {
        state.iter().all(|x| x.is_finite())
    }

    /// What is wrong after an observation that leaves a state that is not valid.
    fn failure(&self) -> &'static str {
        NO_VARIANCE
    }

    fn predict(&self, state: &[f64]) -> Prediction;

    /// Writes each series' next mean and standard deviation.
    fn marginals(&self, state: &[f64], out: &mut [(f64, f64)]);

    /// The distance from a series' mean to its 1% quantile, in reported standard deviations.
    fn tail(&self, _series: usize) -> f64 {
        let (distribution, spread) =
            self.standard_distribution().unwrap_or((dists::Distribution::normal(), 1.0));
        distribution.quantile(0.01).map_or(f64::NAN, |quantile| -quantile / spread)
    }

    /// A natural unit for each entry of the state, unless the filter is linear in it.
    fn nonlinear_units(&self) -> Option<Vec<f64>>;

    /// What to do about a filter that is not invertible.
    fn invertibility_remedy(&self) -> &'static str {
        ""
    }

    /// Λ̂ on these data, for a model whose source reports it.
    fn contraction(&self, _data: &Data) -> Option<Result<f64>> {
        None
    }

    /// Λ̂ over a grid of the weights of the score and of the past.
    fn contraction_grid(&self, _data: &Data, _alphas: &[f64], _betas: &[f64]) -> Result<Table> {
        Err(Error::Usage(format!("there is no invertibility region for {}", self.title())))
    }

    /// Draws the next observation into `values`, and writes the state after it. Regressors are held.
    fn draw(&self, state: &[f64], stream: &mut Stream, values: &mut [f64], next: &mut [f64]);

    /// As [`Self::draw`] for a single series, with a given standardised residual in place of a random one.
    fn shock(
        &self,
        state: &[f64],
        residual: f64,
        _: &mut Stream,
        values: &mut [f64],
        next: &mut [f64],
    ) {
        let mut marginal = [(0.0, 0.0)];
        self.marginals(state, &mut marginal);
        values[0] = marginal[0].0 + marginal[0].1 * residual;
        self.advance(state, Row { kind: 0, values }, next);
    }

    /// The expectation of the next state, in models of several series where it is linear.
    fn expected(&self, _state: &[f64]) -> Option<Vec<f64>> {
        None
    }

    /// Exact forecasts, which are infinite where the variance is.
    fn closed_form(&self, _state: &[f64], _horizon: usize) -> Option<Vec<ForecastMoments>> {
        None
    }

    /// The distribution of any portfolio's next error, and the number that its reported volatility is at scale 1.
    fn standard_distribution(&self) -> Option<(dists::Distribution, f64)> {
        None
    }

    /// The distribution of a portfolio's next error, where it has no standard distribution but is a mixture.
    fn mixture(&self, _state: &[f64], _weights: &[f64]) -> Option<Mixture> {
        None
    }

    /// The long-run covariance of several series, if it has a closed form.
    fn unconditional(&self) -> Option<Matrix> {
        None
    }

    /// The mean length of a stay in each regime.
    fn expected_durations(&self) -> Vec<f64> {
        Vec::new()
    }

    /// The rate at which a shock fades, if it does so geometrically.
    fn persistence(&self) -> Option<f64>;

    /// One row for each observation.
    fn paths(&self, data: &Data) -> Result<Table>;

    /// Tests of the standardised residuals, with `lags` lags in the portmanteau tests. Tests that the sample is too
    /// short for are left out.
    fn diagnostics(&self, data: &Data, lags: usize) -> Result<Vec<Diagnostic>>;

    /// What a user should know about these parameters.
    fn warnings(&self) -> Warnings;

    /// What the model leaves out of the next risk of a portfolio, at this level. `is_resampled` says that
    /// the innovations come from the residuals, and not from the model's distribution.
    fn portfolio_warnings(
        &self,
        _state: &[f64],
        _weights: &[f64],
        _level: f64,
        _is_resampled: bool,
    ) -> Warnings {
        Warnings::default()
    }
}
