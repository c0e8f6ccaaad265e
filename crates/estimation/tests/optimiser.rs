//! Constrained problems with known answers.

use estimation::{
    Constraint, Covariance, Estimates, Parameter, Problem, Real, Recursion, Row, Rows, Space, Step,
};

/// Three normal means with unit variance, or with `true`, the first as a Laplace location.
struct Means(bool);
struct At<R>(Vec<R>, bool);

impl Recursion for Means {
    fn parameters(&self) -> usize {
        3
    }
    fn states(&self) -> usize {
        0
    }
    fn step<R: Real>(&self, means: &[R], _: &[R]) -> impl Step<R> {
        At(means.to_vec(), self.0)
    }
}

impl<R: Real> Step<R> for At<R> {
    fn start(&self, _: &mut [R]) {}
    fn advance(&self, _: &[R], _: Row<R>, _: &mut [R]) {}
    fn log_density(&self, _: &[R], row: Row<R>) -> R {
        let loss =
            |i: usize, error: R| if self.1 && i == 0 { error.abs() } else { error.square() * 0.5 };
        -(0..3).fold(R::zero(), |total, i| total + loss(i, row.values[i] - self.0[i]))
    }
}

/// The sample means are 1, 2 and −1, and the first column's median is 0.5.
fn solve(space: &Space, is_laplace: bool) -> Estimates {
    let rows = Rows::new(&[[0.0, 0.5, 2.5], [1.0, 2.0, 3.0], [-1.0, -3.0, 1.0]]);
    let mut problem = Problem::new(Means(is_laplace), &rows, space).unwrap();
    let maximum = problem.maximise(&[9.0, 9.0, 9.0]).unwrap();
    assert!(maximum.converged());
    problem.estimates(&maximum, Covariance::Hessian).unwrap()
}

fn free() -> Space {
    Space::new(["a", "b", "c"].map(Parameter::new))
}

#[track_caller]
fn close(found: &[f64], expected: &[f64]) {
    assert!(
        found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6),
        "{found:?} against {expected:?}"
    );
}

#[test]
fn an_estimate_on_a_bound_has_no_error_and_the_others_keep_theirs() {
    let mut space = free();
    space.constrain(Constraint::at_least([(2, 1.0)], 0.0));
    let estimates = solve(&space, false);
    let c = estimates.get("c").unwrap();
    assert_eq!((c.value(), c.is_at_bound(), c.std_error()), (0.0, true, None));
    close(&[estimates.get("a").unwrap().std_error().unwrap()], &[3_f64.sqrt().recip()]);
}

#[test]
fn linear_constraints_give_the_projection() {
    let mut space = free();
    space.constrain(Constraint::at_most([(0, 1.0), (1, 1.0)], 1.0));
    close(&solve(&space, false).values(), &[0.0, 1.0, -1.0]);

    let mut space = free();
    space.constrain(Constraint::equal([(0, 1.0), (1, 1.0)], 5.0));
    let estimates = solve(&space, false);
    close(&estimates.values(), &[2.0, 3.0, -1.0]);
    close(&[estimates.get("b").unwrap().std_error().unwrap()], &[6_f64.sqrt().recip()]);
    assert_eq!(estimates.degrees_of_freedom(), 2);
}

#[test]
fn a_maximum_on_a_kink_converges() {
    let space =
        Space::new([Parameter::new("a").rough(true), Parameter::new("b"), Parameter::new("c")]);
    close(&solve(&space, true).values(), &[0.5, 2.0, -1.0]);
}

#[test]
fn the_wald_statistic_has_its_closed_form() {
    let test = solve(&free(), false).wald(&[(&[("a", 1.0), ("b", -1.0)], 0.0)]).unwrap();
    close(&[test.statistic(), test.p_value()], &[1.5, 0.220_671_361_9]);
}

#[test]
fn infeasible_values_name_the_constraint() {
    let mut space = Space::new(["a", "b"].map(|name| Parameter::new(name).within(0.0, 9.0)));
    space.constrain(Constraint::at_most([(0, 1.0), (1, 0.5)], 1.0));
    space.fix("a", 2.0).unwrap();
    assert!(space.check().unwrap_err().to_string().contains("a + 0.5 b <= 1"));
}
