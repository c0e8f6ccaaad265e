//! Pieces that several joint models share.

use dists::{Family, Scaling};
use estimation::{Constraint, Parameter, Real};
use filters::several::with_unit_diagonal;

use super::interface::{Flaw, JointSearch};
use crate::process::{JointProcess, Panel};
use model_core::Result;
use model_core::entries::{below_diagonal, entry};
use model_core::fitting::declaration::{Declaration, Reader, Role};
use model_core::fitting::estimator::check_counts;
use model_core::process::{is_not_invertible, lyapunov_exponent};
use model_core::warning::WarningCode;

/// A correlation of 1 has no density.
pub const CORRELATION_LIMIT: f64 = 0.999_999;
/// The degrees of freedom that are usual in daily returns.
const USUAL_DEGREES: f64 = 7.0;

/// From this many series, the graph of a Hessian in all the correlations costs more than it saves.
pub const MANY_SERIES: usize = 5;
/// The most series with every correlation as a parameter, and with a target in their place.
const MOST_SERIES: [usize; 2] = [30, 60];

/// Refuses more series than a model with a constant correlation matrix takes. `instead` takes any number.
pub fn check_size(panel: &Panel, instead: &str) -> Result<()> {
    let [free, targeted] = MOST_SERIES;
    let choices = [("`target`", targeted), (instead, model_core::limits::SERIES)];
    panel.require_size(
        2,
        if panel.is_targeted() { targeted } else { free },
        &panel.roomier(&choices),
    )
}

/// The expected Hessian is traced for each parameter, so it takes fewer series than a fit does.
pub fn check_information(panel: &Panel, most: usize) -> Result<()> {
    let (estimator, size) = (panel.model.estimator(), panel.size);
    let data = if panel.has_holes { " with holes" } else { "" };
    let text = format!(
        "with `covariance={estimator}` takes at most {most} series{data} in this form, not {size}. The sandwich takes more"
    );
    panel.require(!panel.model.needs_information() || size <= most, &text)
}

/// The correlation matrix: the target at this index of the constants, or else the next parameters.
pub fn read_correlations<R: Real>(
    panel: &Panel,
    index: usize,
    reader: &mut Reader<R>,
    statistics: &[R],
) -> Vec<R> {
    if panel.is_targeted() {
        return panel.target(index, statistics);
    }
    with_unit_diagonal(reader.many(below_diagonal(panel.size).count()), panel.size)
}

/// `R[2,1]` and so on, started at the sample's, unless there is a target.
pub fn declare_correlations(panel: &Panel, out: &mut Declaration) {
    for (i, j) in below_diagonal(panel.size).filter(|_| !panel.is_targeted()) {
        let parameter =
            Parameter::new(entry("R", (i, j))).within(-CORRELATION_LIMIT, CORRELATION_LIMIT);
        out.add(
            Role::Dependence,
            parameter,
            panel.moment(i, j) / (panel.deviation(i) * panel.deviation(j)),
        );
    }
}

/// The degrees of freedom, if the errors follow a t with unit variance.
pub fn declare_nu(panel: &Panel, name: &str, out: &mut Declaration) {
    if panel.has_t {
        out.shape(name, Family::T.shape_ranges(Scaling::UnitVariance)[0], USUAL_DEGREES);
    }
}

/// The weights a of the news and b of the past, and g of falls if that has a share in the persistence.
/// Their sum is at most 1.
pub fn declare_weights((a, persistence): (f64, f64), falls: Option<f64>, out: &mut Declaration) {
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
pub const USUAL_WEIGHTS: [(f64, f64); 3] = [(0.025, 0.99), (0.05, 0.75), (0.005, 0.995)];

/// The role of an entry of a matrix: `own` on the diagonal, and `cross` off it.
pub fn role_of((i, j): (usize, usize), own: Role, cross: Role) -> Role {
    if i == j { own } else { cross }
}

/// The flaw of a filter in which errors grow.
pub fn not_invertible<D: JointSearch>(
    panel: &Panel,
    values: &[f64],
    columns: &[Vec<f64>],
) -> Option<Flaw> {
    let process = JointProcess::<D>::new(panel.clone(), values, &[]);
    let exponent = lyapunov_exponent(&process, &panel.data(columns))?;
    let flaw =
        Flaw { code: WarningCode::NotInvertible, what: "the filter is not invertible", remedy: "" };
    is_not_invertible(exponent).then_some(flaw)
}

/// The panel with the constants of unit data.
pub(super) fn blank<D: JointSearch>(panel: &Panel) -> Panel {
    panel.with_constants(D::constants(panel, &panel.unit_data()))
}

pub(super) fn process<D: JointSearch>(
    blank: &Panel,
    means: &[f64],
    values: &[f64],
    constants: &[f64],
) -> Result<JointProcess<D>> {
    check_counts(
        (values.len(), constants.len()),
        (D::declare(blank).start.len(), blank.constants.len()),
    )?;
    Ok(JointProcess::new(blank.with_constants(constants.to_vec()), values, means))
}
