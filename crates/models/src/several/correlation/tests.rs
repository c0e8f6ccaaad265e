//! Exact derivatives of the likelihoods that are sums of pieces, or whose target moves.

use super::{Dcc, second_step};
use crate::several::Design;
use crate::several::tests::prepare;
use crate::testing::check_derivatives;
use crate::{Dist, Kind, Model};

#[test]
fn composite_and_corrected_derivatives_match_finite_differences() {
    let [plain, corrected] = [Kind::Dcc, Kind::Cdcc].map(|kind| Model::new(kind).dist(Dist::T));
    for model in [plain.composite(), corrected.clone().composite(), corrected] {
        let (setup, columns) = prepare::<Dcc>(&model, 3);
        let (space, rows) =
            (Dcc::space(&setup).unwrap(), second_step::rows::<Dcc>(&setup, &columns));
        let mut problem = second_step::problem::<Dcc>(&setup, &rows, &space).unwrap();
        check_derivatives(&format!("{model:?}"), &mut problem, &space, &[0.06, 0.85, 7.0]);
    }
}
