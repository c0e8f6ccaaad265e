//! H = DRD at known parameters: the margins give D, and a correlation model of their residuals gives R.

use std::sync::OnceLock;

use autodiff::{Row, dot};
use dists::{Distribution, Residual};
use estimation::Matrix;
use estimation::monte_carlo::Stream;
use filters::multivariate::MultivariateFilter;
use filters::rows;
use filters::rows::PARTIAL;
use filters::univariate::Span;
use model_core::data::NOT_STARTED;
use model_core::margin::MarginProcess;
use model_core::process::copula::{Interpolated, carried};
use model_core::process::{Mixture, Prediction, Process};
use model_core::warning::{WarningCode, Warnings};
use model_core::{Data, Diagnostic, Result, Table};

use super::constant_correlation::{TEST_LAGS, constant_correlation};
use super::model::{MultivariateProcess, Shareable};
use super::output;

/// Expected shortfalls that differ by a smaller share are within their own estimation error.
const NOTABLE_DIFFERENCE: f64 = 0.1;

/// A correlation model together with its margins. The state holds each margin's state, and then the correlation
/// model's. For missing observations, it ends with each margin's state just after its last observation, and the number
/// of periods since then.
pub(crate) struct WithMargins<D: Shareable> {
    margins: Vec<Box<dyn MarginProcess>>,
    inner: MultivariateProcess<D>,
    /// The length of one margin's state.
    width: usize,
    /// Where the correlation model's state lies.
    correlation_state: std::ops::Range<usize>,
    /// Whether the margins skip a missing date, and take the next return as that of one period.
    binds_gaps: bool,
    /// The copula that joins the margins, if there is one.
    copula: Option<Copula>,
}

struct Copula {
    /// The distribution of each coordinate of the copula.
    distribution: Distribution,
    /// The map from a coordinate to each margin's innovation, once a draw has needed them.
    maps: OnceLock<Vec<Interpolated>>,
}

impl<D: Shareable> WithMargins<D> {
    pub(crate) fn new(
        margins: Vec<Box<dyn MarginProcess>>,
        inner: MultivariateProcess<D>,
        binds_gaps: bool,
    ) -> Self {
        let width = margins[0].start().len();
        let first = width * margins.len();
        let copula = inner
            .spec
            .options()
            .copula
            .and(inner.marginal_distribution())
            .map(|distribution| Copula { distribution, maps: OnceLock::new() });
        Self {
            copula,
            correlation_state: first..first + inner.start().len(),
            width,
            margins,
            inner,
            binds_gaps,
        }
    }

    /// Each series' mean and standard deviation.
    fn means_and_volatilities(&self, state: &[f64]) -> impl Iterator<Item = (f64, f64)> {
        self.margins
            .iter()
            .zip(state.chunks(self.width))
            .map(|(margin, state)| margin.mean_and_volatility(state))
    }

    /// The row that the correlation model reads. A series has a residual only if its return spans exactly one period.
    fn standardised(&self, state: &[f64], row: Row<f64>) -> Vec<f64> {
        let (values, marks) = row.values.split_at(self.margins.len());
        let mut z: Vec<f64> = self
            .means_and_volatilities(state)
            .zip(values)
            .map(|((mean, deviation), y)| (y - mean) / deviation)
            .collect();
        if let Some(Copula { distribution, .. }) = &self.copula {
            for (z, margin) in z.iter_mut().zip(&self.margins) {
                *z = carried(margin.distribution(), distribution, *z * margin.spread());
            }
        }
        for (i, &mark) in marks.iter().enumerate() {
            z[i] = if mark == 0.0 { z[i] } else { 0.0 };
            z.push(f64::from(mark != 0.0));
        }
        z
    }

    /// Turns draws of the correlation model into returns.
    fn turn_into_returns(
        &self,
        means_and_volatilities: impl Iterator<Item = (f64, f64)>,
        values: &mut [f64],
    ) {
        if let Some(Copula { distribution, maps }) = &self.copula {
            let maps = maps.get_or_init(|| {
                self.margins
                    .iter()
                    .map(|margin| Interpolated::new(*distribution, *margin.distribution()))
                    .collect()
            });
            for ((z, map), margin) in values.iter_mut().zip(maps).zip(&self.margins) {
                *z = map.at(*z) / margin.spread();
            }
        }
        for (z, (mean, deviation)) in values.iter_mut().zip(means_and_volatilities) {
            *z = mean + deviation * *z;
        }
    }

    /// Steps every margin. A margin whose observation is missing follows its expected path. When a return over the gap
    /// arrives, the margin goes back to its last observation, and takes that return as it would in a univariate fit.
    fn advance_margins(&self, state: &[f64], values: &[f64], next: &mut [f64]) {
        let (values, marks) = values.split_at(self.margins.len());
        let counts = self.correlation_state.end + self.correlation_state.start;
        for (i, margin) in self.margins.iter().enumerate() {
            let now = i * self.width..(i + 1) * self.width;
            let anchor =
                self.correlation_state.end + now.start..self.correlation_state.end + now.end;
            let mark = marks.get(i).copied().unwrap_or(0.0);
            let kind = mark as usize;
            let values = &values[i..=i];
            let is_observed = mark != NOT_STARTED && kind != Span::Missing.kind();
            if mark == NOT_STARTED || (self.binds_gaps && !is_observed) {
                next[now.clone()].copy_from_slice(&state[now.clone()]);
            } else {
                let from = if is_observed && kind > 0 { anchor.clone() } else { now.clone() };
                margin.advance(
                    &state[from],
                    Row { kind: if self.binds_gaps { 0 } else { kind }, values },
                    &mut next[now.clone()],
                );
            }
            if is_observed {
                next.copy_within(now, anchor.start);
            } else {
                next[anchor.clone()].copy_from_slice(&state[anchor]);
            }
            next[counts + i] =
                if is_observed || mark == NOT_STARTED { 0.0 } else { state[counts + i] + 1.0 };
        }
    }

    /// The sum of the positions' separate expected shortfalls under the margins' distributions, over that sum under the
    /// joint distribution.
    fn own_over_joint_shortfall(&self, state: &[f64], weights: &[f64], level: f64) -> Option<f64> {
        let shortfall = |distribution: Distribution| {
            Some(-distribution.partial_mean(distribution.quantile(level).ok()?) / level)
        };
        let mut own = 0.0;
        let mut exposure = 0.0;
        for ((margin, (_, volatility)), &weight) in
            self.margins.iter().zip(self.means_and_volatilities(state)).zip(weights)
        {
            let distribution = if weight < 0.0 {
                margin.distribution().mirrored()
            } else {
                *margin.distribution()
            };
            own += weight.abs() * volatility * shortfall(distribution)? / margin.spread();
            exposure += weight.abs() * volatility;
        }
        Some(own / (exposure * shortfall(self.inner.marginal_distribution()?)?))
    }

    /// The margins' standardised residuals, with NaN where a series has no return over one period.
    fn residuals(&self, data: &Data) -> Vec<Vec<f64>> {
        let mut columns = vec![Vec::new(); self.margins.len()];
        let mut buffer = data.buffer();
        let mut state = self.start();
        let mut next = self.start();
        for t in 0..data.len() {
            let row = data.row(t, &mut buffer);
            for (i, (column, z)) in
                columns.iter_mut().zip(self.standardised(&state, row)).enumerate()
            {
                column.push(if data.periods_of(i, t) == 1 { z } else { f64::NAN });
            }
            self.advance_margins(&state, row.values, &mut next);
            std::mem::swap(&mut state, &mut next);
        }
        columns
    }
}

impl<D: Shareable> Process for WithMargins<D> {
    fn title(&self) -> String {
        format!("{}; margins: {}", self.inner.title(), self.margins[0].title())
    }

    fn start(&self) -> Vec<f64> {
        let mut state = self
            .margins
            .iter()
            .flat_map(|margin| margin.start())
            .chain(self.inner.start())
            .collect();
        self.complete(&mut state);
        state
    }

    fn complete(&self, state: &mut Vec<f64>) {
        if [
            self.correlation_state.end,
            self.correlation_state.end - self.inner.features.states_for_missing,
        ]
        .contains(&state.len())
        {
            state.resize(self.correlation_state.end, 0.0);
            state.extend_from_within(..self.correlation_state.start);
            state.resize(state.len() + self.margins.len(), 0.0);
        }
    }

    fn unseen<'a>(&self, state: &'a [f64]) -> &'a [f64] {
        &state[self.correlation_state.end + self.correlation_state.start..]
    }

    fn advance(&self, state: &[f64], row: Row<f64>, next: &mut [f64]) {
        let residuals = Row { kind: row.kind, values: &self.standardised(state, row) };
        self.inner.advance(
            &state[self.correlation_state.clone()],
            residuals,
            &mut next[self.correlation_state.clone()],
        );
        self.advance_margins(state, row.values, next);
    }

    /// The log density of the series that have a return over one period.
    fn log_density(&self, state: &[f64], row: Row<f64>) -> f64 {
        let residuals = Row { kind: row.kind, values: &self.standardised(state, row) };
        let is_ordinary =
            |i: usize| row.kind != PARTIAL || row.values[self.margins.len() + i] == 0.0;
        let mut total = self.inner.log_density(&state[self.correlation_state.clone()], residuals);
        for (i, (margin, state)) in self
            .margins
            .iter()
            .zip(state.chunks(self.width))
            .enumerate()
            .filter(|&(i, _)| is_ordinary(i))
        {
            total += match &self.copula {
                Some(Copula { distribution, .. }) => {
                    margin.log_density(state, rows::observed(&row.values[i..=i]))
                        - distribution.log_density(Residual::standard(residuals.values[i]))
                }
                None => -margin.mean_and_volatility(state).1.ln(),
            };
        }
        total
    }

    fn draw_portfolio(
        &self,
        state: &[f64],
        weights: &[f64],
        count: usize,
        stream: &mut Stream,
    ) -> Option<Vec<f64>> {
        self.copula.as_ref()?;
        let root =
            self.inner.predict(&state[self.correlation_state.clone()]).covariance.cholesky()?;
        let means_and_volatilities: Vec<(f64, f64)> = self.means_and_volatilities(state).collect();
        let draw = |_| {
            let mut values =
                root.factor().times(&self.inner.filter.distribution().sample_uncorrelated(stream));
            self.turn_into_returns(means_and_volatilities.iter().copied(), &mut values);
            dot(weights, &values)
        };
        Some((0..count).map(draw).collect())
    }

    fn is_valid(&self, state: &[f64]) -> bool {
        self.margins
            .iter()
            .zip(state.chunks(self.width))
            .all(|(margin, state)| margin.is_valid(state))
            && self.inner.is_valid(&state[self.correlation_state.clone()])
    }

    fn predict(&self, state: &[f64]) -> Prediction {
        let (mean, deviations): (Vec<f64>, Vec<f64>) = self.means_and_volatilities(state).unzip();
        let correlation = self.inner.predict(&state[self.correlation_state.clone()]).covariance;
        Prediction {
            covariance: Matrix::from_fn(mean.len(), mean.len(), |i, j| {
                deviations[i] * deviations[j] * correlation[(i, j)]
            }),
            mean,
        }
    }

    fn marginals(&self, state: &[f64], out: &mut [(f64, f64)]) {
        for (out, means_and_volatilities) in out.iter_mut().zip(self.means_and_volatilities(state))
        {
            *out = means_and_volatilities;
        }
    }

    fn tail(&self, series: usize) -> f64 {
        self.margins[series].tail(0)
    }

    fn scaled_start(&self, factor: f64) -> Option<Vec<f64>> {
        let mut state = self.start();
        for (own, margin) in state.chunks_mut(self.width).zip(&self.margins) {
            own.copy_from_slice(&margin.scaled_start(factor)?);
        }
        Some(state)
    }

    fn nonlinear_units(&self) -> Option<Vec<f64>> {
        let own = self.inner.nonlinear_units();
        if own.is_none() && self.margins[0].nonlinear_units().is_none() {
            return None;
        }
        let of_margins = self.margins.iter().flat_map(|margin| margin.units());
        let mut units: Vec<f64> = of_margins.chain(own.unwrap_or_default()).collect();
        units.resize(self.start().len(), 0.0);
        Some(units)
    }

    fn mixture(&self, state: &[f64], weights: &[f64]) -> Option<Mixture> {
        let scaled: Vec<f64> = self
            .means_and_volatilities(state)
            .zip(weights)
            .map(|((_, deviation), w)| deviation * w)
            .collect();
        self.inner
            .mixture(&state[self.correlation_state.clone()], &scaled)
            .filter(|_| self.copula.is_none())
    }

    fn draw(&self, state: &[f64], stream: &mut Stream, values: &mut [f64], next: &mut [f64]) {
        self.inner.draw(
            &state[self.correlation_state.clone()],
            stream,
            values,
            &mut next[self.correlation_state.clone()],
        );
        self.turn_into_returns(self.means_and_volatilities(state), values);
        self.advance_margins(state, values, next);
    }

    fn standard_distribution(&self) -> Option<(Distribution, f64)> {
        self.inner.standard_distribution().filter(|_| self.copula.is_none())
    }

    fn persistence(&self) -> Option<f64> {
        self.inner.persistence()
    }

    fn paths(&self, data: &Data) -> Result<Table> {
        let residuals = self.inner.spec.data(&self.residuals(data));
        output::paths(self, data, true, self.inner.own_paths(&residuals)?)
    }

    fn diagnostics(&self, data: &Data, lags: usize) -> Result<Vec<Diagnostic>> {
        let constant = (
            "constant_correlation",
            format!("constant correlation({TEST_LAGS})"),
            constant_correlation(&self.residuals(data)),
        );
        Ok([output::residual_tests(self, data, lags)?, Diagnostic::all([constant])].concat())
    }

    fn expected_durations(&self) -> Vec<f64> {
        self.inner.expected_durations()
    }

    fn portfolio_warnings(
        &self,
        state: &[f64],
        weights: &[f64],
        level: f64,
        is_resampled: bool,
    ) -> Warnings {
        let mut warnings = Warnings::default();
        let is_bypassed = !is_resampled
            && self.copula.is_none()
            && self.margins[0].distribution().shapes().count() > 0;
        let ratio =
            is_bypassed.then(|| self.own_over_joint_shortfall(state, weights, level)).flatten();
        if let Some(ratio) = ratio.filter(|ratio| (ratio - 1.0).abs() > NOTABLE_DIFFERENCE) {
            let spec = &self.inner.spec;
            let remedy = if spec.allows_copula() {
                "`copula` or `tails=resample`"
            } else {
                "`tails=resample`"
            };
            let text = format!(
                "the risk comes from the multivariate {} distribution, and not from the margins' own, which only shape their \
                 volatilities. Under their own, the series' expected shortfalls are {:.0}% {}. To keep their tails, use {remedy}",
                spec.model.distribution(),
                100.0 * (ratio - 1.0).abs(),
                if ratio > 1.0 { "higher" } else { "lower" },
            );
            warnings.push(WarningCode::IgnoredTails, text);
        }
        warnings
    }

    fn warnings(&self) -> Warnings {
        let mut warnings = Warnings::default();
        for (name, margin) in self.inner.spec.names.iter().zip(&self.margins) {
            warnings.extend_for(name, &margin.warnings());
        }
        warnings.extend(self.inner.warnings());
        warnings
    }
}
