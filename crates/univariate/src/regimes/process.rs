//! A Markov-switching GARCH at known parameters.

use autodiff::{Row, Step, dot};
use estimation::monte_carlo::Stream;
use filters::rows;
use filters::univariate::Switching;
use model_core::affine::Affine;
use model_core::process::regimes::{Probabilities, draw_regime, expected_durations};
use model_core::process::{ForecastMoments, Mixture, Prediction, Process, first_state, run};
use model_core::{Diagnostic, Table};
use rand::RngExt;

use crate::prelude::*;
use crate::process::standalone;

pub(super) struct SwitchingProcess {
    pub(super) title: String,
    pub(super) filter: Switching,
}

impl SwitchingProcess {
    /// Splits a state into the regimes' variances and their probabilities.
    fn split<'a>(&self, state: &'a [f64]) -> (&'a [f64], &'a [f64]) {
        state.split_at(self.filter.regimes.len())
    }

    fn variance(&self, state: &[f64]) -> f64 {
        let (variances, probabilities) = self.split(state);
        dot(variances, probabilities)
    }

    /// The next period's moments. With K regimes, entry jK + k of `moments` is E I(regime j) hₖ. Given the regimes'
    /// probabilities, the step is linear.
    fn next_moments(&self, moments: &[f64], probabilities: &[f64]) -> Vec<f64> {
        let Switching { regimes, chain, distribution, .. } = &self.filter;
        let count = probabilities.len();
        let negative_share = distribution.lower_variance();
        let from = |j: usize, k: usize| {
            let [omega, alpha, gamma, beta] = regimes[k];
            omega * probabilities[j]
                + (alpha + gamma * negative_share) * moments[j * count + j]
                + beta * moments[j * count + k]
        };
        (0..count * count)
            .map(|at| {
                (0..count).map(|j| chain.transition(j, at / count) * from(j, at % count)).sum()
            })
            .collect()
    }

    fn variance_of(&self, moments: &[f64]) -> f64 {
        moments.iter().step_by(self.filter.regimes.len() + 1).sum()
    }

    fn dynamics(&self) -> Affine {
        let start = self.start();
        let stationary = self.split(&start).1;
        Affine::of(stationary.len().pow(2), |moments| self.next_moments(moments, stationary))
    }

    pub(super) fn long_run_variance(&self) -> Option<f64> {
        Some(self.variance_of(&self.dynamics().fixed_point()?))
    }
}

impl Process for SwitchingProcess {
    fn title(&self) -> String {
        self.title.clone()
    }

    fn start(&self) -> Vec<f64> {
        first_state(&self.filter, 2 * self.filter.regimes.len())
    }

    fn advance(&self, state: &[f64], row: Row<f64>, next: &mut [f64]) {
        self.filter.advance(state, row, next);
    }

    fn log_density(&self, state: &[f64], row: Row<f64>) -> f64 {
        self.filter.log_density(state, row)
    }

    fn is_valid(&self, state: &[f64]) -> bool {
        let (variances, probabilities) = self.split(state);
        variances.iter().all(|&h| h > 0.0 && h.is_finite())
            && probabilities.iter().all(|p| (0.0..1.0 + 1e-6).contains(p))
    }

    fn predict(&self, state: &[f64]) -> Prediction {
        Prediction::of_one(self.filter.mu, self.variance(state))
    }

    fn marginals(&self, state: &[f64], out: &mut [(f64, f64)]) {
        out[0] = (self.filter.mu, self.variance(state).sqrt());
    }

    fn nonlinear_units(&self) -> Option<Vec<f64>> {
        let count = self.filter.regimes.len();
        Some([vec![self.filter.presample[0]; count], vec![1.0; count]].concat())
    }

    fn draw(&self, state: &[f64], stream: &mut Stream, values: &mut [f64], next: &mut [f64]) {
        let (variances, probabilities) = self.split(state);
        let deviation = variances[draw_regime(probabilities, stream)].sqrt();
        values[0] = self.filter.mu + deviation * stream.sample(self.filter.distribution.sampler());
        self.advance(state, rows::observed(values), next);
    }

    fn closed_form(&self, state: &[f64], horizon: usize) -> Option<Vec<ForecastMoments>> {
        let (variances, probabilities) = self.split(state);
        let mut moments: Vec<f64> =
            probabilities.iter().flat_map(|p| variances.iter().map(move |h| p * h)).collect();
        let mut probabilities = probabilities.to_vec();
        let steps = (0..horizon).map(|_| {
            let prediction = Prediction::of_one(self.filter.mu, self.variance_of(&moments));
            moments = self.next_moments(&moments, &probabilities);
            self.filter.chain.predict(&probabilities.clone(), &mut probabilities);
            prediction
        });
        Some(ForecastMoments::uncorrelated(steps))
    }

    fn mixture(&self, state: &[f64], weights: &[f64]) -> Option<Mixture> {
        let (variances, probabilities) = self.split(state);
        let parts = probabilities
            .iter()
            .zip(variances)
            .map(|(&p, h)| (p, weights[0].abs() * h.sqrt()))
            .collect();
        Some(Mixture { law: self.filter.distribution, parts })
    }

    fn expected_durations(&self) -> Vec<f64> {
        expected_durations(&self.filter.chain)
    }

    fn persistence(&self) -> Option<f64> {
        self.dynamics().slopes.spectral_radius()
    }

    fn paths(&self, data: &Data) -> Result<Table> {
        let mut predicted = Vec::<f64>::new();
        let mut filtered = Vec::new();
        run(self, data, |state, row, _| {
            predicted.extend(self.split(state).1);
            filtered.extend(self.filter.filtered(state, row));
        })?;
        let columns =
            Probabilities::new(&self.filter.chain, predicted, filtered, |t| data.periods(t))
                .columns();
        let volatilities = (1..=self.filter.regimes.len()).map(|k| format!("regime{k}.volatility"));
        let names: Vec<String> =
            columns.iter().map(|(name, _)| name.clone()).chain(volatilities).collect();
        let mut dates = 0..;
        standalone::paths(self, data, &names, |state, _| {
            let t = dates.next().unwrap_or(0);
            columns
                .iter()
                .map(|(_, values)| values[t])
                .chain(self.split(state).0.iter().map(|h| h.sqrt()))
                .collect()
        })
    }

    fn diagnostics(&self, data: &Data, lags: usize) -> Result<Vec<Diagnostic>> {
        standalone::diagnostics(self, data, lags)
    }

    fn warnings(&self) -> Warnings {
        standalone::warnings(self)
    }
}
