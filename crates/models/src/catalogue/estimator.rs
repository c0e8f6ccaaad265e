//! From a specification to what estimates it. Here the multivariate models get their univariate parts.

use model_core::data::Names;
use model_core::fitting::Estimator;
use model_core::margin::MarginEstimator;
use model_core::spec::Key;
use model_core::spec::custom::{Form, Source};
use model_core::{Error, Result, Specification};
use multivariate::entry::Method;
use univariate::fitting::{ResolvedSpec, Volatility};
use univariate::garch::arch_equations::replacement;
use univariate::garch::standard::fit_centred;

use super::Kind;
use super::list::Entry;
use crate::Model;

fn kind_of(form: Form) -> Kind {
    match form {
        Form::Volatility => Kind::Volatility,
        Form::ScoreDriven => Kind::ScoreDriven,
        Form::Recursion => Kind::Recursion,
    }
}

/// The model that a user's formulas define.
pub(crate) fn defined(source: Source) -> Result<Model> {
    let mut model = Model::new(kind_of(source.form));
    let names = Names::numbered(source.columns);
    model.spec.options.definition = Some(source.try_into()?);
    estimator(&model.spec, &names)?;
    Ok(model)
}

/// Refuses a model that lacks its formulas, or has those of another kind.
fn check_definition(model: &Specification) -> Result<()> {
    match model.options.definition.as_ref().map(|definition| kind_of(definition.source.form)) {
        Some(kind) => {
            model.require(kind == Kind::of(model), &format!("has the formulas of a {kind} model"))
        }
        None => model
            .require(!Kind::CUSTOM.contains(&Kind::of(model)), "needs the formulas that define it"),
    }
}

pub(super) fn default_margin() -> Result<Specification> {
    let kind: Kind = Key::Margin.default().unwrap_or_default().parse()?;
    Ok(Specification::of(kind.entry().description()))
}

/// Refuses any option or extra column that the model would ignore.
pub(crate) fn check_options(model: &Specification, names: &Names) -> Result<()> {
    check_definition(model)?;
    let used = [
        (Key::Regressor, !names.regressors.is_empty()),
        (Key::VarianceRegressor, !names.variance_regressors.is_empty()),
        (Key::Realised, names.realised.is_some()),
        (Key::Slow, names.slow.is_some()),
    ];
    model.check(used.into_iter().filter(|(_, is_used)| *is_used).map(|(key, _)| key))
}

/// The model's volatility equation, if it is one that combines with every mean and distribution.
pub(super) fn equation(model: &Specification) -> Option<&'static dyn Volatility> {
    let Entry::Univariate(entry) = Kind::of(model).entry() else { return None };
    let univariate::entry::Method::Equation(equation) = entry.method else { return None };
    Some(replacement(model).unwrap_or(equation))
}

/// The same as [`estimator`], for a model that must be a mean, a volatility equation and a distribution.
pub(crate) fn resolved(model: &Specification, names: &Names) -> Result<ResolvedSpec> {
    check_options(model, names)?;
    let unsuited = || Error::Usage(format!("{} is no volatility equation", Kind::of(model)));
    ResolvedSpec::new(model, names, equation(model).ok_or_else(unsuited)?)
}

fn margin_estimator(model: &Specification, names: &Names) -> Result<Box<dyn MarginEstimator>> {
    Ok(Box::new(resolved(model, names)?))
}

/// Checks a model's options against the shape of the data, and gives what estimates it.
pub(crate) fn estimator(model: &Specification, names: &Names) -> Result<Box<dyn Estimator>> {
    if equation(model).is_some() {
        return Ok(Box::new(resolved(model, names)?));
    }
    check_options(model, names)?;
    let entry = match Kind::of(model).entry() {
        Entry::Univariate(entry) => return entry.estimator(model, names),
        Entry::Multivariate(entry) => entry,
    };
    match entry.method {
        Method::Whole(build) => build(model, names),
        Method::Factors(build) => build(model, names, fit_centred),
        Method::Correlation(build) => {
            let margin = model.margin_model().cloned().map_or_else(default_margin, Ok)?;
            check_definition(&margin)?;
            let refusal = format!("cannot take {} as its margins", Kind::of(&margin));
            model.require(equation(&margin).is_some(), &refusal)?;
            build(model, names, margin, margin_estimator)
        }
    }
}
