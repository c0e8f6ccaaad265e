//! The specification of a multivariate model: what is known before it has parameters.

use dists::Elliptical;
use estimation::{Matrix, Real};
use linalg_kit::vech_index;
use model_core::data::Names;
use model_core::spec::{Key, Options};
use model_core::{Data, Dist, Error, Leverage, Result, Specification, limits};

use crate::moments::symmetric;

/// A series is collinear if the earlier ones leave less than this share of its standard deviation.
const COLLINEAR: f64 = 1e-4;

/// The message about a collinear series names the earlier ones whose weight in it exceeds this, up to `MOST_NAMED`.
const NOTABLE_WEIGHT: f64 = 1e-3;
const MOST_NAMED: usize = 8;

/// Fits a GARCH(1,1) to a series with mean zero, and gives ω, α and β.
pub type FactorFit = fn(Vec<f64>) -> Result<Vec<f64>>;

/// A model's options, the names of its series, and its sample statistics. It holds no observations.
#[derive(Clone, Debug)]
pub struct MultivariateSpec {
    pub model: Specification,
    pub names: Vec<String>,
    /// The number of series.
    pub size: usize,
    /// Whether the innovations are multivariate t, and not normal.
    pub has_t: bool,
    /// Whether a series may lack a residual on some dates. It is then NaN.
    pub has_missing: bool,
    /// The model's sample statistics. Most begin with the vech of the second moments.
    pub statistics: Vec<f64>,
    /// In a model of GARCH factors, what gives each factor its starting values.
    pub factor_fit: Option<FactorFit>,
}

/// Plain numbers as constants of any number type.
pub(crate) fn lift<R: Real>(values: &[f64]) -> Vec<R> {
    values.iter().map(|&x| x.into()).collect()
}

impl MultivariateSpec {
    pub fn new(model: &Specification, names: &Names) -> Result<Self> {
        let dist = model.distribution();
        model.require(matches!(dist, Dist::Normal | Dist::T), "takes `dist=normal` or `dist=t`")?;
        let has_indicator = model.options.leverage == Some(Leverage::Indicator);
        model.require(!has_indicator, "has one form of leverage: use `leverage` alone")?;
        Ok(Self {
            model: model.clone(),
            names: names.series.clone(),
            size: names.series.len(),
            has_t: dist == Dist::T,
            has_missing: false,
            statistics: Vec::new(),
            factor_fit: None,
        })
    }

    pub(crate) fn with_statistics(&self, statistics: Vec<f64>) -> Self {
        Self { model: self.model.clone(), names: self.names.clone(), statistics, ..*self }
    }

    /// These columns as data under the series' names. NaN is a missing observation.
    pub fn data(&self, columns: &[Vec<f64>]) -> Data {
        Data::of_residuals(&self.names, columns)
    }

    pub(crate) fn options(&self) -> &Options {
        &self.model.options
    }

    pub(crate) fn require(&self, holds: bool, text: &str) -> Result<()> {
        self.model.require(holds, text)
    }

    /// Refuses a number of series that the model cannot take. `instead` names what takes more.
    pub(crate) fn require_size(&self, fewest: usize, most: usize, instead: &str) -> Result<()> {
        self.require(
            self.size >= fewest,
            &format!("needs at least {fewest} series, and has {}", self.size),
        )?;
        let remedy =
            if instead.is_empty() { String::new() } else { format!(". For more, use {instead}") };
        let size = self.size;
        self.require(
            size <= most,
            &format!("in this form takes at most {most} series, not {size}{remedy}"),
        )
    }

    /// The options that can fit this many series, to suggest in an error message. Each choice is an option with the
    /// most series that it takes.
    pub(crate) fn alternatives(&self, choices: &[(&str, usize)]) -> String {
        let fitting = choices.iter().filter(|(_, most)| *most >= self.size);
        fitting
            .map(|(choice, most)| format!("{choice} ({most} series)"))
            .collect::<Vec<_>>()
            .join(", or ")
    }

    /// Columns with mean zero and the identity as their covariance, for a model that is specified without data.
    pub(crate) fn unit_data(&self) -> Vec<Vec<f64>> {
        let value = |i: usize, t: usize| {
            if t / 2 == i {
                (self.size as f64).sqrt() * if t.is_multiple_of(2) { 1.0 } else { -1.0 }
            } else {
                0.0
            }
        };
        (0..self.size).map(|i| (0..2 * self.size).map(|t| value(i, t)).collect()).collect()
    }

    /// The vech of the `index`-th symmetric matrix among the sample statistics.
    pub fn vech(&self, index: usize) -> &[f64] {
        let length = self.vech_length();
        &self.statistics[index * length..][..length]
    }

    /// The `index`-th matrix among the sample statistics, or the first matrix in `targets` if the target is being
    /// differentiated.
    pub(crate) fn target<R: Real>(&self, index: usize, targets: &[R]) -> Vec<R> {
        targets.get(..self.vech_length()).map_or_else(|| lift(self.vech(index)), <[R]>::to_vec)
    }

    /// Whether the margins are joined by a t copula. The columns are then normal scores, from which the t's residuals
    /// follow at each ν.
    pub(crate) fn has_t_copula(&self) -> bool {
        self.has_t && self.options().copula.is_some()
    }

    /// Whether the option `copula` could be added to this model.
    pub(crate) fn allows_copula(&self) -> bool {
        let options = self.options();
        let suits_t = options.target.or(options.composite).is_none()
            && self.size <= limits::T_COPULA_SERIES
            && !self.model.needs_information();
        self.model.description.takes(Key::Copula) && (!self.has_t || suits_t)
    }

    /// The number of entries in the vech of a symmetric matrix with a row for each series.
    pub(crate) fn vech_length(&self) -> usize {
        self.size * (self.size + 1) / 2
    }

    /// Whether the search maximises the composite likelihood of adjacent pairs.
    pub(crate) fn is_composite(&self) -> bool {
        self.options().composite.is_some()
    }

    /// The number of pairs of series.
    pub(crate) fn pairs(&self) -> usize {
        self.size * (self.size - 1) / 2
    }

    pub fn is_targeted(&self) -> bool {
        self.options().target.is_some()
    }

    /// An entry of the first matrix among the sample statistics, which usually holds the second moments.
    pub(crate) fn moment(&self, i: usize, j: usize) -> f64 {
        self.statistics[vech_index(self.size, i, j)]
    }

    /// The sample standard deviation of a series.
    pub(crate) fn deviation(&self, i: usize) -> f64 {
        self.moment(i, i).sqrt()
    }

    /// The distribution of a model whose last parameter is ν.
    pub(crate) fn distribution<R: Real>(&self, values: &[R]) -> Elliptical<R> {
        Elliptical::new(self.size, values.last().copied().filter(|_| self.has_t))
    }

    /// Refuses a series that is a linear combination of earlier ones, and names them. `moments` is the vech of their
    /// second moments.
    pub(crate) fn check_rank(&self, moments: &[f64]) -> Result<()> {
        let correlation =
            symmetric(&filters::multivariate::rescaled(moments, self.size), self.size);
        let leading = |count: usize| {
            let has_full_rank = |cholesky: &linalg_kit::Cholesky| {
                (0..count).all(|i| cholesky.factor()[(i, i)] > COLLINEAR)
            };
            Matrix::from_fn(count, count, |i, j| correlation[(i, j)])
                .cholesky()
                .filter(has_full_rank)
        };
        if leading(self.size).is_some() {
            return Ok(());
        }
        let culprit =
            (1..=self.size).collect::<Vec<_>>().partition_point(|&count| leading(count).is_some());
        let weights = leading(culprit)
            .map(|earlier| earlier.solve(&correlation.row(culprit)[..culprit]))
            .unwrap_or_default();
        let others: Vec<&str> = weights
            .iter()
            .zip(&self.names)
            .filter(|(weight, _)| weight.abs() > NOTABLE_WEIGHT)
            .map(|(_, name)| name.as_str())
            .take(MOST_NAMED)
            .collect();
        Err(Error::Data(format!(
            "\"{}\" is collinear with \"{}\". Leave one out",
            self.names[culprit],
            others.join("\", \"")
        )))
    }
}
