//! Hafner and Herwartz, Table 1: the sizes of Wald tests.

use anyhow::Result;
use estimation::hypothesis::wald;
use estimation::monte_carlo::{Outcome, Results, Stream};
use models::{Bekk, Covariance, Fit, Matrix, Mean, Start};
use rand::RngExt;

use super::tools::fit;
use super::{Cell, Section, Study};
use crate::plain_bekk::{self, Parameters};

pub(super) const STUDY: Study = Study {
    name: "bekk-wald",
    title: "Wald tests in a BEKK (Hafner and Herwartz)",
    replications: 2000,
    replicate,
    sections,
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

/// The paper's C is upper triangular. This is the lower triangular one with the same CC′.
fn truth() -> Parameters {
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

fn replicate(stream: &mut Stream) -> Outcome {
    let mut outcome = Vec::new();
    for law in [Ok(dists::Law::normal()), dists::Law::student_t(8.0)].into_iter().flatten() {
        for length in LENGTHS {
            let sample = plain_bekk::simulate(&truth(), length, || stream.sample(law.sampler()));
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
            outcome.extend(HYPOTHESES.iter().flat_map(|hypothesis| {
                matrices.iter().map(|covariance| p_value(hypothesis.1, covariance))
            }));
        }
    }
    outcome
}

fn sections(results: &Results) -> Result<Vec<Section>> {
    let mut cells = Vec::new();
    for (h, (hypothesis, _)) in HYPOTHESES.into_iter().enumerate() {
        for (e, design) in (0..5).flat_map(|e| (0..8).map(move |design| (e, design))) {
            let name = format!(
                "{hypothesis} {} T={} {} size",
                ["normal", "t"][design / 4],
                LENGTHS[design % 4],
                ESTIMATORS[e]
            );
            cells.push(Cell::new(
                name,
                results.rejection_rate(10 * design + 5 * h + e, 0.05),
                PRINTED[h][e][design],
            ));
        }
    }
    let text = "How often a test at 5% rejects a true hypothesis, under normal QML. H01 holds the off-diagonal entries of A and B at \
                their true values, and H02 the diagonal of A. The t errors are independent, with 8 degrees of freedom, and there the \
                outer product fails at every length. The numerical estimators use central differences of a separate, plain \
                likelihood. With a sound step they agree with the exact ones, so the printed sizes near 0.6 do not recur. \
                At T = 1000 the outer-product and expected sizes are above the printed ones, and \
                the sandwich's are below. Such short samples often have their maximum at a \
                singular CC′, so the sizes depend on whether a search finds it.";
    Ok(vec![Section { title: "Table 1", text: text.into(), cells }])
}
