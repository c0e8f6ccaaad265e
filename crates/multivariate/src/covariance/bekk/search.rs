//! The limits of a BEKK, and the starting points of its search.

use model_core::spec::MatrixForm;
use model_core::{Form, Start};

use super::model::{Bekk, blocks, declare_at, entries, form, intercepts, order};
use super::order::reorder;
use crate::fitting::search::nested;
use crate::prelude::*;

/// The most series of each form, for which the number of parameters or the size of the traced step is the limit.
const MOST_FULL_SERIES: usize = 10;
const MOST_DIAGONAL_SERIES: usize = 15;
pub(crate) const MOST_TARGETED_SCALAR_SERIES: usize = 50;
/// The most lags and terms. Each adds a matrix of parameters that the data barely identify.
const MOST_LAGS: usize = 4;
const MOST_TERMS: usize = 4;
/// The most times that a local search goes on from a mirror image.
const MOST_MIRRORINGS: usize = 3;
/// A mirror image that gains less than this in log-likelihood has only repeated the same maximum.
const LEAST_GAIN: f64 = 1e-6;
/// With more parameters, the traced Hessian outgrows the memory of a usual machine.
const MOST_PARAMETERS: usize = 320;
/// An entry below this share of its size is zero but for rounding.
const NEARLY_ZERO: f64 = 2e-5;

/// The next simpler model: with one term fewer, then one lag fewer, then a simpler form, and last without leverage.
pub(super) fn simpler(spec: &MultivariateSpec) -> Option<MultivariateSpec> {
    let mut simpler = spec.clone();
    let (arch_order, garch_order) = order(spec);
    let options = &mut simpler.model.options;
    match form(spec) {
        _ if options.terms.is_some_and(|terms| terms > 1) => {
            options.terms = options.terms.map(|terms| terms - 1)
        }
        _ if arch_order.max(garch_order) > 1 => {
            options.order = Some(if arch_order > garch_order {
                (arch_order - 1, garch_order)
            } else {
                (arch_order, garch_order - 1)
            })
        }
        MatrixForm::Full => options.form = Some(Form::Diagonal),
        MatrixForm::Diagonal => options.form = Some(Form::Scalar),
        MatrixForm::Scalar => _ = options.leverage.take()?,
    }
    Some(simpler)
}

/// The point at which the model is the next simpler one, at that model's estimates.
fn from_simpler(spec: &MultivariateSpec, columns: &[Vec<f64>]) -> Option<Declaration> {
    let simpler = simpler(spec)?;
    Some(embedded(spec, &simpler, &nested::<Bekk>(&simpler, columns).ok()?))
}

/// The point at which the model equals the `simpler` one at its estimates.
pub(super) fn embedded(
    spec: &MultivariateSpec,
    simpler: &MultivariateSpec,
    estimates: &Declaration,
) -> Declaration {
    let mut point = Bekk::declare(spec);
    point.copy_values(estimates);
    if form(simpler) == MatrixForm::Scalar && form(spec) == MatrixForm::Diagonal {
        let first = intercepts(spec);
        for k in 0..blocks(spec).len() * spec.size {
            point.start[first + k] = estimates.start[first + k / spec.size];
        }
    }
    point
}

/// The same model with other signs, if a sign restriction binds. Negating a column of C, or a whole matrix, changes
/// nothing. So an estimate that is stuck on its sign restriction can go on from the mirror image, and one that is all
/// but zero is put on the bound.
fn mirrored(spec: &MultivariateSpec, values: &[f64]) -> Option<Vec<f64>> {
    let columns =
        (0..spec.size).map(|j| (spec.size - j, spec.deviation(j))).filter(|_| intercepts(spec) > 0);
    let mut values = values.to_vec();
    let mut first = 0;
    let mut is_changed = false;
    for (length, size) in columns.chain(blocks(spec).iter().map(|_| (entries(spec).len(), 1.0))) {
        if values[first] < NEARLY_ZERO * size {
            is_changed |= values[first..first + length].iter().any(|&x| x != 0.0);
            for x in &mut values[first..first + length] {
                *x = -*x;
            }
            values[first] = 0.0;
        }
        first += length;
    }
    is_changed.then_some(values)
}

/// A full BEKK with a singular intercept has several local maxima close to the diagonal model's. If `best` is on a
/// bound, this searches from small random changes of the `diagonal` estimates.
fn around_singular_intercept(
    spec: &MultivariateSpec,
    problem: &mut Problem,
    diagonal: &Declaration,
    mut best: Maximum,
) -> Maximum {
    const RESTARTS: u64 = 6;
    const MOST_SERIES: usize = 4;
    if form(spec) != MatrixForm::Full || !(2..=MOST_SERIES).contains(&spec.size) {
        return best;
    }
    for index in 0..RESTARTS {
        if best.converged() && !best.is_at_bound() {
            break;
        }
        let mut random = RandomStart::new(index);
        let mut start = diagonal.start.clone();
        for (k, (i, j)) in blocks(spec).iter().flat_map(|_| entries(spec)).enumerate() {
            let shift = random.between(-0.02, 0.02) * spec.deviation(j) / spec.deviation(i);
            start[intercepts(spec) + k] += f64::from(i != j) * shift;
        }
        if let Ok(found) = search_with_mirror_images(spec, problem, &start) {
            best = best.or(found);
        }
    }
    best
}

/// A local search, which goes on from the mirror image of a point that is stuck on a sign restriction.
pub(super) fn search_with_mirror_images(
    spec: &MultivariateSpec,
    problem: &mut Problem,
    start: &[f64],
) -> Result<Maximum> {
    let mut best = problem.maximise(start)?;
    for _ in 0..MOST_MIRRORINGS {
        let Some(Ok(found)) =
            mirrored(spec, &problem.values(&best)).map(|start| problem.maximise(&start))
        else {
            break;
        };
        let has_gained = found.log_likelihood() > best.log_likelihood() + LEAST_GAIN;
        best = found.or(best);
        if !has_gained {
            break;
        }
    }
    Ok(best)
}

impl Estimable for Bekk {
    const SEARCH: SearchRules = SearchRules {
        local_search: search_with_mirror_images,
        // In 750 fits of real and simulated pairs, no start after the tenth that agreed found more.
        agreeing_starts: Some(10),
        reorder: Some(reorder),
        ..SearchRules::USUAL
    };

    fn check(spec: &MultivariateSpec) -> Result<()> {
        let (arch_order, garch_order) = order(spec);
        let options = spec.options();
        limits::check("the ARCH order", arch_order, 1, MOST_LAGS)?;
        limits::check("the GARCH order", garch_order, 0, MOST_LAGS)?;
        limits::check(
            "the number of terms",
            options.terms.unwrap_or(1),
            1,
            if form(spec) == MatrixForm::Scalar { 1 } else { MOST_TERMS },
        )?;
        spec.require(
            options.target.is_none() || options.start != Some(Start::Backcast),
            "takes `target` or `start=backcast`, not both",
        )?;
        let most = match (form(spec), options.target.is_some()) {
            (MatrixForm::Full, _) => MOST_FULL_SERIES,
            (MatrixForm::Scalar, true) => MOST_TARGETED_SCALAR_SERIES,
            (MatrixForm::Diagonal, _) | (MatrixForm::Scalar, false) => MOST_DIAGONAL_SERIES,
        };
        let choices = [
            ("`form=diagonal`", MOST_DIAGONAL_SERIES),
            ("`form=scalar target`", MOST_TARGETED_SCALAR_SERIES),
            ("`model=dcc`", 250),
            ("`model=dcc composite`", limits::SERIES),
        ];
        spec.require_size(1, most, &spec.alternatives(&choices))?;
        // The forms that take more series are those with fewer parameters.
        let leaner = choices.iter().position(|&(_, series)| series > most).unwrap_or(2).min(2);
        let instead = spec.alternatives(&choices[leaner..]);
        let count = blocks(spec).len() * entries(spec).len()
            + spec.size * (spec.size + 1) / 2 * usize::from(options.target.is_none());
        spec.require(
            count <= MOST_PARAMETERS,
            &format!(
                "would have {count} parameters, above the limit of {MOST_PARAMETERS}. Use {instead}"
            ),
        )
    }

    /// Each series has its own random entries of A and B, whose signs may be opposite to those of the first series.
    fn random_start(spec: &MultivariateSpec, _: &[Vec<f64>], random: &mut RandomStart) -> Vec<f64> {
        let mut a = Vec::new();
        let mut b = Vec::new();
        let (mut arch, mut persistence) = random.weights();
        for i in 0..spec.size {
            let is_own = i > 0 && form(spec) != MatrixForm::Scalar;
            if is_own && random.chance(0.7) {
                (arch, persistence) = random.weights();
            }
            let mut sign = |chance| if is_own && random.chance(chance) { -1.0 } else { 1.0 };
            a.push(sign(0.35) * arch.sqrt());
            b.push(sign(0.15) * (persistence - arch).sqrt());
        }
        let mut point = declare_at(spec, &a, &b);
        let first = intercepts(spec);
        for (k, (i, j)) in
            blocks(spec).iter().flat_map(|_| entries(spec)).enumerate().filter(|(_, (i, j))| i != j)
        {
            point.start[first + k] =
                random.between(-0.03, 0.03) * spec.deviation(j) / spec.deviation(i);
        }
        point.start
    }

    /// Each form starts from the estimates of the next simpler one, so its maximum is at least that model's.
    fn first_search(
        spec: &MultivariateSpec,
        problem: &mut Problem,
        columns: &[Vec<f64>],
    ) -> Result<Maximum> {
        let usual = Self::declare(spec);
        let Some(point) = from_simpler(spec, columns) else {
            return search_with_mirror_images(spec, problem, &usual.start);
        };
        let best = search_with_mirror_images(spec, problem, &point.start)
            .or_else(|_| search_with_mirror_images(spec, problem, &usual.start))?;
        Ok(around_singular_intercept(spec, problem, &point, best))
    }
}
