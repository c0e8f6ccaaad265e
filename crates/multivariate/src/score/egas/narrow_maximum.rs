//! The search for the narrow maximum of normal EGAS, under the option `exhaustive`.
//!
//! With normal innovations and a large α, a few large errors in a row multiply any error in the state by thousands. The
//! dates after them make the likelihood rough, and its maximum so narrow that no local search finds it from afar. So this
//! search caps the score, and counts only the dates whose state is known despite the uncertainty of the estimates. Each
//! round's estimates are more precise, and admit more dates. The last few dates make many small local maxima, among which
//! differential evolution (Storn and Price, 1997) chooses.

use autodiff::Rows;
use estimation::{Covariance, Space};
use filters::multivariate::MultivariateFilter;
use model_core::fitting::watch_for_cancel;

use super::capped::CappedEgas;
use super::model::Egas;
use crate::prelude::*;

/// The cap on the score that smooths the likelihood, for the first estimates.
const TIGHT_CAP: f64 = 6.0;
/// The cap for the later rounds, which no normal error reaches at the true parameters.
const LOOSE_CAP: f64 = 40.0;
/// Below this α, large errors are not multiplied enough to make the maximum narrow.
const LEAST_ALPHA: f64 = 0.15;
/// A date's state counts as known if the uncertainty of the estimates moves it by less than this.
const KNOWN: f64 = 0.3;
/// The effect of a change of the parameters on the state is measured over this share of the change, so that it is
/// nearly linear.
const PROBE: f64 = 0.02;
/// The most rounds that admit more dates, and the most Newton steps in each.
const ROUNDS: usize = 6;
const MOST_STEPS: usize = 40;
/// If this share of the unknown dates is still unknown after a round, the reach is multiplied by `REACH_SHRINKAGE`.
const STALLED_SHARE: f64 = 0.8;
const REACH_SHRINKAGE: f64 = 0.7;
/// For each attempt, the standard errors by which the estimates are taken to be off.
const REACHES: [f64; 6] = [6.0, 3.0, 9.0, 4.0, 12.0, 2.0];
/// The attempts end only when this many agree, since a lower local maximum is often found twice.
const AGREEING: usize = 3;
/// Attempts agree if their log-likelihoods are this close. Neighbouring maxima here can differ by less than is negligible
/// elsewhere.
const AGREEMENT: f64 = 1e-3;

/// The size of the population in differential evolution, and its most generations.
const POPULATION: usize = 60;
const GENERATIONS: usize = 250;
/// The first population lies within this many standard errors along each axis.
const WIDTH: f64 = 14.0;
/// The widths of the populations around the best maximum, whose neighbours may be too narrow for a wide population to
/// find.
const NEAR_WIDTHS: [f64; 3] = [3.0, 1.0, 0.3];
/// The evolution ends when the best and the median member are this close in log-likelihood, and so near one local
/// maximum.
const SAME_PEAK: f64 = 2.0;
/// Newton's method finishes from this many of the best members.
const FINALISTS: usize = 8;

/// A point, and the principal axes of its uncertainty, each one standard error long.
#[derive(Clone)]
struct Region {
    centre: Vec<f64>,
    axes: Vec<Vec<f64>>,
}

/// A point of the population, with its exact log-likelihood.
struct Member {
    log_likelihood: f64,
    point: Vec<f64>,
}

/// Where one attempt ended, and the region that its population came from.
struct Attempt {
    maximum: Maximum,
    region: Region,
}

fn moved(point: &[f64], direction: &[f64], length: f64) -> Vec<f64> {
    point.iter().zip(direction).map(|(x, change)| x + length * change).collect()
}

struct Search<'a> {
    model: CappedEgas<'a>,
    space: &'a Space,
    columns: &'a [Vec<f64>],
}

impl<'a> Search<'a> {
    fn new(
        spec: &'a MultivariateSpec,
        space: &'a Space,
        columns: &'a [Vec<f64>],
        values: &[f64],
    ) -> Self {
        let states = Egas::filter(spec, values, &[]).states();
        let model =
            CappedEgas { spec, parameters: values.len(), states, cap: TIGHT_CAP, anchor: None };
        Self { model, space, columns }
    }

    /// The maximum of the capped likelihood, with these weights on the dates.
    fn local_search(&self, start: &[f64], weights: Vec<f64>) -> Option<Region> {
        let rows = Rows::new(&[self.columns, &[weights]].concat());
        let mut problem = Problem::new(self.model, &rows, self.space).ok()?;
        watch_for_cancel(&self.model.spec.model, &mut problem);
        problem.limit_steps(MOST_STEPS);
        let found = problem.maximise(start).ok()?;
        let estimates = problem.estimates(&found, Covariance::Hessian).ok()?;
        let eigen = estimates.covariance().symmetric_eigen()?;
        let axis = |k: usize| {
            (0..start.len())
                .map(|i| eigen.vectors[(i, k)] * eigen.values[k].max(0.0).sqrt())
                .collect()
        };
        Some(Region { centre: estimates.values(), axes: (0..start.len()).map(axis).collect() })
    }

    /// 1 for each date whose state is known, when the parameters may be off by `reach` standard errors and the first state
    /// by half as many units.
    fn known_dates(&self, Region { centre, axes }: &Region, reach: f64) -> Vec<f64> {
        let path = |point: &[f64], shift| self.model.path(point, shift, self.columns);
        let own = path(centre, 0.0);
        let mut weights = vec![1.0; self.columns[0].len()];
        for length in [-PROBE * reach, PROBE * reach] {
            let others = axes.iter().map(|axis| path(&moved(centre, axis, length), 0.0));
            for other in others.chain([path(centre, 0.5 * length)]) {
                for (at, (x, y)) in own.iter().zip(other).enumerate() {
                    weights[at / self.model.states] *= f64::from((x - y).abs() < PROBE * KNOWN);
                }
            }
        }
        weights
    }

    /// Searches on more and more dates. The `reach`, in standard errors, shrinks whenever a round admits few new dates.
    fn narrow(&self, mut region: Region, mut reach: f64) -> Option<Region> {
        let mut were_unknown = usize::MAX;
        for round in 0..ROUNDS {
            let weights = self.known_dates(&region, reach);
            let unknown = weights.iter().filter(|&&weight| weight == 0.0).count();
            region = self.local_search(&region.centre, weights)?;
            if unknown == 0 {
                break;
            }
            if round > 1 && unknown as f64 > STALLED_SHARE * were_unknown as f64 {
                reach *= REACH_SHRINKAGE;
            }
            were_unknown = unknown;
        }
        Some(region)
    }

    /// The maximum next to the best of a population that evolves under the model's exact likelihood.
    fn evolve(
        &self,
        exact: &mut Problem,
        region: &Region,
        width: f64,
        random: &mut RandomStart,
    ) -> Option<Maximum> {
        let mut valued = |point: Vec<f64>| {
            let value = exact.value(&self.model.values(&point));
            Member { log_likelihood: value.unwrap_or(f64::NEG_INFINITY), point }
        };

        let mut draw = || {
            region.axes.iter().fold(region.centre.clone(), |point, axis| {
                moved(&point, axis, random.between(-width, width))
            })
        };
        let mut population: Vec<_> = (0..POPULATION).map(|_| valued(draw())).collect();
        for _ in 0..GENERATIONS {
            for i in 0..POPULATION {
                let [a, b, c] = [(); 3]
                    .map(|()| &population[random.between(0.0, POPULATION as f64) as usize].point);
                let trial = valued(moved(a, &moved(b, c, -1.0), random.between(0.3, 0.9)));
                if trial.log_likelihood > population[i].log_likelihood {
                    population[i] = trial;
                }
            }
            population.sort_by(|a, b| b.log_likelihood.total_cmp(&a.log_likelihood));

            if population[0].log_likelihood - population[POPULATION / 2].log_likelihood < SAME_PEAK
            {
                break;
            }
        }
        exact
            .maximise_from(
                population.iter().take(FINALISTS).map(|member| self.model.values(&member.point)),
            )
            .ok()
    }
}

/// The maximum of the tightly capped likelihood, if its α is large enough to make the model's own maximum narrow.
pub(super) fn pilot_estimates(
    spec: &MultivariateSpec,
    columns: &[Vec<f64>],
    start: &[f64],
) -> Option<Vec<f64>> {
    let space = Egas::declare(spec).fixed(&spec.model).ok()?.space;
    let search = Search::new(spec, &space, columns, start);
    let pilot = search.local_search(start, vec![1.0; columns[0].len()])?.centre;
    (pilot[spec.size] > LEAST_ALPHA).then_some(pilot)
}

/// From the [`pilot_estimates`], the best maximum of some attempts, which end when they agree. `exact` is the model's own
/// likelihood.
pub(super) fn find(
    spec: &MultivariateSpec,
    exact: &mut Problem,
    columns: &[Vec<f64>],
    pilot: &[f64],
) -> Option<Maximum> {
    let space = Egas::declare(spec).fixed(&spec.model).ok()?.space;
    let mut search = Search::new(spec, &space, columns, pilot);
    search.model.anchor = Some(pilot[spec.size]);
    let wide = search.local_search(pilot, vec![1.0; columns[0].len()])?;
    search.model.cap = LOOSE_CAP;

    let mut attempts = Vec::<Attempt>::new();
    let mut random = RandomStart::new(0);
    for reach in REACHES {
        let Some(region) = search.narrow(wide.clone(), reach) else { continue };
        let Some(found) = search.evolve(exact, &region, WIDTH, &mut random) else { continue };
        attempts.push(Attempt { maximum: found, region });
        attempts.sort_by(|a, b| b.maximum.log_likelihood().total_cmp(&a.maximum.log_likelihood()));
        let top = attempts[0].maximum.log_likelihood();
        if attempts
            .get(AGREEING - 1)
            .is_some_and(|other| top - other.maximum.log_likelihood() < AGREEMENT)
        {
            break;
        }
    }
    let Attempt { maximum: mut best, mut region } = attempts.into_iter().next()?;
    for width in NEAR_WIDTHS {
        region.centre = search.model.point(&exact.values(&best));
        if let Some(found) = search.evolve(exact, &region, width, &mut random) {
            best = best.or(found);
        }
    }
    Some(best)
}
