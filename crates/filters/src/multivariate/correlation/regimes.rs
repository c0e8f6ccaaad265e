//! Regime-switching correlations: Pelletier (2006), with the groups of Ensor and Koev.
//!
//! ```text
//! Corr(zₜ | sₜ = k) = Rₖ,   sₜ a hidden Markov chain
//! ```
//!
//! Rₖ has one correlation ρ within each group of series, and one between each pair of groups. The
//! density then needs only a matrix M with a row for each group. With nᵢ series in group i,
//!
//! ```text
//! Mᵢᵢ = 1 + (nᵢ − 1)ρᵢᵢ,   Mᵢⱼ = √(nᵢnⱼ) ρᵢⱼ
//! ln det R = ln det M + Σ (nᵢ − 1) ln(1 − ρᵢᵢ)
//! z′R⁻¹z   = m′M⁻¹m + Σ Sᵢ/(1 − ρᵢᵢ)
//! ```
//!
//! where mᵢ is √nᵢ times the mean of z in group i, and Sᵢ is the sum of squares around that mean.

use autodiff::{Information, dot, sum};
use linalg_kit::{lower_triangle, vech_index};

use crate::multivariate::filter::{MOST_SERIES_WITH_INFORMATION, MultivariateFilter, Sealed};
use crate::multivariate::missing::{self, observed_distribution, split};
use crate::{Chain, Real, Row, Step};
use dists::Elliptical;
use dists::internal::symmetric::Ldl;
use dists::internal::symmetric::Small;

/// A partition of the series into groups. With one series in each, correlations are unrestricted.
#[derive(Clone, Debug, PartialEq)]
pub struct Blocks {
    group_of: Vec<usize>,
    members: Vec<Vec<usize>>,
}

impl Blocks {
    /// From each series' group. Groups are numbered from 0, and none may be empty.
    pub fn new(group_of: Vec<usize>) -> Self {
        let mut members = vec![Vec::new(); group_of.iter().max().map_or(0, |last| last + 1)];
        for (i, &group) in group_of.iter().enumerate() {
            members[group].push(i);
        }
        Self { group_of, members }
    }

    /// The series in each group.
    pub fn members(&self) -> &[Vec<usize>] {
        &self.members
    }

    /// The pairs of groups that have a correlation: all but a group of one with itself.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        lower_triangle(self.members.len()).filter(|&(g, h)| g != h || self.members[g].len() > 1)
    }

    /// For each group, √n times its mean, and its sum of squares around that mean.
    #[doc(hidden)]
    pub fn reduce<R: Real>(&self, z: &[R]) -> (Small<R>, Small<R>) {
        let group = |members: &Vec<usize>| {
            let total = sum(members.iter().map(|&i| z[i])) / (members.len() as f64).sqrt();
            (
                total,
                if members.len() == 1 {
                    R::zero()
                } else {
                    sum(members.iter().map(|&i| z[i].square())) - total.square()
                },
            )
        };
        self.members.iter().map(group).unzip()
    }

    /// For each group, the number of observed series, and then the two results of [`Self::reduce`]
    /// for those series.
    fn reduce_observed<R: Real>(&self, z: &[R], missing: &[R]) -> (Small<R>, Small<R>, Small<R>) {
        let mut counts = Small::new();
        let mut means = Small::new();
        let mut squares = Small::new();
        for members in &self.members {
            let count = sum(members.iter().map(|&i| missing[i].complement()));
            let total = sum(members.iter().map(|&i| z[i])) * count.sqrt().recip_or_zero();
            squares.push(if members.len() == 1 {
                R::zero()
            } else {
                sum(members.iter().map(|&i| z[i].square())) - total.square()
            });
            counts.push(count);
            means.push(total);
        }
        (counts, means, squares)
    }
}

/// One block correlation matrix, reduced to a problem on the group means.
#[derive(Clone, Debug)]
struct Regime<R> {
    /// The correlation within each group and between each pair of groups, as a vech.
    correlations: Vec<R>,
    /// The factorisation of M, the covariance of the scaled group means.
    of_means: Ldl<R>,
    /// 1/(1 − ρ) for the correlation ρ within each group.
    within: Small<R>,
    ln_determinant: R,
}

impl<R: Real> Regime<R> {
    fn new(blocks: &Blocks, values: &[R]) -> Self {
        let count = blocks.members.len();
        let mut correlations = vec![R::zero(); count * (count + 1) / 2];
        for ((g, h), &value) in blocks.pairs().zip(values) {
            correlations[vech_index(count, g, h)] = value;
        }
        let sizes: Vec<R> =
            blocks.members.iter().map(|members| R::from(members.len() as f64)).collect();
        Self::with_sizes(correlations, &sizes)
    }

    /// The regime with this many series in each group. An empty group drops out of the density.
    fn with_sizes(correlations: Vec<R>, sizes: &[R]) -> Self {
        let count = sizes.len();
        let size = |g: usize| sizes[g];
        let entry = |((g, h), &rho): ((usize, usize), &R)| {
            if g == h { rho * (size(g) - 1.0) + 1.0 } else { rho * (size(g) * size(h)).sqrt() }
        };
        let of_means = Ldl::new(
            &lower_triangle(count).zip(&correlations).map(entry).collect::<Vec<R>>(),
            count,
        );
        let spread = |g: usize| correlations[vech_index(count, g, g)].complement();
        let ln_determinant =
            of_means.ln_determinant() + sum((0..count).map(|g| spread(g).ln() * (size(g) - 1.0)));
        Self {
            within: (0..count).map(|g| spread(g).recip()).collect(),
            correlations,
            of_means,
            ln_determinant,
        }
    }
}

/// Hamilton's filter for regime-switching correlations. The state is the predicted probability of
/// each regime. A date costs O(N + G²) for N series in G groups. With one regime this is the
/// constant correlation of Bollerslev (1990).
#[derive(Clone, Debug)]
pub struct Regimes<R = f64> {
    blocks: Blocks,
    regimes: Vec<Regime<R>>,
    chain: Chain<R>,
    distribution: Elliptical<R>,
}

impl<R: Real> Regimes<R> {
    /// `correlations` holds each regime's value for each of [`Blocks::pairs`], one regime after
    /// another. Column j of `transitions` holds the probabilities of moving to regime j.
    pub fn new(
        blocks: Blocks,
        correlations: &[R],
        transitions: &[R],
        distribution: Elliptical<R>,
    ) -> Self {
        let regimes = correlations
            .chunks(blocks.pairs().count().max(1))
            .map(|values| Regime::new(&blocks, values))
            .collect();
        Self { blocks, regimes, chain: Chain::new(transitions), distribution }
    }

    /// The probability of moving from one regime to another.
    pub fn transition(&self, from: usize, to: usize) -> R {
        self.chain.transition(from, to)
    }

    /// One regime's correlation matrix of all the series.
    pub fn correlation(&self, regime: usize) -> Vec<R> {
        let Blocks { group_of, members } = &self.blocks;
        let between = |i: usize, j: usize| {
            self.regimes[regime].correlations[vech_index(members.len(), group_of[i], group_of[j])]
        };
        lower_triangle(group_of.len())
            .map(|(i, j)| if i == j { R::one() } else { between(i, j) })
            .collect()
    }

    /// The Markov chain of the regimes.
    #[doc(hidden)]
    pub fn chain(&self) -> &Chain<R> {
        &self.chain
    }

    /// The probabilities of the regimes given this row and the earlier ones, and the row's log
    /// density.
    #[doc(hidden)]
    pub fn filtered(&self, state: &[R], row: Row<R>) -> (Small<R>, R) {
        let of = |distribution: &Elliptical<R>, regime: &Regime<R>, means: &[R], squares: &[R]| {
            distribution.log_density(
                regime.ln_determinant,
                regime.of_means.quadratic(means) + dot(&regime.within, squares),
            )
        };
        let log_densities: Small<R> = match split(row, self.distribution.series()) {
            (z, None) => {
                let (means, squares) = self.blocks.reduce(z);
                self.regimes
                    .iter()
                    .map(|regime| of(&self.distribution, regime, &means, &squares))
                    .collect()
            }
            (z, Some(missing)) => {
                let (counts, means, squares) = self.blocks.reduce_observed(z, missing);
                let distribution = observed_distribution(&self.distribution, missing);
                let observed =
                    |regime: &Regime<R>| Regime::with_sizes(regime.correlations.clone(), &counts);
                self.regimes
                    .iter()
                    .map(|regime| of(&distribution, &observed(regime), &means, &squares))
                    .collect()
            }
        };
        Chain::update(state, &log_densities)
    }
}

impl<R: Real> Step<R> for Regimes<R> {
    fn start(&self, state: &mut [R]) {
        self.chain.stationary(state);
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        if let [only] = next {
            *only = R::one();
        } else {
            let (filtered, _) = self.filtered(state, row);
            self.chain.predict(&filtered, next);
        }
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        let (_, log_density) = self.filtered(state, row);
        log_density
    }

    /// A mixture's information has no closed form.
    fn information(&self, _: &[R], row: Row<R>) -> Option<Information<R>> {
        (self.regimes.len() == 1 && self.distribution.series() <= MOST_SERIES_WITH_INFORMATION)
            .then(|| missing::information(&self.distribution, row, &self.correlation(0)))
    }
}

impl<R> Sealed for Regimes<R> {}

impl<R: Real> MultivariateFilter<R> for Regimes<R> {
    fn states(&self) -> usize {
        self.regimes.len()
    }

    fn distribution(&self) -> &Elliptical<R> {
        &self.distribution
    }

    fn accepts_missing(&self) -> bool {
        true
    }

    fn covariance(&self, state: &[R]) -> Vec<R> {
        let weighted = |regime: usize| {
            self.correlation(regime).into_iter().map(|x| x * state[regime]).collect::<Vec<R>>()
        };
        (1..state.len()).fold(weighted(0), |total, regime| {
            total.into_iter().zip(weighted(regime)).map(|(a, b)| a + b).collect()
        })
    }
}
