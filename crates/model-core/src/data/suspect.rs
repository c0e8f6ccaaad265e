//! Values that a model can be fitted to, and that are probably not what the user takes them for.

use std::fmt;

use super::assemble::Treatment;
use super::fold;
use super::series::Series;

/// Fewer values than this say too little about how a series moves.
const FEWEST_VALUES: usize = 20;

/// The mean step over the mean distance from the mean is about √(2 − 2ρ) at an autocorrelation of ρ.
/// Below this, ρ is above 0.87, which returns never have. Quarterly inflation is at about 0.75.
const SMOOTH: f64 = 0.5;

/// Above this, ρ is below 0.4, which prices never have. Independent values are at 1.41.
const ROUGH: f64 = 1.1;

/// Mean gross returns are within this share of 1, or of 100.
const NEAR_PAR: f64 = 0.05;

/// How far beyond all other values a code lies, in units of their range: one that is spelled like a
/// code, and any other that is repeated.
const CODE_DISTANCE: f64 = 0.25;
const REPEAT_DISTANCE: f64 = 3.0;

/// A fall to zero is a missing price if it is this many times the usual step.
const FALL_TO_ZERO: f64 = 10.0;

/// What is suspected of a series.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Suspect {
    /// Returns that move like prices or rates.
    Levels,
    /// Prices that scatter around 1 as gross returns do.
    GrossReturns,
    /// A number such as −99.99, or a price of 0, that stands for a missing value.
    MissingCode,
    /// A price that has no logarithm.
    NotPositive,
    /// Saturdays and Sundays that only repeat Friday.
    FilledWeekends,
}

/// One doubt about a series. It prints as the cause and the remedy, without the place.
#[derive(Clone, Debug, PartialEq)]
pub struct Suspicion {
    suspect: Suspect,
    row: usize,
    text: String,
}

impl Suspicion {
    /// What is suspected.
    pub fn suspect(&self) -> Suspect {
        self.suspect
    }

    /// The first position in the series that shows it, from 0.
    pub fn row(&self) -> usize {
        self.row
    }
}

impl fmt::Display for Suspicion {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Series {
    /// Doubts about modelling the series in this way. `weekends` says which rows are Saturdays or
    /// Sundays, and is empty without dates.
    ///
    /// ```
    /// use models::{Suspect, Treatment, samples};
    /// let rates = &samples::ecb_prices(&["USD"])?[0];
    /// assert!(rates.suspicions(Treatment::Prices, &[]).is_empty());
    /// assert_eq!(rates.suspicions(Treatment::Returns, &[])[0].suspect(), Suspect::Levels);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn suspicions(&self, treatment: Treatment, weekends: &[bool]) -> Vec<Suspicion> {
        let values = self.present();
        let first = self.values.iter().position(|x| x.is_finite()).unwrap_or(0);
        let mut found = Vec::new();
        // A code spoils the statistics that the other checks rest on.
        if treatment == Treatment::Prices
            && let Some(suspicion) = self.not_positive()
        {
            found.push(suspicion);
        } else if let Some(code) = missing_code(&values) {
            let count = values.iter().filter(|&&x| x == code).count();
            let text = format!(
                "{code} lies far from the other values, in {count} of the rows. \
                 If it stands for a missing value, pass `missing={code}`"
            );
            let row = self.values.iter().position(|&x| x == code).unwrap_or(first);
            found.push(Suspicion { suspect: Suspect::MissingCode, row, text });
        } else if treatment == Treatment::Returns && roughness(&values) < SMOOTH {
            let remedy = match values.iter().all(|&x| x > 0.0) {
                true => "Pass `prices` for their log returns, or `differences` for their changes",
                false => "Pass `differences` to model their changes",
            };
            let text =
                format!("these values move like levels, and are modelled as returns. {remedy}");
            found.push(Suspicion { suspect: Suspect::Levels, row: first, text });
        } else if treatment == Treatment::Prices && are_gross_returns(&values) {
            let text = "these values look like gross returns, and are modelled as prices. \
                        Pass `returns` to model them as they are";
            found.push(Suspicion { suspect: Suspect::GrossReturns, row: first, text: text.into() });
        }
        found.extend(self.filled_weekends(treatment, weekends));
        found
    }

    /// Whether the values are positive, but for codes, or for a few slips in a series of small steps.
    pub fn looks_like_prices(&self) -> bool {
        if !self.values.iter().any(|&x| x <= 0.0) {
            return true;
        }
        let mut values = self.present();
        if let Some(code) = missing_code(&values) {
            values.retain(|&x| x != code);
        }
        let positive = values.iter().filter(|&&x| x > 0.0).count();
        let small_steps =
            values.windows(2).filter(|x| (x[1] - x[0]).abs() < 0.1 * x[0].abs()).count();
        10 * positive >= 9 * values.len() && 4 * small_steps > 3 * values.len()
    }

    fn present(&self) -> Vec<f64> {
        let mut values = self.values.clone();
        values.retain(|x| x.is_finite());
        values
    }

    /// The first price that is not positive, with the remedy that suits the rest of the series.
    pub(super) fn not_positive(&self) -> Option<Suspicion> {
        let row = self.values.iter().position(|&price| price <= 0.0)?;
        let price = self.values[row];
        let mut others = self.present();
        others.retain(|&x| x != price);
        let negative = others.iter().filter(|&&x| x < 0.0).count();
        let remedy = if 10 * negative > others.len() && roughness(&others) > SMOOTH {
            "These values look like returns: pass `returns` to model them as they are".to_owned()
        } else if negative > 0 && !is_spelled_like_code(price) {
            "For a rate, a spread or a price that crosses zero, pass `differences`".to_owned()
        } else {
            format!(
                "If it stands for a missing value, pass `missing={price}`. \
                 If the series can reach zero, pass `differences`"
            )
        };
        let text = format!("a price of {price} has no logarithm. {remedy}");
        Some(Suspicion { suspect: Suspect::NotPositive, row, text })
    }

    fn filled_weekends(&self, treatment: Treatment, weekends: &[bool]) -> Option<Suspicion> {
        let values = &self.values;
        let is_still = |row: usize| {
            values[row] == values[row - 1]
                || (treatment == Treatment::Returns && values[row] == 0.0)
        };
        let rows = |is_weekend: bool| {
            let rows = 1..values.len().min(weekends.len());
            rows.filter(move |&row| weekends[row] == is_weekend && values[row].is_finite())
        };
        let count = |is_weekend| {
            (rows(is_weekend).filter(|&row| is_still(row)).count(), rows(is_weekend).count())
        };
        let (still, all) = count(true);
        if all < 4 || 10 * still < 9 * all {
            return None;
        }
        // A pegged rate stands still on weekdays too.
        let (still_weekdays, weekdays) = count(false);
        let text = format!(
            "the weekends look filled in: {still} of {all} rows on Saturdays and Sundays show no change, \
             which understates volatility. Pass `weekdays` to leave them out"
        );
        let row = rows(true).find(|&row| is_still(row))?;
        (2 * still_weekdays < weekdays).then_some(Suspicion {
            suspect: Suspect::FilledWeekends,
            row,
            text,
        })
    }
}

fn mean_of(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    fold(values, 0.0, term, |sum, x| sum + x) / values.len() as f64
}

fn mean_step(values: &[f64]) -> f64 {
    let steps: Vec<f64> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
    mean_of(&steps, f64::abs)
}

/// The mean step over the mean distance from the mean. It is NaN, and so neither smooth nor rough,
/// for a constant or a short series.
fn roughness(values: &[f64]) -> f64 {
    let (low, high) = range(values);
    if values.len() < FEWEST_VALUES || low == high {
        return f64::NAN;
    }
    let centre = mean_of(values, |x| x);
    mean_step(values) / mean_of(values, |x| (x - centre).abs())
}

fn range(values: &[f64]) -> (f64, f64) {
    let low = fold(values, f64::MAX, |x| x, |low, x| if x < low { x } else { low });
    let high = fold(values, f64::MIN, |x| x, |high, x| if x > high { x } else { high });
    (low, high)
}

fn are_gross_returns(values: &[f64]) -> bool {
    let centre = mean_of(values, |x| x);
    [1.0, 100.0].iter().any(|par| (centre / par - 1.0).abs() < NEAR_PAR)
        && roughness(values) > ROUGH
}

/// Two nines or more before the point, or one of CRSP's codes. A return of −9.99 is only a market's limit.
fn is_spelled_like_code(value: f64) -> bool {
    let size = value.abs();
    let nines = 10_f64.powf(size.log10().ceil()) - size;
    (size >= 99.0 && [1.0, 0.1, 0.01, 0.001].iter().any(|last| (nines - last).abs() < 1e-6))
        || [-55.0, -66.0, -77.0, -88.0].contains(&value)
}

/// The lowest or the highest value, if it seems to stand for a missing one.
fn missing_code(values: &[f64]) -> Option<f64> {
    let is_code = |&extreme: &f64| {
        let is_repeated = values.iter().filter(|&&x| x == extreme).count() >= 3;
        if !is_spelled_like_code(extreme) && !is_repeated && extreme != 0.0 {
            return false;
        }
        let is_other = |&x: &f64| x != extreme && !(x.abs() > 50.0 && is_spelled_like_code(x));
        let others: Vec<f64> = values.iter().copied().filter(is_other).collect();
        let (low, high) = range(&others);
        if others.len() < FEWEST_VALUES || low == high {
            return false;
        }
        if extreme == 0.0 {
            // A rate comes down to zero in small steps, and a closed market at once.
            let falls = values.windows(2).filter(|pair| (pair[0] == 0.0) != (pair[1] == 0.0));
            let falls: Vec<f64> = falls.map(|pair| pair[0] + pair[1]).collect();
            return mean_of(&falls, |x| x) > FALL_TO_ZERO * mean_step(&others);
        }
        let distance = (low - extreme).max(extreme - high) / (high - low);
        distance > if is_spelled_like_code(extreme) { CODE_DISTANCE } else { REPEAT_DISTANCE }
    };
    let (low, high) = range(values);
    [low, high].into_iter().find(is_code)
}

#[cfg(test)]
mod tests {
    use super::{Series, Suspect, Treatment};
    use crate::data::samples;

    fn prices() -> Vec<f64> {
        samples::ecb_prices(&["USD"]).unwrap()[0].values[..700].to_vec()
    }

    fn returns() -> Vec<f64> {
        prices().windows(2).map(|pair| 100.0 * (pair[1] / pair[0]).ln()).collect()
    }

    fn with(mut values: Vec<f64>, rows: &[usize], value: f64) -> Vec<f64> {
        rows.iter().for_each(|&row| values[row] = value);
        values
    }

    #[track_caller]
    fn check(values: Vec<f64>, treatment: Treatment, expected: (Suspect, usize), remedy: &str) {
        let found = Series::new("y", values).suspicions(treatment, &[]);
        assert_eq!(found.iter().map(|one| (one.suspect, one.row)).collect::<Vec<_>>(), [expected]);
        assert!(found[0].text.contains(remedy), "{}", found[0]);
    }

    #[test]
    fn each_doubt_has_its_row_and_its_own_remedy() {
        use Suspect::{GrossReturns, Levels, MissingCode, NotPositive};
        use Treatment::{Differences, Prices, Returns};
        let spread: Vec<f64> = prices().iter().map(|x| x - 1.0).collect();
        let crossing = spread.iter().position(|&x| x <= 0.0).unwrap();
        check(prices(), Returns, (Levels, 0), "`prices`");
        check(spread.clone(), Returns, (Levels, 0), "Pass `differences`");
        check(spread, Prices, (NotPositive, crossing), "crosses zero, pass `differences`");
        check(returns(), Prices, (NotPositive, 1), "`returns`");
        check(
            returns().iter().map(|x| 1.0 + x / 100.0).collect(),
            Prices,
            (GrossReturns, 0),
            "`returns`",
        );
        check(with(prices(), &[7, 8], 0.0), Prices, (NotPositive, 7), "`missing=0`");
        check(with(prices(), &[7], 0.0), Differences, (MissingCode, 7), "`missing=0`");
        check(with(prices(), &[9], 9999.0), Prices, (MissingCode, 9), "`missing=9999`");
        check(with(returns(), &[3], -99.99), Returns, (MissingCode, 3), "`missing=-99.99`");
        check(with(returns(), &[3, 4, 50], -50.0), Returns, (MissingCode, 3), "`missing=-50`");
    }

    #[test]
    fn a_crash_is_not_a_code() {
        let crash = Series::new("y", with(returns(), &[300], -22.9));
        assert_eq!(crash.suspicions(Treatment::Returns, &[]), []);
    }

    #[test]
    fn prices_stay_prices_among_many_zeros() {
        let closed: Vec<usize> = (0..700).filter(|row| row % 7 >= 5).collect();
        assert!(Series::new("y", with(prices(), &closed, 0.0)).looks_like_prices());
        assert!(!Series::new("y", with(returns(), &closed[..190], 0.0)).looks_like_prices());
    }

    #[test]
    fn weekends_are_suspect_only_if_they_stand_still() {
        let weekends: Vec<bool> = (0..700).map(|row| row % 7 >= 5).collect();
        let traded = prices();
        let filled: Vec<f64> =
            (0..700).map(|row| traded[row - (row % 7_usize).saturating_sub(4)]).collect();
        let found = Series::new("y", filled).suspicions(Treatment::Prices, &weekends);
        assert_eq!((found[0].suspect, found[0].row), (Suspect::FilledWeekends, 5));
        assert_eq!(Series::new("y", traded).suspicions(Treatment::Prices, &weekends), []);
    }
}
