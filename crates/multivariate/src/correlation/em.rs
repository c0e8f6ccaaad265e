//! EM as a source of starting values for switching correlations.

use filters::multivariate::{Blocks, MultivariateFilter, Regimes as Filter};
use linalg_kit::{lower_triangle, vech_index};
use model_core::Data;
use model_core::entries::square;
use model_core::fitting::RandomStart;
use model_core::process::first_state;
use model_core::process::regimes::Probabilities;

/// EM only has to come near the right local maximum, and Newton's method does the rest.
const ITERATIONS: usize = 12;
/// The share of the random starts that have a rare regime.
const RARE_SHARE: f64 = 0.5;
/// Each start with a rare regime is the likeliest of this many points.
const RARE_CANDIDATES: usize = 8;

/// Two points of EM whose log-likelihoods are this close are taken to lead to the same maximum.
const NEAR_REPEAT: f64 = 0.5;

/// The residuals of one date. A missing one counts as zero, which shrinks the correlations a little but is good enough
/// for a start.
fn row(columns: &[Vec<f64>], t: usize) -> Vec<f64> {
    columns.iter().map(|column| if column[t].is_nan() { 0.0 } else { column[t] }).collect()
}

/// The regimes' probabilities, and the log-likelihood.
pub(crate) fn probabilities(filter: &Filter, data: &Data) -> (Probabilities, f64) {
    let mut state = first_state(filter, filter.states());
    let mut buffer = data.buffer();
    let mut predicted = Vec::<f64>::new();
    let mut filtered = Vec::new();
    let mut log_likelihood = 0.0;
    for t in 0..data.len() {
        let (given, log_density) = filter.filtered(&state, data.row(t, &mut buffer));
        predicted.extend(&state);
        filter.chain().predict(&given, &mut state);
        filtered.extend(given);
        log_likelihood += log_density;
    }
    (Probabilities::new(filter.chain(), predicted, filtered, |_| 1), log_likelihood)
}

/// For each date, the products of the groups' scaled means, and then their sums of squares.
fn products(blocks: &Blocks, columns: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let of_date = |t| {
        let (means, squares) = blocks.reduce(&row(columns, t));
        filters::multivariate::outer(&means).into_iter().chain(squares).collect()
    };
    (0..columns[0].len()).map(of_date).collect()
}

/// The weighted second moments, averaged over each block and rescaled to correlations.
fn correlations(
    blocks: &Blocks,
    products: &[Vec<f64>],
    weights: impl Iterator<Item = f64>,
) -> Vec<f64> {
    let groups = blocks.members().len();
    let mut totals = vec![0.0; products[0].len()];
    for (products, weight) in products.iter().zip(weights) {
        for (total, x) in totals.iter_mut().zip(products) {
            *total += weight * x;
        }
    }
    let size = |g: usize| blocks.members()[g].len() as f64;
    let of_means = |g, h| totals[vech_index(groups, g, h)];
    let sum_of_squares = |g: usize| of_means(g, g) + totals[lower_triangle(groups).count() + g];
    let correlation = |(g, h): (usize, usize)| match g == h {
        true => (size(g) * of_means(g, g) / sum_of_squares(g) - 1.0) / (size(g) - 1.0),
        false => of_means(g, h) / (sum_of_squares(g) * sum_of_squares(h)).sqrt(),
    };
    blocks.pairs().map(correlation).collect()
}

struct Candidate {
    log_likelihood: f64,
    point: Vec<f64>,
}

/// EM for switching correlations. Its rescaling step does not maximise, so it gives only starts.
/// A point holds each regime's correlations, the transitions column by column, and any ν.
pub(crate) struct Em<F> {
    data: Data,
    blocks: Blocks,
    count: usize,
    nu: Option<f64>,
    filter: F,
    products: Vec<Vec<f64>>,
}

impl<F: Fn(&[f64]) -> Filter> Em<F> {
    pub(crate) fn new(
        columns: &[Vec<f64>],
        blocks: Blocks,
        count: usize,
        nu: Option<f64>,
        filter: F,
    ) -> Self {
        Self {
            products: products(&blocks, columns),
            data: Data::of_residuals(&[], columns),
            blocks,
            count,
            nu,
            filter,
        }
    }

    /// The correlations of the sample, with this weight on each date.
    fn weighted(&self, weight: impl Fn(usize) -> f64) -> Vec<f64> {
        correlations(&self.blocks, &self.products, (0..self.products.len()).map(weight))
    }

    /// The end of a point: the transition matrix and any ν. Each regime stays with its own probability, and otherwise
    /// moves to any other regime alike.
    fn transitions(&self, staying: impl Fn(usize) -> f64) -> Vec<f64> {
        let others = (self.count - 1) as f64;
        let transition = |(i, j)| if i == j { staying(i) } else { (1.0 - staying(i)) / others };
        square(self.count).map(transition).chain(self.nu).collect()
    }

    /// The point that EM reaches from these correlations of each regime and this probability of staying.
    fn local_search(&self, regime: impl Fn(usize) -> Vec<f64>, staying: f64) -> Candidate {
        let count = self.count;
        let mut point: Vec<f64> = (0..count).flat_map(regime).collect();
        point.extend(self.transitions(|_| staying));
        let mut value = f64::NEG_INFINITY;
        for _ in 0..ITERATIONS {
            let (Probabilities { smoothed, moves, .. }, log_likelihood) =
                probabilities(&(self.filter)(&point), &self.data);
            let regimes = (0..count).flat_map(|k| self.weighted(|t| smoothed[t * count + k]));
            let leaving = |i: usize| moves.iter().skip(i).step_by(count).sum::<f64>();
            let transitions = square(count).zip(&moves).map(|((i, _), x)| x / leaving(i));
            let next: Vec<f64> = regimes.chain(transitions).chain(self.nu).collect();
            if !log_likelihood.is_finite() || next.iter().any(|x| !x.is_finite()) {
                break;
            }
            value = log_likelihood;
            point = next;
        }
        Candidate { log_likelihood: value, point }
    }

    /// The points that EM reaches from a few fixed starts, the likeliest first and without near repeats.
    pub(crate) fn usual_starts(&self) -> Vec<Vec<f64>> {
        let count = self.count;
        let length = self.products.len();
        let overall = self.weighted(|_| 1.0);
        if count == 1 {
            return vec![overall.into_iter().chain(self.nu).collect()];
        }
        // The regimes begin as shrunken copies of the overall correlation, as stretches of time, or
        // as dates taken in turn.
        let shrunken = |k: usize| {
            overall.iter().map(|rho| rho * (0.4 + 0.6 * k as f64 / (count - 1) as f64)).collect()
        };
        let stretch = |k: usize| self.weighted(|t| 0.05 + f64::from(t * count / length == k));
        let in_turn = |k: usize| self.weighted(|t| 0.05 + f64::from(t % count == k));
        let mut found = vec![
            self.local_search(shrunken, 0.7),
            self.local_search(shrunken, 0.97),
            self.local_search(stretch, 0.99),
            self.local_search(in_turn, 0.05),
        ];
        found.sort_by(|a, b| b.log_likelihood.total_cmp(&a.log_likelihood));
        found.dedup_by(|later, kept| kept.log_likelihood - later.log_likelihood < NEAR_REPEAT);
        found.into_iter().map(|candidate| candidate.point).collect()
    }

    /// The likeliest of some points at which the first regime is rare, and fits a few dates closely. EM is not run from
    /// it, since its rescaling step is poor near a singular matrix and would leave such a local maximum.
    fn rare_start(&self, random: &mut RandomStart) -> Vec<f64> {
        let count = self.count;
        let length = self.products.len();
        let mut others = self.spells_start(random);
        let width = self.blocks.pairs().count();
        if count == 2 {
            others[width..2 * width].copy_from_slice(&self.weighted(|_| 1.0));
        }
        let mut best = Candidate { log_likelihood: f64::NEG_INFINITY, point: others.clone() };
        for _ in 0..RARE_CANDIDATES {
            let mut weights = vec![0.25 / length as f64; length];
            for _ in &self.data.columns {
                weights[random.between(0.0, length as f64) as usize] = 1.0;
            }
            let mut point = self.weighted(|t| weights[t]);
            point.extend(&others[width..count * width]);
            point.extend(self.transitions(|regime| if regime == 0 { 0.3 } else { 0.95 }));
            let (_, log_likelihood) = probabilities(&(self.filter)(&point), &self.data);
            if log_likelihood > best.log_likelihood {
                best = Candidate { log_likelihood, point };
            }
        }
        best.point
    }

    pub(crate) fn random_start(&self, random: &mut RandomStart) -> Vec<f64> {
        if random.chance(RARE_SHARE) { self.rare_start(random) } else { self.spells_start(random) }
    }

    /// The point that EM reaches from regimes that are each fitted to a few random spells of dates, and so may differ
    /// in any direction.
    fn spells_start(&self, random: &mut RandomStart) -> Vec<f64> {
        let length = self.products.len();
        let staying = 1.0 - random.in_ratio(0.01, 0.8);
        let spell = (1.0 - staying).recip() as usize;
        let dates = (3 * self.data.columns.len() + 8).max(2 * spell);
        let mut weights = vec![vec![1.0 / length as f64; length]; self.count];
        for weights in &mut weights {
            for _ in 0..dates.div_ceil(spell) {
                let first = random.between(0.0, length as f64) as usize;
                weights[first..length.min(first + spell)].fill(1.0);
            }
        }
        self.local_search(|k| self.weighted(|t| weights[k][t]), staying).point
    }
}
