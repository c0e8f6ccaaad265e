//! The options that choose a model.

use std::path::PathBuf;

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, value_parser};
use models::{Kind, Model, ModelOption, OptionType};
use scorevol_api::data::ColumnNames;
use scorevol_api::defaults;

use crate::failure::Failure;
use crate::input::read_groups;

/// The options that shape some models of a comparison, and that the others do not take.
const SHAPING_OPTIONS: [&str; 3] = ["lags", "period", "regimes"];

/// The model and its options. The flags come from the library's table of options.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ModelArgs {
    pub(crate) model: Vec<Kind>,
    /// The name and the value of each option that the library reads from text.
    options: Vec<(&'static str, String)>,
    pub(crate) columns: ColumnNames,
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
            .help(format!("The model: see `scorevol models` [default: {}]", defaults::MODEL));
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
            columns: ColumnNames {
                regressors: all(matches, "regressor"),
                variance_regressors: all(matches, "variance-regressor"),
                realised: matches.get_one("realised").cloned(),
                slow: matches.get_one("slow").cloned(),
            },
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
    let value = value.trim().parse().ok().filter(|x: &f64| x.is_finite());
    Ok((name.trim().to_owned(), value.ok_or("the value is not a finite number")?))
}

impl ModelArgs {
    /// The one model that is named, or the default.
    pub(crate) fn single(&self) -> Result<Model, Failure> {
        match self.model[..] {
            [] => self.applied_to(Model::new(defaults::MODEL)),
            [kind] => self.applied_to(Model::new(kind)),
            _ => Err(Failure::Usage("only `scorevol compare` and `scorevol report --window` take --model more than once".into())),
        }
    }

    fn applied_to(&self, mut model: Model) -> Result<Model, Failure> {
        for (name, value) in &self.options {
            model = model.option(name, value)?;
        }
        if let Some(path) = &self.groups {
            model = model.groups(read_groups(path)?);
        }
        for (name, value) in &self.set {
            model = model.set(name, *value);
        }
        Ok(model)
    }

    /// The models that are named, or else the usual candidates, each with the other options.
    pub(crate) fn rivals(&self) -> Result<Vec<Model>, Failure> {
        let bases = match self.model[..] {
            [] => Model::candidates(),
            _ => self.model.iter().copied().map(Model::new).collect(),
        };
        let mut models = Vec::new();
        for base in bases {
            models.push(self.for_rival(base.kind()).applied_to(base)?);
        }
        Ok(scorevol_api::compare::rivals(models)?)
    }

    /// The arguments of one of several models. An option that only its rivals take is left out.
    pub(crate) fn for_rival(&self, own: Kind) -> Self {
        let takes = |kind: Kind, name: &str| kind.options().any(|option| option == name);
        let is_for_others = |name: &str| {
            SHAPING_OPTIONS.contains(&name)
                && !takes(own, name)
                && self.model.iter().any(|&rival| takes(rival, name))
        };
        let mut options = self.options.clone();
        options.retain(|(name, _)| !is_for_others(name));
        Self { model: vec![own], options, ..self.clone() }
    }

    /// Takes an option away from the model, for a command that gives it a meaning of its own.
    pub(crate) fn take(&mut self, name: &str) -> Option<String> {
        let position = self.options.iter().position(|(given, _)| *given == name)?;
        let (_, value) = self.options.remove(position);
        Some(value)
    }
}
