//! Stochastic volatility by Kalman quasi-likelihood: Harvey and Chakravarty (2008), §5.
//!
//! ```text
//! ln ε²ₜ = ω + hₜ + ln z²ₜ
//! hₜ₊₁   = φhₜ + σηₜ,   zₜ and ηₜ standard normal
//! ```
//!
//! The quasi-likelihood treats ln z² as normal. The mean of the returns is their sample mean, or zero.

use std::sync::Arc;

use autodiff::{Recursion, Row, Step};
use estimation::monte_carlo::Stream;
use filters::rows;
use filters::univariate::StochasticVolatility;
use model_core::data::{Names, check_sample};
use model_core::fitting::multistart::{self, WarmStart};
use model_core::fitting::{
    Derivatives, Estimated, Estimator, ModelParameter, check_counts, watch_for_cancel,
};
use model_core::process::{ForecastMoments, Mixture, Prediction, Process, first_state, run};
use model_core::{Diagnostic, Dist, Mean, Specification, Table};
use rand::RngExt;

use crate::prelude::*;
use crate::process::{common_paths, residual_tests};

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "sv",
        title: "Stochastic volatility",
        about: "AR(1) stochastic volatility by Kalman quasi-likelihood.",
        options: &[Key::Dist, Key::Mean, Key::Gaps],
        is_comparable: false,
        ..Description::UNIVARIATE
    },
    method: Method::Whole(Sv::boxed),
};

/// (φ, σ) to start from.
const STARTS: [(f64, f64); 3] = [(0.98, 0.12), (0.8, 0.4), (0.1, 0.7)];
/// The latent log variance is integrated over this many standard deviations on either side, in steps of a half.
const REACH: i32 = 7;

#[derive(Clone)]
struct Sv {
    model: Specification,
}

/// The model for errors around a known mean.
struct Centred<'a> {
    sv: &'a Sv,
    mean: f64,
}

impl Recursion for Centred<'_> {
    fn parameters(&self) -> usize {
        3
    }

    fn states(&self) -> usize {
        self.sv.kalman(0.0, &[0.0; 3]).states()
    }

    fn step<R: Real>(&self, values: &[R], _: &[R]) -> impl Step<R> {
        self.sv.kalman(self.mean, values)
    }
}

impl Sv {
    fn boxed(model: &Specification, names: &Names) -> Result<Box<dyn Estimator>> {
        model.require(names.series.len() == 1, "models one series. Choose one column")?;
        model
            .require(model.distribution() == Dist::Normal, "takes only the normal distribution")?;
        let is_fixed = matches!(model.options.mean, None | Some(Mean::Constant | Mean::Zero));
        model.require(is_fixed, "takes only a constant or a zero mean")?;
        Ok(Box::new(Self { model: model.clone() }))
    }

    fn mean(&self) -> Mean {
        self.model.options.mean.unwrap_or(Mean::Constant)
    }

    fn kalman<R: Real>(&self, mu: f64, values: &[R]) -> StochasticVolatility<R> {
        let filter = StochasticVolatility::new(mu.into(), values[0], values[1], values[2]);
        if self.model.options.observes_zeros { filter.observing_zeros() } else { filter }
    }

    fn declare(&self, variance: f64, (phi, sigma): (f64, f64)) -> Result<Declaration> {
        let mut out = Declaration::default();
        // The mean of ln σ² lies below ln E σ², by half the variance of ln σ².
        out.add(Role::Intercept, Parameter::new("omega"), variance.ln() - 0.4);
        out.add(Role::Persistence, Parameter::new("phi").within(-0.9999, 0.9999), phi);
        out.add(Role::Reaction, Parameter::new("sigma").within(0.0, 10.0), sigma);
        out.fixed(&self.model)
    }

    /// The start-up values: the sample mean, or none if the model's mean is zero.
    fn stored_mean(&self, mean: f64) -> Vec<f64> {
        if self.mean() == Mean::Zero { Vec::new() } else { vec![mean] }
    }
}

struct SvSearch<'a> {
    model: &'a Sv,
    /// The sample variance.
    variance: f64,
}

impl SearchPlan for SvSearch<'_> {
    fn explore(&mut self, search: &mut Multistart) -> Result<()> {
        for start in STARTS {
            search.start_from(&self.model.declare(self.variance, start)?.start);
        }
        Ok(())
    }

    /// The quasi-likelihood of a short sample often has maxima at both a high and a low φ, and the searches are cheap.
    fn warm_start(&self) -> WarmStart {
        WarmStart::Competes
    }
}

impl Estimator for Sv {
    fn parameters(&self, data: Option<&Data>) -> Result<Vec<ModelParameter>> {
        let variance = data.map_or(1.0, |data| Sample::new(data, self.mean(), 2.0).variance);
        Ok(self.declare(variance, STARTS[0])?.listed())
    }

    fn estimate(&self, data: &Data, warm: Option<&[f64]>) -> Result<Estimated> {
        let rows = data.rows();
        let sample = Sample::new(data, self.mean(), 2.0);
        let declared = self.declare(sample.variance, STARTS[0])?;
        let mut warnings = check_sample(data, declared.space.dimension())?;
        let start_up_values = self.stored_mean(sample.mean);
        let mut problem = Problem::new(
            Centred { sv: self, mean: start_up_values.iter().sum() },
            &rows,
            &declared.space,
        )?;
        watch_for_cancel(&self.model, &mut problem);
        let mut plan = SvSearch { model: self, variance: sample.variance };
        let (maximum, search_warnings) =
            multistart::maximise(&self.model, &declared, &mut problem, warm, &mut plan)?;
        warnings.extend(search_warnings);
        Ok(Estimated::new(
            problem.estimates(&maximum, self.model.estimator())?,
            start_up_values,
            warnings,
        ))
    }

    fn specify(&self) -> Result<Estimated> {
        Ok(Estimated::given(&self.declare(1.0, STARTS[0])?.all_set()?, self.stored_mean(0.0)))
    }

    fn process(&self, values: &[f64], means: &[f64]) -> Result<Arc<dyn Process>> {
        check_counts((values.len(), means.len()), (3, self.stored_mean(0.0).len()))?;
        let mu = means.iter().sum();
        let title =
            format!("{}, normal errors, {} mean", self.model.description.title, self.mean());
        Ok(Arc::new(SvProcess {
            title,
            mu,
            omega: values[0],
            phi: values[1],
            filter: self.kalman(mu, values),
        }))
    }

    fn derivatives(&self, data: &Data, values: &[f64]) -> Result<Derivatives> {
        let mu = self.stored_mean(Sample::new(data, self.mean(), 2.0).mean).iter().sum();
        let rows = data.rows();
        let space = self.declare(1.0, STARTS[0])?.plain_space();
        Derivatives::of(&mut Problem::new(Centred { sv: self, mean: mu }, &rows, &space)?, values)
    }

    fn means<'a>(&self, start_up_values: &'a [f64]) -> &'a [f64] {
        start_up_values
    }
}

/// The state is the mean and the variance of the hidden log variance, less ω.
struct SvProcess {
    title: String,
    mu: f64,
    omega: f64,
    phi: f64,
    filter: StochasticVolatility,
}

impl SvProcess {
    fn variance(&self, state: &[f64]) -> f64 {
        self.filter.residual(state, rows::observed(&[0.0])).scale.squared()
    }

    /// The latent log variance at this many standard deviations from its mean, and the volatility there.
    fn hidden(&self, state: &[f64], deviations: f64) -> (f64, f64) {
        let hidden = state[0] + state[1].sqrt() * deviations;
        (hidden, ((self.omega + hidden) / 2.0).exp())
    }
}

impl Process for SvProcess {
    fn title(&self) -> String {
        self.title.clone()
    }

    fn start(&self) -> Vec<f64> {
        first_state(&self.filter, self.filter.states())
    }

    fn advance(&self, state: &[f64], row: Row<f64>, next: &mut [f64]) {
        self.filter.advance(state, row, next);
    }

    fn log_density(&self, state: &[f64], row: Row<f64>) -> f64 {
        self.filter.log_density(state, row)
    }

    fn predict(&self, state: &[f64]) -> Prediction {
        Prediction::of_one(self.mu, self.variance(state))
    }

    fn marginals(&self, state: &[f64], out: &mut [(f64, f64)]) {
        out[0] = (self.mu, self.variance(state).sqrt());
    }

    fn nonlinear_units(&self) -> Option<Vec<f64>> {
        Some(vec![1.0; 2])
    }

    /// Draws the hidden log variance too, so that the next state knows it up to one shock.
    fn draw(&self, state: &[f64], stream: &mut Stream, values: &mut [f64], next: &mut [f64]) {
        let normal = Distribution::normal().sampler();
        let (hidden, volatility) = self.hidden(state, stream.sample(normal));
        values[0] = self.mu + volatility * stream.sample(normal);
        next.copy_from_slice(&self.filter.transition([hidden, 0.0]));
    }

    fn closed_form(&self, state: &[f64], horizon: usize) -> Option<Vec<ForecastMoments>> {
        let states = std::iter::successors(Some([state[0], state[1]]), |&now| {
            Some(self.filter.transition(now))
        });
        Some(ForecastMoments::uncorrelated(states.take(horizon).map(|state| self.predict(&state))))
    }

    /// Integrates over the latent log variance by the trapezoid rule, which under a normal weight is exact to many
    /// digits.
    fn mixture(&self, state: &[f64], weights: &[f64]) -> Option<Mixture> {
        let distribution = Distribution::normal();
        let part =
            |x: f64| (0.5 * distribution.density(x), weights[0].abs() * self.hidden(state, x).1);
        Some(Mixture {
            parts: (-2 * REACH..=2 * REACH).map(|i| part(0.5 * f64::from(i))).collect(),
            law: distribution,
        })
    }

    fn persistence(&self) -> Option<f64> {
        Some(self.phi.abs())
    }

    fn paths(&self, data: &Data) -> Result<Table> {
        let mut table = Table::new(["mean", "volatility", "residual"]);
        run(self, data, |state, row, _| {
            table.extend(common_paths(row, self.filter.residual(state, row), 1.0))
        })?;
        Ok(table)
    }

    fn diagnostics(&self, data: &Data, lags: usize) -> Result<Vec<Diagnostic>> {
        let residuals: Vec<f64> =
            self.paths(data)?.column("residual")?.into_iter().flatten().collect();
        Ok(residual_tests(&residuals, &[], lags, 0))
    }

    fn warnings(&self) -> Warnings {
        let mut warnings = Warnings::default();
        let text = "this is a quasi-likelihood of the log squared errors. It, AIC and BIC are not comparable with other models'";
        warnings.push(WarningCode::NotComparable, text);
        warnings
    }
}
