//! The three kinds of model that users write.

mod imitation;
mod search;
mod states;
mod volatility;

use super::Kind;
use super::prelude::*;
use crate::Model;
use crate::data::Names;
use crate::spec::custom::{Definition, Form, Source};

pub(super) static VOLATILITY: Entry = Entry {
    description: Description {
        name: "volatility",
        title: "Volatility equation",
        about: "A volatility equation that a user wrote.",
        options: &[
            Key::Dist,
            Key::Mean,
            Key::Start,
            Key::Gaps,
            Key::Regressor,
            Key::VarianceRegressor,
        ],
        defaults: &[(Key::Start, "first")],
        ..Description::ONE_SERIES
    },
    method: Method::Equation(&volatility::CustomEquation),
};

const WITHOUT_LAW: Description = Description {
    options: &[Key::Gaps],
    is_level: true,
    has_law: false,
    ..Description::ONE_SERIES
};

pub(super) static SCORE_DRIVEN: Entry = Entry {
    description: Description {
        name: "score-driven",
        title: "Score-driven model",
        about: "A model that follows the score of a user's log density (Creal, Koopman and Lucas, 2013).",
        ..WITHOUT_LAW
    },
    method: Method::Whole(states::CustomStates::boxed),
};

pub(super) static RECURSION: Entry = Entry {
    description: Description {
        name: "recursion",
        title: "Recursion",
        about: "A user's start, step and log density.",
        defaults: &[(Key::Gaps, "bind")],
        ..WITHOUT_LAW
    },
    method: Method::Whole(states::CustomStates::boxed),
};

fn kind_of(form: Form) -> Kind {
    match form {
        Form::Volatility => Kind::Volatility,
        Form::ScoreDriven => Kind::ScoreDriven,
        Form::Recursion => Kind::Recursion,
    }
}

/// The model that a user's formulas define.
pub(crate) fn defined(source: Source) -> Result<Model> {
    let (mut model, names) = (Model::new(kind_of(source.form)), Names::numbered(source.columns));
    model.options.definition = Some(source.try_into()?);
    super::estimator(&model, &names)?;
    Ok(model)
}

/// Refuses a model that lacks its formulas, or has those of another kind.
pub(super) fn check_definition(model: &Model) -> Result<()> {
    match model.options.definition.as_ref().map(|definition| kind_of(definition.source.form)) {
        Some(kind) => {
            model.require(kind == model.kind(), &format!("has the formulas of a {kind} model"))
        }
        None => model
            .require(!Kind::CUSTOM.contains(&model.kind()), "needs the formulas that define it"),
    }
}

fn definition(model: &Model) -> &Definition {
    model.options.definition.as_ref().expect("the options have been checked")
}

/// Refuses a user's parameter with the name of another.
fn check_names(declared: &Declaration) -> Result<()> {
    let names: Vec<&str> = declared.names().collect();
    match (1..names.len()).find(|&i| names[..i].contains(&names[i])) {
        Some(i) => Err(crate::Error::Usage(format!(
            "the model has a parameter \"{}\" already, so yours needs another name. They would be: {}",
            names[i],
            names.join(", ")
        ))),
        None => Ok(()),
    }
}
