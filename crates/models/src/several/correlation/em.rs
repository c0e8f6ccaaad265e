//! Hamilton's smoother, and EM as a source of starting values.

use filters::Step;
use filters::several::{Blocks, Joint, Regimes as Filter};
use linalg_kit::{lower_triangle, vech_index};

use super::Regimes;
use super::regimes::{blocks, count};
use crate::several::design::Design;
use crate::several::setup::{Setup, square};

const ITERATIONS: usize = 12;

/// Each date's probabilities, one date after another.
pub(super) struct Probabilities {
    pub(super) predicted: Vec<f64>,
    pub(super) filtered: Vec<f64>,
    pub(super) smoothed: Vec<f64>,
    /// The expected number of moves between each pair, column by column.
    moves: Vec<f64>,
    log_likelihood: f64,
}

fn row(columns: &[Vec<f64>], t: usize) -> Vec<f64> {
    columns.iter().map(|column| column[t]).collect()
}

impl Probabilities {
    pub(super) fn new(filter: &Filter, columns: &[Vec<f64>]) -> Self {
        let (count, length) = (filter.states(), columns[0].len());
        let (mut state, mut predicted, mut filtered, mut log_likelihood) =
            (vec![0.0; count], Vec::<f64>::new(), Vec::new(), 0.0);
        filter.start(&mut state);
        for t in 0..length {
            let (given, log_density) = filter.filtered(&state, &row(columns, t));
            predicted.extend(&state);
            filter.predict(&given, &mut state);
            filtered.extend(given);
            log_likelihood += log_density;
        }
        // Kim (1994).
        let (mut smoothed, mut moves) = (filtered.clone(), vec![0.0; count * count]);
        for now in (0..length - 1).rev().map(|t| t * count) {
            smoothed[now..now + count].fill(0.0);
            for (at, (i, j)) in square(count).enumerate() {
                let joint = filtered[now + i] * filter.transition(i, j) * smoothed[now + count + j]
                    / predicted[now + count + j].max(1e-300);
                smoothed[now + i] += joint;
                moves[at] += joint;
            }
        }
        Self { predicted, filtered, smoothed, moves, log_likelihood }
    }
}

/// For each date, the products of the groups' scaled means, and then their sums of squares.
fn products(blocks: &Blocks, columns: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let of_date = |t| {
        let (means, squares) = blocks.reduce(&row(columns, t));
        filters::several::outer(&means).into_iter().chain(squares).collect()
    };
    (0..columns[0].len()).map(of_date).collect()
}

/// The weighted second moments, averaged over each block and rescaled to correlations.
fn correlations(
    blocks: &Blocks,
    products: &[Vec<f64>],
    weights: impl Iterator<Item = f64>,
) -> Vec<f64> {
    let (groups, mut totals) = (blocks.members().len(), vec![0.0; products[0].len()]);
    products.iter().zip(weights).for_each(|(products, weight)| {
        totals.iter_mut().zip(products).for_each(|(total, x)| *total += weight * x)
    });
    let (size, of_means) =
        (|g: usize| blocks.members()[g].len() as f64, |g, h| totals[vech_index(groups, g, h)]);
    let sum_of_squares = |g: usize| of_means(g, g) + totals[lower_triangle(groups).count() + g];
    let correlation = |(g, h): (usize, usize)| match g == h {
        true => (size(g) * of_means(g, g) / sum_of_squares(g) - 1.0) / (size(g) - 1.0),
        false => of_means(g, h) / (sum_of_squares(g) * sum_of_squares(h)).sqrt(),
    };
    blocks.pairs().map(correlation).collect()
}

/// The points that EM reaches from several fixed starts, the best first and without near repeats. Its
/// rescaling step does not maximise, so they are only starts.
pub(super) fn starts(setup: &Setup, columns: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let (blocks, count) = (blocks(setup), count(setup));
    let (products, nu) = (products(&blocks, columns), setup.has_t.then_some(8.0));
    let overall = correlations(&blocks, &products, std::iter::repeat(1.0));
    if count == 1 {
        return vec![overall.into_iter().chain(nu).collect()];
    }
    let mut found = Vec::new();
    for (staying, is_by_time) in [(0.7, false), (0.97, false), (0.99, true)] {
        // The regimes begin as shrunken copies of the overall correlation, or as stretches of time.
        let regime = |k: usize| match is_by_time {
            true => correlations(
                &blocks,
                &products,
                (0..products.len()).map(|t| 0.05 + f64::from(t * count / products.len() == k)),
            ),
            false => overall
                .iter()
                .map(|rho| rho * (0.4 + 0.6 * k as f64 / (count - 1) as f64))
                .collect(),
        };
        let transitions = square(count)
            .map(|(i, j)| if i == j { staying } else { (1.0 - staying) / (count - 1) as f64 });
        let mut point = (
            f64::NEG_INFINITY,
            (0..count).flat_map(regime).chain(transitions).chain(nu).collect::<Vec<f64>>(),
        );
        for _ in 0..ITERATIONS {
            let Probabilities { smoothed, moves, log_likelihood, .. } =
                Probabilities::new(&Regimes::filter(setup, &point.1, &[]), columns);
            let regimes = (0..count).flat_map(|k| {
                correlations(&blocks, &products, smoothed.iter().skip(k).step_by(count).copied())
            });
            let transitions = square(count)
                .zip(&moves)
                .map(|((i, _), x)| x / moves.iter().skip(i).step_by(count).sum::<f64>());
            let next: Vec<f64> = regimes.chain(transitions).chain(nu).collect();
            if !log_likelihood.is_finite() || next.iter().any(|x| !x.is_finite()) {
                break;
            }
            point = (log_likelihood, next);
        }
        found.push(point);
    }
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    found.dedup_by(|later, kept| kept.0 - later.0 < 0.5);
    found.into_iter().map(|point| point.1).collect()
}
