//! Pieces that several joint models share.

use dists::{Family, Scaling};
use estimation::{Constraint, Parameter, Real};
use filters::several::with_unit_diagonal;

use super::interface::Estimable;
use crate::process::MultivariateProcess;
use crate::spec::MultivariateSpec;
use model_core::Result;
use model_core::entries::{below_diagonal, entry};
use model_core::fitting::declaration::{Declaration, Reader, Role};
use model_core::fitting::estimator::check_counts;
use model_core::fitting::multistart::Flaw;
use model_core::process::{is_not_invertible, lyapunov_exponent};
use model_core::warning::WarningCode;

/// A correlation of 1 has no density.
pub(crate) const CORRELATION_LIMIT: f64 = 0.999_999;
/// The degrees of freedom that are usual in daily returns.
const USUAL_DEGREES: f64 = 7.0;

/// From this many series, the graph of a Hessian in all the correlations costs more than it saves.
pub(crate) const MANY_SERIES: usize = 5;
/// The most series with every correlation as a parameter, and with a target in their place.
const MOST_SERIES: [usize; 2] = [30, 60];

/// Refuses more series than a model with a constant correlation matrix takes. `instead` takes any number.
pub(crate) fn check_size(spec: &MultivariateSpec, instead: &str) -> Result<()> {
    let [free, targeted] = MOST_SERIES;
    let choices = [("`target`", targeted), (instead, model_core::limits::SERIES)];
    spec.require_size(
        2,
        if spec.is_targeted() { targeted } else { free },
        &spec.alternatives(&choices),
    )
}

/// The expected Hessian is traced for each parameter, so it takes fewer series than a fit does.
pub(crate) fn check_information(spec: &MultivariateSpec, most: usize) -> Result<()> {
    let (estimator, size) = (spec.model.estimator(), spec.size);
    let data = if spec.has_missing { " with holes" } else { "" };
    let text = format!(
        "with `covariance={estimator}` takes at most {most} series{data} in this form, not {size}. The sandwich takes more"
    );
    spec.require(!spec.model.needs_information() || size <= most, &text)
}

/// The correlation matrix: the target at this index of the statistics, or else the next parameters.
pub(crate) fn read_correlations<R: Real>(
    spec: &MultivariateSpec,
    index: usize,
    reader: &mut Reader<R>,
    targets: &[R],
) -> Vec<R> {
    if spec.is_targeted() {
        return spec.target(index, targets);
    }
    with_unit_diagonal(reader.many(below_diagonal(spec.size).count()), spec.size)
}

/// `R[2,1]` and so on, started at the sample's, unless there is a target.
pub(crate) fn declare_correlations(spec: &MultivariateSpec, out: &mut Declaration) {
    for (i, j) in below_diagonal(spec.size).filter(|_| !spec.is_targeted()) {
        let parameter =
            Parameter::new(entry("R", (i, j))).within(-CORRELATION_LIMIT, CORRELATION_LIMIT);
        out.add(
            Role::Dependence,
            parameter,
            spec.moment(i, j) / (spec.deviation(i) * spec.deviation(j)),
        );
    }
}

/// The degrees of freedom, if the errors follow a t with unit variance.
pub(crate) fn declare_nu(spec: &MultivariateSpec, name: &str, out: &mut Declaration) {
    if spec.has_t {
        out.shape(name, Family::T.shape_ranges(Scaling::UnitVariance)[0], USUAL_DEGREES);
    }
}

/// The weights a of the news and b of the past, and g of falls if that has a share in the persistence.
/// Their sum is at most 1.
pub(crate) fn declare_weights(
    (a, persistence): (f64, f64),
    falls: Option<f64>,
    out: &mut Declaration,
) {
    let weight = |name| Parameter::new(name).within(0.0, f64::INFINITY);
    let mut news = vec![(out.add(Role::Reaction, weight("a"), a), 1.0)];
    let memory = out.add(Role::Persistence, weight("b"), persistence - a);
    if let Some(share) = falls {
        news.push((out.add(Role::Asymmetry, weight("g"), 0.002), share));
    }
    out.space.fades(memory, news.iter().map(|term| term.0));
    news.insert(1, (memory, 1.0));
    out.space.constrain(Constraint::at_most(news, 1.0));
}

/// (a, a + b) as they are usual in correlations.
pub(crate) const USUAL_WEIGHTS: [(f64, f64); 3] = [(0.025, 0.99), (0.05, 0.75), (0.005, 0.995)];

/// The role of an entry of a matrix: `own` on the diagonal, and `cross` off it.
pub(crate) fn role_of((i, j): (usize, usize), own: Role, cross: Role) -> Role {
    if i == j { own } else { cross }
}

/// The flaw of a filter in which errors grow.
pub(crate) fn not_invertible<D: Estimable>(
    spec: &MultivariateSpec,
    values: &[f64],
    columns: &[Vec<f64>],
) -> Option<Flaw> {
    let process = MultivariateProcess::<D>::new(spec.clone(), values, &[]);
    let exponent = lyapunov_exponent(&process, &spec.data(columns))?;
    let flaw =
        Flaw { code: WarningCode::NotInvertible, what: "the filter is not invertible", remedy: "" };
    is_not_invertible(exponent).then_some(flaw)
}

/// The spec with the statistics of unit data.
pub(super) fn blank<D: Estimable>(spec: &MultivariateSpec) -> MultivariateSpec {
    spec.with_statistics(D::sample_statistics(spec, &spec.unit_data()))
}

pub(super) fn process<D: Estimable>(
    blank: &MultivariateSpec,
    means: &[f64],
    values: &[f64],
    statistics: &[f64],
) -> Result<MultivariateProcess<D>> {
    check_counts(
        (values.len(), statistics.len()),
        (D::declare(blank).start.len(), blank.statistics.len()),
    )?;
    Ok(MultivariateProcess::new(blank.with_statistics(statistics.to_vec()), values, means))
}
