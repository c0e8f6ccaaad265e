//! BEKK and VEC: covariances that are linear in past outer products and in their own past.

use autodiff::{Information, dot};
use linalg_kit::lower_triangle;

use super::symmetric::{congruence, outer};
use super::{Elliptical, Joint, Small};
use crate::{Real, Row, Step};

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

    fn apply_to_outer(&self, x: &[R]) -> Vec<R> {
        match self {
            Self::Congruence(a) => {
                outer(&a.chunks(x.len()).map(|column| dot(column, x)).collect::<Small<R>>())
            }
            _ => self.apply(&outer(x), x.len()),
        }
    }
}

/// The terms of one lag.
#[derive(Clone, Debug)]
pub struct Lag<R> {
    /// Maps of εε′.
    pub news: Vec<Map<R>>,
    /// Maps of ηη′, with η = min(ε, 0).
    pub falls: Vec<Map<R>>,
    /// Maps of H.
    pub own: Vec<Map<R>>,
}

/// Engle and Kroner (1995): H′ = intercept + the maps of each lag. Block i of the state holds what is
/// already known about H, i steps ahead.
#[derive(Clone, Debug)]
pub struct MultivariateGarch<R = f64> {
    intercept: Vec<R>,
    lags: Vec<Lag<R>>,
    first: Vec<R>,
    law: Elliptical<R>,
}

fn add<R: Real>(total: &mut [R], term: &[R]) {
    total.iter_mut().zip(term).for_each(|(total, &term)| *total = *total + term);
}

impl<R: Real> MultivariateGarch<R> {
    /// Before the sample, H and εε′ equal `level`, and ηη′ equals `falls`. Without an intercept, the one
    /// that keeps H at that level is used. With `is_first`, the first H is `level` too.
    pub fn new(
        intercept: Option<Vec<R>>,
        lags: Vec<Lag<R>>,
        [level, falls]: [&[R]; 2],
        is_first: bool,
        law: Elliptical<R>,
    ) -> Self {
        let mut first = vec![R::zero(); level.len() * (lags.len() + 1)];
        for (i, lag) in lags.iter().enumerate().rev() {
            let (block, later) = first[i * level.len()..].split_at_mut(level.len());
            block.copy_from_slice(&later[..level.len()]);
            lag.news
                .iter()
                .chain(&lag.own)
                .for_each(|map| add(block, &map.apply(level, law.series())));
            lag.falls.iter().for_each(|map| add(block, &map.apply(falls, law.series())));
        }
        first.truncate(level.len() * lags.len());
        let intercept = intercept.unwrap_or_else(|| {
            level.iter().zip(&first).map(|(&level, &moved)| level - moved).collect()
        });
        if is_first {
            first[..level.len()].copy_from_slice(level)
        } else {
            add(&mut first, &intercept)
        }
        Self { intercept, lags, first, law }
    }

    /// The intercept.
    pub fn intercept(&self) -> &[R] {
        &self.intercept
    }

    /// Whether falls have a term of their own.
    pub fn is_asymmetric(&self) -> bool {
        self.lags.iter().any(|lag| !lag.falls.is_empty())
    }

    #[inline(always)]
    fn step(&self, state: &[R], next: &mut [R], news: impl Fn(&Map<R>, bool) -> Vec<R>) {
        let length = self.intercept.len();
        next[..state.len() - length].copy_from_slice(&state[length..]);
        next[state.len() - length..].fill(R::zero());
        add(next, &self.intercept);
        for (lag, block) in self.lags.iter().zip(next.chunks_mut(length)) {
            lag.news.iter().for_each(|map| add(block, &news(map, false)));
            lag.falls.iter().for_each(|map| add(block, &news(map, true)));
            lag.own
                .iter()
                .for_each(|map| add(block, &map.apply(&state[..length], self.law.series())));
        }
    }
}

impl<R: Real> Step<R> for MultivariateGarch<R> {
    fn start(&self, state: &mut [R]) {
        state.copy_from_slice(&self.first);
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        let falls = || row.values.iter().map(|&x| x * x.negative()).collect::<Small<R>>();
        self.step(state, next, |map, is_fall| {
            if is_fall { map.apply_to_outer(&falls()) } else { map.apply_to_outer(row.values) }
        });
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        self.law.log_density_of(row.values, state)
    }

    fn information(&self, state: &[R], row: Row<R>) -> Option<Information<R>> {
        Some(self.law.information(row.values, &self.covariance(state)))
    }
}

impl<R: Real> Joint<R> for MultivariateGarch<R> {
    fn states(&self) -> usize {
        self.first.len()
    }

    fn law(&self) -> &Elliptical<R> {
        &self.law
    }

    fn covariance(&self, state: &[R]) -> Vec<R> {
        state[..lower_triangle(self.law.series()).count()].to_vec()
    }

    /// The expectation of ηη′ is taken as H/2, which is exact only on the diagonal.
    fn expected(&self, state: &[R]) -> Option<Vec<R>> {
        let (covariance, mut next) = (self.covariance(state), state.to_vec());
        let half: Vec<R> = covariance.iter().map(|&x| x * 0.5).collect();
        self.step(state, &mut next, |map, is_fall| {
            map.apply(if is_fall { &half } else { &covariance }, self.law.series())
        });
        Some(next)
    }
}
