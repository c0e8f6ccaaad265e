//! A user's model as data: what is saved, its checks, and the programs that it compiles to.

use std::sync::Arc;

use autodiff::{Formula, Leaf, Program};
use serde::{Deserialize, Serialize};

use super::parameter::Parameter;
use crate::{Error, Result, limits};

/// The most characters in a model's name.
const LONGEST_NAME: usize = 80;

/// A [`Formula`] as it prints.
pub(super) type Text = String;

/// Which kind of model it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Form {
    /// It has a `step`, which reads σ² as its state and ε as its row.
    Volatility,
    /// It has a `log_density`, and may have a `scaling`.
    ScoreDriven,
    /// It has a `start`, a `step` and a `log_density`.
    Recursion,
}

/// All that is saved.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Source {
    pub form: Form,
    pub name: String,
    pub parameters: Vec<Parameter>,
    pub states: usize,
    /// The values of a row that it reads.
    pub columns: usize,
    pub start: Option<Text>,
    pub step: Option<Text>,
    pub log_density: Option<Text>,
    pub scaling: Option<Text>,
}

/// A source that has been checked. A formula that it lacks is a program without outputs.
#[derive(Debug)]
pub struct Compiled {
    pub source: Source,
    pub start: Program,
    pub step: Program,
    pub log_density: Program,
    pub scores: Program,
    pub scaling: Program,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Source", into = "Source")]
pub struct Definition(Arc<Compiled>);

impl std::ops::Deref for Definition {
    type Target = Compiled;

    fn deref(&self) -> &Compiled {
        &self.0
    }
}

impl PartialEq for Definition {
    fn eq(&self, other: &Self) -> bool {
        self.source == other.source
    }
}

impl From<Definition> for Source {
    fn from(definition: Definition) -> Self {
        definition.source.clone()
    }
}

pub(super) fn check_sizes(parameters: usize, states: usize, columns: usize) -> Result<()> {
    limits::check("the number of parameters", parameters, 0, limits::CUSTOM_PARAMETERS)?;
    limits::check("the number of states", states, 0, limits::CUSTOM_STATES)?;
    limits::check("the number of columns", columns, 1, limits::CUSTOM_PARAMETERS)
}

impl Source {
    /// One of the formulas, checked against the sizes of the state and the row, and against the allowed numbers of outputs.
    fn formula(
        &self,
        what: &str,
        text: &Option<Text>,
        reads: [usize; 2],
        outputs: &[usize],
    ) -> Result<Formula> {
        let refuse = |cause: String| Error::Usage(format!("{what} {cause}"));
        let formula: Formula = text.as_deref().unwrap_or_default().parse().map_err(refuse)?;
        let counts = [
            (Leaf::Parameter, self.parameters.len()),
            (Leaf::State, reads[0]),
            (Leaf::Data, reads[1]),
        ];
        if !counts.iter().all(|&(leaf, count)| formula.reads_below(leaf, count)) {
            return Err(refuse("reads a value that the model does not have".into()));
        }
        if !outputs.contains(&formula.outputs()) {
            return Err(refuse(format!(
                "gives {} values, and must give {}",
                formula.outputs(),
                outputs[0]
            )));
        }
        Ok(formula)
    }

    fn check_declarations(&self) -> Result<()> {
        check_sizes(self.parameters.len(), self.states, self.columns)?;
        if !(1..=LONGEST_NAME).contains(&self.name.chars().count())
            || self.name.contains(char::is_control)
        {
            return Err(Error::Usage(format!(
                "a model's name must be one line of up to {LONGEST_NAME} characters"
            )));
        }
        match self.form {
            Form::Volatility => {
                limits::check("the number of states and columns", self.states * self.columns, 1, 1)?
            }
            Form::ScoreDriven => {
                limits::check("the number of states", self.states, 1, limits::CUSTOM_STATES)?
            }
            Form::Recursion => {}
        }
        self.parameters.iter().try_for_each(Parameter::check)
    }
}

impl Compiled {
    fn new(source: Source) -> Result<Self> {
        source.check_declarations()?;
        let Source { form, states, columns, .. } = source;
        let (starts, steps, densities, scalings): (_, _, _, &[usize]) = match form {
            Form::Volatility => (0, 1, 0, &[0]),
            Form::ScoreDriven => (0, 0, 1, &[states, 0, 1, states * states]),
            Form::Recursion => (states, states, 1, &[0]),
        };
        let compile = |what, text, reads, outputs: &[usize]| {
            let formula = source.formula(what, text, reads, outputs)?;
            Program::new(&formula).map_err(|cause| Error::Usage(format!("{what} {cause}")))
        };
        let density = source.formula(
            "the log density",
            &source.log_density,
            [states, columns],
            &[densities],
        )?;
        Ok(Self {
            start: compile("the start", &source.start, [0, 0], &[starts])?,
            step: compile("the step", &source.step, [states, columns], &[steps])?,
            log_density: compile(
                "the log density",
                &source.log_density,
                [states, columns],
                &[densities],
            )?,
            scaling: compile("the scaling", &source.scaling, [states, 0], scalings)?,
            scores: Program::slopes(&density, states).map_err(Error::Usage)?,
            source,
        })
    }

    /// Whether any of its formulas passes a test.
    pub fn any_program(&self, test: impl Fn(&Program) -> bool) -> bool {
        [&self.start, &self.step, &self.log_density, &self.scaling].into_iter().any(test)
    }

    /// Refuses what could not be estimated, since nothing depends on it.
    fn check_use(&self) -> Result<()> {
        let Source { form, states, columns, parameters, .. } = &self.source;
        let reads = |leaf, position| self.any_program(|program| program.reads(leaf, position));
        let unused_state = (0..*states).find(|&i| !self.log_density.reads(Leaf::State, i));
        let problem = if let Some(i) = (0..parameters.len()).find(|&i| !reads(Leaf::Parameter, i)) {
            format!("the parameter \"{}\" is unused: no formula depends on it", parameters[i].name)
        } else if let (Form::ScoreDriven, Some(i)) = (form, unused_state) {
            format!("the log density does not depend on {}", self.state_name(i))
        } else if *form != Form::Volatility
            && !(0..*columns).any(|i| self.log_density.reads(Leaf::Data, i))
        {
            "the log density does not depend on the data".into()
        } else {
            return Ok(());
        };
        Err(Error::Usage(problem))
    }

    /// `name`, or with several states `name[1]` and so on.
    pub fn indexed(&self, name: &str, state: usize) -> String {
        if self.source.states == 1 { name.to_owned() } else { format!("{name}[{}]", state + 1) }
    }

    pub fn state_name(&self, state: usize) -> String {
        self.indexed(if self.source.form == Form::ScoreDriven { "f" } else { "state" }, state)
    }
}

impl TryFrom<Source> for Definition {
    type Error = Error;

    fn try_from(source: Source) -> Result<Self> {
        let compiled = Compiled::new(source)?;
        compiled.check_use()?;
        Ok(Self(Arc::new(compiled)))
    }
}
