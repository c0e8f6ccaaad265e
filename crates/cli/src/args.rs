//! The options that several commands share.

use std::path::PathBuf;

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, value_parser};
use models::{Kind, Model, ModelOption, OptionType};

use crate::failure::Failure;
pub(crate) use crate::input::DataArgs;
use crate::input::{Request, read_groups};

/// The model and its options. The flags come from the library's table of options.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ModelArgs {
    pub(crate) model: Vec<Kind>,
    /// The options that the library reads from text.
    options: Vec<(&'static str, String)>,
    regressor: Vec<String>,
    variance_regressor: Vec<String>,
    realised: Option<String>,
    slow: Option<String>,
    pub(crate) groups: Option<PathBuf>,
    pub(crate) set: Vec<(String, f64)>,
}

fn flag(option: &ModelOption) -> Arg {
    let mut help = option.help.to_owned();
    if !option.choices.is_empty() {
        help += &format!(" [{}]", option.choices.join(", "));
    }
    if let Some(default) = option.default {
        help += &format!(" [default: {default}]");
    }
    let flag = Arg::new(option.name).long(option.name).help(help.clone());
    match option.value_type {
        OptionType::Flag => flag.num_args(0).default_missing_value("true").action(ArgAction::Set),
        OptionType::FlagOrChoice => flag
            .value_name("FORM")
            .num_args(0..=1)
            .require_equals(true)
            .default_missing_value("true"),
        OptionType::Count => flag.value_name("N"),
        OptionType::Number => flag.value_name("X"),
        OptionType::Counts => flag.value_name("N,N"),
        OptionType::Pair => flag.value_name("P,Q"),
        OptionType::Groups => flag
            .value_name("FILE")
            .value_parser(value_parser!(PathBuf))
            .help(help + ". The file has the columns series and group"),
        OptionType::Columns => {
            flag.value_name("COLUMN").action(ArgAction::Append).help(help + "; repeatable")
        }
        OptionType::Column => {
            flag.value_name("COLUMN").aliases((option.name == "realised").then_some("realized"))
        }
        _ => flag.value_name("NAME"),
    }
}

impl Args for ModelArgs {
    fn augment_args(command: Command) -> Command {
        let model = Arg::new("model")
            .long("model")
            .value_name("NAME")
            .value_parser(|name: &str| name.parse::<Kind>())
            .action(ArgAction::Append)
            .help("The model: see `scorevol models` [default: beta-t-egarch]");
        let set = Arg::new("set")
            .long("set")
            .value_name("NAME=VALUE")
            .value_parser(assignment)
            .action(ArgAction::Append)
            .help("Fix a parameter; repeatable");
        command
            .next_help_heading("Model")
            .arg(model)
            .args(ModelOption::all().iter().map(flag))
            .arg(set)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

fn all<T: Clone + Send + Sync + 'static>(matches: &ArgMatches, name: &str) -> Vec<T> {
    matches.get_many(name).into_iter().flatten().cloned().collect()
}

impl FromArgMatches for ModelArgs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let is_text = |option: &ModelOption| {
            !matches!(
                option.value_type,
                OptionType::Groups | OptionType::Columns | OptionType::Column
            )
        };
        let given = |option: ModelOption| {
            Some((option.name, matches.get_one::<String>(option.name)?.clone()))
        };
        Ok(Self {
            model: all(matches, "model"),
            options: ModelOption::all().into_iter().filter(is_text).filter_map(given).collect(),
            regressor: all(matches, "regressor"),
            variance_regressor: all(matches, "variance-regressor"),
            realised: matches.get_one("realised").cloned(),
            slow: matches.get_one("slow").cloned(),
            groups: matches.get_one("groups").cloned(),
            set: all(matches, "set"),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

fn assignment(text: &str) -> Result<(String, f64), &'static str> {
    let (name, value) = text.rsplit_once('=').ok_or("expected NAME=VALUE")?;
    Ok((
        name.trim().to_owned(),
        value
            .trim()
            .parse()
            .ok()
            .filter(|x: &f64| x.is_finite())
            .ok_or("the value is not a finite number")?,
    ))
}

impl ModelArgs {
    /// The one model that is named, or the default.
    pub(crate) fn single(&self) -> Result<Model, Failure> {
        match self.model[..] {
            [] => self.applied_to(Model::new(Kind::BetaTEgarch)),
            [kind] => self.applied_to(Model::new(kind)),
            _ => Err(Failure::Usage("only `scorevol compare` and `scorevol report --window` take --model more than once".into())),
        }
    }

    pub(crate) fn applied_to(&self, mut model: Model) -> Result<Model, Failure> {
        for (name, value) in &self.options {
            model = model.option(name, value)?;
        }
        if let Some(path) = &self.groups {
            model = model.groups(read_groups(path)?);
        }
        Ok(self.set.iter().fold(model, |model, (name, value)| model.set(name, *value)))
    }

    /// Those of one of several models. An option that shapes only some of them is kept from the others.
    pub(crate) fn among(&self, own: Kind, rivals: &[Kind]) -> Self {
        let takes = |kind: Kind, name: &str| kind.options().any(|own| own == name);
        let is_foreign = |name: &str| {
            ["lags", "period", "regimes"].contains(&name)
                && !takes(own, name)
                && rivals.iter().any(|&kind| takes(kind, name))
        };
        let options = self.options.iter().filter(|option| !is_foreign(option.0)).cloned().collect();
        Self { model: vec![own], options, ..self.clone() }
    }

    fn has(&self, name: &str) -> bool {
        self.options.iter().any(|option| option.0 == name)
    }

    /// Takes an option away from the model, for a command that gives it a meaning of its own.
    pub(crate) fn take(&mut self, name: &str) -> Option<String> {
        let position = self.options.iter().position(|option| option.0 == name)?;
        Some(self.options.remove(position).1)
    }

    /// The first option that means something only with data.
    pub(crate) fn option_for_data(&self) -> Option<&'static str> {
        let given = [
            (!self.regressor.is_empty(), "--regressor"),
            (!self.variance_regressor.is_empty(), "--variance-regressor"),
            (self.realised.is_some(), "--realised"),
            (self.slow.is_some(), "--slow"),
            (self.has("gaps"), "--gaps"),
            (self.has("start"), "--start"),
            (self.has("covariance"), "--covariance"),
        ];
        given.into_iter().find(|option| option.0).map(|option| option.1)
    }

    pub(crate) fn request(&self, model: &Model) -> Request {
        Request {
            joint: model.takes_several().then(|| model.clone()),
            is_level: model.is_level(),
            saved: None,
            built_in: if self.has("dynamic-correlation") { 2 } else { 3 },
            regressors: self.regressor.clone(),
            variance_regressors: self.variance_regressor.clone(),
            realised: self.realised.clone(),
            slow: self.slow.clone(),
        }
    }
}
