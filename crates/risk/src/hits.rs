//! The days of the hits, and the statistics of their pattern. A statistic takes time in proportion
//! to the number of hits, and not of days.

use rand::{Rng, RngExt};

use crate::Error;

/// The earlier hits that the dynamic quantile test regresses on.
pub(crate) const LAGS: usize = 4;
/// The dynamic quantile test's regressors: a constant, the value at risk, and the lagged hits.
const REGRESSORS: usize = LAGS + 2;
/// A regressor is redundant if the earlier ones leave less than this share of its sum of squares.
const REDUNDANT: f64 = 1e-10;

pub(crate) struct Hits {
    /// The days that have a hit, in rising order.
    pub(crate) days: Vec<usize>,
    pub(crate) length: usize,
}

pub(crate) fn check(hits: &[bool], level: f64) -> Result<(), Error> {
    if hits.is_empty() || !(level > 0.0 && level < 1.0) {
        return Err(Error("it needs forecasts, and a level between 0 and 1".into()));
    }
    Ok(())
}

/// The log-likelihood of so many hits and misses at a rate, with 0 ln 0 = 0.
fn bernoulli(hits: usize, misses: usize, rate: f64) -> f64 {
    let term = |count: usize, p: f64| if count == 0 { 0.0 } else { count as f64 * p.ln() };
    term(hits, rate) + term(misses, 1.0 - rate)
}

fn maximised_bernoulli(hits: usize, misses: usize) -> f64 {
    bernoulli(hits, misses, hits as f64 / (hits + misses) as f64)
}

/// The value at risk as a regressor: centred, and with a sum of squares of 1, or 0 if it is constant.
pub(crate) fn standardised(value_at_risk: &[f64]) -> Vec<f64> {
    let used = &value_at_risk[LAGS..];
    let mean = used.iter().sum::<f64>() / used.len() as f64;
    let squares: f64 = used.iter().map(|x| (x - mean).powi(2)).sum();
    let is_constant = squares <= REDUNDANT * used.iter().map(|x| x * x).sum::<f64>();
    let factor = if is_constant { 0.0 } else { squares.sqrt().recip() };
    value_at_risk.iter().map(|x| (x - mean) * factor).collect()
}

impl Hits {
    pub(crate) fn new(hits: &[bool]) -> Self {
        Self { days: (0..hits.len()).filter(|&day| hits[day]).collect(), length: hits.len() }
    }

    /// Independent hits at this rate. The waits between them are geometric.
    pub(crate) fn draw(length: usize, level: f64, random: &mut impl Rng) -> Self {
        let mut days = Vec::new();
        let mut day = 0_usize;
        loop {
            let wait = (1.0 - random.random::<f64>()).ln() / (-level).ln_1p();
            day = day.saturating_add(wait as usize);
            if day >= length {
                return Self { days, length };
            }
            days.push(day);
            day += 1;
        }
    }

    /// The likelihood ratio of the observed rate against the level.
    pub(crate) fn coverage(&self, level: f64) -> f64 {
        let hits = self.days.len();
        let misses = self.length - self.days.len();
        2.0 * (maximised_bernoulli(hits, misses) - bernoulli(hits, misses, level)).max(0.0)
    }

    /// The likelihood ratio of a Markov chain against independent days.
    pub(crate) fn dependence(&self) -> f64 {
        let hit_hit = self.days.windows(2).filter(|pair| pair[1] == pair[0] + 1).count();
        let miss_hit = self.days.iter().filter(|&&day| day > 0).count() - hit_hit;
        let hit_miss = self.days.iter().filter(|&&day| day + 1 < self.length).count() - hit_hit;
        let miss_miss = self.length.saturating_sub(1) - hit_hit - miss_hit - hit_miss;
        let chain =
            maximised_bernoulli(miss_hit, miss_miss) + maximised_bernoulli(hit_hit, hit_miss);
        2.0 * (chain - maximised_bernoulli(miss_hit + hit_hit, miss_miss + hit_miss)).max(0.0)
    }

    /// The dynamic quantile statistic, and the number of regressors that are not redundant.
    pub(crate) fn predictability(&self, standardised: &[f64], level: f64) -> (f64, usize) {
        // The lower triangle of X′X, with y′X as a last row. y is the hit less the level.
        let mut products = [[0.0; REGRESSORS]; REGRESSORS + 1];
        products[0][0] = (self.length - LAGS) as f64;
        products[1][1] = f64::from(standardised[LAGS..].iter().any(|&x| x != 0.0));
        let row_of = |lag: usize| if lag == 0 { REGRESSORS } else { lag + 1 };
        for (k, &day) in self.days.iter().enumerate() {
            for lag in (0..=LAGS).filter(|lag| (LAGS..self.length).contains(&(day + lag))) {
                let row = row_of(lag);
                products[row][0] += 1.0;
                products[row][1] += standardised[day + lag];
                if lag > 0 {
                    products[row][row] += 1.0;
                }
                for &later in self.days[k + 1..].iter().take_while(|&&later| later <= day + lag) {
                    let other = row_of(day + lag - later);
                    products[row.max(other)][row.min(other)] += 1.0;
                }
            }
        }
        for j in 0..REGRESSORS {
            products[REGRESSORS][j] -= level * products[j][0];
        }
        let (explained, rank) = eliminate(products);
        (explained / (level * (1.0 - level)), rank)
    }
}

/// y′X(X′X)⁻X′y and the rank of X, by Gaussian elimination.
fn eliminate(mut products: [[f64; REGRESSORS]; REGRESSORS + 1]) -> (f64, usize) {
    let squares: [f64; REGRESSORS] = std::array::from_fn(|j| products[j][j]);
    let mut explained = 0.0;
    let mut rank = 0;
    for k in 0..REGRESSORS {
        let pivot = products[k][k];
        if pivot <= REDUNDANT * squares[k] {
            continue;
        }
        explained += products[REGRESSORS][k].powi(2) / pivot;
        rank += 1;
        for i in k + 1..=REGRESSORS {
            for j in k + 1..=i.min(REGRESSORS - 1) {
                products[i][j] -= products[i][k] * products[j][k] / pivot;
            }
        }
    }
    (explained, rank)
}
