//! Checks that a BEKK model is covariance stationary, and finds its unconditional covariance.
//!
//! The model is Hₜ₊₁ = Ω + A εₜεₜ′ A′ + B Hₜ B′. Taking expectations and stacking the lower triangles gives
//!
//! ```text
//! vech E[Hₜ₊₁] = vech Ω + M vech E[Hₜ],    M = L (A ⊗ A + B ⊗ B) D,
//! ```
//!
//! where L is the elimination matrix and D the duplication matrix. The model is stationary if the
//! spectral radius of M is below 1, and then vech E[H] = (I − M)⁻¹ vech Ω.

use linalg_kit::{Duplication, Elimination, Kronecker, Matrix, Operator, unvech, vech};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let omega = Matrix::from_rows(&[[0.04, 0.01], [0.01, 0.09]]);
    let a = Matrix::from_rows(&[[0.30, 0.05], [-0.04, 0.25]]);
    let b = Matrix::from_rows(&[[0.93, -0.02], [0.01, 0.95]]);
    let size = omega.rows();

    let in_vec = &Kronecker::new(&a, &a).dense() + &Kronecker::new(&b, &b).dense();
    let m = &(&Elimination::new(size).dense() * &in_vec) * &Duplication::new(size).dense();
    let persistence = m.spectral_radius().ok_or("the eigenvalues cannot be computed")?;
    println!("persistence {persistence:.4}");
    assert!(persistence < 1.0);

    let inverse = (&Matrix::identity(m.rows()) - &m).inverse().ok_or("I − M is singular")?;
    let covariance = unvech(&inverse.times(&vech(&omega)?), size)?;
    println!("unconditional covariance");
    for i in 0..size {
        println!("{:8.4?}", covariance.row(i));
    }
    assert!(covariance.cholesky().is_some(), "it must be positive definite");

    // The forecast of H converges to the same matrix, and needs none of the operators.
    let mut forecast = omega.clone();
    for _horizon in 0..5000 {
        forecast = &omega + &(&a.sandwich(&forecast) + &b.sandwich(&forecast));
    }
    assert!((&forecast - &covariance).as_slice().iter().all(|error| error.abs() < 1e-10));
    Ok(())
}

#[test]
fn the_example_passes_its_own_checks() {
    main().unwrap();
}
