//! Deciding between prices, returns and changes.

use models::{Series, Treatment};

use crate::data::series;

fn whole(column: &scorevol_io::Series) -> Series {
    series(column.name(), column.values().iter().copied())
}

fn looks_like_returns(column: &scorevol_io::Series) -> bool {
    let series = whole(column);
    !series.looks_like_prices() && series.suspicions(Treatment::Returns, &[]).is_empty()
}

/// How the columns are to be modelled, and the words that say so in a heading.
///
/// What the user has given goes first, then the treatment of a saved fit, and last a guess from the values.
pub(super) fn decide(
    columns: &[scorevol_io::Series],
    given: Option<Treatment>,
    saved: Option<Treatment>,
    is_level: bool,
) -> Result<(Treatment, &'static str), String> {
    use Treatment::{Differences, Levels, Prices, Returns};
    let as_given = if is_level { Levels } else { Returns };
    Ok(match (given, saved) {
        (Some(Prices), _) => (Prices, "prices, as 100 x log differences"),
        (Some(Differences), _) => (Differences, "modelled as changes"),
        (Some(_), _) => (as_given, "modelled as given"),
        // Values that are not all positive cannot be prices, so they must be the returns of such prices.
        (None, Some(Prices)) if columns.iter().all(looks_like_returns) => {
            (as_given, "taken to be percent log returns, though the fit's data were prices")
        }
        (None, Some(Prices)) => (Prices, "prices like the fit's, as 100 x log differences"),
        (None, Some(Differences)) => (Differences, "modelled as changes, like the fit's"),
        (None, Some(_)) => (as_given, "modelled as given, like the fit's"),
        (None, None) if is_level => (Levels, "modelled as given"),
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

/// The error for columns of which only some look like prices.
fn mixture(prices: &scorevol_io::Series, other: &scorevol_io::Series) -> String {
    let is_return = looks_like_returns(other);
    let prices = prices.name();
    let other = other.name();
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
