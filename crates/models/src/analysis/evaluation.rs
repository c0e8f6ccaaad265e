//! The tests and the losses of forecasts of risk, wherever they were made.

use std::fmt;

use estimation::internal::significant;
use serde_json::{Value, json};

use super::day::Day;
use super::losses::check_level;
use crate::{Diagnostic, Error, Result, Series, Test, Zone};
use model_core::table::test_json;

/// The keys of the tests, in order.
const TESTS: [&str; 7] = [
    "kupiec",
    "independence",
    "christoffersen",
    "dynamic_quantile",
    "expected_shortfall",
    "acerbi_szekely",
    "berkowitz",
];
/// The forecasts that a supervisor's traffic light counts.
const YEAR: usize = 250;

/// Forecasts of risk beside what happened. It prints as a table.
///
/// ```
/// use models::{Evaluation, Series, Zone};
/// let returns = Series::new("return", (0..250).map(|day| if day % 25 == 0 { -3.0 } else { 0.1 }).collect::<Vec<f64>>());
/// let tested = Evaluation::new(&returns, &Series::new("value_at_risk", [2.0; 250]), 0.01)?;
/// assert_eq!((tested.violations(), tested.traffic_light_last_250()), (10, Some(Zone::Red)));
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Evaluation {
    level: f64,
    seed: u64,
    /// The number of rows that were given, and the positions of the rows that have both a return and a value at risk.
    rows: (usize, Vec<usize>),
    returns: Vec<f64>,
    value_at_risk: Vec<f64>,
    hits: Vec<bool>,
    zone: Zone,
    /// What the traffic lights count: the violations, and in their places the days that had no value at risk.
    exceptions: Vec<bool>,
    shortfall: Option<Vec<f64>>,
    volatility: Option<Vec<f64>>,
    probabilities: Option<Vec<f64>>,
}

/// A column's values in some of its rows. Each must be there, and meet a requirement.
fn checked(
    series: &Series,
    (length, rows): &(usize, Vec<usize>),
    requirement: &str,
    holds: impl Fn(usize, f64) -> bool,
) -> Result<Vec<f64>> {
    let values: Vec<Option<f64>> = series.values().collect();
    if values.len() != *length {
        return Err(Error::Data(format!(
            "\"{}\" has {} values for {length} returns",
            series.name(),
            values.len()
        )));
    }
    let value = |(t, &row): (usize, &usize)| {
        values[row]
            .filter(|&x| holds(t, x))
            .ok_or_else(|| series.error(row, format!("this must be {requirement}")))
    };
    rows.iter().enumerate().map(value).collect()
}

impl Evaluation {
    /// Each value at risk is a positive loss, predicted for the return in its row. A row that lacks either is left out
    /// of the tests. After the first forecast, the traffic lights count a return without a value at risk as an exception.
    pub fn new(returns: &Series, value_at_risk: &Series, level: f64) -> Result<Self> {
        check_level(level)?;
        let pairs = returns.values().zip(value_at_risk.values()).enumerate();
        let rows = pairs.filter_map(|(row, (y, limit))| y.and(limit).map(|_| row)).collect();
        let rows = (returns.values().count(), rows);
        let finite = |series| checked(series, &rows, "a finite number", |_, x| x.is_finite());
        let observed = finite(returns)?;
        let limits = finite(value_at_risk)?;
        if 2 * limits.iter().filter(|&&limit| limit < 0.0).count() > limits.len() {
            let name = value_at_risk.name();
            return Err(Error::Data(format!(
                "\"{name}\" is mostly negative. A value at risk is a positive loss: change its sign"
            )));
        }
        let pairs = returns.values().zip(value_at_risk.values()).enumerate();
        let without_forecast: Vec<usize> = pairs
            .filter(|(_, (y, limit))| y.is_some() && limit.is_none())
            .map(|(row, _)| row)
            .collect();
        let places = rows.1.clone();
        Self::of_rows(rows, observed, limits, level)?.counting(&places, &without_forecast)
    }

    fn of_rows(
        rows: (usize, Vec<usize>),
        returns: Vec<f64>,
        value_at_risk: Vec<f64>,
        level: f64,
    ) -> Result<Self> {
        let hits: Vec<bool> =
            returns.iter().zip(&value_at_risk).map(|(y, limit)| -y > *limit).collect();
        let zone = risk::traffic_light(&hits, level)
            .map_err(|_| Error::Data("no row has both a return and a value at risk".into()))?;
        Ok(Self {
            level,
            seed: 1,
            rows,
            returns,
            value_at_risk,
            exceptions: hits.clone(),
            hits,
            zone,
            shortfall: None,
            volatility: None,
            probabilities: None,
        })
    }

    /// Counts each day without a value at risk as an exception, as the Basel Committee does (MAR32.5). `places` has the
    /// position of each forecast among all the days. Days before the first forecast are no part of the test.
    fn counting(self, places: &[usize], without_forecast: &[usize]) -> Result<Self> {
        let mut days: Vec<(usize, bool)> =
            places.iter().copied().zip(self.hits.iter().copied()).collect();
        days.extend(
            without_forecast.iter().filter(|&&day| day > places[0]).map(|&day| (day, true)),
        );
        days.sort_unstable();
        let exceptions: Vec<bool> =
            days.into_iter().map(|(_, is_exception)| is_exception).collect();
        let zone = risk::traffic_light(&exceptions, self.level)
            .map_err(|error| Error::Data(error.to_string()))?;
        Ok(Self { exceptions, zone, ..self })
    }

    /// The days after the first forecast that have a return and no value at risk.
    fn missing_forecasts(&self) -> usize {
        self.exceptions.len() - self.hits.len()
    }

    pub(super) fn of_days(
        days: &[Day],
        without_forecast: &[usize],
        level: f64,
        seed: u64,
    ) -> Result<Self> {
        let column = |of: fn(&Day) -> f64| days.iter().map(of).collect::<Vec<_>>();
        let rows = (days.len(), (0..days.len()).collect());
        let places: Vec<usize> = days.iter().map(|day| day.observation).collect();
        Self {
            seed,
            shortfall: Some(column(|day| day.expected_shortfall.unwrap_or(f64::INFINITY))),
            volatility: Some(column(|day| day.volatility)),
            probabilities: Some(column(|day| day.probability)),
            ..Self::of_rows(
                rows,
                column(|day| day.realised),
                column(|day| day.value_at_risk),
                level,
            )?
        }
        .counting(&places, without_forecast)
    }

    /// Adds the expected shortfalls, for their tests and the Fissler–Ziegel loss.
    pub fn expected_shortfall(self, series: &Series) -> Result<Self> {
        let values =
            checked(series, &self.rows, "a loss of at least the value at risk", |t, x| {
                x >= self.value_at_risk[t]
            })?;
        Ok(Self { shortfall: Some(values), ..self })
    }

    /// Adds the predicted volatilities, in which McNeil and Frey's test measures losses. Otherwise it uses the shortfalls.
    pub fn volatility(self, series: &Series) -> Result<Self> {
        let values =
            checked(series, &self.rows, "positive and finite", |_, x| x > 0.0 && x.is_finite())?;
        Ok(Self { volatility: Some(values), ..self })
    }

    /// Adds the predicted probability of a return at most each observed one, for Berkowitz's test.
    pub fn probability(self, series: &Series) -> Result<Self> {
        let values = checked(series, &self.rows, "from 0 to 1", |_, x| (0.0..=1.0).contains(&x))?;
        Ok(Self { probabilities: Some(values), ..self })
    }

    /// The seed of simulated p-values.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The number of losses beyond the value at risk.
    pub fn violations(&self) -> usize {
        self.hits.iter().filter(|&&hit| hit).count()
    }

    /// The Basel zone of all the days. One that has a return and no value at risk counts as a violation.
    pub fn traffic_light(&self) -> Zone {
        self.zone
    }

    /// The last 250 days and the worst 250, each as their zone and their exceptions.
    fn years(&self) -> [Option<(Zone, usize)>; 2] {
        let count = self.exceptions.len();
        let last = count.checked_sub(YEAR).map(|first| first..count);
        [last, risk::worst_stretch(&self.exceptions, YEAR)].map(|days| {
            let exceptions = &self.exceptions[days?];
            Some((
                risk::traffic_light(exceptions, self.level).ok()?,
                exceptions.iter().filter(|&&is| is).count(),
            ))
        })
    }

    /// The Basel zone of the last 250 days, if there are that many.
    pub fn traffic_light_last_250(&self) -> Option<Zone> {
        Some(self.years()[0]?.0)
    }

    /// The Basel zone of the 250 consecutive days with the most violations.
    pub fn traffic_light_worst_250(&self) -> Option<Zone> {
        Some(self.years()[1]?.0)
    }

    /// The mean quantile loss. Lower is better.
    pub fn quantile_loss(&self) -> f64 {
        let losses = self
            .returns
            .iter()
            .zip(&self.value_at_risk)
            .map(|(&y, &limit)| risk::quantile_loss(y, limit, self.level));
        losses.sum::<f64>() / self.returns.len() as f64
    }

    /// The mean Fissler–Ziegel loss, if every shortfall is positive and finite. Lower is better.
    pub fn fz_loss(&self) -> Option<f64> {
        let shortfall = self.shortfall.as_ref()?;
        let count = self.returns.len();
        let loss = |t: usize| {
            risk::fz_loss(self.returns[t], self.value_at_risk[t], shortfall[t], self.level)
        };
        Some((0..count).map(loss).sum::<Option<f64>>()? / count as f64)
    }

    /// The tests that can be computed, among: `kupiec`, `independence`, `christoffersen` (conditional coverage) and
    /// `dynamic_quantile`, each with a [simulated p-value](Test::simulated_p_value) too; `expected_shortfall`, which needs
    /// five violations, and `acerbi_szekely`, which are one-sided; and `berkowitz`.
    pub fn tests(&self) -> Vec<Diagnostic> {
        let Self { level, seed, hits, returns, value_at_risk: limits, .. } = self;
        let level = *level;
        let seed = *seed;
        let shortfall = self.shortfall.as_deref().unwrap_or_default();
        let units = self.volatility.as_deref().unwrap_or(shortfall);
        let beyond = (0..shortfall.len()).filter(|&t| hits[t] && shortfall[t].is_finite());
        let excesses: Vec<f64> = beyond.map(|t| (-returns[t] - shortfall[t]) / units[t]).collect();
        let simulated = risk::simulated_p_values(hits, limits, level, seed).ok();
        let found = [
            ("Kupiec, coverage", risk::kupiec(hits, level), simulated.map(|p| p.kupiec)),
            (
                "Christoffersen, independence",
                risk::independence(hits),
                simulated.map(|p| p.independence),
            ),
            (
                "Christoffersen, both",
                risk::christoffersen(hits, level),
                simulated.map(|p| p.christoffersen),
            ),
            (
                "dynamic quantile",
                risk::dynamic_quantile(hits, limits, level),
                simulated.and_then(|p| p.dynamic_quantile),
            ),
            ("expected shortfall", risk::expected_shortfall(&excesses, seed), None),
            (
                "Acerbi-Szekely, shortfall",
                risk::acerbi_szekely(returns, limits, shortfall, level, seed),
                None,
            ),
            (
                "Berkowitz, whole distribution",
                risk::berkowitz(self.probabilities.as_deref().unwrap_or_default()),
                None,
            ),
        ];
        Diagnostic::all(TESTS.into_iter().zip(found).map(|(key, (label, finding, simulated))| {
            (
                key,
                label.to_owned(),
                finding.map(|finding| Test::from(finding).with_simulated_p_value(simulated)),
            )
        }))
    }

    /// The result as JSON, as the command line prints it.
    pub fn summary(&self) -> Value {
        let found = self.tests();
        let [last, worst] = self.years();
        let test = |key| {
            (key, test_json(found.iter().find(|test| test.key == key).map(|test| &test.test)))
        };
        json!({
            "level": self.level,
            "forecasts": self.hits.len(),
            "violations": self.violations(),
            "missing_forecasts": self.missing_forecasts(),
            "tests": TESTS.into_iter().map(test).collect::<Value>(),
            "traffic_light": self.zone.to_string(),
            "traffic_light_last_250": last.map(|year| year.0.to_string()),
            "traffic_light_worst_250": worst.map(|year| year.0.to_string()),
            "quantile_loss": self.quantile_loss(),
            "fz_loss": self.fz_loss(),
        })
    }

    /// The figures in print, each under its name.
    #[doc(hidden)]
    pub fn facts(&self) -> Vec<(&'static str, String)> {
        let count = self.violations();
        let expected = self.level * self.hits.len() as f64;
        let percent = (1e8 * self.level).round() / 1e6;
        let missing = self.missing_forecasts();
        let counted = if missing > 0 { "exceptions" } else { "violations" };
        let [last, worst] = self
            .years()
            .map(|year| year.map(|(zone, count)| format!("{zone}, with {count} {counted}")));
        let facts = [
            (
                "violations",
                Some(format!(
                    "{count} of the {percent}% value at risk, where {expected:.1} were expected"
                )),
            ),
            (
                "no forecast",
                (missing > 0).then(|| {
                    format!("on {missing} days, which the traffic lights count as exceptions")
                }),
            ),
            ("traffic light", Some(self.zone.to_string())),
            ("last 250", last),
            ("worst 250", worst),
            ("quantile loss", Some(significant(self.quantile_loss(), 5))),
            ("FZ loss", self.fz_loss().map(|loss| format!("{loss:.5}"))),
        ];
        facts.into_iter().filter_map(|(name, text)| Some((name, text?))).collect()
    }

    pub(super) fn write(&self, facts: &[(&str, String)], f: &mut fmt::Formatter) -> fmt::Result {
        facts.iter().try_for_each(|(name, text)| write!(f, "\n{name:15}{text}"))?;
        Diagnostic::write_all(&self.tests(), f)
    }

    /// The rows that lacked a return or a value at risk.
    pub fn unscored(&self) -> usize {
        self.rows.0 - self.hits.len()
    }
}

impl fmt::Display for Evaluation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "{} forecasts", self.hits.len())?;
        self.write(&self.facts(), f)
    }
}
