//! BEKK's score, Hessian and information against the analytic formulas of Hafner and Herwartz.
//!
//! Their §3 stacks the derivatives of H with Kronecker products. Here the same recursions are written
//! for one parameter, or one pair, at a time. The traces are those of §2, times the −½ that it omits.

use models::*;

use super::equations::{by_date, outer, second_moments};
use super::{same_covariance, values_of};
use crate::at;

const SERIES: usize = 2;

/// C, A and B, or their derivatives with respect to one parameter.
struct Coefficients {
    c: Matrix,
    a: Matrix,
    b: Matrix,
}

impl Coefficients {
    fn new(entry: impl Fn(&str) -> f64) -> Self {
        let [c, a, b] = ["C", "A", "B"].map(|letter| {
            Matrix::from_fn(SERIES, SERIES, |i, j| entry(&format!("{letter}[{},{}]", i + 1, j + 1)))
        });
        Self { c, a, b }
    }
}

fn product(factors: &[&Matrix]) -> Matrix {
    factors.iter().fold(Matrix::identity(SERIES), |product, factor| &product * *factor)
}

fn trace(factors: &[&Matrix]) -> f64 {
    let product = product(factors);
    (0..SERIES).map(|i| product[(i, i)]).sum()
}

/// X′MY + Y′MX, for a symmetric M.
fn both_ways(x: &Matrix, middle: &Matrix, y: &Matrix) -> Matrix {
    let half = product(&[&x.transpose(), middle, y]);
    &half + &half.transpose()
}

/// H with its first and second derivatives.
struct Derivatives {
    h: Matrix,
    first: Vec<Matrix>,
    second: Vec<Vec<Matrix>>,
}

impl Derivatives {
    /// Eq. 6 to 9, and the second derivatives that follow them. `news` is εε′.
    fn next(&self, at: &Coefficients, axes: &[Coefficients], news: &Matrix) -> Self {
        let carried = |x: &Matrix| at.b.transpose().sandwich(x);
        // The terms in which neither factor is a derivative of H.
        let direct = |x: &Coefficients, y: &Coefficients| {
            let of_c = both_ways(&x.c.transpose(), &Matrix::identity(SERIES), &y.c.transpose());
            &(&of_c + &both_ways(&x.a, news, &y.a)) + &both_ways(&x.b, &self.h, &y.b)
        };
        let first = |i: usize| &direct(&axes[i], at) + &carried(&self.first[i]);
        let second = |i: usize, j: usize| {
            let mixed = &both_ways(&axes[i].b, &self.first[j], &at.b)
                + &both_ways(&axes[j].b, &self.first[i], &at.b);
            &(&direct(&axes[i], &axes[j]) + &mixed) + &carried(&self.second[i][j])
        };
        let count = axes.len();
        Self {
            h: &(&(&at.c * &at.c.transpose()) + &at.a.transpose().sandwich(news))
                + &carried(&self.h),
            first: (0..count).map(first).collect(),
            second: (0..count).map(|i| (0..count).map(|j| second(i, j)).collect()).collect(),
        }
    }
}

#[test]
fn every_covariance_estimator_follows_from_the_analytic_derivatives() {
    let truth = "C[1,1]=1.1 C[2,1]=0.3 C[2,2]=0.9 A[1,1]=0.3 A[2,1]=-0.05 A[1,2]=0.05 A[2,2]=0.3 \
        B[1,1]=0.9 B[2,1]=0.05 B[1,2]=-0.05 B[2,2]=0.9";
    let data = at(Bekk::new(), truth).specify(SERIES).unwrap().simulate(3000, 1).unwrap();
    let fit = Bekk::new().mean(Mean::Zero).start(Start::First).fit(&data).unwrap();
    let values = values_of(&fit);
    let estimate = Coefficients::new(|name| values.get(name).copied().unwrap_or(0.0));
    let axes: Vec<Coefficients> = (fit.estimates().parameters().iter())
        .map(|parameter| Coefficients::new(|name| f64::from(name == parameter.name())))
        .collect();
    let count = axes.len();

    let errors = by_date(&data);
    let zeros = vec![Matrix::zeros(SERIES, SERIES); count];
    let mut state = Derivatives {
        h: second_moments(&errors),
        first: zeros.clone(),
        second: vec![zeros; count],
    };
    let mut products = Matrix::zeros(count, count);
    let mut minus_hessian = Matrix::zeros(count, count);
    let mut information = Matrix::zeros(count, count);
    for error in &errors {
        let news = outer(error);
        let inverse = state.h.inverse().unwrap();
        // εε′H⁻¹, and each derivative of H times H⁻¹.
        let e = &news * &inverse;
        let d: Vec<Matrix> = state.first.iter().map(|first| first * &inverse).collect();
        let score: Vec<f64> = d.iter().map(|d| -0.5 * (trace(&[d]) - trace(&[&e, d]))).collect();
        products = &products + &outer(&score);
        for i in 0..count {
            for j in 0..count {
                let dd = &state.second[i][j] * &inverse;
                let expected = trace(&[&d[i], &d[j]]);
                let of_news = trace(&[&e, &d[j], &d[i]]) + trace(&[&e, &d[i], &d[j]]);
                minus_hessian[(i, j)] +=
                    0.5 * (trace(&[&dd]) - trace(&[&e, &dd]) - expected + of_news);
                information[(i, j)] += 0.5 * expected;
            }
        }
        state = state.next(&estimate, &axes, &news);
    }

    let inverse = |matrix: &Matrix| matrix.inverse().unwrap();
    for (estimator, expected) in [
        (Covariance::Hessian, inverse(&minus_hessian)),
        (Covariance::OuterProduct, inverse(&products)),
        (Covariance::Information, inverse(&information)),
        (Covariance::Sandwich, inverse(&minus_hessian).sandwich(&products)),
        (Covariance::ExpectedSandwich, inverse(&information).sandwich(&products)),
    ] {
        let found = fit.model().clone().covariance(estimator).fit(&data).unwrap();
        same_covariance(found.estimates().covariance(), &expected, 1e-8);
    }
}
