//! Unconditional moments: Harvey and Chakravarty (2008), §3 and §4, for every equation.

mod exponential;
mod multiplicative;

use std::fmt;

use dists::Family;
use estimation::hypothesis::autocorrelations;
use estimation::monte_carlo::stream;
use filters::one::Filter;

use super::process::OneSeries;
use crate::process::Process;
use crate::{Error, Fit, Result, limits};
pub(super) use exponential::Exponential;
use multiplicative::Multiplicative;

/// The length of the simulation that stands in for a closed form.
const SIMULATED: usize = 2_000_000;

/// A moment of the errors, if it exists.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Moment<T> {
    /// From a closed form, a series or quadrature.
    Exact(T),
    /// It exists but has no closed form, so it comes from two million simulated periods.
    Simulated(T),
    /// It does not exist, for this reason.
    Absent(String),
}

impl<T> Moment<T> {
    /// The value, if it exists.
    pub fn value(&self) -> Option<&T> {
        match self {
            Self::Exact(value) | Self::Simulated(value) => Some(value),
            Self::Absent(_) => None,
        }
    }

    /// How the value was found, or why there is none.
    pub fn note(&self) -> String {
        match self {
            Self::Exact(_) => "exact".to_owned(),
            Self::Simulated(_) => "simulated".to_owned(),
            Self::Absent(reason) => format!("does not exist: {reason}"),
        }
    }
}

/// The unconditional moments of the errors. They print as a table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Moments {
    /// The variance.
    pub variance: Moment<f64>,
    /// The kurtosis, which is 3 for a normal law.
    pub kurtosis: Moment<f64>,
    /// The power c.
    pub power: f64,
    /// The autocorrelations of |ε|^c, from lag 1.
    pub autocorrelations: Moment<Vec<f64>>,
}

/// What the two kinds of equation can say.
trait Theory {
    /// Why E|ε|^power is infinite, if it is. The law's own moment exists.
    fn obstacle(&self, power: f64) -> Option<String>;

    /// E σ^power, where that has a closed form.
    fn scale_moment(&self, power: f64) -> Option<f64>;

    /// For each lag, E |εₜ|^power σₜ₊ₗ^power, where that has a closed form.
    fn cross_moments(&self, power: f64, lags: usize) -> Option<Vec<f64>>;
}

fn law_moment(filter: &Filter, power: f64) -> f64 {
    filter.law().power_moments(power).iter().sum()
}

fn simulate_errors(process: &OneSeries, seed: u64) -> Vec<f64> {
    let (mut state, mut next, mut stream, mut y) =
        (process.start(), process.start(), stream(seed, 0), [0.0]);
    let errors = std::iter::repeat_with(|| {
        process.draw(&state, &mut stream, &mut y, &mut next);
        let error = y[0] - process.filter.predict(&state).0;
        std::mem::swap(&mut state, &mut next);
        error
    });
    errors.skip(10_000).take(SIMULATED).collect()
}

impl Fit {
    /// The variance and kurtosis of the errors, and the autocorrelations of their absolute `power`.
    /// The seed matters only for moments without a closed form.
    ///
    /// ```
    /// use models::{BetaTEgarch, Dist};
    /// let model = BetaTEgarch::new().dist(Dist::Normal).set("omega", 0.0).set("phi1", 0.98).set("theta1", 0.06);
    /// let kurtosis = model.specify(1)?.moments(2.0, 10, 1)?.kurtosis;
    /// assert!((kurtosis.value().unwrap() - 3.0 * 1.242119).abs() < 1e-5);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn moments(&self, power: f64, lags: usize, seed: u64) -> Result<Moments> {
        let process = self
            .one_series()
            .map_err(|kind| Error::Usage(format!("moments are not available for {kind}")))?;
        limits::check("the number of lags", lags, 1, limits::LAGS)?;
        if !(power > 0.0 && power <= 16.0) {
            return Err(Error::Usage(format!(
                "the power must be above 0 and at most 16, not {power}"
            )));
        }
        if !self.names.variance_regressors.is_empty() {
            return Err(Error::Usage(
                "the moments depend on the law of the variance regressors, which is unknown".into(),
            ));
        }
        let filter = &process.filter;
        let theory: Box<dyn Theory> = match Exponential::new(filter, self.parameter("d").ok()) {
            Some(exponential) => Box::new(exponential),
            None => Box::new(Multiplicative::new(filter)),
        };
        let errors = std::cell::LazyCell::new(|| simulate_errors(process, seed));
        let sampled =
            |power: f64| errors.iter().map(|x| x.abs().powf(power)).sum::<f64>() / SIMULATED as f64;
        let exact = |power: f64| Some(theory.scale_moment(power)? * law_moment(filter, power));
        let obstacle = |power: f64| {
            let is_too_fat = matches!(filter.law().family(), Family::T | Family::SkewT)
                && filter.law().nu() <= power;
            if is_too_fat {
                Some(format!("it needs nu above {power}"))
            } else {
                theory.obstacle(power)
            }
        };
        let correlations = || {
            let (mean, square, unit) =
                (exact(power)?, exact(2.0 * power)?, law_moment(filter, power));
            let crosses = theory.cross_moments(power, lags)?;
            Some(
                crosses
                    .iter()
                    .map(|cross| (cross * unit - mean * mean) / (square - mean * mean))
                    .collect(),
            )
        };
        let sampled_correlations = || {
            autocorrelations(&errors.iter().map(|x| x.abs().powf(power)).collect::<Vec<_>>(), lags)
                .ok()
        };
        Ok(Moments {
            variance: settle(obstacle(2.0), || exact(2.0), || Some(sampled(2.0))),
            kurtosis: settle(
                obstacle(4.0),
                || Some(exact(4.0)? / exact(2.0)?.powi(2)),
                || Some(sampled(4.0) / sampled(2.0).powi(2)),
            ),
            autocorrelations: settle(obstacle(2.0 * power), correlations, sampled_correlations),
            power,
        })
    }
}

fn settle<T>(
    obstacle: Option<String>,
    exact: impl Fn() -> Option<T>,
    simulated: impl Fn() -> Option<T>,
) -> Moment<T> {
    (obstacle.map(Moment::Absent))
        .or_else(|| exact().map(Moment::Exact))
        .or_else(|| simulated().map(Moment::Simulated))
        .unwrap_or_else(|| {
            Moment::Absent("the simulated variance did not stay positive and finite".into())
        })
}

impl fmt::Display for Moments {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (name, moment) in [("variance", &self.variance), ("kurtosis", &self.kurtosis)] {
            let value = moment
                .value()
                .map_or(String::new(), |&value| estimation::internal::significant(value, 7) + "  ");
            writeln!(f, "{name}  {value}({})", moment.note())?;
        }
        write!(
            f,
            "autocorrelations of |error|^{}  ({})",
            self.power,
            self.autocorrelations.note()
        )?;
        let correlations = self.autocorrelations.value().into_iter().flatten();
        correlations.zip(1..).try_for_each(|(value, lag)| write!(f, "\n{lag:>6}  {value:.6}"))
    }
}
