//! Every pass against central differences of a plain loop, for each way in which states can depend on
//! each other, and for lengths on both sides of the vectors' and the blocks' sizes.

use autodiff::{Dual, Information, Likelihood, Real, Recursion, Row, Rows, Step, sum};

const LENGTHS: [usize; 9] = [1, 2, 7, 31, 32, 33, 250, 513, 1100];
/// The step of the differences. Their error is about its square.
const STEP: f64 = 1e-4;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Feedback {
    Linear,
    /// Linear, with a slope that depends on the row.
    Varying,
    Nonlinear,
}

#[derive(Clone, Copy, Debug)]
struct Toy {
    states: usize,
    feedback: Feedback,
    /// Whether the last state feeds the first, so that all are solved together.
    is_cycle: bool,
    /// A constant in the step, as a model takes one from its data.
    offset: f64,
}

/// Its parameters are a mean, a level, a persistence, and two weights for each state.
impl Recursion for Toy {
    fn parameters(&self) -> usize {
        3 + 2 * self.states
    }
    fn states(&self) -> usize {
        self.states
    }
    fn step<R: Real>(&self, parameters: &[R], statistics: &[R]) -> impl Step<R> {
        let first = statistics.first().copied().unwrap_or(parameters[1].square());
        ToyStep { toy: *self, parameters: parameters.to_vec(), first }
    }
}

struct ToyStep<R> {
    toy: Toy,
    parameters: Vec<R>,
    first: R,
}

impl<R: Real> ToyStep<R> {
    fn variance(&self, state: &[R]) -> R {
        self.parameters[1].exp() + sum(state.iter().map(|x| x.square())) + self.toy.offset
    }
}

impl<R: Real> Step<R> for ToyStep<R> {
    fn start(&self, state: &mut [R]) {
        state.fill(self.first * self.parameters[2]);
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        let error = row.values[0] - self.parameters[0];
        for i in 0..state.len() {
            let shock = match self.toy.feedback {
                _ if row.kind > 0 => error * row.kind as f64,
                Feedback::Linear => error.square(),
                Feedback::Varying => error * (state[i] + 1.0),
                Feedback::Nonlinear => error.square() / (state[i].exp() + error.square()),
            };
            let inflow = match i {
                0 if self.toy.is_cycle => state[state.len() - 1],
                0 => R::from(self.toy.offset),
                _ => state[i - 1],
            };
            let weights = &self.parameters[3 + 2 * i..];
            next[i] = self.parameters[2] * state[i] + weights[0] * shock + weights[1] * inflow;
        }
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        let variance = self.variance(state);
        (variance.ln() + (row.values[0] - self.parameters[0]).square() / variance) * -0.5
    }

    fn information(&self, state: &[R], _: Row<R>) -> Option<Information<R>> {
        let variance = self.variance(state);
        Some(Information {
            quantities: vec![self.parameters[0], variance.ln()],
            weights: vec![(0, 0, variance.recip()), (1, 1, R::from(0.5))],
        })
    }
}

/// The mean squared error, over this many rows, as a function of a toy's parameters.
struct MeanSquare(Toy, usize);
struct Centred<R>(R, f64);

impl Recursion for MeanSquare {
    fn parameters(&self) -> usize {
        self.0.parameters()
    }
    fn states(&self) -> usize {
        0
    }
    fn step<R: Real>(&self, parameters: &[R], _: &[R]) -> impl Step<R> {
        Centred(parameters[0], self.1 as f64)
    }
}

impl<R: Real> Step<R> for Centred<R> {
    fn start(&self, _: &mut [R]) {}
    fn advance(&self, _: &[R], _: Row<R>, _: &mut [R]) {}
    fn log_density(&self, _: &[R], row: Row<R>) -> R {
        (row.values[0] - self.0).square() / self.1
    }
}

#[derive(Clone)]
struct Case {
    toy: Toy,
    y: Vec<f64>,
    kinds: Vec<usize>,
    has_statistic: bool,
}

/// What the plain loop finds for one row.
struct Visit {
    state: Vec<f64>,
    term: f64,
    information: Information<f64>,
    /// dx′/dx of the first state.
    slope: f64,
}

impl Case {
    fn point(&self) -> Vec<f64> {
        let weights = (0..2 * self.toy.states).map(|i| 0.1 + 0.01 * i as f64);
        [0.1, -0.3, 0.7].into_iter().chain(weights).collect()
    }

    fn rows(&self) -> Rows {
        Rows::with_kinds(&[&self.y], &self.kinds)
    }

    fn likelihood<'a>(&self, rows: &'a Rows) -> Likelihood<'a> {
        let sum =
            self.has_statistic.then(|| Likelihood::new(MeanSquare(self.toy, rows.len()), rows));
        Likelihood::with_statistics(self.toy, rows, sum.into_iter().collect())
    }

    fn plain(&self, point: &[f64]) -> Vec<Visit> {
        let squares: f64 = self.y.iter().map(|y| (y - point[0]).powi(2)).sum();
        let statistic = self.has_statistic.then_some(squares / self.y.len() as f64);
        let step = self.toy.step(point, statistic.as_slice());
        let constants = Dual::along(point, point.len());
        let dual_step = self.toy.step(&constants, &[]);
        let mut state = vec![0.0; self.toy.states];
        step.start(&mut state);
        let mut visits = Vec::new();
        for (&y, &kind) in self.y.iter().zip(&self.kinds) {
            let row = Row { kind, values: &[y] };
            let mut next = Dual::along(&state, 0);
            dual_step.advance(&next.clone(), Row { kind, values: &[y.into()] }, &mut next);
            visits.push(Visit {
                state: state.clone(),
                term: step.log_density(&state, row),
                information: step.information(&state, row).unwrap(),
                slope: next.first().map_or(0.0, |x| x.slope()),
            });
            step.advance(&state.clone(), row, &mut state);
        }
        visits
    }

    fn terms(&self, point: &[f64]) -> Vec<f64> {
        self.plain(point).iter().map(|visit| visit.term).collect()
    }
}

fn cases(lengths: &[usize]) -> Vec<Case> {
    let mut cases = Vec::new();
    for (states, is_cycle) in [(0, false), (1, false), (3, false), (3, true)] {
        for feedback in [Feedback::Linear, Feedback::Varying, Feedback::Nonlinear] {
            for &length in lengths {
                for has_extras in [false, true] {
                    let kind =
                        |t: usize| if has_extras { [0, 2, 5][t % 37 / 18] * (t % 2) } else { 0 };
                    cases.push(Case {
                        toy: Toy { states, feedback, is_cycle, offset: 1.0 / (length + 2) as f64 },
                        y: (1..=length).map(|t| ((t * t) as f64).sin()).collect(),
                        kinds: (0..length).map(kind).collect(),
                        has_statistic: has_extras,
                    });
                }
            }
        }
    }
    cases
}

/// The derivatives of each output with respect to one entry of the point.
fn slopes(function: impl Fn(&[f64]) -> Vec<f64>, point: &[f64], axis: usize) -> Vec<f64> {
    let [above, below] = [STEP, -STEP].map(|step| {
        let mut moved = point.to_vec();
        moved[axis] += step;
        function(&moved)
    });
    above.iter().zip(below).map(|(above, below)| (above - below) / (2.0 * STEP)).collect()
}

/// The largest difference is small against the largest entry.
#[track_caller]
fn same(found: &[f64], expected: &[f64], tolerance: f64, case: &Case) {
    assert_eq!(found.len(), expected.len());
    let size = expected.iter().fold(1.0, |size: f64, x| size.max(x.abs()));
    for (i, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!(
            (found - expected).abs() < tolerance * size,
            "entry {i} is {found}, not {expected}, for {:?} on {} rows",
            case.toy,
            case.y.len()
        );
    }
}

fn square(size: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    (0..size * size).map(|at| entry(at / size, at % size)).collect()
}

#[test]
fn values_states_and_contraction_are_those_of_the_plain_loop_along_any_sequence_of_points() {
    for case in cases(&LENGTHS) {
        let rows = case.rows();
        let mut likelihood = case.likelihood(&rows);
        // A nonlinear path is found from the previous one, which may be near, far or not finite.
        for factor in [1.0, 1.0001, 1.02, 0.3, f64::NAN, 1.0] {
            let point: Vec<f64> = case.point().iter().map(|x| factor * x).collect();
            let value = likelihood.value(&point);
            if factor.is_nan() {
                assert!(value.is_nan());
                continue;
            }
            let visits = case.plain(&point);
            same(&[value], &[visits.iter().map(|visit| visit.term).sum()], 1e-11, &case);
            let states = likelihood.states();
            assert_eq!(states.len(), case.toy.states);
            for (i, path) in states.iter().enumerate() {
                let expected: Vec<f64> = visits.iter().map(|visit| visit.state[i]).collect();
                same(path, &expected, 1e-10, &case);
            }
            let total: f64 = visits.iter().map(|visit| visit.slope.abs().ln()).sum();
            let exponent = (case.toy.states == 1).then_some(total / rows.len() as f64);
            same(likelihood.lyapunov_exponent().as_slice(), exponent.as_slice(), 1e-10, &case);
        }
    }
}

#[test]
fn gradients_scores_and_their_products_match_differences() {
    for case in cases(&LENGTHS) {
        let rows = case.rows();
        let point = case.point();
        let count = point.len();
        let mut likelihood = case.likelihood(&rows);
        likelihood.value(&point);
        let by_axis: Vec<Vec<f64>> =
            (0..count).map(|axis| slopes(|x| case.terms(x), &point, axis)).collect();
        let gradient: Vec<f64> = by_axis.iter().map(|scores| scores.iter().sum()).collect();
        same(&likelihood.gradient(), &gradient, 1e-5, &case);
        let scores: Vec<f64> =
            (0..count * rows.len()).map(|at| by_axis[at % count][at / count]).collect();
        same(&likelihood.scores(), &scores, 1e-5, &case);
        let products = square(count, |i, j| autodiff::dot(&by_axis[i], &by_axis[j]));
        same(&likelihood.outer_product(), &products, 1e-5, &case);
    }
}

#[test]
fn hessians_match_second_differences() {
    for case in cases(&LENGTHS) {
        let rows = case.rows();
        let point = case.point();
        let mut likelihood = case.likelihood(&rows);
        likelihood.value(&point);
        let expected = square(point.len(), |i, j| {
            slopes(|x| slopes(|x| case.terms(x), x, i), &point, j).iter().sum()
        });
        same(&likelihood.hessian(), &expected, 1e-5, &case);
    }
}

#[test]
fn the_information_weighs_the_differences_of_its_quantities() {
    for case in cases(&LENGTHS) {
        let rows = case.rows();
        let point = case.point();
        let mut likelihood = case.likelihood(&rows);
        likelihood.value(&point);
        let quantities = |x: &[f64]| {
            case.plain(x).into_iter().flat_map(|visit| visit.information.quantities).collect()
        };
        let rates: Vec<Vec<f64>> =
            (0..point.len()).map(|axis| slopes(quantities, &point, axis)).collect();
        let visits = case.plain(&point);
        let expected = square(point.len(), |i, j| {
            let mut total = 0.0;
            for (t, visit) in visits.iter().enumerate() {
                for &(a, b, weight) in &visit.information.weights {
                    total += weight * rates[i][2 * t + a] * rates[j][2 * t + b];
                }
            }
            total
        });
        same(&likelihood.information().unwrap(), &expected, 1e-5, &case);
    }
}

#[test]
fn derivatives_with_respect_to_the_data_match_differences() {
    for case in cases(&[1, 33, 100]) {
        // The statistics are held constant, which the plain loop does not do.
        let case = Case { has_statistic: false, ..case };
        let rows = case.rows();
        let point = case.point();
        let mut likelihood = case.likelihood(&rows);
        likelihood.value(&point);
        let terms = |y: &[f64]| Case { y: y.to_vec(), ..case.clone() }.terms(&point);
        let expected: Vec<f64> =
            (0..rows.len()).map(|t| slopes(terms, &case.y, t).iter().sum()).collect();
        same(&likelihood.data_gradient(), &expected, 1e-5, &case);
    }
}

/// A thread keeps compiled programs and memory, which must not show in any digit.
#[test]
fn results_do_not_depend_on_what_the_thread_did_before() {
    let everything = |case: &Case, is_reversed: bool| {
        let rows = case.rows();
        let mut likelihood = case.likelihood(&rows);
        let value = likelihood.value(&case.point());
        let mut passes: [fn(&mut Likelihood) -> Vec<f64>; 5] = [
            |likelihood| likelihood.hessian(),
            |likelihood| likelihood.outer_product(),
            |likelihood| likelihood.information().unwrap(),
            |likelihood| likelihood.scores(),
            |likelihood| likelihood.data_gradient(),
        ];
        if is_reversed {
            passes.reverse();
        }
        (value, passes.map(|pass| pass(&mut likelihood)))
    };
    for case in cases(&[513, 40, 41]) {
        everything(&case, true);
        let on_a_new_thread =
            std::thread::scope(|scope| scope.spawn(|| everything(&case, false)).join().unwrap());
        assert_eq!(everything(&case, false), on_a_new_thread, "{:?}", case.toy);
    }
}
