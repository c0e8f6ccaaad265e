//! A common volatility factor times score-driven idiosyncratic volatilities: D'Innocenzo, ch. 3.
//!
//! ```text
//! xᵢ,ₜ    = fₜσᵢ,ₜeᵢ,ₜ
//! f²ₜ₊₁   = ω + α meanᵢ(x²ᵢ,ₜ) + (β − α)f²ₜ
//! σ²ᵢ,ₜ₊₁ = 1 − φᵢ + φᵢσ²ᵢ,ₜ + κᵢσ²ᵢ,ₜuᵢ,ₜ
//! ```
//!
//! The innovations e are independent across the series, and u is the score of the scale.

use autodiff::{Information, sum};
use linalg_kit::lower_triangle;

use crate::multivariate::filter::{MultivariateFilter, Sealed};
use crate::{Distribution, Real, Residual, Row, Scale, Step, rows};
use dists::Elliptical;

/// The common factor: f²′ = ω + α·mean(x²) + (β − α)f².
#[derive(Clone, Copy, Debug)]
pub struct CommonFactor<R = f64> {
    omega: R,
    alpha: R,
    beta: R,
    first: R,
}

impl<R: Real> CommonFactor<R> {
    /// β is the persistence, and `first` is the first f².
    pub fn new(omega: R, alpha: R, beta: R, first: R) -> Self {
        Self { omega, alpha, beta, first }
    }
}

/// One series: x = fσe, with σ²′ = 1 − φ + φσ² + κσ²u.
///
/// The factor depends on the data alone, so the likelihood is a sum over the series. A row holds x
/// and the mean square of all series, and the state is f² and σ².
#[derive(Clone, Copy, Debug)]
pub struct FactorSeries<R = f64> {
    common: CommonFactor<R>,
    phi: R,
    kappa: R,
    distribution: Distribution<R>,
}

impl<R: Real> FactorSeries<R> {
    /// `distribution` is that of the innovation e.
    pub fn new(common: CommonFactor<R>, phi: R, kappa: R, distribution: Distribution<R>) -> Self {
        Self { common, phi, kappa, distribution }
    }

    /// The distribution of e.
    pub fn distribution(&self) -> &Distribution<R> {
        &self.distribution
    }

    /// Another name for [`Self::distribution`].
    pub fn law(&self) -> &Distribution<R> {
        self.distribution()
    }
}

fn residual<R: Real>(state: &[R], row: Row<R>) -> Residual<R> {
    Residual { error: row.values[0], scale: Scale::Squared(state[0] * state[1]) }
}

impl<R: Real> Step<R> for FactorSeries<R> {
    fn start(&self, state: &mut [R]) {
        state[0] = self.common.first;
        state[1] = R::one();
    }

    #[inline(always)]
    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        let CommonFactor { omega, alpha, beta, .. } = self.common;
        next[0] = omega + alpha * row.values[1] + (beta - alpha) * state[0];
        next[1] = self.phi.complement()
            + (self.phi - self.kappa
                + self.kappa * self.distribution.score_plus_one(residual(state, row)))
                * state[1];
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        self.distribution.log_density(residual(state, row))
    }

    fn information(&self, state: &[R], row: Row<R>) -> Option<Information<R>> {
        let quantities = [R::zero(), residual(state, row).scale.ln_squared()]
            .into_iter()
            .chain(self.distribution.shapes())
            .collect();
        Some(Information { quantities, weights: self.distribution.information() })
    }
}

/// All the series together. The state is f² and then each σ².
#[derive(Clone, Debug)]
pub struct ScoreFactor<R = f64> {
    series: Vec<FactorSeries<R>>,
    shape: Elliptical<R>,
}

impl<R: Real> ScoreFactor<R> {
    /// Combines one or more series, which must have the same common factor.
    pub fn new(series: Vec<FactorSeries<R>>) -> Self {
        Self { shape: Elliptical::new(series.len(), None), series }
    }

    /// The series.
    pub fn series(&self) -> &[FactorSeries<R>] {
        &self.series
    }
}

impl<R: Real> Step<R> for ScoreFactor<R> {
    fn start(&self, state: &mut [R]) {
        state.fill(R::one());
        state[0] = self.series[0].common.first;
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        let mean_square = sum(row.values.iter().map(|x| x.square())) / row.values.len() as f64;
        let mut pair = [R::zero(); 2];
        for (i, series) in self.series.iter().enumerate() {
            series.advance(
                &[state[0], state[i + 1]],
                rows::observed(&[row.values[i], mean_square]),
                &mut pair,
            );
            next[0] = pair[0];
            next[i + 1] = pair[1];
        }
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        sum(self.series.iter().enumerate().map(|(i, series)| {
            series.log_density(&[state[0], state[i + 1]], rows::observed(&row.values[i..]))
        }))
    }
}

impl<R> Sealed for ScoreFactor<R> {}

impl<R: Real> MultivariateFilter<R> for ScoreFactor<R> {
    fn states(&self) -> usize {
        self.series.len() + 1
    }

    /// A placeholder that only gives the number of series. The innovations are independent, and
    /// each has the distribution of its own [`FactorSeries`].
    fn distribution(&self) -> &Elliptical<R> {
        &self.shape
    }

    fn variances(&self, state: &[R]) -> Vec<R> {
        state[1..].iter().map(|&idiosyncratic| state[0] * idiosyncratic).collect()
    }

    fn covariance(&self, state: &[R]) -> Vec<R> {
        lower_triangle(self.series.len())
            .map(|(i, j)| if i == j { state[0] * state[i + 1] } else { R::zero() })
            .collect()
    }
}
