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
use filters::several::{FALLS_SHARE, expected_fall};
use linalg_kit::{lower_triangle, vech_index};

use super::date::Date;
use super::jet_matrix::{JetMatrix, times};

/// The derivatives of the terms from some date on. They carry their own derivatives along the parameters.
pub(super) struct Reverse<const P: usize> {
    size: usize,
    is_corrected: bool,
    weights: [Jet<P>; 2],
    falls_weight: Option<Jet<P>>,
    /// The law, with its derivative with respect to ν.
    law: Elliptical<Dual<Jet<P>>>,
    /// With respect to that date's Q.
    pub(super) state: Vec<Jet<P>>,
    pub(super) intercept: Vec<Jet<P>>,
    /// With respect to a, b, g and ν, for a given intercept.
    pub(super) direct: [Jet<P>; 4],
}

/// Σ AᵢⱼBᵢⱼ over both triangles.
pub(super) fn inner<const P: usize>(a: &[Jet<P>], b: &[Jet<P>], size: usize) -> Jet<P> {
    dot(a, b) * 2.0 - sum((0..size).map(|i| vech_index(size, i, i)).map(|at| a[at] * b[at]))
}

impl<const P: usize> Reverse<P> {
    pub(super) fn new(
        law: &Elliptical<Jet<P>>,
        weights: [Jet<P>; 2],
        falls_weight: Option<Jet<P>>,
        is_corrected: bool,
    ) -> Self {
        let size = law.series();
        let zeros = vec![Jet::zero(); size * (size + 1) / 2];
        let law = Elliptical::new(size, law.nu().map(|nu| Dual::new(nu, Jet::one())));
        Self {
            size,
            is_corrected,
            weights,
            falls_weight,
            law,
            state: zeros.clone(),
            intercept: zeros,
            direct: [Jet::zero(); 4],
        }
    }

    /// Steps back over a date, and gives the derivatives with respect to its residuals.
    pub(super) fn step(&mut self, date: &Date<P>, state: &[Jet<P>], z: &[f64]) -> Vec<Jet<P>> {
        let (size, Date { seen, unseen, roots, solved, .. }) = (self.size, date);
        let units: Vec<Jet<P>> = roots
            .iter()
            .map(|root| if self.is_corrected { Jet::one() } else { root.recip() })
            .collect();
        let inflation = date.law.inflation(date.quadratic);
        let left = |m: usize, n: usize| {
            date.regression.as_ref().map_or(Jet::zero(), |[_, left]| left.at(m, n))
        };
        let unseen_news =
            |m: usize, n: usize| inflation * left(m, n) * units[unseen[m]] * units[unseen[n]];
        let news: Vec<Jet<P>> =
            date.means.iter().zip(&units).map(|(&mean, &unit)| mean * unit).collect();
        let (of_news, of_unseen_news) = self.through_news(date, state, &news, unseen_news);

        // From the news to y, to the covariance of the missing part, and to the roots.
        let mut of_means: Vec<Jet<P>> =
            of_news.iter().zip(&units).map(|(&adjoint, &unit)| adjoint * unit).collect();
        let mut of_ln_roots = vec![Jet::zero(); size];
        if !self.is_corrected {
            for i in 0..size {
                of_ln_roots[i] = -of_news[i] * news[i];
            }
            for (m, &i) in unseen.iter().enumerate() {
                of_ln_roots[i] +=
                    sum((0..unseen.len()).map(|n| of_unseen_news.at(m, n) * unseen_news(m, n)))
                        * -2.0;
            }
        }
        let of_covariance =
            |m: usize, n: usize| of_unseen_news.at(m, n) * units[unseen[m]] * units[unseen[n]];
        let count = unseen.len();
        let of_inflation = sum((0..count * count)
            .map(|at| of_covariance(at / count, at % count) * left(at / count, at % count)));

        let still = |x: Jet<P>| Dual::new(x, Jet::zero());
        let law = if count == 0 { self.law } else { self.law.among((seen.len() as f64).into()) };
        self.direct[3] += law.log_density(Dual::zero(), still(date.quadratic)).slope();
        let mut of_quadratic = date.law.weight(date.quadratic) * -0.5;
        if count > 0 {
            self.direct[3] += law.inflation(still(date.quadratic)).slope() * of_inflation;
            of_quadratic +=
                (date.law.inflation(Jet::one()) - date.law.inflation(Jet::zero())) * of_inflation;
        }

        for entry in &mut self.state {
            *entry = *entry * self.weights[1];
        }
        let mut rest = &date.precision[..];
        for (o, &j) in seen.iter().enumerate() {
            let precision;
            (precision, rest) = rest.split_at(seen.len() - o);
            let (column, weighted) =
                (&mut self.state[vech_index(size, j, j) - j..], -of_quadratic * solved[o]);
            for ((&i, &u), &entry) in seen[o..].iter().zip(&solved[o..]).zip(precision) {
                column[i] += weighted * u + entry * -0.5;
            }
            of_means[j] += weighted * -2.0;
        }
        if let Some([slopes, _]) = &date.regression {
            let of_left = JetMatrix::from_fn(count, count, |m, n| of_covariance(m, n) * inflation);
            self.through_regression(date, slopes, &of_left, &mut of_means);
        }

        let mut of_residuals = vec![Jet::zero(); size];
        for &i in seen {
            of_residuals[i] = of_means[i] * roots[i];
            of_ln_roots[i] += of_residuals[i] * z[i] + 1.0;
        }
        for i in 0..size {
            let at = vech_index(size, i, i);
            self.state[at] += of_ln_roots[i] / state[at] * 0.5;
        }
        of_residuals
    }

    /// Through Q′ = intercept + a(xx′ + V) + g(ηη′ + a share of V) + bQ, to the news x and its unseen part V.
    fn through_news(
        &mut self,
        date: &Date<P>,
        state: &[Jet<P>],
        news: &[Jet<P>],
        unseen_news: impl Fn(usize, usize) -> Jet<P>,
    ) -> (Vec<Jet<P>>, JetMatrix<P>) {
        let (size, unseen, count) = (self.size, &date.unseen, date.unseen.len());
        for (total, &entry) in self.intercept.iter_mut().zip(&self.state) {
            *total += entry;
        }
        let adjoint = |m: usize, n: usize| self.state[vech_index(size, unseen[m], unseen[n])];
        let of_unseen = sum((0..count * count)
            .map(|at| adjoint(at / count, at % count) * unseen_news(at / count, at % count)));
        let product = times(&self.state, news);
        self.direct[0] += dot(&product, news) + of_unseen;
        self.direct[1] += inner(&self.state, state, size);
        let mut of_news: Vec<Jet<P>> = product.iter().map(|&x| x * self.weights[0] * 2.0).collect();
        let (mut weight, mut of_variances) = (self.weights[0], vec![Jet::zero(); count]);
        if let Some(g) = self.falls_weight {
            let mut falls: Vec<Jet<P>> = news.iter().map(|&x| x * x.negative()).collect();
            for (m, &i) in unseen.iter().enumerate() {
                falls[i] = expected_fall(news[i], unseen_news(m, m));
            }
            let product = times(&self.state, &falls);
            self.direct[2] += dot(&product, &falls) + of_unseen * FALLS_SHARE;
            weight += g * FALLS_SHARE;
            for &i in &date.seen {
                of_news[i] += product[i] * g * news[i].negative() * 2.0;
            }
            for (m, &i) in unseen.iter().enumerate() {
                let root = news[i] - falls[i] * 2.0;
                of_news[i] += product[i] * g * (news[i] / root).complement();
                of_variances[m] = product[i] * g / root * (-0.5 * FRAC_2_PI);
            }
        }
        (
            of_news,
            JetMatrix::from_fn(count, count, |m, n| {
                adjoint(m, n) * weight + of_variances[m] * f64::from(m == n)
            }),
        )
    }

    /// With E = [−B, I], the expectation moves by E dQ u + B dy, and C by E dQ E′.
    fn through_regression(
        &mut self,
        date: &Date<P>,
        slopes: &JetMatrix<P>,
        of_left: &JetMatrix<P>,
        of_means: &mut [Jet<P>],
    ) {
        let (size, Date { seen, unseen, .. }) = (self.size, date);
        let mut solved = vec![Jet::zero(); size];
        for (&i, &u) in seen.iter().zip(&date.solved) {
            solved[i] = u;
        }
        let contrast = |m: usize, i: usize| {
            seen.binary_search(&i).map_or(f64::from(unseen[m] == i).into(), |o| -slopes.at(m, o))
        };
        let contrasts = JetMatrix::from_fn(unseen.len(), size, contrast);
        let pulled =
            contrasts.weighted_rows(&unseen.iter().map(|&i| of_means[i]).collect::<Vec<_>>());
        let through_left = contrasts.transpose().times(&of_left.times(&contrasts));
        for (entry, (i, j)) in self.state.iter_mut().zip(lower_triangle(size)) {
            *entry += (pulled[i] * solved[j] + pulled[j] * solved[i]) * 0.5 + through_left.at(j, i);
        }
        for &i in seen {
            of_means[i] += -pulled[i];
        }
    }
}
