//! Whether a filter behaves on some data: does it forget its start, and stay within what they support?

use estimation::internal::significant;

use super::interface::Process;
use super::stepper::{Stepper, run};
use crate::data::Names;
use crate::data::{Fault, Support, fold};
use crate::warning::{WarningCode, Warnings};
use crate::{Data, Result};

/// The size of the error that is carried along the path, in the state's units. It is small enough
/// for the filter to be linear in it, and large against rounding.
const NUDGE: f64 = 1e-7;

/// The likelihood's path is rounded differently from the filter's. So the filter runs over the last
/// rows, until that difference has shrunk by e to this power, and ends on the very bits of a whole pass.
const FORGETTING: f64 = 30.0;

/// Whether an error in the state grows. An exponent of zero, as in a constant volatility, is harmless.
pub fn is_not_invertible(exponent: f64) -> bool {
    exponent > 1e-6
}

/// An error in the state, which is scaled back after each step.
struct Disturbance {
    units: Vec<f64>,
    state: Vec<f64>,
    next: Vec<f64>,
    ln_growth: f64,
}

impl Disturbance {
    fn new<P: Process + ?Sized>(process: &P) -> Option<Self> {
        let units = process.nonlinear_units()?;
        let mut state = process.start();
        // Unequal shares, so that no symmetry of the model hides its worst direction.
        for (i, (x, unit)) in state.iter_mut().zip(&units).enumerate() {
            *x += NUDGE * unit / (1 + i) as f64;
        }
        Some(Self { units, next: state.clone(), state, ln_growth: 0.0 })
    }

    fn follow<P: Process + ?Sized>(&mut self, process: &P, row: filters::Row<f64>, path: &[f64]) {
        process.meet(&mut self.state, row);
        process.advance(&self.state, row, &mut self.next);
        // An error that has died out counts as one of the size of rounding.
        let mut size: f64 = f64::EPSILON;
        for i in (0..path.len()).filter(|&i| self.units[i] > 0.0) {
            size = size.max((self.next[i] - path[i]).abs() / self.units[i]);
        }
        self.ln_growth += (size / NUDGE).ln();
        for i in 0..path.len() {
            let error =
                if size > f64::EPSILON { (self.next[i] - path[i]) / size } else { self.units[i] };
            self.state[i] = path[i] + NUDGE * error;
        }
    }
}

/// (1/T) ln‖Π ∂x′/∂x‖ along the filtered path, unless the filter is linear or fails on these data.
pub fn lyapunov_exponent(process: &dyn Process, data: &Data) -> Option<f64> {
    let mut error = Disturbance::new(process)?;
    run(process, data, |_, row, next| error.follow(process, row, next)).ok()?;
    Some(error.ln_growth / data.len() as f64)
}

/// A prediction that the data do not support.
#[derive(Clone, Copy, Debug)]
pub struct Breakdown {
    series: usize,
    mean: f64,
    volatility: f64,
    fault: Fault,
}

impl Breakdown {
    pub fn describe(&self, names: &[String]) -> String {
        let name = &names[self.series];
        let volatility = significant(self.volatility, 3);
        let how = match self.fault {
            Fault::TooHigh => "far above anything that the data support".to_owned(),
            Fault::TooLow => "far below anything that the data support".to_owned(),
            Fault::OneSided => format!("too small beside a mean of {}", significant(self.mean, 3)),
        };
        format!("the volatility of \"{name}\" is {volatility}, which is {how}")
    }
}

/// Judges the predictions of one process.
pub struct Watch {
    /// A regressor can rightly make the sign of a return all but certain.
    has_mean_regressors: bool,
    tails: Vec<f64>,
    marginals: Vec<(f64, f64)>,
}

impl Watch {
    pub fn new(process: &dyn Process, names: &Names) -> Self {
        let series = names.series.len();
        Self {
            has_mean_regressors: !names.regressors.is_empty(),
            tails: (0..series).map(|i| process.tail(i)).collect(),
            marginals: vec![(0.0, 0.0); series],
        }
    }

    pub fn breakdown(
        &mut self,
        process: &dyn Process,
        state: &[f64],
        support: &Support,
    ) -> Option<Breakdown> {
        process.marginals(state, &mut self.marginals);
        self.marginals.iter().enumerate().find_map(|(series, &(mean, volatility))| {
            let fault = support.fault(series, mean, self.tails[series] * volatility)?;
            let is_explained = fault == Fault::OneSided && self.has_mean_regressors;
            (!is_explained).then_some(Breakdown { series, mean, volatility, fault })
        })
    }
}

/// What a pass over the data shows.
pub struct Stability {
    pub state: Vec<f64>,
    pub lyapunov_exponent: Option<f64>,
    pub warnings: Warnings,
}

/// The outline of a path of a single state, which the likelihood has already computed.
#[derive(Clone, Copy)]
pub struct Path {
    extremes: [f64; 2],
    /// A late row and the state that meets it, unless the filter forgets too slowly for any.
    restart: Option<(usize, f64)>,
    lyapunov_exponent: f64,
}

impl Path {
    pub fn new(states: &[f64], lyapunov_exponent: f64) -> Option<Self> {
        let last = *states.last()?;
        let lowest = fold(states, last, |x| x, |a, b| if b < a { b } else { a });
        let highest = fold(states, last, |x| x, |a, b| if b > a { b } else { a });
        let lyapunov_exponent = lyapunov_exponent.max((f64::EPSILON / NUDGE).ln());
        let row = states.len() as f64 - FORGETTING / lyapunov_exponent.abs() - 1.0;
        let restart = (row > 0.0).then(|| (row as usize, states[row as usize]));
        Some(Self { extremes: [lowest, highest], restart, lyapunov_exponent })
    }

    /// The survey without a whole pass, if there is nothing to report. The prediction is monotone in a single
    /// state, so only the extremes need judging.
    pub fn check_stability(
        self,
        process: &dyn Process,
        data: &Data,
        support: &Support,
    ) -> Option<Stability> {
        let start = process.start();
        let starting_with = |x: f64| [&[x], &start[1..]].concat();
        let (first, state) =
            self.restart.map_or((0, start.clone()), |(t, x)| (t, starting_with(x)));
        let mut stepper = Stepper::new(state);
        let mut values = data.buffer();
        for t in first..data.len() {
            stepper.observe(process, data.row(t, &mut values)).ok()?;
        }
        let mut watch = Watch::new(process, &data.names);
        for state in
            [&starting_with(self.extremes[0]), &starting_with(self.extremes[1]), stepper.state()]
        {
            if !process.is_valid(state) || watch.breakdown(process, state, support).is_some() {
                return None;
            }
        }
        (!is_not_invertible(self.lyapunov_exponent)).then(|| Stability {
            state: stepper.state().to_vec(),
            lyapunov_exponent: process.nonlinear_units().map(|_| self.lyapunov_exponent),
            warnings: Warnings::default(),
        })
    }
}

pub fn check_stability(process: &dyn Process, data: &Data, support: &Support) -> Result<Stability> {
    let mut error = Disturbance::new(process);
    let mut watch = Watch::new(process, &data.names);
    let mut t = 0;
    let mut count = 0;
    let mut first = None;
    let state = run(process, data, |_, row, next| {
        if let Some(error) = &mut error {
            error.follow(process, row, next);
        }
        if let Some(breakdown) = watch.breakdown(process, next, support) {
            count += 1;
            first = first.or(Some((t, breakdown)));
        }
        t += 1;
    })?;
    let lyapunov_exponent = error.map(|error| error.ln_growth / data.len() as f64);
    let mut warnings = Warnings::default();
    if let Some(exponent) = lyapunov_exponent.filter(|&exponent| is_not_invertible(exponent)) {
        let text = format!(
            "the filter is not invertible: its Lyapunov exponent is {exponent:.4}, so an error in its state \
             grows, the estimates are fragile and forecasts may explode{}",
            process.invertibility_remedy()
        );
        warnings.push(WarningCode::NotInvertible, text);
    }
    if let Some((t, breakdown)) = first {
        let date = data.label(t);
        let what = breakdown.describe(data.series());
        let text =
            format!("the filter breaks down on {count} of these dates. After {date}, {what}");
        warnings.push(WarningCode::Breakdown, text);
    }
    Ok(Stability { state, lyapunov_exponent, warnings })
}
