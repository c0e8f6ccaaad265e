//! A user's score-driven model or recursion: its parameters and its likelihood.

use autodiff::{Leaf, Program, Recursion, Rows, Step};
use filters::custom::{Custom, Motion};
use model_core::data::Names;
use model_core::spec::custom::{Definition, Form};
use model_core::{Error, Gaps, Specification};

use super::definition::{check_names, definition};
use super::process::CustomProcess;
use crate::prelude::*;

pub(super) struct CustomStates {
    pub(super) model: Specification,
    pub(super) definition: Definition,
}

/// The model over rows that end with the [functions of the data alone](Program::split).
#[derive(Clone)]
pub(super) struct Traced<'a> {
    model: &'a CustomStates,
    log_density: Program,
}

impl Recursion for Traced<'_> {
    fn parameters(&self) -> usize {
        self.model.moving_parameters() + self.model.definition.source.parameters.len()
    }

    fn states(&self) -> usize {
        self.model.states()
    }

    fn step<R: Real>(&self, values: &[R], _: &[R]) -> impl Step<R> {
        self.model.filter(&self.log_density, values)
    }
}

impl CustomStates {
    pub(super) fn new(model: &Specification, names: &Names) -> Result<Self> {
        let custom = Self { model: model.clone(), definition: definition(model).clone() };
        let reads = custom.definition.source.columns;
        let has = names.series.len();
        // A recursion's row may have columns that it does not read.
        if has < reads || (has > reads && custom.is_score_driven()) {
            let name = &custom.definition.source.name;
            return Err(Error::Usage(format!(
                "\"{name}\" reads rows of {reads} columns, and the data have {has}"
            )));
        }
        let knows_expectation = custom.is_score_driven() || model.gap_rule() != Gaps::Quasi;
        model.require(
            knows_expectation,
            "has no expected step, so it takes `gaps=bind` or `gaps=refuse`",
        )?;
        check_names(&custom.declare(&[]))?;
        Ok(custom)
    }

    pub(super) fn is_score_driven(&self) -> bool {
        self.definition.source.form == Form::ScoreDriven
    }

    pub(super) fn states(&self) -> usize {
        self.definition.source.states
    }

    /// The number of parameters ω, φ and κ, which come first. Only a score-driven model has them.
    pub(super) fn moving_parameters(&self) -> usize {
        if self.is_score_driven() { 3 * self.states() } else { 0 }
    }

    /// Lists the parameters. `sizes` has the size of a large change in each, or is empty.
    pub(super) fn declare(&self, sizes: &[f64]) -> Declaration {
        let mut out = Declaration::default();
        let size = |position: usize| sizes.get(position).copied().filter(|size| size.is_normal());
        let weights = [
            ("omega", Role::Intercept, FREE, 0.0),
            ("phi", Role::Persistence, (0.0, 1.0), 0.95),
            ("kappa", Role::Reaction, NON_NEGATIVE, 0.05),
        ];
        for (name, role, (lower, upper), start) in
            weights.into_iter().filter(|_| self.is_score_driven())
        {
            for i in 0..self.states() {
                let is_rough = role == Role::Intercept
                    && self.definition.log_density.is_rough_in(Leaf::State, i);
                let parameter =
                    Parameter::new(self.definition.indexed(name, i)).within(lower, upper);
                let at = out.add(
                    role,
                    parameter.sized(size(out.start.len()).unwrap_or(1.0)).rough(is_rough),
                    start,
                );
                if role == Role::Persistence {
                    out.space.fades(at, []);
                }
            }
        }
        for (i, parameter) in self.definition.source.parameters.iter().enumerate() {
            let size = size(out.start.len()).unwrap_or(parameter.start.abs().max(1.0));
            let is_rough =
                self.definition.any_program(|program| program.is_rough_in(Leaf::Parameter, i));
            out.add(Role::Other, parameter.searched(size).rough(is_rough), parameter.start);
        }
        out
    }

    fn filter<R: Real>(&self, log_density: &Program, values: &[R]) -> Custom<R> {
        let (weights, own) = values.split_at(self.moving_parameters());
        let definition = &self.definition;
        let motion = if self.is_score_driven() {
            let mut weights = Reader(weights);
            let scaling = Some(definition.scaling.at(own)).filter(|scaling| scaling.outputs() > 0);
            Motion::Score {
                weights: [(); 3].map(|()| weights.many(self.states()).to_vec()),
                scaling,
            }
        } else {
            Motion::Any { start: definition.start.at(own), step: definition.step.at(own) }
        };
        Custom { motion, log_density: log_density.at(own), scores: definition.scores.at(own) }
    }

    pub(super) fn at(&self, values: &[f64], units: Vec<f64>) -> CustomProcess {
        CustomProcess {
            title: format!("{}: {}", self.model.description.title, self.definition.source.name),
            filter: self.filter(&self.definition.log_density, values),
            definition: self.definition.clone(),
            units,
        }
    }

    pub(super) fn traced(&self, data: &Data) -> (Traced<'_>, Rows) {
        let width = self.definition.source.columns;
        let (functions, log_density) = self.definition.log_density.split(width);
        let functions = functions.at(&[]);
        let mut columns: Vec<Vec<f64>> = data.columns().take(width).map(<[f64]>::to_vec).collect();
        columns.resize(width + functions.outputs(), vec![0.0; data.len()]);
        let mut values = vec![0.0; width];
        let mut found = vec![0.0; functions.outputs()];
        for t in (0..data.len()).filter(|&t| data.periods(t) == 1 && functions.outputs() > 0) {
            functions.write(&[], data.row(t, &mut values).values, &mut found);
            for (column, &value) in columns[width..].iter_mut().zip(&found) {
                column[t] = value;
            }
        }
        (Traced { model: self, log_density }, data.rows_of(&columns))
    }
}
