//! Correlations that switch with a Markov chain: Pelletier (2006), and the groups of Ensor and Koev.

use autodiff::{Information, dot, sum};
use linalg_kit::{lower_triangle, vech_index};

use crate::several::joint::{Joint, MOST_SERIES_WITH_INFORMATION, Sealed};
use crate::several::symmetric::Ldl;
use crate::several::{Elliptical, Small};
use crate::{Real, Row, Step};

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
}

/// One block correlation matrix, reduced to a problem on the group means.
#[derive(Clone, Debug)]
struct Regime<R> {
    /// Within each group and between each pair, as a vech.
    correlations: Vec<R>,
    of_means: Ldl<R>,
    within: Small<R>,
    ln_determinant: R,
}

impl<R: Real> Regime<R> {
    fn new(blocks: &Blocks, values: &[R]) -> Self {
        let count = blocks.members.len();
        let size = |g: usize| blocks.members[g].len() as f64;
        let mut correlations = vec![R::zero(); count * (count + 1) / 2];
        for ((g, h), &value) in blocks.pairs().zip(values) {
            correlations[vech_index(count, g, h)] = value;
        }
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

/// Hamilton's filter. The state is the predicted probability of each regime, and a date costs O(N + G²).
/// With one regime it is the constant correlation of Bollerslev (1990).
#[derive(Clone, Debug)]
pub struct Regimes<R = f64> {
    blocks: Blocks,
    regimes: Vec<Regime<R>>,
    /// Column j holds the probabilities of moving to j.
    transitions: Vec<R>,
    law: Elliptical<R>,
}

impl<R: Real> Regimes<R> {
    /// `correlations` holds each regime's value for each of [`Blocks::pairs`], one regime after another.
    /// Column j of `transitions` holds the probabilities of moving to regime j.
    pub fn new(blocks: Blocks, correlations: &[R], transitions: &[R], law: Elliptical<R>) -> Self {
        let regimes = correlations
            .chunks(blocks.pairs().count().max(1))
            .map(|values| Regime::new(&blocks, values))
            .collect();
        Self { blocks, regimes, transitions: transitions.to_vec(), law }
    }

    /// The probability of moving from one regime to another.
    pub fn transition(&self, from: usize, to: usize) -> R {
        self.transitions[to * self.regimes.len() + from]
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

    /// Writes the next date's probabilities, from this date's.
    #[doc(hidden)]
    pub fn predict(&self, filtered: &[R], next: &mut [R]) {
        for (next, arriving) in next.iter_mut().zip(self.transitions.chunks(filtered.len())) {
            *next = dot(arriving, filtered);
        }
    }

    /// The probabilities given this row too, and the row's log density.
    #[doc(hidden)]
    pub fn filtered(&self, state: &[R], z: &[R]) -> (Small<R>, R) {
        let (means, squares) = self.blocks.reduce(z);
        let of = |regime: &Regime<R>| {
            self.law.log_density(
                regime.ln_determinant,
                regime.of_means.quadratic(&means) + dot(&regime.within, &squares),
            )
        };
        let logarithms: Small<R> = self.regimes.iter().map(of).collect();
        if let [only] = logarithms[..] {
            return ([R::one()][..].into(), only);
        }
        // Densities are taken relative to the largest, so that hundreds of series do not underflow.
        let largest = logarithms[1..]
            .iter()
            .fold(logarithms[0], |top, &x| top + (x - top) * (top - x).negative())
            .frozen();
        let joint: Small<R> =
            logarithms.iter().zip(state).map(|(&x, &prior)| (x - largest).exp() * prior).collect();
        let total = sum(joint.iter().copied());
        (joint.iter().map(|&x| x / total).collect(), total.ln() + largest)
    }
}

impl<R: Real> Step<R> for Regimes<R> {
    /// The stationary distribution, by the subtraction-free method of Grassmann, Taksar and Heyman (1985).
    fn start(&self, state: &mut [R]) {
        let count = self.regimes.len();
        let mut p: Vec<Vec<R>> =
            (0..count).map(|i| (0..count).map(|j| self.transition(i, j)).collect()).collect();
        for k in (1..count).rev() {
            let leaving = sum(p[k][..k].iter().copied());
            for i in 0..k {
                p[i][k] = p[i][k] / leaving;
                for j in 0..k {
                    p[i][j] = p[i][j] + p[i][k] * p[k][j];
                }
            }
        }
        state[0] = R::one();
        for k in 1..count {
            state[k] = sum((0..k).map(|i| state[i] * p[i][k]));
        }
        let total = sum(state.iter().copied());
        for probability in state {
            *probability = *probability / total;
        }
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        self.predict(&self.filtered(state, row.values).0, next);
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        self.filtered(state, row.values).1
    }

    /// A mixture's information has no closed form.
    fn information(&self, _: &[R], row: Row<R>) -> Option<Information<R>> {
        (self.regimes.len() == 1 && row.values.len() <= MOST_SERIES_WITH_INFORMATION)
            .then(|| self.law.information(row.values, &self.correlation(0)))
    }
}

impl<R> Sealed for Regimes<R> {}

impl<R: Real> Joint<R> for Regimes<R> {
    fn states(&self) -> usize {
        self.regimes.len()
    }

    fn law(&self) -> &Elliptical<R> {
        &self.law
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
