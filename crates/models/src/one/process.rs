//! A one-series model at known parameters.

use dists::{Law, Residual, Sampler};
use estimation::hypothesis::{arch_lm, jarque_bera, ljung_box, sign_bias};
use estimation::monte_carlo::Stream;
use filters::one::{Filter, Link, Span};
use filters::{Row, Step};
use rand::RngExt;

use super::dynamics::Dynamics;
use super::{Spec, likelihood};
use crate::process::{Outlook, Prediction, Process, first_state};
use crate::{Data, Diagnostic, Dist, Fit, Kind, Mean, Result, Table};

/// The lags of the tests of the residuals.
const TEST_LAGS: usize = 10;

pub(crate) struct OneSeries {
    pub(super) spec: Spec,
    pub(super) filter: Filter,
    sampler: Sampler,
    /// The standard deviation of z, or 1 if it has none.
    pub(super) spread: f64,
    pub(super) has_variance: bool,
    is_logarithmic: bool,
}

impl OneSeries {
    pub(super) fn new(spec: &Spec, values: &[f64], constants: &[f64]) -> Result<Self> {
        let terms = constants.len() + 1 - spec.names.width();
        let filter = likelihood::filter(spec, values, &constants[..terms], &constants[terms..]);
        let law = *filter.law();
        Law::new(law.family(), spec.scaling(), &law.shapes().collect::<Vec<_>>())?;
        let has_variance = !matches!(spec.dist, Dist::T | Dist::SkewT) || law.nu() > 2.0;
        Ok(Self {
            spec: spec.clone(),
            sampler: law.sampler(),
            spread: if has_variance { law.variance().sqrt() } else { 1.0 },
            has_variance,
            is_logarithmic: matches!(filter.equation().link(), Link::Log(_)),
            filter,
        })
    }

    pub(crate) fn mean_and_volatility(&self, state: &[f64]) -> (f64, f64) {
        let (mean, scale) = self.filter.predict(state);
        (mean, scale.value() * self.spread)
    }

    pub(crate) fn volatility(&self, state: &[f64]) -> f64 {
        self.filter.predict(state).1.value() * self.spread
    }

    /// The mean log growth of a small error in the log variance, along the filtered path.
    fn error_growth(&self, data: &Data) -> f64 {
        const ERROR: f64 = 1e-7;
        let (mut shifted, mut after, mut total) = (self.start(), self.start(), 0.0);
        shifted[0] += ERROR;
        let path = <dyn Process>::run(self, data, |_, row, next| {
            self.filter.advance(&shifted, row, &mut after);
            let size = after.iter().zip(next).map(|(a, b)| (a - b).abs()).fold(1e-300, f64::max);
            total += (size / ERROR).ln();
            shifted
                .iter_mut()
                .zip(after.iter().zip(next))
                .for_each(|(x, (a, b))| *x = b + (a - b) * ERROR / size);
        });
        path.map_or(f64::NAN, |_| total / data.len() as f64)
    }

    /// The long-run and the short-run component: of the variance, or of the log of the squared scale.
    fn components(&self, state: &[f64]) -> Option<[f64; 2]> {
        let (short, scale) =
            (state[self.filter.equation().short_run()?], self.filter.predict(state).1);
        Some([
            if self.is_logarithmic { scale.ln_squared() } else { scale.squared() } - short,
            short,
        ])
    }
}

/// The columns that every one-series model begins with, for a row with this residual.
pub(super) fn common_paths(row: Row<f64>, residual: Residual<f64>, spread: f64) -> [f64; 3] {
    let z =
        if Span::from_kind(row.kind) == Span::Missing { f64::NAN } else { residual.z() / spread };
    [row.values[0] - residual.error, residual.scale.value() * spread, z]
}

/// The tests of the standardised residuals, and of the scores if there are any.
pub(super) fn residual_tests(z: &[f64], scores: &[f64], fitted_lags: usize) -> Vec<Diagnostic> {
    let squares: Vec<f64> = z.iter().map(|z| z * z).collect();
    let lags = TEST_LAGS + fitted_lags;
    Diagnostic::all([
        ("ljung_box", format!("Ljung-Box({lags}), residuals"), ljung_box(z, lags, fitted_lags)),
        (
            "ljung_box_squares",
            format!("Ljung-Box({TEST_LAGS}), squares"),
            ljung_box(&squares, TEST_LAGS, 0),
        ),
        (
            "ljung_box_scores",
            format!("Ljung-Box({TEST_LAGS}), scores"),
            ljung_box(scores, TEST_LAGS, 0),
        ),
        ("arch_lm", "ARCH-LM(5)".to_owned(), arch_lm(z, 5)),
        ("sign_bias", "sign bias".to_owned(), sign_bias(z)),
        ("jarque_bera", "Jarque-Bera".to_owned(), jarque_bera(z)),
    ])
}

impl Process for OneSeries {
    fn title(&self) -> String {
        self.spec.title()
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

    fn is_valid(&self, state: &[f64]) -> bool {
        let has_scale = if self.is_logarithmic { state[0].abs() < 500.0 } else { state[0] > 0.0 };
        has_scale && state.iter().all(|x| x.is_finite())
    }

    fn predict(&self, state: &[f64]) -> Prediction {
        let (mean, scale) = self.filter.predict(state);
        Prediction::of_one(mean, scale.squared() * self.spread.powi(2))
    }

    fn draw(&self, state: &[f64], stream: &mut Stream, values: &mut [f64], next: &mut [f64]) {
        let (mean, scale) = self.filter.predict(state);
        let error = scale.value() * stream.sample(self.sampler);
        values[0] = mean + error;
        self.filter.advance_by(state, Residual { error, scale }, None, next);
    }

    fn shock(&self, state: &[f64], residuals: &[f64], values: &mut [f64], next: &mut [f64]) {
        let (mean, scale) = self.filter.predict(state);
        let error = scale.value() * self.spread * residuals[0];
        values[0] = mean + error;
        self.filter.advance_by(state, Residual { error, scale }, None, next);
    }

    fn closed_form(&self, state: &[f64], horizon: usize) -> Option<Vec<Outlook>> {
        self.outlooks(state, horizon)
    }

    fn standard_law(&self) -> Option<(Law, f64)> {
        Some((*self.filter.law(), self.spread))
    }

    fn persistence(&self) -> Option<f64> {
        Dynamics::new(&self.filter).persistence().filter(|_| !self.spec.long_memory)
    }

    fn paths(&self, data: &Data) -> Result<Table> {
        let has_gaps = data.gaps() > 0;
        let mut names = vec!["mean", "volatility", "residual", "score"];
        names.extend(self.spec.short_run.iter().flat_map(|_| ["long_run", "short_run"]));
        names.extend(
            ["periods", "gap_variance", "volatility_after_gap"].into_iter().filter(|_| has_gaps),
        );
        let mut table = Table::new(names);
        <dyn Process>::run(self, data, |state, row, next| {
            let (residual, periods) =
                (self.filter.residual(state, row), Span::from_kind(row.kind).observed());
            let common = common_paths(row, residual, self.spread);
            table.extend(common);
            table.extend([if periods == 0 {
                f64::NAN
            } else {
                self.filter.law().score_plus_one(residual) - 1.0
            }]);
            table.extend(self.components(state).into_iter().flatten());
            if has_gaps {
                let of_gap = |x: f64| if periods == 1 { f64::NAN } else { x };
                table.extend([
                    periods as f64,
                    of_gap(common[1].powi(2)),
                    of_gap(self.volatility(next)),
                ]);
            }
        })?;
        Ok(table)
    }

    fn diagnostics(&self, data: &Data) -> Result<Vec<Diagnostic>> {
        let (mut z, mut scores) = (Vec::with_capacity(data.len()), Vec::with_capacity(data.len()));
        <dyn Process>::run(self, data, |state, row, _| {
            if Span::from_kind(row.kind) != Span::Missing {
                let residual = self.filter.residual(state, row);
                z.push(residual.z() / self.spread);
                scores.push(self.filter.law().score_plus_one(residual) - 1.0);
            }
        })?;
        Ok(residual_tests(
            &z,
            &scores,
            if let Mean::Arma(p, q) = self.spec.mean { p + q } else { 0 },
        ))
    }

    /// The bounded score of the Beta-t models keeps them invertible within their default bounds.
    fn warnings_on(&self, data: &Data) -> Vec<String> {
        let is_exposed =
            self.is_logarithmic && (self.spec.kind == Kind::Egarch || !self.spec.restricted);
        let growth = is_exposed.then(|| self.error_growth(data)).filter(|&growth| growth > -1e-4);
        let warn = |growth: f64| {
            format!(
                "the filter is not invertible: an error in its state grows by a factor of {:.4} each period, so the estimates are fragile and forecasts may explode",
                growth.exp()
            )
        };
        growth.map(warn).into_iter().collect()
    }

    fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if !self.has_variance {
            warnings.push("nu is at most 2, so the variance is infinite. The volatility that is reported is the scale".into());
        }
        match self.persistence() {
            Some(root) if root > 1.0 + 1e-9 && !self.spec.integrated => {
                warnings.push(format!("the volatility is not stationary: its persistence is {root:.5}, so forecasts explode"));
            }
            None if !self.spec.long_memory => {
                warnings.push("the volatility is not stationary: delta is at least nu, so its expectation is infinite".into());
            }
            _ => {}
        }
        warnings
    }
}

impl Fit {
    pub(crate) fn one_series(&self) -> Result<&OneSeries, Kind> {
        self.concrete().ok_or(self.model.kind)
    }
}
