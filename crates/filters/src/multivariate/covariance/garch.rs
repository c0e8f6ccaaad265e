//! BEKK and VEC: covariances that are linear in past outer products and in their own past. See
//! Engle and Kroner (1995).
//!
//! ```text
//! Hₜ = C + Σᵢ (Aᵢ(εₜ₋ᵢεₜ₋ᵢ′) + Gᵢ(ηₜ₋ᵢηₜ₋ᵢ′) + Bᵢ(Hₜ₋ᵢ)),   η = min(ε, 0)
//! ```
//!
//! Aᵢ, Gᵢ and Bᵢ are sums of linear [maps](Map). In a BEKK each map is X ↦ A′XA.

use autodiff::{Information, dot};
use linalg_kit::lower_triangle;

use crate::multivariate::filter::{MultivariateFilter, Sealed};
use crate::{Real, Row, Step};
use dists::Elliptical;
use dists::internal::symmetric::Small;
use dists::internal::symmetric::{congruence, outer};

/// A linear map of symmetric matrices.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Map<R> {
    /// X ↦ A′XA, with this A.
    Congruence(Vec<R>),
    /// The entrywise product with this symmetric matrix.
    Entrywise(Vec<R>),
    /// vech X ↦ A vech X, with this A.
    General(Vec<R>),
}

impl<R: Real> Map<R> {
    fn apply(&self, x: &[R], size: usize) -> Vec<R> {
        match self {
            Self::Congruence(a) => congruence(x, size, |i| &a[i * size..][..size]),
            Self::Entrywise(a) => a.iter().zip(x).map(|(&a, &x)| a * x).collect(),
            Self::General(a) => (0..x.len())
                .map(|i| {
                    autodiff::sum(
                        x.iter().enumerate().map(|(j, &x)| a[j * size * (size + 1) / 2 + i] * x),
                    )
                })
                .collect(),
        }
    }

    /// The map of xx′.
    fn apply_to_outer(&self, x: &[R]) -> Vec<R> {
        match self {
            Self::Congruence(a) => {
                outer(&a.chunks(x.len()).map(|column| dot(column, x)).collect::<Small<R>>())
            }
            Self::Entrywise(_) | Self::General(_) => self.apply(&outer(x), x.len()),
        }
    }
}

/// The terms of one lag.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lag<R> {
    /// The ARCH terms: maps of the shocks' outer product εε′.
    pub news: Vec<Map<R>>,
    /// The asymmetric terms, for negative returns: maps of ηη′, with η = min(ε, 0).
    pub falls: Vec<Map<R>>,
    /// The GARCH terms: maps of H.
    pub own: Vec<Map<R>>,
}

impl<R> Default for Lag<R> {
    fn default() -> Self {
        Self { news: Vec::new(), falls: Vec::new(), own: Vec::new() }
    }
}

/// Engle and Kroner (1995): H′ = intercept + the maps of each lag. Block i of the state holds what
/// is already known about H, i steps ahead.
///
/// ```
/// use filters::multivariate::{Elliptical, Lag, Map, MultivariateGarch};
/// use filters::{Step, rows};
/// // A BEKK in which the first series' shocks spill over to the second.
/// let mut lag = Lag::default();
/// let level = [1.0, 0.0, 1.0];
/// lag.news.push(Map::Congruence(vec![0.3, 0.0, 0.1, 0.3]));
/// lag.own.push(Map::Congruence(vec![0.9, 0.0, 0.0, 0.9]));
/// let bekk = MultivariateGarch::new(None, vec![lag], &level, &level, Elliptical::new(2, None));
/// let mut next = [0.0; 3];
/// bekk.advance(&level, rows::observed(&[5.0, 0.0]), &mut next);
/// assert!(next[2] > 1.0);
/// ```
#[derive(Clone, Debug)]
pub struct MultivariateGarch<R = f64> {
    intercept: Vec<R>,
    lags: Vec<Lag<R>>,
    first: Vec<R>,
    distribution: Elliptical<R>,
}

fn add<R: Real>(total: &mut [R], term: &[R]) {
    for (total, &term) in total.iter_mut().zip(term) {
        *total = *total + term;
    }
}

impl<R: Real> MultivariateGarch<R> {
    /// Before the sample, H and εε′ equal `level`, and ηη′ equals `negative_level`. Without an
    /// intercept, the one that keeps H at that level is used.
    pub fn new(
        intercept: Option<&[R]>,
        lags: Vec<Lag<R>>,
        level: &[R],
        negative_level: &[R],
        distribution: Elliptical<R>,
    ) -> Self {
        let mut first = vec![R::zero(); level.len() * (lags.len() + 1)];
        for (i, lag) in lags.iter().enumerate().rev() {
            let (block, later) = first[i * level.len()..].split_at_mut(level.len());
            block.copy_from_slice(&later[..level.len()]);
            for map in lag.news.iter().chain(&lag.own) {
                add(block, &map.apply(level, distribution.series()));
            }
            for map in &lag.falls {
                add(block, &map.apply(negative_level, distribution.series()));
            }
        }
        first.truncate(level.len() * lags.len());
        let targeted = || level.iter().zip(&first).map(|(&level, &moved)| level - moved).collect();
        let intercept: Vec<R> = intercept.map_or_else(targeted, <[R]>::to_vec);
        add(&mut first, &intercept);
        Self { intercept, lags, first, distribution }
    }

    /// Sets the H of the first observation.
    pub fn starting_at(mut self, covariance: &[R]) -> Self {
        self.first[..self.intercept.len()].copy_from_slice(covariance);
        self
    }

    /// The intercept.
    pub fn intercept(&self) -> &[R] {
        &self.intercept
    }

    /// Writes the next state. `of_shocks` applies a map to εε′, or to ηη′ if its flag is set.
    #[inline(always)]
    fn step(&self, state: &[R], next: &mut [R], of_shocks: impl Fn(&Map<R>, bool) -> Vec<R>) {
        let length = self.intercept.len();
        next[..state.len() - length].copy_from_slice(&state[length..]);
        next[state.len() - length..].fill(R::zero());
        add(next, &self.intercept);
        for (lag, block) in self.lags.iter().zip(next.chunks_mut(length)) {
            for map in &lag.news {
                add(block, &of_shocks(map, false));
            }
            for map in &lag.falls {
                add(block, &of_shocks(map, true));
            }
            for map in &lag.own {
                add(block, &map.apply(&state[..length], self.distribution.series()));
            }
        }
    }
}

impl<R: Real> Step<R> for MultivariateGarch<R> {
    fn start(&self, state: &mut [R]) {
        state.copy_from_slice(&self.first);
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        let negative_parts = || row.values.iter().map(|&x| x * x.negative()).collect::<Small<R>>();
        self.step(state, next, |map, is_asymmetric| {
            if is_asymmetric {
                map.apply_to_outer(&negative_parts())
            } else {
                map.apply_to_outer(row.values)
            }
        });
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        self.distribution.log_density_of(row.values, state)
    }

    fn information(&self, state: &[R], row: Row<R>) -> Option<Information<R>> {
        Some(self.distribution.information(row.values, &self.covariance(state)))
    }
}

impl<R> Sealed for MultivariateGarch<R> {}

impl<R: Real> MultivariateFilter<R> for MultivariateGarch<R> {
    fn states(&self) -> usize {
        self.first.len()
    }

    fn distribution(&self) -> &Elliptical<R> {
        &self.distribution
    }

    fn covariance(&self, state: &[R]) -> Vec<R> {
        state[..lower_triangle(self.distribution.series()).count()].to_vec()
    }

    /// The expectation of ηη′ is taken as H/2, which is exact only on the diagonal.
    fn expected(&self, state: &[R]) -> Option<Vec<R>> {
        let covariance = self.covariance(state);
        let mut next = state.to_vec();
        let half: Vec<R> = covariance.iter().map(|&x| x * 0.5).collect();
        self.step(state, &mut next, |map, is_asymmetric| {
            map.apply(if is_asymmetric { &half } else { &covariance }, self.distribution.series())
        });
        Some(next)
    }
}
