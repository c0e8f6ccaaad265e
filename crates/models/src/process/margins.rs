//! H = DRD at known parameters: the margins give D, and a correlation model of their residuals gives R.

use autodiff::dot;
use dists::Law;
use estimation::Matrix;
use estimation::hypothesis::wald;
use estimation::monte_carlo::Stream;
use filters::Row;

use super::interface::{Mixture, Prediction, Process};
use super::joint::{JointProcess, Shareable};
use super::one::OneSeries;
use super::output;
use super::panel::{second_moments, symmetric};
use crate::warning::Warnings;
use crate::{Data, Diagnostic, Result, Table};

const TEST_LAGS: usize = 5;

/// The state is each margin's, and then the correlation model's.
pub(crate) struct WithMargins<D: Shareable> {
    margins: Vec<OneSeries>,
    inner: JointProcess<D>,
    /// The length of one margin's state.
    width: usize,
}

impl<D: Shareable> WithMargins<D> {
    pub(crate) fn new(margins: Vec<OneSeries>, inner: JointProcess<D>) -> Self {
        Self { width: margins[0].start().len(), margins, inner }
    }

    fn split(&self) -> usize {
        self.width * self.margins.len()
    }

    /// Each series' mean and standard deviation.
    fn located(&self, state: &[f64]) -> impl Iterator<Item = (f64, f64)> {
        self.margins
            .iter()
            .zip(state.chunks(self.width))
            .map(|(margin, state)| margin.mean_and_volatility(state))
    }

    fn standardised(&self, state: &[f64], row: Row<f64>) -> Vec<f64> {
        self.located(state)
            .zip(row.values)
            .map(|((mean, deviation), y)| (y - mean) / deviation)
            .collect()
    }

    fn advance_margins(&self, state: &[f64], values: &[f64], next: &mut [f64]) {
        for (i, (margin, next)) in self.margins.iter().zip(next.chunks_mut(self.width)).enumerate()
        {
            margin.advance(
                &state[i * self.width..][..self.width],
                Row { kind: 0, values: &values[i..=i] },
                next,
            );
        }
    }

    fn residuals(&self, data: &Data) -> Result<Vec<Vec<f64>>> {
        self.margins
            .iter()
            .enumerate()
            .map(|(i, margin)| Ok(margin.standardise(&data.only(i))?.0))
            .collect()
    }
}

/// After Engle and Sheppard (2001): with the constant correlation taken out, do the products of pairs of
/// residuals predict their own later values? The variance is robust to fat tails.
fn constant_correlation(
    columns: &[Vec<f64>],
) -> Result<estimation::hypothesis::Test, estimation::Error> {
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
        self.margins.iter().flat_map(Process::start).chain(self.inner.start()).collect()
    }

    fn advance(&self, state: &[f64], row: Row<f64>, next: &mut [f64]) {
        self.inner.advance(
            &state[self.split()..],
            Row { kind: 0, values: &self.standardised(state, row) },
            &mut next[self.split()..],
        );
        self.advance_margins(state, row.values, next);
    }

    fn log_density(&self, state: &[f64], row: Row<f64>) -> f64 {
        let of_residuals = self.inner.log_density(
            &state[self.split()..],
            Row { kind: 0, values: &self.standardised(state, row) },
        );
        of_residuals - self.located(state).map(|(_, deviation)| deviation.ln()).sum::<f64>()
    }

    fn is_valid(&self, state: &[f64]) -> bool {
        self.margins
            .iter()
            .zip(state.chunks(self.width))
            .all(|(margin, state)| margin.is_valid(state))
            && self.inner.is_valid(&state[self.split()..])
    }

    fn predict(&self, state: &[f64]) -> Prediction {
        let ((mean, deviations), correlation): ((Vec<f64>, Vec<f64>), _) =
            (self.located(state).unzip(), self.inner.predict(&state[self.split()..]).covariance);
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

    fn nonlinear_units(&self) -> Option<Vec<f64>> {
        let own = self.inner.nonlinear_units();
        if own.is_none() && self.margins[0].filter.is_linear() {
            return None;
        }
        let of_margins =
            self.margins.iter().flat_map(|margin| margin.filter.units(&margin.start()));
        Some(of_margins.chain(own.unwrap_or_else(|| vec![0.0; self.inner.start().len()])).collect())
    }

    fn mixture(&self, state: &[f64], weights: &[f64]) -> Option<Mixture> {
        let scaled: Vec<f64> =
            self.located(state).zip(weights).map(|((_, deviation), w)| deviation * w).collect();
        self.inner.mixture(&state[self.split()..], &scaled)
    }

    fn draw(&self, state: &[f64], stream: &mut Stream, values: &mut [f64], next: &mut [f64]) {
        self.inner.draw(&state[self.split()..], stream, values, &mut next[self.split()..]);
        values
            .iter_mut()
            .zip(self.located(state))
            .for_each(|(z, (mean, deviation))| *z = mean + deviation * *z);
        self.advance_margins(state, values, next);
    }

    fn standard_law(&self) -> Option<(Law, f64)> {
        self.inner.standard_law()
    }

    fn persistence(&self) -> Option<f64> {
        self.inner.persistence()
    }

    fn paths(&self, data: &Data) -> Result<Table> {
        let residuals = self.inner.panel.data(&self.residuals(data)?)?;
        output::paths(self, data, true, D::own_paths(&self.inner, &residuals)?)
    }

    fn diagnostics(&self, data: &Data) -> Result<Vec<Diagnostic>> {
        let constant = (
            "constant_correlation",
            format!("constant correlation({TEST_LAGS})"),
            constant_correlation(&self.residuals(data)?),
        );
        Ok([output::residual_tests(self, data)?, Diagnostic::all([constant])].concat())
    }

    fn expected_durations(&self) -> Vec<f64> {
        self.inner.expected_durations()
    }

    fn warnings(&self) -> Warnings {
        let mut warnings = Warnings::default();
        for (name, margin) in self.inner.panel.names.iter().zip(&self.margins) {
            warnings.extend_for(name, &margin.warnings());
        }
        warnings.extend(self.inner.warnings());
        warnings
    }
}
