//! The limits of a BEKK, and the starting points of its search.

use model_core::spec::MatrixForm;
use model_core::{Form, Start};

use super::model::{Bekk, blocks, declare_at, entries, form, intercepts, order};
use super::order::reorder;
use crate::fitting::search::nested;
use crate::prelude::*;

/// Beyond this, the traced Hessian outgrows the memory of a usual machine.
const MOST_PARAMETERS: usize = 320;
/// An entry below this share of its size is zero but for rounding.
const NEARLY_ZERO: f64 = 2e-5;

/// The model that is one step simpler.
pub(super) fn simpler(spec: &MultivariateSpec) -> Option<MultivariateSpec> {
    let (mut simpler, (news, own)) = (spec.clone(), order(spec));
    let options = &mut simpler.model.options;
    match form(spec) {
        _ if options.terms.is_some_and(|terms| terms > 1) => {
            options.terms = options.terms.map(|terms| terms - 1)
        }
        _ if news.max(own) > 1 => {
            options.order = Some(if news > own { (news - 1, own) } else { (news, own - 1) })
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

/// Negating a column of C, or a whole matrix, changes nothing. So an estimate that is stuck on its sign
/// restriction can go on from the mirror image, and one that is all but zero is put on the bound.
fn mirrored(spec: &MultivariateSpec, values: &[f64]) -> Option<Vec<f64>> {
    let columns =
        (0..spec.size).map(|j| (spec.size - j, spec.deviation(j))).filter(|_| intercepts(spec) > 0);
    let (mut values, mut first, mut is_changed) = (values.to_vec(), 0, false);
    for (length, size) in columns.chain(blocks(spec).iter().map(|_| (entries(spec).len(), 1.0))) {
        if values[first] < NEARLY_ZERO * size {
            is_changed |= values[first..first + length].iter().any(|&x| x != 0.0);
            values[first..first + length].iter_mut().for_each(|x| *x = -*x);
            values[first] = 0.0;
        }
        first += length;
    }
    is_changed.then_some(values)
}

/// A full BEKK with a singular intercept has several maxima, close to the diagonal model's.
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
    for _ in 0..3 {
        let Some(Ok(found)) =
            mirrored(spec, &problem.values(&best)).map(|start| problem.maximise(&start))
        else {
            break;
        };
        let has_gained = found.log_likelihood() > best.log_likelihood() + 1e-6;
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
        let ((news, own), options) = (order(spec), spec.options());
        limits::check("the number of news lags", news, 1, 4)?;
        limits::check("the number of own lags", own, 0, 4)?;
        limits::check(
            "the number of terms",
            options.terms.unwrap_or(1),
            1,
            if form(spec) == MatrixForm::Scalar { 1 } else { 4 },
        )?;
        spec.require(
            options.target.is_none() || options.start != Some(Start::Backcast),
            "takes `target` or `start=backcast`, not both",
        )?;
        let most = match (form(spec), options.target.is_some()) {
            (MatrixForm::Full, _) => 10,
            (MatrixForm::Scalar, true) => 50,
            (MatrixForm::Diagonal, _) | (MatrixForm::Scalar, false) => 15,
        };
        let choices = [
            ("`form=diagonal`", 15),
            ("`form=scalar target`", 50),
            ("`model=dcc`", 250),
            ("`model=dcc composite`", 1000),
        ];
        spec.require_size(1, most, &spec.alternatives(&choices))?;
        // The forms that take more series are those with fewer parameters.
        let leaner = choices.iter().position(|choice| choice.1 > most).unwrap_or(2).min(2);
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

    /// Each series has its own weights, and may react or remember with the opposite sign to the first.
    fn random_start(spec: &MultivariateSpec, _: &[Vec<f64>], random: &mut RandomStart) -> Vec<f64> {
        let (mut a, mut b) = (Vec::new(), Vec::new());
        let mut weights = random.weights();
        for i in 0..spec.size {
            let is_own = i > 0 && form(spec) != MatrixForm::Scalar;
            if is_own && random.chance(0.7) {
                weights = random.weights();
            }
            let mut sign = |chance| if is_own && random.chance(chance) { -1.0 } else { 1.0 };
            a.push(sign(0.35) * weights.0.sqrt());
            b.push(sign(0.15) * (weights.1 - weights.0).sqrt());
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

    /// Each form starts from the maximum of the next simpler one, and so cannot score below it.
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
