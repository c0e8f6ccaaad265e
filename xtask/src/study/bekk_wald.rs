//! Hafner and Herwartz, Table 1: the sizes of Wald tests.

use anyhow::Result;
use estimation::hypothesis::wald;
use estimation::monte_carlo::{Outcome, Results, Stream};
use models::{Bekk, Covariance, Fit, Matrix, Mean, Start};
use rand::RngExt;

use super::tools::fit;
use super::{Cell, Page, Section, Study};
use crate::plain_bekk::{self, Parameters};

pub(super) const STUDY: Study = Study {
    name: "bekk-wald",
    title: "Wald tests in a BEKK (Hafner and Herwartz)",
    replications: 300,
    replicate,
    page,
};

const LENGTHS: [usize; 4] = [1000, 2000, 4000, 8000];
const ESTIMATORS: [&str; 5] =
    ["opg", "sandwich", "expected-sandwich", "numerical-opg", "numerical-sandwich"];
/// The positions of the parameters that each hypothesis holds at their true values.
const HYPOTHESES: [(&str, &[usize]); 2] = [("H01", &[4, 5, 8, 9]), ("H02", &[3, 6])];
/// By hypothesis and estimator: the four lengths under normal errors, then under t errors.
const PRINTED: [[[f64; 8]; 5]; 2] = [
    [
        [0.083, 0.076, 0.063, 0.064, 0.240, 0.295, 0.262, 0.264],
        [0.358, 0.165, 0.085, 0.072, 0.450, 0.210, 0.096, 0.067],
        [0.120, 0.091, 0.069, 0.070, 0.124, 0.116, 0.085, 0.062],
        [0.083, 0.076, 0.063, 0.064, 0.240, 0.295, 0.262, 0.264],
        [0.648, 0.586, 0.584, 0.596, 0.661, 0.595, 0.544, 0.550],
    ],
    [
        [0.052, 0.082, 0.062, 0.046, 0.217, 0.272, 0.293, 0.294],
        [0.195, 0.101, 0.067, 0.054, 0.204, 0.118, 0.069, 0.054],
        [0.087, 0.097, 0.067, 0.054, 0.090, 0.092, 0.087, 0.067],
        [0.051, 0.082, 0.062, 0.046, 0.217, 0.272, 0.293, 0.294],
        [0.197, 0.102, 0.065, 0.046, 0.210, 0.121, 0.074, 0.046],
    ],
];

/// The numbers that each design adds to an outcome: ten p-values, those again if CC′ is singular and if it is not, and whether it is.
const WIDTH: usize = 31;

/// The paper's C is upper triangular. This is the lower triangular one with the same CC′.
pub(super) fn truth() -> Parameters {
    let first = 1.3_f64.sqrt();
    [
        first,
        0.27 / first,
        (0.81 - 0.27 * 0.27 / 1.3_f64).sqrt(),
        0.25,
        -0.05,
        0.05,
        0.25,
        0.9,
        0.05,
        -0.05,
        0.9,
    ]
}

fn covariances(fitted: &Fit, sample: &[Vec<f64>]) -> [Option<Matrix>; 5] {
    let analytic =
        |estimator| Some(fitted.with_covariance(estimator).ok()?.estimates().covariance().clone());
    let (outer, hessian) = plain_bekk::numerical(
        &std::array::from_fn(|i| fitted.estimates().parameters()[i].value()),
        sample,
    );
    let sandwich = Some(fitted.estimates().covariance().clone());
    [
        analytic(Covariance::OuterProduct),
        sandwich,
        analytic(Covariance::ExpectedSandwich),
        outer.inverse(),
        hessian.inverse().map(|bread| bread.sandwich(&outer)),
    ]
}

/// Whether a diagonal entry of C is zero, to the search's precision.
fn is_singular(fitted: &Fit) -> bool {
    let c = fitted.estimates().values();
    c[0].min(c[2]) < 1e-3 * c[0].max(c[1].abs()).max(c[2])
}

fn replicate(stream: &mut Stream) -> Outcome {
    let mut outcome = Vec::new();
    for distribution in [Ok(dists::Distribution::normal()), dists::Distribution::student_t(8.0)]
        .into_iter()
        .flatten()
    {
        for length in LENGTHS {
            let sample =
                plain_bekk::simulate(&truth(), length, || stream.sample(distribution.sampler()));
            let fitted = fit(&Bekk::new().mean(Mean::Zero).start(Start::First), &sample);
            let matrices =
                fitted.as_ref().map(|fitted| covariances(fitted, &sample)).unwrap_or_default();
            let p_value = |tested: &[usize], covariance: &Option<Matrix>| {
                let (values, covariance) =
                    (fitted.as_ref()?.estimates().values(), covariance.as_ref()?);
                let gaps: Vec<f64> = tested.iter().map(|&i| values[i] - truth()[i]).collect();
                Some(
                    wald(
                        &gaps,
                        &Matrix::from_fn(gaps.len(), gaps.len(), |i, j| {
                            covariance[(tested[i], tested[j])]
                        }),
                    )
                    .ok()?
                    .p_value(),
                )
            };
            let mut p_values = Vec::new();
            for (_, tested) in HYPOTHESES {
                p_values.extend(matrices.iter().map(|covariance| p_value(tested, covariance)));
            }
            let is_singular = fitted.as_ref().map(is_singular);
            outcome.extend(&p_values);
            for wanted in [true, false] {
                outcome.extend(p_values.iter().map(|p| p.filter(|_| is_singular == Some(wanted))));
            }
            outcome.push(is_singular.map(f64::from));
        }
    }
    outcome
}

fn design_name(design: usize) -> String {
    format!("{} T={}", ["normal", "t"][design / 4], LENGTHS[design % 4])
}

fn page(results: &Results) -> Result<Page> {
    let size =
        |design: usize, position: usize| results.rejection_rate(WIDTH * design + position, 0.05);
    let (mut cells, mut worse) = (Vec::new(), 0);
    for (h, (hypothesis, _)) in HYPOTHESES.into_iter().enumerate() {
        for (e, estimator) in ESTIMATORS.into_iter().enumerate() {
            for design in 0..8 {
                let name = format!("{hypothesis} {} {estimator} size", design_name(design));
                let cell = Cell::new(name, size(design, 5 * h + e), PRINTED[h][e][design]);
                cells.push(
                    cell.beside("singular CC′", size(design, 10 + 5 * h + e))
                        .beside("regular CC′", size(design, 20 + 5 * h + e)),
                );
            }
        }
        worse += (0..8)
            .filter(|&design| size(design, 5 * h + 2).value() >= size(design, 5 * h + 1).value())
            .count();
    }
    let share = |design: usize| {
        Cell::new(
            format!("{} share singular", design_name(design)),
            results.mean(WIDTH * design + 30),
            None,
        )
    };
    let verdict = format!(
        "Two findings reproduce: the outer product fails under t errors at every length, and both sandwiches approach 5% in long samples.\n\n\
         The paper's main finding does not. It has the expected Hessian do better than the observed one in small samples. Here it \
         rejects at least as often in {worse} of the 16 cells. Short samples often have their maximum at a singular CC′, so the \
         sizes depend on whether a search finds that, and are also given apart. The printed sizes near 0.6 of the numerical \
         sandwich do not recur either: with a sound step it agrees with the exact one."
    );
    let text = "How often a test at 5% rejects a true hypothesis, under normal QML. H01 holds the off-diagonal entries of A and B at \
                their true values, and H02 the diagonal of A. The t errors are independent, with 8 degrees of freedom. The numerical \
                estimators use central differences of a separate, plain likelihood. The paper has 2,000 replications, but each of ours climbs from some hundreds of starts.";
    let singular = "The share of the fits in which a diagonal entry of C is below a thousandth of its largest entry.";
    let sections = vec![
        Section::new("Table 1", text, cells),
        Section::new("Singular CC′", singular, (0..8).map(share).collect()),
    ];
    Ok(Page { verdict, sections })
}
