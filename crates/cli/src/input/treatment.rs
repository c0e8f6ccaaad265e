//! Deciding between prices, returns and changes.

use models::{Fit, Series, Treatment};

use super::Request;

/// Some rows of a column that has been read.
pub(super) fn series(column: &scorevol_io::Series, rows: impl Iterator<Item = usize>) -> Series {
    let values = column.values();
    Series::with_missing(column.name(), rows.map(|row| Some(values[row]).filter(|x| !x.is_nan())))
}

fn whole(column: &scorevol_io::Series) -> Series {
    series(column, 0..column.values().len())
}

fn looks_like_returns(column: &scorevol_io::Series) -> bool {
    let series = whole(column);
    !series.looks_like_prices() && series.suspicions(Treatment::Returns, &[]).is_empty()
}

/// How the columns are to be modelled, and how to say so. The user's word goes before a saved fit's,
/// and that before a guess.
pub(super) fn decide(
    columns: &[scorevol_io::Series],
    given: Option<Treatment>,
    request: &Request,
) -> Result<(Treatment, &'static str), String> {
    use Treatment::{Differences, Levels, Prices, Returns};
    let as_given = if request.is_level { Levels } else { Returns };
    Ok(match (given, request.saved.as_ref().map(Fit::treatment)) {
        (Some(Prices), _) => (Prices, "prices, as 100 x log differences"),
        (Some(Differences), _) => (Differences, "modelled as changes"),
        (Some(_), _) => (as_given, "modelled as given"),
        // These have no logarithms, so they can only be the returns of the fit's prices.
        (None, Some(Prices)) if columns.iter().all(looks_like_returns) => {
            (as_given, "taken to be percent log returns, though the fit's data were prices")
        }
        (None, Some(Prices)) => (Prices, "prices like the fit's, as 100 x log differences"),
        (None, Some(Differences)) => (Differences, "modelled as changes, like the fit's"),
        (None, Some(_)) => (as_given, "modelled as given, like the fit's"),
        (None, None) if request.is_level => (Levels, "modelled as given"),
        (None, None) => {
            let (prices, others): (Vec<_>, Vec<_>) =
                columns.iter().partition(|column| whole(column).looks_like_prices());
            match (prices.first(), others.first()) {
                (Some(prices), Some(other)) => return Err(mixture(prices, other)),
                (Some(_), None) => (Prices, "taken to be prices, as 100 x log differences"),
                (None, _) => (Returns, "taken to be returns, and modelled as given"),
            }
        }
    })
}

fn mixture(prices: &scorevol_io::Series, other: &scorevol_io::Series) -> String {
    let (is_return, prices, other) = (looks_like_returns(other), prices.name(), other.name());
    if is_return {
        format!(
            "\"{prices}\" looks like prices and \"{other}\" like returns. Choose columns of one kind \
             with `column=`, or pass `returns` to model both as given"
        )
    } else {
        format!(
            "\"{prices}\" looks like prices, and \"{other}\" is not always positive. \
             Pass `differences` to model the changes of both"
        )
    }
}
