//! One draw: a model with options, and a real window with missing values.

use std::fmt;

use models::{Error, Fit, Kind, Model, Result, Treatment};
use rand::seq::IndexedRandom;
use rand::{Rng, RngExt};

use super::missing::Missing;
use super::options::{Specification, tickets};
use super::sample::{Column, Extra, LATER_ROWS, Sample};
use crate::shared::Returns;

const LENGTHS: [usize; 10] = [250, 250, 250, 250, 250, 250, 350, 350, 500, 1000];
const SERIES_COUNTS: [usize; 12] = [2, 2, 2, 2, 2, 2, 2, 2, 3, 3, 3, 4];
/// Options are drawn again while they contradict each other, at most so many times.
const ATTEMPTS: usize = 20;

#[derive(Clone)]
pub(super) struct Draw {
    pub(super) specification: Specification,
    pub(super) sample: Sample,
    source: &'static str,
    missing: Missing,
}

fn pick<T: Copy>(values: &[T], random: &mut impl Rng) -> T {
    values[random.random_range(0..values.len())]
}

/// The mean square of the last `count` returns, on each row.
fn moving_variance(returns: &[f64], count: usize) -> Vec<f64> {
    let at = |t: usize| {
        let last = &returns[(t + 1).saturating_sub(count)..=t];
        last.iter().map(|y| y * y).sum::<f64>() / last.len() as f64
    };
    (0..returns.len()).map(at).collect()
}

/// A column beside the series. It is made from the series' own returns, or from those of another.
fn extra_column(
    extra: Extra,
    own: &[f64],
    other: &[f64],
    missing: Missing,
    random: &mut impl Rng,
) -> Column {
    let values = match extra {
        Extra::Regressor => other.to_vec(),
        Extra::VarianceRegressor => moving_variance(other, 2),
        Extra::Realised => {
            let noisy = |variance: &f64| variance * random.random_range(-0.7..0.7_f64).exp();
            moving_variance(own, 4).iter().map(noisy).collect()
        }
        Extra::Slow => moving_variance(other, 22).into_iter().map(f64::sqrt).collect(),
    };
    let may_be_missing = matches!(extra, Extra::Realised | Extra::Slow) && random.random_bool(0.5);
    let missing = if may_be_missing { missing } else { Missing::None };
    Column { name: extra.option().into(), is_missing: missing.rows(own.len(), random), values }
}

impl Draw {
    /// `only` limits the models, unless it is empty.
    pub(super) fn new(sources: &[Returns], only: &[Kind], random: &mut impl Rng) -> Self {
        let kinds = if only.is_empty() { Kind::ALL } else { only };
        let tickets = tickets(kinds);
        // This takes one random number whatever the list, so a draw can be repeated with its model alone.
        let kind = tickets[random.next_u32() as usize % tickets.len()];

        let mut draw = Self::of_kind(sources, kind, random);
        for _ in 0..ATTEMPTS {
            if !draw.has_contradiction() {
                break;
            }
            draw = Self::of_kind(sources, kind, random);
        }
        draw
    }

    fn has_contradiction(&self) -> bool {
        let parameters = self.model().and_then(|model| model.parameters(self.sample.data()?));
        matches!(parameters, Err(Error::Usage(_)))
    }

    fn of_kind(sources: &[Returns], kind: Kind, random: &mut impl Rng) -> Self {
        let specification = Specification::draw(kind, random);
        let count = if kind.is_joint() { pick(&SERIES_COUNTS, random) } else { 1 };
        // One more column gives the regressors.
        let wide: Vec<&Returns> =
            sources.iter().filter(|file| file.columns.len() > count).collect();
        let source = pick(&wide, random);
        let length = pick(&LENGTHS, random) + LATER_ROWS;
        let first = random.random_range(0..=source.dates.len() - length);
        let rows = first..first + length;
        let mut chosen: Vec<_> = source.columns.sample(random, count + 1).collect();
        let other = &chosen.remove(count).1[rows.clone()];

        let missing = Missing::draw(random);
        let always_affected = random.random_range(0..count);
        let mut returns = Vec::new();
        for (i, (name, values)) in chosen.into_iter().enumerate() {
            let is_affected = i == always_affected || random.random_bool(0.4);
            let pattern = if is_affected { missing } else { Missing::None };
            returns.push(Column {
                name: name.clone(),
                values: values[rows.clone()].to_vec(),
                is_missing: pattern.rows(length, random),
            });
        }

        let mut extras = Vec::new();
        for extra in Extra::ALL.into_iter().filter(|extra| specification.takes(extra.option())) {
            let is_needed = matches!(extra, Extra::Realised | Extra::Slow);
            let chance = if specification.has("regressor-lag") { 0.7 } else { 0.15 };
            if is_needed || random.random_bool(chance) {
                let own = &returns[0].values;
                extras.push((extra, extra_column(extra, own, other, missing, random)));
            }
        }

        let of_returns = [Treatment::Returns, Treatment::Prices, Treatment::Differences];
        let treatment = match specification.model(&[]) {
            Ok(model) if model.is_level() => Treatment::Levels,
            _ => of_returns[pick(&[0, 0, 0, 1, 1, 1, 2], random)],
        };
        let sample = Sample { dates: source.dates[rows].to_vec(), returns, extras, treatment };
        Self { specification, sample, source: source.name, missing }
    }

    fn names(&self) -> Vec<String> {
        self.sample.returns.iter().map(|column| column.name.clone()).collect()
    }

    pub(super) fn model(&self) -> Result<Model> {
        self.specification.model(&self.names())
    }

    pub(super) fn fit(&self) -> Result<Fit> {
        self.model()?.fit(self.sample.data()?)
    }
}

impl fmt::Display for Draw {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { specification, sample, source, missing } = self;
        write!(f, "{specification}")?;
        sample.extras.iter().try_for_each(|(extra, _)| write!(f, " {}", extra.option()))?;
        let (names, rows, first) = (self.names().join(","), sample.window(), &sample.dates[0]);
        write!(f, "; {source}/{names}, {rows} rows from {first}")?;
        write!(f, "; {:?}, missing: {missing:?}", sample.treatment)
    }
}
