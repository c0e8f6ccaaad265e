//! Which active limits are binding, that is, have a positive Lagrange multiplier. The multipliers
//! are the non-negative least squares coefficients of the gradient on the limits' normals.

use smallvec::SmallVec;

use super::vector::{Vector, add_multiple, dot};

/// Up to this many limits, trying every subset is quicker than iterating, and exact.
const FEW: usize = 6;
/// A smaller pivot means that unit normals are linearly dependent, up to rounding.
const DEPENDENT: f64 = 1e-14;
/// Only the signs of the multipliers are used, so slow convergence can be cut short.
const MOST_ROUNDS: usize = 500;
/// The iteration has converged when no multiplier changes by more than this share.
const CONVERGED: f64 = 1e-9;

type Chosen = SmallVec<[usize; FEW]>;

/// The positions of the normals that have a positive multiplier.
pub(super) fn binding(gradient: &[f64], normals: &[Vector]) -> Chosen {
    if normals.len() <= FEW { best_subset(gradient, normals) } else { iterated(gradient, normals) }
}

/// Of the subsets whose least squares multipliers are all positive, the one that fits best.
fn best_subset(gradient: &[f64], normals: &[Vector]) -> Chosen {
    let count = normals.len();
    let mut products = [[0.0; FEW]; FEW];
    let mut slopes = [0.0; FEW];
    for i in 0..count {
        slopes[i] = dot(&normals[i], gradient);
        for j in 0..count {
            products[i][j] = dot(&normals[i], &normals[j]);
        }
    }
    let members = |subset: usize| (0..count).filter(move |i| subset >> i & 1 == 1);
    let mut best = 0;
    let mut most = 0.0;
    for subset in 1..1 << count {
        let chosen: Chosen = members(subset).collect();
        if let Some(explained) = explained(&products, &slopes, &chosen)
            && explained >= most
        {
            best = subset;
            most = explained;
        }
    }
    members(best).collect()
}

/// The explained sum of squares of some normals, if they are independent and their multipliers positive.
fn explained(products: &[[f64; FEW]; FEW], slopes: &[f64; FEW], chosen: &[usize]) -> Option<f64> {
    let mut matrix = *products;
    let mut right = *slopes;
    for (k, &pivot) in chosen.iter().enumerate() {
        if matrix[pivot][pivot] < DEPENDENT {
            return None;
        }
        for &i in &chosen[k + 1..] {
            let factor = matrix[i][pivot] / matrix[pivot][pivot];
            right[i] -= factor * right[pivot];
            for j in 0..FEW {
                matrix[i][j] -= factor * matrix[pivot][j];
            }
        }
    }
    let mut multipliers = [0.0; FEW];
    for &i in chosen.iter().rev() {
        multipliers[i] = (right[i] - dot(&matrix[i], &multipliers)) / matrix[i][i];
        if multipliers[i] <= 0.0 {
            return None;
        }
    }
    Some(dot(&multipliers, slopes))
}

/// Coordinate descent on the multipliers (Hildreth, 1957). The normals of bounds are orthogonal, so
/// their multipliers converge in one round.
fn iterated(gradient: &[f64], normals: &[Vector]) -> Chosen {
    let squares: Vector = normals.iter().map(|x| dot(x, x).max(DEPENDENT)).collect();
    let mut rest = Vector::from_slice(gradient);
    let mut multipliers = Vector::from_elem(0.0, normals.len());
    for _ in 0..MOST_ROUNDS {
        let mut has_converged = true;
        for (i, normal) in normals.iter().enumerate() {
            let change = (dot(normal, &rest) / squares[i]).max(-multipliers[i]);
            multipliers[i] += change;
            add_multiple(&mut rest, -change, normal);
            has_converged &= change.abs() <= CONVERGED * multipliers[i];
        }
        if has_converged {
            break;
        }
    }
    (0..normals.len()).filter(|&i| multipliers[i] > 0.0).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::optimise::vector::vector;

    #[test]
    fn both_methods_choose_the_same_limits() {
        for case in 0..200 {
            let arbitrary = |k: usize| vector(8, |i| ((case * 71 + k * 8 + i).pow(2) as f64).sin());
            let normals: Vec<Vector> = (1..=case % (FEW + 1)).map(arbitrary).collect();
            assert_eq!(best_subset(&arbitrary(0), &normals), iterated(&arbitrary(0), &normals));
        }
    }

    #[test]
    fn a_limit_that_the_gradient_points_at_is_free_if_another_takes_the_pressure() {
        let normals = [Vector::from_slice(&[1.0, 0.0]), Vector::from_slice(&[0.6, 0.8])];
        assert_eq!(binding(&[1.0, -0.1], &normals)[..], [0]);
        assert_eq!(binding(&[1.0, 0.1], &normals)[..], [0, 1]);
        assert!(binding(&[-1.0, 0.1], &normals).is_empty());
    }
}
