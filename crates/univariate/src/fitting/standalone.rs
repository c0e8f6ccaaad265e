//! Models of one series that are no linear equation. They have a constant or a zero mean, and any law.

use std::sync::Arc;

use autodiff::{Recursion, Rows, Step};
use dists::{Law, Scaling};
use estimation::{Parameter, Problem, Real, Space};
use filters::one::{News, Proxy, SampleMean};

use super::sample::Sample;
use super::shock_response::review_reaction;
use model_core::data::{Names, check_sample};
use model_core::fitting::declaration::{Declaration, ModelParameter, Reader, Role};
use model_core::fitting::estimator::{
    Derivatives, Estimated, Estimator, check_counts, watch_for_cancel,
};
use model_core::fitting::multistart::{self, SearchPlan};
use model_core::fitting::review::review_rivals;
use model_core::process::Process;
use model_core::{Data, Mean, Result, Specification};

/// The degrees of freedom that are usual in daily returns.
const USUAL_DEGREES: f64 = 7.0;

pub trait Standalone: Sized + Send + Sync + 'static {
    /// Checks the options that are its own.
    fn check(model: &Specification) -> Result<()>;

    /// Lists its own parameters, which come between the mean's and the law's.
    fn declare(model: &Specification, sample: &Sample, data: Option<&Data>, out: &mut Declaration);

    /// The news terms whose sample means start it.
    fn start_up(model: &Specification) -> &'static [News];

    /// The start-up values without data: those means, and then whatever [`Data::before`] would hold.
    fn usual_start_up(model: &Specification, values: &[f64]) -> Vec<f64>;

    /// What its likelihood reads.
    fn rows(model: &Specification, data: &Data) -> Result<Rows>;

    fn states(model: &Specification) -> usize;

    fn filter<R: Real>(model: &Specification, values: &[R], means: &[R]) -> impl Step<R>;

    fn process(model: &Specification, values: &[f64], constants: &[f64]) -> Arc<dyn Process>;
}

/// Where the search for a [`Standalone`] model's maximum starts.
pub trait StandaloneSearch: Standalone {
    fn plan(setting: Setting) -> impl SearchPlan;
}

/// What a search knows.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub model: &'a Specification,
    pub data: &'a Data,
    pub sample: &'a Sample,
    pub declared: &'a Declaration,
}

fn mean(model: &Specification) -> Mean {
    model.options.mean.unwrap_or(Mean::Constant)
}

/// The mean, the law, and the model's own parameters.
pub fn split<'a, R: Real>(model: &Specification, values: &'a [R]) -> (R, Law<R>, Reader<'a, R>) {
    let family = model.distribution().family();
    let (others, shapes) = values.split_at(values.len() - family.shapes().len());
    let mut reader = Reader(others);
    let mu = reader.optional(mean(model) != Mean::Zero).unwrap_or(R::zero());
    (mu, Law::unchecked(family, Scaling::UnitVariance, shapes), reader)
}

/// The name in print, with `details` after the model's own.
pub fn title(model: &Specification, details: &str) -> String {
    format!(
        "{}{details}, {} errors, {} mean",
        model.description.title,
        model.distribution(),
        mean(model)
    )
}

pub struct Alone<S> {
    model: Specification,
    kind: std::marker::PhantomData<S>,
}

/// The log-likelihood, or the sample mean of a news term over so many periods.
struct Sum<'a, S, T>(&'a Alone<S>, usize, T);

impl<S: Standalone> Recursion for Sum<'_, S, ()> {
    fn parameters(&self) -> usize {
        self.1
    }

    fn states(&self) -> usize {
        S::states(&self.0.model)
    }

    fn step<R: Real>(&self, values: &[R], means: &[R]) -> impl Step<R> {
        S::filter(&self.0.model, values, means)
    }
}

impl<S: Standalone> Recursion for Sum<'_, S, (News, usize)> {
    fn parameters(&self) -> usize {
        self.1
    }

    fn states(&self) -> usize {
        0
    }

    fn step<R: Real>(&self, values: &[R], _: &[R]) -> impl Step<R> {
        let ((term, periods), mean) =
            (self.2, filters::one::Mean::constant(split(&self.0.model, values).0));
        SampleMean::new(Proxy::Error(mean), term, R::from(2.0), periods)
    }
}

impl<S: StandaloneSearch> Alone<S> {
    pub fn boxed(model: &Specification, names: &Names) -> Result<Box<dyn Estimator>> {
        model.require(names.series.len() == 1, "models one series. Choose one column")?;
        model.require(
            matches!(mean(model), Mean::Constant | Mean::Zero),
            "takes `mean=constant` or `mean=zero`",
        )?;
        S::check(model)?;
        Ok(Box::new(Self { model: model.clone(), kind: std::marker::PhantomData }))
    }

    /// Gives `search` the likelihood of any model of this kind on some data. Values that are set are held, where
    /// the model has a place for them.
    pub fn with_problem<T>(
        model: &Specification,
        data: &Data,
        search: impl FnOnce(&Setting, &mut Problem) -> Result<T>,
    ) -> Result<T> {
        let alone = Self { model: model.clone(), kind: std::marker::PhantomData };
        let sample = alone.sample(Some(data));
        let rows = S::rows(model, data)?;
        let declared = alone.declare(&sample, Some(data)).fixed_where_possible(model);
        let mut problem = alone.problem(&sample, &rows, &declared.space)?;
        watch_for_cancel(model, &mut problem);
        search(&Setting { model, data, sample: &sample, declared: &declared }, &mut problem)
    }

    fn sample(&self, data: Option<&Data>) -> Sample {
        data.map_or(Sample::unit(0), |data| Sample::new(&data.only(0), mean(&self.model), 2.0))
    }

    fn declare(&self, sample: &Sample, data: Option<&Data>) -> Declaration {
        let (mut out, family) = (Declaration::default(), self.model.distribution().family());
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
        let count = space.parameters().len();
        let means =
            S::start_up(&self.model).iter().map(|&term| Sum(self, count, (term, sample.periods)));
        Ok(Problem::with_statistics(Sum(self, count, ()), means.collect(), rows, space)?)
    }
}

impl<S: StandaloneSearch> Estimator for Alone<S> {
    fn parameters(&self, data: Option<&Data>) -> Result<Vec<ModelParameter>> {
        Ok(self.declare(&self.sample(data), data).fixed(&self.model)?.listed())
    }

    fn estimate(&self, data: &Data, warm: Option<&[f64]>) -> Result<Estimated> {
        let (model, sample, rows) =
            (&self.model, self.sample(Some(data)), S::rows(&self.model, data)?);
        let declared = self.declare(&sample, Some(data)).fixed(model)?;
        let mut warnings = check_sample(data, declared.space.dimension())?;
        let mut problem = self.problem(&sample, &rows, &declared.space)?;
        watch_for_cancel(model, &mut problem);
        let setting = Setting { model, data, sample: &sample, declared: &declared };
        let (maximum, search_warnings) =
            multistart::maximise(model, &declared, &mut problem, warm, &mut S::plan(setting))?;
        warnings.extend(search_warnings);
        let constants = [&problem.statistics(&maximum)[..], &data.before].concat();
        let estimates = problem.estimates(&maximum, model.estimator())?;
        review_reaction(
            S::process(model, &estimates.values(), &constants).as_ref(),
            &declared,
            &mut warnings,
        );
        review_rivals(&problem, &maximum, &estimates, &mut warnings);
        Ok(Estimated::new(estimates, constants, warnings))
    }

    fn specify(&self) -> Result<Estimated> {
        let point = self.declare(&self.sample(None), None).fixed(&self.model)?.all_set()?;
        Ok(Estimated::given(&point, S::usual_start_up(&self.model, &point.start)))
    }

    fn process(&self, values: &[f64], constants: &[f64]) -> Result<Arc<dyn Process>> {
        let usual = self.declare(&self.sample(None), None).start;
        check_counts(
            (values.len(), constants.len()),
            (usual.len(), S::usual_start_up(&self.model, &usual).len()),
        )?;
        let law = split(&self.model, values).1;
        Law::new(law.family(), Scaling::UnitVariance, &law.shapes().collect::<Vec<_>>())?;
        Ok(S::process(&self.model, values, constants))
    }

    fn derivatives(&self, data: &Data, values: &[f64]) -> Result<Derivatives> {
        let (sample, rows) = (self.sample(Some(data)), S::rows(&self.model, data)?);
        let space = self.declare(&sample, Some(data)).plain_space();
        Derivatives::of(&mut self.problem(&sample, &rows, &space)?, values)
    }
}
