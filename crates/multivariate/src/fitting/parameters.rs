//! Parameters that several multivariate models share.

use dists::{Family, Scaling};
use estimation::{Constraint, Parameter, Real};
use filters::multivariate::with_unit_diagonal;
use model_core::entries::{below_diagonal, entry};
use model_core::fitting::{Declaration, Reader, Role};

use crate::spec::MultivariateSpec;

/// The bound on a correlation, since there is no density at a correlation of 1.
pub(crate) const CORRELATION_LIMIT: f64 = 0.999_999;
/// The starting value of g, which is small in the correlations of daily returns.
const USUAL_ASYMMETRY: f64 = 0.002;
/// The degrees of freedom that are usual in daily returns.
const USUAL_DEGREES: f64 = 7.0;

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

/// Declares `R[2,1]` and so on, started at the sample correlations, unless a target takes their place.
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

/// Declares the degrees of freedom, if the innovations follow a t with unit variance.
pub(crate) fn declare_nu(spec: &MultivariateSpec, name: &str, out: &mut Declaration) {
    if spec.has_t {
        out.shape(name, Family::T.shape_ranges(Scaling::UnitVariance)[0], USUAL_DEGREES);
    }
}

/// Declares a correlation model's ARCH coefficient a and GARCH coefficient b, started at this a and a + b. With an
/// `asymmetry_weight` w, it also declares the coefficient g of the negative residuals. The constraint is a + b + wg ≤ 1.
pub(crate) fn declare_coefficients(
    (a, persistence): (f64, f64),
    asymmetry_weight: Option<f64>,
    out: &mut Declaration,
) {
    let coefficient = |name| Parameter::new(name).within(0.0, f64::INFINITY);
    let arch = out.add(Role::Reaction, coefficient("a"), a);
    let garch = out.add(Role::Persistence, coefficient("b"), persistence - a);
    let mut shocks = vec![arch];
    let mut terms = vec![(arch, 1.0), (garch, 1.0)];
    if let Some(weight) = asymmetry_weight {
        let asymmetry = out.add(Role::Asymmetry, coefficient("g"), USUAL_ASYMMETRY);
        shocks.push(asymmetry);
        terms.push((asymmetry, weight));
    }
    out.space.fades(garch, shocks);
    out.space.constrain(Constraint::at_most(terms, 1.0));
}

/// The (a, a + b) that are usual in the correlations of daily returns, the likeliest first.
pub(crate) const USUAL_COEFFICIENTS: [(f64, f64); 3] =
    [(0.025, 0.99), (0.05, 0.75), (0.005, 0.995)];

/// The role of an entry of a matrix: `own` on the diagonal, and `cross` off it.
pub(crate) fn role_of((i, j): (usize, usize), own: Role, cross: Role) -> Role {
    if i == j { own } else { cross }
}
