//! The adjoint of one step of a [`ScalarRecursion`](super::ScalarRecursion), in the notation of [`Date`].
//!
//! Let L be the log-likelihood from some date on, and write v̄ for ∂L/∂v. The adjoint A of the symmetric matrix Q is stored
//! as a vech, and means dL = ⟨A, dQ⟩ = Σ AᵢⱼdQᵢⱼ over both triangles. A′ is the adjoint of the next date's Q′, and is zero
//! after the last date.
//!
//! # The step forwards
//!
//! With rᵢ = √Qᵢᵢ and yᵢ = rᵢzᵢ, the date's term is
//!
//! ```text
//! ℓ = −½ ln det Q_oo + k(q, ν) + Σ_o ln rᵢ,    u = Q_oo⁻¹y_o,    q = y_o′u,
//! ```
//!
//! where k is the log kernel of the normal or the t, and ∂k/∂q = −w/2 for the distribution's weight w. A missing y_m is
//! replaced by its expectation By_o, and has the conditional covariance cC, where the inflation c is 1 under the normal and
//! is linear in q under the t. The shock is xᵢ = sᵢyᵢ, with sᵢ = 1/rᵢ, or sᵢ = 1 in the corrected recursion. Its conditional
//! covariance is Vᵢⱼ = cCᵢⱼsᵢsⱼ, which is zero outside the missing block. With the intercept Ω,
//!
//! ```text
//! Q′ = Ω + a(xx′ + V) + g(ηη′ + κV) + bQ,
//! ```
//!
//! where η = min(x, 0) and κ is the share of a variance that the negative part keeps. For a missing series, ηᵢ is the
//! approximate expectation (xᵢ − ρᵢ)/2, with ρᵢ² = xᵢ² + 2Vᵢᵢ/π.
//!
//! # The step backwards
//!
//! 1. From Q′ to the coefficients and the shock, in `through_shocks`:
//!
//!    ```text
//!    Ω̄ += A′     ā += x′A′x + ⟨A′, V⟩     b̄ += ⟨A′, Q⟩     ḡ += η′A′η + κ⟨A′, V⟩
//!    x̄ = 2aA′x + 2g(A′η)∘∂η/∂x           V̄ = (a + gκ)A′_mm + 2g diag((A′η)∘∂η/∂Vᵢᵢ)
//!    ```
//!
//! 2. From the shock to y, C and c: ȳ = s∘x̄, C̄ᵢⱼ = cV̄ᵢⱼsᵢsⱼ and c̄ = Σ V̄ᵢⱼCᵢⱼsᵢsⱼ. Where sᵢ = 1/rᵢ, the adjoint of ln rᵢ
//!    begins at −x̄ᵢxᵢ − 2ΣⱼV̄ᵢⱼVᵢⱼ.
//! 3. The density adds q̄ = −w/2 + c̄ ∂c/∂q and ν̄ += ∂ℓ/∂ν + c̄ ∂c/∂ν. Since dq = 2u′dy_o − u′dQ_oo u and
//!    d ln det Q_oo = ⟨Q_oo⁻¹, dQ_oo⟩,
//!
//!    ```text
//!    A = bA′,    A_oo += −q̄uu′ − ½Q_oo⁻¹,    ȳ_o += 2q̄u.
//!    ```
//!
//! 4. From the regression of the missing series on the observed ones, in `through_regression`. With E = [−B, I], and u
//!    padded with zeros, d(By_o) = E dQ u + B dy_o and dC = E dQ E′. So with p = E′ȳ_m,
//!
//!    ```text
//!    A += ½(pu′ + up′) + E′C̄E,    ȳ_o −= p_o.
//!    ```
//!
//! 5. From y to the residuals and the diagonal: z̄ᵢ = rᵢȳᵢ for an observed series, whose adjoint of ln rᵢ also gains
//!    z̄ᵢzᵢ + 1. Since ln rᵢ = ½ ln Qᵢᵢ, Aᵢᵢ gains that adjoint over 2Qᵢᵢ.
//!
//! Every number is a jet, which carries its derivatives along the parameters. So the same pass gives the Hessian from the
//! gradient, and the cross derivatives from z̄.

use std::f64::consts::FRAC_2_PI;

use autodiff::{Dual, Jet, Real, dot, sum};
use dists::Elliptical;
use filters::multivariate::{NEGATIVE_PART_VARIANCE, expected_negative_part};
use linalg_kit::{lower_triangle, vech_index};

use super::date::{Date, Regression};
use super::jet_matrix::{JetMatrix, times};

/// The derivatives of the terms from some date on. They carry their own derivatives along the parameters.
pub(super) struct Reverse<const P: usize> {
    size: usize,
    is_corrected: bool,
    arch: Jet<P>,
    garch: Jet<P>,
    asymmetry: Option<Jet<P>>,
    /// The distribution, with its derivative with respect to ν.
    distribution: Elliptical<Dual<Jet<P>>>,
    /// A, the adjoint of the current date's Q.
    pub(super) state: Vec<Jet<P>>,
    /// Ω̄, the adjoint of the intercept.
    pub(super) intercept: Vec<Jet<P>>,
    /// The derivatives with respect to the parameters, for a given intercept.
    pub(super) direct: Direct<P>,
}

/// The derivatives with respect to a, b, g and ν.
pub(super) struct Direct<const P: usize> {
    pub(super) arch: Jet<P>,
    pub(super) garch: Jet<P>,
    pub(super) asymmetry: Jet<P>,
    pub(super) nu: Jet<P>,
}

/// Σ AᵢⱼBᵢⱼ over both triangles.
pub(super) fn inner<const P: usize>(a: &[Jet<P>], b: &[Jet<P>], size: usize) -> Jet<P> {
    dot(a, b) * 2.0 - sum((0..size).map(|i| vech_index(size, i, i)).map(|at| a[at] * b[at]))
}

impl<const P: usize> Reverse<P> {
    pub(super) fn new(
        distribution: &Elliptical<Jet<P>>,
        arch: Jet<P>,
        garch: Jet<P>,
        asymmetry: Option<Jet<P>>,
        is_corrected: bool,
    ) -> Self {
        let size = distribution.series();
        let zeros = vec![Jet::zero(); size * (size + 1) / 2];
        let distribution =
            Elliptical::new(size, distribution.nu().map(|nu| Dual::new(nu, Jet::one())));
        Self {
            size,
            is_corrected,
            arch,
            garch,
            asymmetry,
            distribution,
            state: zeros.clone(),
            intercept: zeros,
            direct: Direct {
                arch: Jet::zero(),
                garch: Jet::zero(),
                asymmetry: Jet::zero(),
                nu: Jet::zero(),
            },
        }
    }

    /// Steps back over a date, and gives the derivatives with respect to its residuals.
    pub(super) fn step(&mut self, date: &Date<P>, state: &[Jet<P>], z: &[f64]) -> Vec<Jet<P>> {
        let size = self.size;
        let Date { observed, missing, roots, solved, .. } = date;
        let units: Vec<Jet<P>> = roots
            .iter()
            .map(|root| if self.is_corrected { Jet::one() } else { root.recip() })
            .collect();
        let inflation = date.distribution.inflation(date.quadratic);
        let unexplained = |m: usize, n: usize| {
            date.regression.as_ref().map_or(Jet::zero(), |found| found.unexplained.at(m, n))
        };
        let missing_shocks = |m: usize, n: usize| {
            inflation * unexplained(m, n) * units[missing[m]] * units[missing[n]]
        };
        let shocks: Vec<Jet<P>> =
            date.means.iter().zip(&units).map(|(&mean, &unit)| mean * unit).collect();
        let (of_shocks, of_missing_shocks) =
            self.through_shocks(date, state, &shocks, missing_shocks);

        // Step 2: from the shock to y, C and c.
        let mut of_means: Vec<Jet<P>> =
            of_shocks.iter().zip(&units).map(|(&adjoint, &unit)| adjoint * unit).collect();
        let mut of_ln_roots = vec![Jet::zero(); size];
        if !self.is_corrected {
            for i in 0..size {
                of_ln_roots[i] = -of_shocks[i] * shocks[i];
            }
            for (m, &i) in missing.iter().enumerate() {
                of_ln_roots[i] +=
                    sum((0..missing.len())
                        .map(|n| of_missing_shocks.at(m, n) * missing_shocks(m, n)))
                        * -2.0;
            }
        }
        let of_covariance =
            |m: usize, n: usize| of_missing_shocks.at(m, n) * units[missing[m]] * units[missing[n]];
        let count = missing.len();
        let of_inflation = sum((0..count * count)
            .map(|at| of_covariance(at / count, at % count) * unexplained(at / count, at % count)));

        // Step 3: the density.
        let fixed_in_nu = |x: Jet<P>| Dual::new(x, Jet::zero());
        let distribution = if count == 0 {
            self.distribution
        } else {
            self.distribution.among((observed.len() as f64).into())
        };
        self.direct.nu +=
            distribution.log_density(Dual::zero(), fixed_in_nu(date.quadratic)).slope();
        let mut of_quadratic = date.distribution.weight(date.quadratic) * -0.5;
        if count > 0 {
            self.direct.nu +=
                distribution.inflation(fixed_in_nu(date.quadratic)).slope() * of_inflation;
            of_quadratic += (date.distribution.inflation(Jet::one())
                - date.distribution.inflation(Jet::zero()))
                * of_inflation;
        }

        for entry in &mut self.state {
            *entry = *entry * self.garch;
        }
        let mut rest = &date.precision[..];
        for (o, &j) in observed.iter().enumerate() {
            let precision;
            (precision, rest) = rest.split_at(observed.len() - o);
            let column = &mut self.state[vech_index(size, j, j) - j..];
            let weighted = -of_quadratic * solved[o];
            for ((&i, &u), &entry) in observed[o..].iter().zip(&solved[o..]).zip(precision) {
                column[i] += weighted * u + entry * -0.5;
            }
            of_means[j] += weighted * -2.0;
        }
        if let Some(Regression { slopes, .. }) = &date.regression {
            let of_unexplained =
                JetMatrix::from_fn(count, count, |m, n| of_covariance(m, n) * inflation);
            self.through_regression(date, slopes, &of_unexplained, &mut of_means);
        }

        // Step 5: from y to the residuals and the diagonal of Q.
        let mut of_residuals = vec![Jet::zero(); size];
        for &i in observed {
            of_residuals[i] = of_means[i] * roots[i];
            of_ln_roots[i] += of_residuals[i] * z[i] + 1.0;
        }
        for i in 0..size {
            let at = vech_index(size, i, i);
            self.state[at] += of_ln_roots[i] / state[at] * 0.5;
        }
        of_residuals
    }

    /// Step 1 of the derivation. It gives the adjoints of the shock x and of its conditional covariance V.
    fn through_shocks(
        &mut self,
        date: &Date<P>,
        state: &[Jet<P>],
        shocks: &[Jet<P>],
        missing_shocks: impl Fn(usize, usize) -> Jet<P>,
    ) -> (Vec<Jet<P>>, JetMatrix<P>) {
        let size = self.size;
        let missing = &date.missing;
        let count = date.missing.len();
        for (total, &entry) in self.intercept.iter_mut().zip(&self.state) {
            *total += entry;
        }
        let adjoint = |m: usize, n: usize| self.state[vech_index(size, missing[m], missing[n])];
        let of_missing = sum((0..count * count)
            .map(|at| adjoint(at / count, at % count) * missing_shocks(at / count, at % count)));
        let product = times(&self.state, shocks);
        self.direct.arch += dot(&product, shocks) + of_missing;
        self.direct.garch += inner(&self.state, state, size);
        let mut of_shocks: Vec<Jet<P>> = product.iter().map(|&x| x * self.arch * 2.0).collect();
        let mut weight = self.arch;
        let mut of_variances = vec![Jet::zero(); count];
        if let Some(g) = self.asymmetry {
            let mut negative_parts: Vec<Jet<P>> =
                shocks.iter().map(|&x| x * x.negative()).collect();
            for (m, &i) in missing.iter().enumerate() {
                negative_parts[i] = expected_negative_part(shocks[i], missing_shocks(m, m));
            }
            let product = times(&self.state, &negative_parts);
            self.direct.asymmetry +=
                dot(&product, &negative_parts) + of_missing * NEGATIVE_PART_VARIANCE;
            weight += g * NEGATIVE_PART_VARIANCE;
            for &i in &date.observed {
                of_shocks[i] += product[i] * g * shocks[i].negative() * 2.0;
            }
            for (m, &i) in missing.iter().enumerate() {
                let root = shocks[i] - negative_parts[i] * 2.0;
                of_shocks[i] += product[i] * g * (shocks[i] / root).complement();
                of_variances[m] = product[i] * g / root * (-0.5 * FRAC_2_PI);
            }
        }
        (
            of_shocks,
            JetMatrix::from_fn(count, count, |m, n| {
                adjoint(m, n) * weight + of_variances[m] * f64::from(m == n)
            }),
        )
    }

    /// Step 4 of the derivation. `slopes` is B, `of_unexplained` is the adjoint of C, and `of_means` that of y.
    fn through_regression(
        &mut self,
        date: &Date<P>,
        slopes: &JetMatrix<P>,
        of_unexplained: &JetMatrix<P>,
        of_means: &mut [Jet<P>],
    ) {
        let size = self.size;
        let Date { observed, missing, .. } = date;
        let mut solved = vec![Jet::zero(); size];
        for (&i, &u) in observed.iter().zip(&date.solved) {
            solved[i] = u;
        }
        let contrast = |m: usize, i: usize| {
            observed
                .binary_search(&i)
                .map_or(f64::from(missing[m] == i).into(), |o| -slopes.at(m, o))
        };
        let contrasts = JetMatrix::from_fn(missing.len(), size, contrast);
        let pulled =
            contrasts.weighted_rows(&missing.iter().map(|&i| of_means[i]).collect::<Vec<_>>());
        let through_unexplained = contrasts.transpose().times(&of_unexplained.times(&contrasts));
        for (entry, (i, j)) in self.state.iter_mut().zip(lower_triangle(size)) {
            *entry += (pulled[i] * solved[j] + pulled[j] * solved[i]) * 0.5
                + through_unexplained.at(j, i);
        }
        for &i in observed {
            of_means[i] += -pulled[i];
        }
    }
}
