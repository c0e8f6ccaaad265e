//! Patterns of missing values.

use rand::seq::IndexedRandom;
use rand::{Rng, RngExt};

use super::sample::LATER_ROWS;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Missing {
    None,
    Scattered,
    Runs,
    LateStart,
    EarlyEnd,
}

impl Missing {
    pub(super) fn draw(random: &mut impl Rng) -> Self {
        let others =
            [Self::Scattered, Self::Scattered, Self::Runs, Self::LateStart, Self::EarlyEnd];
        let other = others[random.random_range(0..others.len())];
        if random.random_bool(0.4) { Self::None } else { other }
    }

    /// Whether each row of one column is missing. The last never is, so that every filter ends on the same row.
    pub(super) fn rows(self, count: usize, random: &mut impl Rng) -> Vec<bool> {
        let window = count - LATER_ROWS;
        let mut is_missing = vec![false; count];
        match self {
            Self::None => {}
            Self::Scattered => {
                let share = *[0.002, 0.02, 0.1].choose(random).unwrap_or(&0.0);
                is_missing.fill_with(|| random.random_bool(share));
                // Filters are compared around the end of the window, so more are missing there.
                is_missing[window - 2..].fill_with(|| random.random_bool(0.15));
            }
            Self::Runs => {
                for _ in 0..random.random_range(1..=3) {
                    let first = random.random_range(0..count);
                    let end = count.min(first + random.random_range(2..=25));
                    is_missing[first..end].fill(true);
                }
            }
            Self::LateStart => is_missing[..random.random_range(1..window / 2)].fill(true),
            Self::EarlyEnd => {
                let first = window - random.random_range(1..window / 8);
                is_missing[first..window + random.random_range(0..LATER_ROWS)].fill(true);
            }
        }
        is_missing[count - 1] = false;
        is_missing
    }
}
