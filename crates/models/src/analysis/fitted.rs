//! A model with its estimates and its last state, which every analysis starts from.

use std::sync::Arc;
use std::time::Instant;

use estimation::Estimates;
use estimation::hypothesis::{Test, likelihood_ratio};
use filters::Row;
use filters::univariate::Span;

use crate::{Data, Error, Model, Result, catalogue};
use model_core::Specification;
use model_core::cancel::Interrupt;
use model_core::data::{Names, Support};
use model_core::error::without_panic;
use model_core::fitting::{Estimated, Estimator, review_estimates};
use model_core::limits;
use model_core::process::{Path, Process, Stepper, check_stability, log_likelihood, run};
use model_core::spec::Key;
use model_core::warning::{WarningCode, Warnings};
use univariate::custom::CustomProcess;
use univariate::process::EquationProcess;

/// The warnings that describe a pass over some data, and not the estimates.
const OF_DATA: [WarningCode; 5] = [
    WarningCode::Outlier,
    WarningCode::SuspectData,
    WarningCode::MissingDates,
    WarningCode::NotInvertible,
    WarningCode::Breakdown,
];

/// The most set values that a title lists.
const MOST_IN_TITLE: usize = 6;

#[derive(Clone)]
pub(crate) struct Fitted {
    pub(crate) model: Model,
    pub(crate) names: Names,
    pub(crate) estimator: Arc<dyn Estimator>,
    pub(crate) estimates: Estimates,
    pub(crate) constants: Vec<f64>,
    pub(crate) process: Arc<dyn Process>,
    pub(crate) stepper: Stepper,
    pub(crate) support: Support,
    pub(crate) data: Option<Data>,
    pub(crate) observations: usize,
    pub(crate) gaps: usize,
    pub(crate) log_likelihood: f64,
    /// The part of it that belongs to the returns, if it has another.
    pub(crate) returns_log_likelihood: Option<f64>,
    pub(crate) lyapunov_exponent: Option<f64>,
    pub(crate) warnings: Warnings,
    pub(crate) seconds: f64,
}

impl std::fmt::Debug for Fitted {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Fit")
            .field("model", &self.model)
            .field("estimates", &self.estimates)
            .finish_non_exhaustive()
    }
}

/// The number of gaps, and the observations in the likelihood. Several series show their gaps only there.
fn modelled(data: &Data, model: &Model) -> Result<(usize, Data)> {
    let modelled = data.modelled_by(&model.spec)?;
    Ok((if model.takes_several() { modelled.gaps() } else { data.gaps() }, modelled))
}

impl Fitted {
    pub(crate) fn estimate(model: &Model, data: &Data, warm: Option<&[f64]>) -> Result<Self> {
        without_panic(|| Self::estimate_unguarded(model, data, warm))
    }

    fn estimate_unguarded(model: &Model, data: &Data, warm: Option<&[f64]>) -> Result<Self> {
        let clock = Instant::now();
        let estimator = catalogue::estimator(&model.spec, &data.names)?;
        let (gaps, data) = modelled(data, model)?;
        let estimated = estimator.estimate(&data, warm);
        model.spec.interrupt.check()?;
        let seconds = clock.elapsed().as_secs_f64();
        let estimated = estimated?;
        let path = estimated.path;
        let mut fitted = Self::assemble(model, &data.names, estimator, estimated)?;
        fitted.pass_over(data, path)?;
        Ok(Self { gaps, seconds, ..fitted })
    }

    pub(crate) fn specify(model: &Model, series: usize) -> Result<Self> {
        limits::check("the number of series", series, 1, limits::SERIES)?;
        let input = |key, name: &str| model.spec.description.takes(key).then(|| name.to_owned());
        let names = Names {
            realised: input(Key::Realised, "realised"),
            slow: input(Key::Slow, "slow"),
            ..Names::numbered(series)
        };
        let estimator = catalogue::estimator(&model.spec, &names)?;
        let given = estimator.specify()?;
        Self::assemble(model, &names, estimator, given)
    }

    /// At its first state, without data.
    pub(crate) fn assemble(
        model: &Model,
        names: &Names,
        estimator: Box<dyn Estimator>,
        estimated: Estimated,
    ) -> Result<Self> {
        let Estimated { estimates, constants, mut warnings, .. } = estimated;
        let process = estimator.process(&estimates.values(), &constants)?;
        review_estimates(&model.spec, &estimates, &mut warnings);
        warnings.extend(process.warnings());
        Ok(Self {
            // The switch belongs to the fit that has just ended.
            model: Model::of(Specification {
                interrupt: Interrupt::default(),
                ..model.spec.clone()
            }),
            names: names.clone(),
            estimator: estimator.into(),
            stepper: Stepper::new(process.start()),
            support: Support::default(),
            log_likelihood: estimates.log_likelihood(),
            returns_log_likelihood: None,
            lyapunov_exponent: None,
            data: None,
            observations: 0,
            gaps: 0,
            seconds: 0.0,
            estimates,
            constants,
            process,
            warnings,
        })
    }

    /// Filters the data from the start, and notes what that shows.
    fn pass_over(&mut self, data: Data, known: Option<Path>) -> Result<()> {
        // Without a distribution there is no volatility to judge, nor any telling which values are usual.
        let has_distribution = self.model.has_distribution();
        let mut support = if has_distribution { data.support() } else { Support::default() };
        support.widen(&self.support);
        let process = self.process.as_ref();
        let found = match known.and_then(|path| path.check_stability(process, &data, &support)) {
            Some(found) => found,
            None => check_stability(process, &data, &support)?,
        };
        let mut warnings = self.warnings.without(&OF_DATA);
        let mut of_data = data.warnings(&self.model.spec);
        if !has_distribution {
            of_data = of_data.without(&[WarningCode::Outlier]);
        }
        // One huge value hides any clustering, so it is the cause to name.
        if of_data.has(WarningCode::Outlier) {
            warnings = warnings.without(&[WarningCode::NoClustering]);
        }
        warnings.extend(of_data);
        warnings.extend(found.warnings);
        self.warnings = warnings;
        self.stepper = Stepper::new(found.state);
        // No term of the likelihood sees the last state, and nothing else keeps a VEC's variances positive.
        if has_distribution && self.marginals().iter().any(|(_, volatility)| volatility.is_nan()) {
            return Err(data.breakdown(data.len() - 1, self.process.failure()));
        }
        self.support = support;
        self.lyapunov_exponent = found.lyapunov_exponent;
        if data.names.realised.is_some() {
            let mut total = 0.0;
            run(process, &data, |state, row, _| {
                total += process.log_density_of_returns(state, row).unwrap_or(0.0)
            })?;
            self.returns_log_likelihood = Some(total);
        }
        self.observations = data.observed();
        self.data = Some(data);
        Ok(())
    }

    pub(crate) fn apply(&self, data: &Data) -> Result<Self> {
        let (gaps, data) = modelled(data, &self.model)?;
        if self.model.spec.description.takes(Key::Realised) {
            self.model.spec.require(
                data.names.realised.is_some(),
                "needs its realised variance, as `realised=`",
            )?;
        }
        catalogue::check_options(
            &self.model.spec,
            &Names {
                regressors: Vec::new(),
                variance_regressors: Vec::new(),
                ..data.names.clone()
            },
        )?;
        let shape = |names: &Names| {
            [&names.series, &names.regressors, &names.variance_regressors].map(Vec::len)
        };
        if shape(&data.names) != shape(&self.names) || data.is_empty() {
            let [series, mean, variance] = shape(&self.names);
            let regressors = mean + variance;
            return Err(Error::Data(format!(
                "the fit needs observations of {series} series and {regressors} regressors"
            )));
        }
        let mut applied = Self { gaps, seconds: 0.0, ..self.clone() };
        (applied.names.realised, applied.names.slow) =
            (data.names.realised.clone(), data.names.slow.clone());
        // A model may condition on the first rows of the data. Those rows are the last of its start-up values.
        if !data.before.is_empty()
            && (self.model.spec.conditioning() > 0 || self.model.spec.slow_lags().is_some())
        {
            let first = self.constants.len() - data.before.len();
            applied.constants[first..].copy_from_slice(&data.before);
            applied.process =
                self.estimator.process(&self.estimates.values(), &applied.constants)?;
        }
        applied.log_likelihood = log_likelihood(applied.process.as_ref(), &data)?;
        applied.pass_over(data, None)?;
        Ok(applied)
    }

    /// Lets the state see what a row shows before its observation is made.
    pub(crate) fn meet(&mut self, row: Row<f64>) {
        self.process.meet(self.stepper.state_mut(), row);
    }

    /// Lets the state see the slow variable on a day without an observation.
    pub(crate) fn meet_slow(&mut self, value: f64, day: f64) {
        self.meet(Row { kind: 0, values: &[0.0, f64::NAN, f64::NAN, value, day] });
    }

    /// Moves the state past one more row. It says whether that worked. If not, the state has only
    /// [met](Self::meet) the row.
    pub(crate) fn observe(&mut self, row: Row<f64>) -> bool {
        let is_valid = self.stepper.observe(self.process.as_ref(), row).is_ok();
        if is_valid && Span::from_kind(row.kind) != Span::Missing {
            self.support.observe(row.values);
        }
        is_valid
    }

    pub(crate) fn state(&self) -> &[f64] {
        self.stepper.state()
    }

    /// Each series' next mean and standard deviation.
    pub(crate) fn marginals(&self) -> Vec<(f64, f64)> {
        let mut marginals = vec![(0.0, 0.0); self.names.series.len()];
        self.process.marginals(self.state(), &mut marginals);
        marginals
    }

    pub(crate) fn data(&self) -> Result<&Data> {
        self.data.as_ref().ok_or_else(|| {
            Error::Usage(
                "this fit has no data. Apply it to some first, as by naming a data file".into(),
            )
        })
    }

    /// The fit's data, unless the fit has since been applied to other data.
    pub(crate) fn own_data(&self) -> Result<&Data> {
        let data = self.data()?;
        let fitted = self.estimates.log_likelihood();
        if (self.log_likelihood - fitted).abs() > 1e-6 + 1e-9 * fitted.abs() {
            return Err(Error::Usage("this needs the data that the model was fitted to".into()));
        }
        Ok(data)
    }

    /// The process, if it is a mean, a volatility equation and a distribution.
    pub(crate) fn one_series(&self) -> Option<&EquationProcess> {
        (self.process.as_ref() as &dyn std::any::Any).downcast_ref()
    }

    /// The process, if it is a user's score-driven model or recursion.
    pub(crate) fn custom_states(&self) -> Option<&CustomProcess> {
        (self.process.as_ref() as &dyn std::any::Any).downcast_ref()
    }

    /// The model's name in print. Values that were set are part of it, to tell it from the fit that estimates them.
    pub(crate) fn title(&self) -> String {
        let title = self.process.title();
        match &self.model.spec.fixed[..] {
            fixed if fixed.is_empty() || self.observations == 0 => title,
            fixed if fixed.len() > MOST_IN_TITLE => {
                format!("{title}, {} parameters set", fixed.len())
            }
            fixed => {
                let values = fixed.iter().map(|(name, value)| format!(", {name} = {value}"));
                title + &values.collect::<String>()
            }
        }
    }

    /// The estimated parameters, with the sample means and the parameters that targets replace.
    pub(crate) fn parameter_count(&self) -> usize {
        self.estimates.degrees_of_freedom()
            + self.estimator.means(&self.constants).len()
            + self.estimator.targeted_parameters()
    }

    /// The likelihood-ratio test against a fit of the same data that is nested in this one.
    pub(crate) fn likelihood_ratio(&self, nested: &Self) -> Result<Test> {
        let counted =
            |fit: &Self| fit.estimates.clone().with_degrees_of_freedom(fit.parameter_count());
        Ok(likelihood_ratio(&counted(self), &counted(nested))?)
    }

    pub(crate) fn half_life(&self) -> Option<f64> {
        self.process
            .persistence()
            .filter(|&root| root < 1.0 - 1e-9)
            .map(|root| 0.5_f64.ln() / root.ln())
    }

    /// Refuses to forecast from a degenerate maximum.
    pub(crate) fn check_sound(&self) -> Result<()> {
        match self.warnings.iter().find(|(code, _)| *code == WarningCode::Degenerate) {
            Some((_, text)) => Err(Error::Data(format!("no forecast is given, since {text}"))),
            None => Ok(()),
        }
    }
}
