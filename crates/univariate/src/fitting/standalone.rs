//! The estimator of the univariate models that are not a [`Volatility`](super::Volatility) equation, such as
//! GARCH-MIDAS.
//!
//! Each has a constant or a zero mean, and any distribution. Its parameters are the mean, its own, and the shapes of
//! the distribution, in that order.

use std::sync::Arc;

use autodiff::{Recursion, Rows, Step};
use dists::{Distribution, Scaling};
use estimation::{Parameter, Problem, Real, Space};
use filters::univariate::{Proxy, SampleMean, ShockTerm};
use model_core::data::{Names, check_sample};
use model_core::fitting::declaration::{Declaration, ModelParameter, Reader, Role};
use model_core::fitting::estimator::{
    Derivatives, Estimated, Estimator, check_counts, watch_for_cancel,
};
use model_core::fitting::multistart::{self, SearchPlan};
use model_core::fitting::review::review_rivals;
use model_core::process::Process;
use model_core::{Data, Mean, Result, Specification};

use super::sample::Sample;
use super::shock_response::review_shock_response;

/// The degrees of freedom that are usual in daily returns.
const USUAL_DEGREES: f64 = 7.0;

/// The parameters, likelihood and process of a standalone model.
pub(crate) trait Standalone: Sized + Send + Sync + 'static {
    /// Checks the options that are particular to this model.
    fn check(model: &Specification) -> Result<()>;

    /// Lists the model's own parameters, which come between the mean and the distribution's shapes.
    fn declare(model: &Specification, sample: &Sample, data: Option<&Data>, out: &mut Declaration);

    /// The shock terms whose sample means start the recursion.
    fn start_up(model: &Specification) -> &'static [ShockTerm];

    /// The start-up values of a model without data: the means of the start-up terms, and then whatever [`Data::before`]
    /// would hold.
    fn usual_start_up(model: &Specification, values: &[f64]) -> Vec<f64>;

    /// The rows that the likelihood reads.
    fn rows(model: &Specification, data: &Data) -> Result<Rows>;

    fn states(model: &Specification) -> usize;

    fn filter<R: Real>(model: &Specification, values: &[R], means: &[R]) -> impl Step<R>;

    fn process(model: &Specification, values: &[f64], start_up_values: &[f64]) -> Arc<dyn Process>;
}

/// Where the search for a [`Standalone`] model's maximum starts.
pub(crate) trait StandaloneSearch: Standalone {
    fn plan(setting: Setting) -> impl SearchPlan;
}

/// The model and the data that a search works on.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub(crate) model: &'a Specification,
    pub(crate) data: &'a Data,
    pub(crate) sample: &'a Sample,
    pub(crate) declared: &'a Declaration,
}

fn mean(model: &Specification) -> Mean {
    model.options.mean.unwrap_or(Mean::Constant)
}

/// Splits the values into the mean, the distribution, and a reader of the model's own parameters.
pub(crate) fn split<'a, R: Real>(
    model: &Specification,
    values: &'a [R],
) -> (R, Distribution<R>, Reader<'a, R>) {
    let family = model.distribution().family();
    let (others, shapes) = values.split_at(values.len() - family.shapes().len());
    let mut reader = Reader(others);
    let mu = reader.optional(mean(model) != Mean::Zero).unwrap_or(R::zero());
    (mu, Distribution::unchecked(family, Scaling::UnitVariance, shapes), reader)
}

/// The model's title, with `details` after its name.
pub(crate) fn title(model: &Specification, details: &str) -> String {
    format!(
        "{}{details}, {} errors, {} mean",
        model.description.title,
        model.distribution(),
        mean(model)
    )
}

pub(crate) struct StandaloneEstimator<S> {
    model: Specification,
    kind: std::marker::PhantomData<S>,
}

/// The log-likelihood, as a recursion that can be differentiated.
struct LogLikelihood<'a, S> {
    estimator: &'a StandaloneEstimator<S>,
    parameters: usize,
}

impl<S: Standalone> Recursion for LogLikelihood<'_, S> {
    fn parameters(&self) -> usize {
        self.parameters
    }

    fn states(&self) -> usize {
        S::states(&self.estimator.model)
    }

    fn step<R: Real>(&self, values: &[R], means: &[R]) -> impl Step<R> {
        S::filter(&self.estimator.model, values, means)
    }
}

/// The sample mean of a shock term, which depends on the parameters through the mean of the returns.
struct StartUpMean<'a> {
    model: &'a Specification,
    parameters: usize,
    term: ShockTerm,
    periods: usize,
}

impl Recursion for StartUpMean<'_> {
    fn parameters(&self) -> usize {
        self.parameters
    }

    fn states(&self) -> usize {
        0
    }

    fn step<R: Real>(&self, values: &[R], _: &[R]) -> impl Step<R> {
        let (mu, ..) = split(self.model, values);
        let mean = filters::univariate::Mean::constant(mu);
        SampleMean::new(Proxy::Error(mean), self.term, R::from(2.0), self.periods)
    }
}

impl<S: StandaloneSearch> StandaloneEstimator<S> {
    pub(crate) fn boxed(model: &Specification, names: &Names) -> Result<Box<dyn Estimator>> {
        model.require(names.series.len() == 1, "models one series. Choose one column")?;
        model.require(
            matches!(mean(model), Mean::Constant | Mean::Zero),
            "takes `mean=constant` or `mean=zero`",
        )?;
        S::check(model)?;
        Ok(Box::new(Self { model: model.clone(), kind: std::marker::PhantomData }))
    }

    /// Gives `search` the likelihood of another model of this kind, such as a nested one. A value that the user has set
    /// is held fixed if that model has the parameter.
    pub(crate) fn with_problem<T>(
        model: &Specification,
        data: &Data,
        search: impl FnOnce(&Setting, &mut Problem) -> Result<T>,
    ) -> Result<T> {
        let estimator = Self { model: model.clone(), kind: std::marker::PhantomData };
        let sample = estimator.sample(Some(data));
        let rows = S::rows(model, data)?;
        let declared = estimator.declare(&sample, Some(data)).fixed_where_possible(model);
        let mut problem = estimator.problem(&sample, &rows, &declared.space)?;
        watch_for_cancel(model, &mut problem);
        search(&Setting { model, data, sample: &sample, declared: &declared }, &mut problem)
    }

    fn sample(&self, data: Option<&Data>) -> Sample {
        data.map_or(Sample::unit(0), |data| Sample::new(&data.only(0), mean(&self.model), 2.0))
    }

    fn declare(&self, sample: &Sample, data: Option<&Data>) -> Declaration {
        let mut out = Declaration::default();
        let family = self.model.distribution().family();
        if mean(&self.model) != Mean::Zero {
            out.add(
                Role::Location,
                Parameter::new("mu").rough(family.is_peaked()).sized(sample.variance.sqrt()),
                sample.mean,
            );
        }
        S::declare(&self.model, sample, data, &mut out);
        for (name, shape) in family.shapes().iter().zip(family.shape_ranges(Scaling::UnitVariance))
        {
            out.shape(name, shape, USUAL_DEGREES);
        }
        out
    }

    fn problem<'a>(
        &'a self,
        sample: &Sample,
        rows: &'a Rows,
        space: &'a Space,
    ) -> Result<Problem<'a>> {
        let model = &self.model;
        let parameters = space.parameters().len();
        let mean_of = |&term| StartUpMean { model, parameters, term, periods: sample.periods };
        let means = S::start_up(model).iter().map(mean_of).collect();
        Ok(Problem::with_statistics(
            LogLikelihood { estimator: self, parameters },
            means,
            rows,
            space,
        )?)
    }
}

impl<S: StandaloneSearch> Estimator for StandaloneEstimator<S> {
    fn parameters(&self, data: Option<&Data>) -> Result<Vec<ModelParameter>> {
        Ok(self.declare(&self.sample(data), data).fixed(&self.model)?.listed())
    }

    fn estimate(&self, data: &Data, warm: Option<&[f64]>) -> Result<Estimated> {
        let model = &self.model;
        let sample = self.sample(Some(data));
        let rows = S::rows(&self.model, data)?;
        let declared = self.declare(&sample, Some(data)).fixed(model)?;
        let mut warnings = check_sample(data, declared.space.dimension())?;
        let mut problem = self.problem(&sample, &rows, &declared.space)?;
        watch_for_cancel(model, &mut problem);
        let setting = Setting { model, data, sample: &sample, declared: &declared };
        let (maximum, search_warnings) =
            multistart::maximise(model, &declared, &mut problem, warm, &mut S::plan(setting))?;
        warnings.extend(search_warnings);
        let start_up_values = [&problem.statistics(&maximum)[..], &data.before].concat();
        let estimates = problem.estimates(&maximum, model.estimator())?;
        review_shock_response(
            S::process(model, &estimates.values(), &start_up_values).as_ref(),
            &declared,
            &mut warnings,
        );
        review_rivals(&problem, &maximum, &estimates, &mut warnings);
        Ok(Estimated::new(estimates, start_up_values, warnings))
    }

    fn specify(&self) -> Result<Estimated> {
        let point = self.declare(&self.sample(None), None).fixed(&self.model)?.all_set()?;
        Ok(Estimated::given(&point, S::usual_start_up(&self.model, &point.start)))
    }

    fn process(&self, values: &[f64], start_up_values: &[f64]) -> Result<Arc<dyn Process>> {
        let usual = self.declare(&self.sample(None), None).start;
        check_counts(
            (values.len(), start_up_values.len()),
            (usual.len(), S::usual_start_up(&self.model, &usual).len()),
        )?;
        let (_, distribution, _) = split(&self.model, values);
        Distribution::new(
            distribution.family(),
            Scaling::UnitVariance,
            &distribution.shapes().collect::<Vec<_>>(),
        )?;
        Ok(S::process(&self.model, values, start_up_values))
    }

    fn derivatives(&self, data: &Data, values: &[f64]) -> Result<Derivatives> {
        let sample = self.sample(Some(data));
        let rows = S::rows(&self.model, data)?;
        let space = self.declare(&sample, Some(data)).plain_space();
        Derivatives::of(&mut self.problem(&sample, &rows, &space)?, values)
    }
}
