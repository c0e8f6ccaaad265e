//! H = DRD at known parameters: the margins give D, and a correlation model of their residuals gives R.

use std::sync::OnceLock;

use autodiff::dot;
use dists::{Law, Residual};
use estimation::Matrix;
use estimation::hypothesis::wald;
use estimation::monte_carlo::Stream;
use filters::Row;
use filters::one::Span;
use filters::several::{Joint, PARTIAL};

use super::model::{MultivariateProcess, Shareable};
use model_core::process::copula::{Interpolated, carried};
use model_core::process::interface::{Mixture, Prediction, Process};

use super::output;
use crate::moments::second_moments;
use crate::moments::symmetric;

use model_core::data::NOT_STARTED;
use model_core::margin::MarginProcess;
use model_core::warning::{WarningCode, Warnings};
use model_core::{Data, Diagnostic, Result, Table};

const TEST_LAGS: usize = 5;
/// Expected shortfalls that differ by a smaller share are within their own estimation error.
const NOTABLE_DIFFERENCE: f64 = 0.1;

/// The state is each margin's, and then the correlation model's. For gaps, it ends with each margin's state just
/// after its last observation, and the periods since then.
pub(crate) struct WithMargins<D: Shareable> {
    margins: Vec<Box<dyn MarginProcess>>,
    inner: MultivariateProcess<D>,
    /// The length of one margin's state.
    width: usize,
    /// Where the correlation model's state lies.
    own: std::ops::Range<usize>,
    /// Whether the margins close their gaps up.
    binds: bool,
    /// Under a copula, the law of each of its coordinates, and the maps from there to the margins once they are needed.
    copula: Option<(Law, OnceLock<Vec<Interpolated>>)>,
}

impl<D: Shareable> WithMargins<D> {
    pub(crate) fn new(
        margins: Vec<Box<dyn MarginProcess>>,
        inner: MultivariateProcess<D>,
        binds: bool,
    ) -> Self {
        let width = margins[0].start().len();
        let first = width * margins.len();
        let copula =
            inner.spec.options().copula.and(inner.marginal_law()).map(|law| (law, OnceLock::new()));
        Self { copula, own: first..first + inner.start().len(), width, margins, inner, binds }
    }

    /// Each series' mean and standard deviation.
    fn located(&self, state: &[f64]) -> impl Iterator<Item = (f64, f64)> {
        self.margins
            .iter()
            .zip(state.chunks(self.width))
            .map(|(margin, state)| margin.mean_and_volatility(state))
    }

    /// The row of the correlation model, in which only an ordinary return has a residual.
    fn standardised(&self, state: &[f64], row: Row<f64>) -> Vec<f64> {
        let (values, marks) = row.values.split_at(self.margins.len());
        let mut z: Vec<f64> = self
            .located(state)
            .zip(values)
            .map(|((mean, deviation), y)| (y - mean) / deviation)
            .collect();
        if let Some((law, _)) = &self.copula {
            for (z, margin) in z.iter_mut().zip(&self.margins) {
                *z = carried(margin.distribution(), law, *z * margin.spread());
            }
        }
        for (i, &mark) in marks.iter().enumerate() {
            z[i] = if mark == 0.0 { z[i] } else { 0.0 };
            z.push(f64::from(mark != 0.0));
        }
        z
    }

    /// Turns draws of the correlation model into returns.
    fn locate(&self, located: impl Iterator<Item = (f64, f64)>, values: &mut [f64]) {
        if let Some((law, maps)) = &self.copula {
            let maps = maps.get_or_init(|| {
                self.margins
                    .iter()
                    .map(|margin| Interpolated::new(*law, *margin.distribution()))
                    .collect()
            });
            for ((z, map), margin) in values.iter_mut().zip(maps).zip(&self.margins) {
                *z = map.at(*z) / margin.spread();
            }
        }
        for (z, (mean, deviation)) in values.iter_mut().zip(located) {
            *z = mean + deviation * *z;
        }
    }

    /// A margin that lacks a value follows its expected path. When a return over the gap arrives, it goes back to
    /// its last observation and takes that return as it would alone.
    fn advance_margins(&self, state: &[f64], values: &[f64], next: &mut [f64]) {
        let (values, marks) = values.split_at(self.margins.len());
        let counts = self.own.end + self.own.start;
        for (i, margin) in self.margins.iter().enumerate() {
            let now = i * self.width..(i + 1) * self.width;
            let anchor = self.own.end + now.start..self.own.end + now.end;
            let mark = marks.get(i).copied().unwrap_or(0.0);
            let (kind, values) = (mark as usize, &values[i..=i]);
            let is_seen = mark != NOT_STARTED && kind != Span::Missing.kind();
            if mark == NOT_STARTED || (self.binds && !is_seen) {
                next[now.clone()].copy_from_slice(&state[now.clone()]);
            } else {
                let from = if is_seen && kind > 0 { anchor.clone() } else { now.clone() };
                margin.advance(
                    &state[from],
                    Row { kind: if self.binds { 0 } else { kind }, values },
                    &mut next[now.clone()],
                );
            }
            if is_seen {
                next.copy_within(now, anchor.start);
            } else {
                next[anchor.clone()].copy_from_slice(&state[anchor]);
            }
            next[counts + i] =
                if is_seen || mark == NOT_STARTED { 0.0 } else { state[counts + i] + 1.0 };
        }
    }

    /// The sum of the positions' separate expected shortfalls under the margins' distributions, over that sum under the
    /// joint distribution.
    fn own_over_joint_shortfall(&self, state: &[f64], weights: &[f64], level: f64) -> Option<f64> {
        let shortfall = |law: Law| Some(-law.partial_mean(law.quantile(level).ok()?) / level);
        let (mut own, mut exposure) = (0.0, 0.0);
        for ((margin, (_, volatility)), &weight) in
            self.margins.iter().zip(self.located(state)).zip(weights)
        {
            let law = if weight < 0.0 {
                margin.distribution().mirrored()
            } else {
                *margin.distribution()
            };
            own += weight.abs() * volatility * shortfall(law)? / margin.spread();
            exposure += weight.abs() * volatility;
        }
        Some(own / (exposure * shortfall(self.inner.marginal_law()?)?))
    }

    /// With NaN where a series has no ordinary return.
    fn residuals(&self, data: &Data) -> Vec<Vec<f64>> {
        let (mut columns, mut buffer) = (vec![Vec::new(); self.margins.len()], data.buffer());
        let (mut state, mut next) = (self.start(), self.start());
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

/// After Engle and Sheppard (2001): with the constant correlation taken out, do the products of pairs of
/// residuals predict their own later values? The variance is robust to fat tails.
fn constant_correlation(
    columns: &[Vec<f64>],
) -> Result<estimation::hypothesis::Test, estimation::Error> {
    // Zeros in place of missing residuals would show as a change of the correlation.
    let is_complete = |t: &usize| columns.iter().all(|z| !z[*t].is_nan());
    let dates: Vec<usize> = (0..columns[0].len()).filter(is_complete).collect();
    let columns: &[Vec<f64>] =
        &columns.iter().map(|z| dates.iter().map(|&t| z[t]).collect()).collect::<Vec<_>>();
    if dates.len() <= columns.len() + TEST_LAGS {
        return Err(estimation::Error::Test("too few dates have all the series".into()));
    }
    let singular = || estimation::Error::Test("the correlation is singular".into());
    let root = symmetric(&second_moments(columns), columns.len())
        .symmetric_eigen()
        .ok_or_else(singular)?
        .map(|value| value.sqrt().recip());
    let white: Vec<Vec<f64>> = (0..columns[0].len())
        .map(|t| root.times(&columns.iter().map(|z| z[t]).collect::<Vec<_>>()))
        .collect();
    let over_pairs = |t: usize, lag: usize| {
        let products: Vec<f64> = white[t].iter().zip(&white[t - lag]).map(|(a, b)| a * b).collect();
        products.iter().sum::<f64>().powi(2) - dot(&products, &products)
    };
    let terms: Vec<Vec<f64>> = (1..=TEST_LAGS)
        .map(|lag| (TEST_LAGS..white.len()).map(|t| over_pairs(t, lag)).collect())
        .collect();
    wald(
        &terms.iter().map(|terms| terms.iter().sum()).collect::<Vec<_>>(),
        &Matrix::from_fn(TEST_LAGS, TEST_LAGS, |i, j| dot(&terms[i], &terms[j])),
    )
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
        if [self.own.end, self.own.end - self.inner.features.states_for_missing]
            .contains(&state.len())
        {
            state.resize(self.own.end, 0.0);
            state.extend_from_within(..self.own.start);
            state.resize(state.len() + self.margins.len(), 0.0);
        }
    }

    fn unseen<'a>(&self, state: &'a [f64]) -> &'a [f64] {
        &state[self.own.end + self.own.start..]
    }

    fn advance(&self, state: &[f64], row: Row<f64>, next: &mut [f64]) {
        let residuals = Row { kind: row.kind, values: &self.standardised(state, row) };
        self.inner.advance(&state[self.own.clone()], residuals, &mut next[self.own.clone()]);
        self.advance_margins(state, row.values, next);
    }

    /// That of the series with an ordinary return.
    fn log_density(&self, state: &[f64], row: Row<f64>) -> f64 {
        let residuals = Row { kind: row.kind, values: &self.standardised(state, row) };
        let is_ordinary =
            |i: usize| row.kind != PARTIAL || row.values[self.margins.len() + i] == 0.0;
        let mut total = self.inner.log_density(&state[self.own.clone()], residuals);
        for (i, (margin, state)) in self
            .margins
            .iter()
            .zip(state.chunks(self.width))
            .enumerate()
            .filter(|found| is_ordinary(found.0))
        {
            total += match &self.copula {
                Some((law, _)) => {
                    margin.log_density(state, Row { kind: 0, values: &row.values[i..=i] })
                        - law.log_density(Residual::standard(residuals.values[i]))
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
        let root = self.inner.predict(&state[self.own.clone()]).covariance.cholesky()?;
        let located: Vec<(f64, f64)> = self.located(state).collect();
        let draw = |_| {
            let mut values =
                root.factor().times(&self.inner.filter.law().sample_uncorrelated(stream));
            self.locate(located.iter().copied(), &mut values);
            dot(weights, &values)
        };
        Some((0..count).map(draw).collect())
    }

    fn is_valid(&self, state: &[f64]) -> bool {
        self.margins
            .iter()
            .zip(state.chunks(self.width))
            .all(|(margin, state)| margin.is_valid(state))
            && self.inner.is_valid(&state[self.own.clone()])
    }

    fn predict(&self, state: &[f64]) -> Prediction {
        let ((mean, deviations), correlation): ((Vec<f64>, Vec<f64>), _) =
            (self.located(state).unzip(), self.inner.predict(&state[self.own.clone()]).covariance);
        Prediction {
            covariance: Matrix::from_fn(mean.len(), mean.len(), |i, j| {
                deviations[i] * deviations[j] * correlation[(i, j)]
            }),
            mean,
        }
    }

    fn marginals(&self, state: &[f64], out: &mut [(f64, f64)]) {
        for (out, located) in out.iter_mut().zip(self.located(state)) {
            *out = located;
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
        let scaled: Vec<f64> =
            self.located(state).zip(weights).map(|((_, deviation), w)| deviation * w).collect();
        self.inner.mixture(&state[self.own.clone()], &scaled).filter(|_| self.copula.is_none())
    }

    fn draw(&self, state: &[f64], stream: &mut Stream, values: &mut [f64], next: &mut [f64]) {
        self.inner.draw(&state[self.own.clone()], stream, values, &mut next[self.own.clone()]);
        self.locate(self.located(state), values);
        self.advance_margins(state, values, next);
    }

    fn standard_distribution(&self) -> Option<(Law, f64)> {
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
