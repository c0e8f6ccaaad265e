//! Unconditional moments of the errors, in closed form or by simulation.

use std::fmt;

use estimation::hypothesis::autocorrelations;
use estimation::monte_carlo::stream;

use super::fitted::Fitted;
use crate::{Error, Result};
use model_core::limits;
use model_core::process::{Process, Stepper};
use univariate::process::EquationProcess;
use univariate::process::moments::{
    CustomTheory, Exponential, Multiplicative, Theory, innovation_moment,
};

/// Simulated periods that are thrown away first. Long memory needs many.
const BURN_IN: usize = 10_000;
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

impl Fitted {
    /// There are none if the variance does not stay positive and finite.
    fn simulate_errors(&self, process: &EquationProcess, seed: u64) -> Vec<f64> {
        let mut errors = Vec::with_capacity(SIMULATED);
        let mut stepper = Stepper::new(process.start());
        let outcome = self.draw_path(
            &mut stepper,
            None,
            &mut stream(seed, 0),
            BURN_IN + SIMULATED,
            |t, y, state| {
                if t >= BURN_IN {
                    errors.push(y[0] - process.filter.predict(state).0);
                }
            },
        );
        if outcome.is_ok() { errors } else { Vec::new() }
    }

    pub(crate) fn moments(&self, power: f64, lags: usize, seed: u64) -> Result<Moments> {
        let process = self.one_series().ok_or_else(|| {
            Error::Usage(format!("moments are not available for {}", self.model.kind()))
        })?;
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
        let theory: Box<dyn Theory> = match Exponential::new(filter, process.properties.memory) {
            Some(exponential) => Box::new(exponential),
            None if filter.equation().is_custom() => Box::new(CustomTheory::new(filter)),
            None => Box::new(Multiplicative::new(filter)),
        };
        let errors = std::cell::LazyCell::new(|| self.simulate_errors(process, seed));
        let sampled = |power: f64| {
            (!errors.is_empty())
                .then(|| errors.iter().map(|x| x.abs().powf(power)).sum::<f64>() / SIMULATED as f64)
        };
        let exact =
            |power: f64| Some(theory.scale_moment(power)? * innovation_moment(filter, power));
        let obstacle = |power: f64| {
            if filter.law().has_moment(power) {
                theory.obstacle(power)
            } else {
                Some(format!("it needs nu above {power}"))
            }
        };
        let correlations = || {
            let (mean, square, unit) =
                (exact(power)?, exact(2.0 * power)?, innovation_moment(filter, power));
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
            variance: settle(obstacle(2.0), || exact(2.0), || sampled(2.0)),
            kurtosis: settle(
                obstacle(4.0),
                || Some(exact(4.0)? / exact(2.0)?.powi(2)),
                || Some(sampled(4.0)? / sampled(2.0)?.powi(2)),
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
