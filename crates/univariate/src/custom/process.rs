//! A user's score-driven model or recursion, at known parameters.

use estimation::Matrix;
use estimation::hypothesis::ljung_box;
use estimation::monte_carlo::Stream;
use filters::custom::{Custom, Motion};
use filters::rows;
use filters::{Row, Step};
use model_core::process::interface::{Prediction, Process, first_state};
use model_core::process::stepper::run;
use model_core::spec::custom::Definition;
use model_core::table::portmanteau_test;
use model_core::warning::Warnings;
use model_core::{Data, Diagnostic, Result, Table};

pub struct CustomProcess {
    pub definition: Definition,
    pub(crate) title: String,
    pub(crate) filter: Custom,
    /// The typical size of each state.
    pub units: Vec<f64>,
}

impl CustomProcess {
    pub fn state_names(&self) -> impl Iterator<Item = String> {
        (0..self.units.len()).map(|i| self.definition.state_name(i))
    }

    /// The expected state of each coming step, if the model is score-driven: a score has mean zero.
    pub fn expected_states(&self, state: &[f64], horizon: usize) -> Option<Table> {
        let Motion::Score { weights: [omega, phi, _], .. } = &self.filter.motion else {
            return None;
        };
        let mut table = Table::new(self.state_names());
        for step in 0..horizon {
            table.extend(
                (0..state.len())
                    .map(|i| omega[i] + phi[i].powi(step as i32) * (state[i] - omega[i])),
            );
        }
        Some(table)
    }
}

impl Process for CustomProcess {
    fn title(&self) -> String {
        self.title.clone()
    }

    fn start(&self) -> Vec<f64> {
        // The last entry is the previous row's log density, so that an observation with no finite density makes the
        // state invalid.
        let mut state = first_state(&self.filter, self.units.len());
        state.push(0.0);
        state
    }

    fn advance(&self, state: &[f64], row: Row<f64>, next: &mut [f64]) {
        let count = self.units.len();
        self.filter.advance(&state[..count], row, &mut next[..count]);
        next[count] = self.log_density(state, row);
    }

    fn log_density(&self, state: &[f64], row: Row<f64>) -> f64 {
        self.filter.log_density(&state[..self.units.len()], row)
    }

    fn failure(&self) -> &'static str {
        "the log density of this value, or the state after it, is not finite"
    }

    fn predict(&self, _: &[f64]) -> Prediction {
        Prediction { mean: vec![f64::NAN], covariance: Matrix::from_rows(&[[f64::NAN]]) }
    }

    fn marginals(&self, _: &[f64], out: &mut [(f64, f64)]) {
        out.fill((f64::NAN, f64::NAN));
    }

    fn nonlinear_units(&self) -> Option<Vec<f64>> {
        (!self.units.is_empty()).then(|| [&self.units[..], &[0.0]].concat())
    }

    /// A user's density has no sampler. Every request that would draw has been refused before this is reached.
    fn draw(&self, _: &[f64], _: &mut Stream, values: &mut [f64], _: &mut [f64]) {
        values.fill(f64::NAN);
    }

    fn persistence(&self) -> Option<f64> {
        let Motion::Score { weights: [_, phi, _], .. } = &self.filter.motion else { return None };
        phi.iter().copied().reduce(f64::max)
    }

    fn paths(&self, data: &Data) -> Result<Table> {
        let count = self.units.len();
        let scores = (0..count).map(|i| self.definition.indexed("score", i));
        let mut table = Table::new(self.state_names().chain(scores).chain(["log_density".into()]));
        run(self, data, |state, row, next| {
            table.extend(state[..count].iter().copied());
            let scores = self.filter.raw_scores(&state[..count], row);
            let seen = self.filter.scaled(&state[..count], scores).into_iter().chain([next[count]]);
            table.extend(seen.map(|x| if row.kind == rows::OBSERVED { x } else { f64::NAN }));
        })?;
        Ok(table)
    }

    /// If the model is right, the scores are not autocorrelated.
    fn diagnostics(&self, data: &Data, lags: usize) -> Result<Vec<Diagnostic>> {
        let mut columns = vec![Vec::new(); self.units.len()];
        run(self, data, |state, row, _| {
            let scores = self.filter.raw_scores(&state[..columns.len()], row);
            for (column, score) in
                columns.iter_mut().zip(scores).filter(|_| row.kind == rows::OBSERVED)
            {
                column.push(score);
            }
        })?;
        columns.retain(|column| column.iter().any(|&score| score != 0.0));
        Ok(match &columns[..] {
            [] => Vec::new(),
            [scores] => {
                let label = format!("Ljung-Box({lags}), scores");
                Diagnostic::all([("ljung_box_scores", label, ljung_box(scores, lags, 0))])
            }
            all_scores => portmanteau_test("portmanteau_scores", "scores", all_scores, lags),
        })
    }

    fn warnings(&self) -> Warnings {
        Warnings::default()
    }
}
