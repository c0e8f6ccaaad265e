//! Whether the series have enough dates in common to estimate their correlations.

use model_core::entries::below_diagonal;
use model_core::warning::{WarningCode, Warnings};
use model_core::{Data, Error, Result};

use crate::moments::{FEWEST_SHARED, observed};

/// The most pairs that a warning names.
const MOST_PAIRS: usize = 5;

/// Refuses a series whose correlations with all the others are unknown, and warns of any other pair that has too few
/// dates in common. A date counts if both series have a return over one period on it.
pub(super) fn check_shared_dates(data: &Data) -> Result<Warnings> {
    let names = data.series();
    let mut warnings = Warnings::default();
    let presence = |i: usize| {
        (0..data.len()).map(|t| if data.periods_of(i, t) == 1 { 1.0 } else { f64::NAN }).collect()
    };
    let present = observed(&(0..names.len()).map(presence).collect::<Vec<_>>(), |x| x);
    if !present.as_slice().contains(&0.0) {
        return Ok(warnings);
    }
    let shared = present.times_transpose(&present);
    let most_shared =
        |i: usize| (0..names.len()).filter(|&j| j != i).map(|j| shared[(i, j)]).fold(0.0, f64::max);
    let isolated = (0..names.len()).filter(|&i| most_shared(i) < FEWEST_SHARED);
    if let Some(i) = isolated.min_by(|&i, &j| shared[(i, i)].total_cmp(&shared[(j, j)])) {
        let name = &names[i];
        let spanning = (0..data.len()).filter(|&t| data.periods_of(i, t) > 1).count();
        return Err(Error::Data(if spanning as f64 > shared[(i, i)] {
            format!(
                "\"{name}\" has prices less often than the other series: {spanning} of its returns span several rows, and \
                 only {} span one. Its correlations need {FEWEST_SHARED} of those. `gaps=bind` models all the series on \
                 the dates that they share. Or leave \"{name}\" out",
                shared[(i, i)]
            )
        } else {
            format!(
                "\"{name}\" has returns on at most {} of the dates of any other series, and a correlation needs \
                 {FEWEST_SHARED}. Leave it out, or check that the dates of the series match",
                most_shared(i)
            )
        }));
    }
    let sparse: Vec<_> =
        below_diagonal(names.len()).filter(|&pair| shared[pair] < FEWEST_SHARED).collect();
    if !sparse.is_empty() {
        let pair = |&(i, j): &(usize, usize)| {
            format!("\"{}\" and \"{}\" ({} dates)", names[j], names[i], shared[(i, j)])
        };
        let mut pairs: Vec<String> = sparse.iter().take(MOST_PAIRS).map(pair).collect();
        if sparse.len() > MOST_PAIRS {
            pairs.push(format!("and {} more pairs", sparse.len() - MOST_PAIRS));
        }
        let text = format!(
            "too few dates are shared to estimate the correlation of {}. It is a guess from the other correlations, so do \
             not rely on the risk of a portfolio that holds both series",
            pairs.join(", ")
        );
        warnings.push(WarningCode::FewSharedDates, text);
    }
    Ok(warnings)
}
