//! The univariate distribution of an innovation. Most methods call the family's own file, in
//! `families`.

use autodiff::{Dual, Real, sum};

use crate::definition::{Density, Probability, Scaling, residual_along};
use crate::error::Error;
use crate::families::{Family, Member, dispatch};
use crate::residual::Residual;

/// The short quadrature rule has ten nodes on each side of zero, in a geometric series that starts
/// here.
const SMALLEST_NODE: f64 = 0.08;
/// The ratio of that series, which puts the last node 9.5 standard deviations out.
const NODE_RATIO: f64 = 1.7;

/// The distribution of the innovation z = ε/σ, centred on zero.
///
/// ```
/// use dists::{Distribution, Residual, Scale};
/// // One huge error moves a t's score of the scale by less than ν.
/// let outlier = Residual { error: 1000.0, scale: Scale::Squared(1.0) };
/// assert!(Distribution::student_t(5.0)?.score_plus_one(outlier) < 6.0);
/// assert!((Distribution::normal().cdf(1.96) - 0.975).abs() < 1e-4);
/// # Ok::<(), dists::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Distribution<R = f64> {
    family: Family,
    scaling: Scaling,
    shapes: [R; 2],
    pub(crate) member: Member<R>,
}

impl Distribution {
    /// The standard normal distribution.
    pub fn normal() -> Self {
        Self::unchecked(Family::Normal, Scaling::UnitVariance, &[])
    }

    /// The t with unit variance.
    pub fn student_t(nu: f64) -> Result<Self, Error> {
        Self::new(Family::T, Scaling::UnitVariance, &[nu])
    }

    /// The skew-t with unit variance. ξ below 1 makes the left tail the longer one.
    pub fn skew_t(nu: f64, xi: f64) -> Result<Self, Error> {
        Self::new(Family::SkewT, Scaling::UnitVariance, &[nu, xi])
    }

    /// The GED with unit variance. ν = 2 is the normal distribution, and ν = 1 is Laplace's.
    pub fn ged(nu: f64) -> Result<Self, Error> {
        Self::new(Family::Ged, Scaling::UnitVariance, &[nu])
    }

    /// Any distribution, from the shapes that [`Family::shapes`] names.
    pub fn new(family: Family, scaling: Scaling, shapes: &[f64]) -> Result<Self, Error> {
        let names = family.shapes();
        let count = shapes.len();
        Error::unless(
            count == names.len(),
            "the number of shapes",
            count as f64,
            "that of the family",
        )?;
        for ((name, range), &value) in names.iter().zip(family.shape_ranges(scaling)).zip(shapes) {
            Error::unless((range.is_valid)(value), name, value, range.validity)?;
        }
        Ok(Self::unchecked(family, scaling, shapes))
    }

    /// The density of z.
    pub fn density(&self, z: f64) -> f64 {
        self.log_density(Residual::standard(z)).exp()
    }

    /// P(Z ≤ z).
    pub fn cdf(&self, z: f64) -> f64 {
        dispatch!(&self.member, inner => inner.cdf(z))
    }

    /// The z with P(Z ≤ z) = p.
    pub fn quantile(&self, p: f64) -> Result<f64, Error> {
        Error::unless(p > 0.0 && p < 1.0, "the probability", p, "strictly between 0 and 1")?;
        Ok(dispatch!(&self.member, inner => inner.quantile(p)))
    }

    /// The mean of z below its p-quantile: minus the expected shortfall.
    pub fn tail_mean(&self, p: f64) -> Result<f64, Error> {
        Error::unless(
            self.has_moment(1.0),
            "nu",
            self.nu(),
            "above 1, for the tail mean to exist",
        )?;
        Ok(self.partial_mean(self.quantile(p)?) / p)
    }

    /// The distribution of −z. Its [`cdf`](Self::cdf) gives upper tail probabilities of z without
    /// the cancellation in 1 − F(z).
    #[doc(hidden)]
    pub fn mirrored(&self) -> Self {
        let shapes = dispatch!(&self.member, inner => inner.mirrored(self.shapes));
        Self::unchecked(self.family, self.scaling, &shapes)
    }

    /// Whether E|z|ᵖ is finite.
    #[doc(hidden)]
    pub fn has_moment(&self, power: f64) -> bool {
        self.tail_index().is_none_or(|index| index > power)
    }

    /// E Z I(Z ≤ z), for a distribution that has a mean.
    #[doc(hidden)]
    pub fn partial_mean(&self, z: f64) -> f64 {
        dispatch!(&self.member, inner => inner.partial_mean(z))
    }

    /// ln E |z|ᵖ exp(a u) − ln E|z|ᵖ for the score u, where that has a closed form.
    #[doc(hidden)]
    pub fn ln_score_mgf(&self, a: f64, power: f64) -> Option<f64> {
        dispatch!(&self.member, inner => inner.ln_score_mgf(a, power))
    }
}

impl<R: Real> Distribution<R> {
    /// A distribution in any number type. Shapes that are missing or out of range give NaN
    /// densities.
    pub fn unchecked(family: Family, scaling: Scaling, shapes: &[R]) -> Self {
        let shapes = [0, 1].map(|i| shapes.get(i).copied().unwrap_or(f64::NAN.into()));
        Self { family, scaling, shapes, member: Member::new(family, scaling, shapes) }
    }

    /// The family that the distribution belongs to.
    pub fn family(&self) -> Family {
        self.family
    }

    /// The shape ν of a t, a skew-t or a GED. Other families give 2, at which the GED is normal.
    pub fn nu(&self) -> R {
        self.tail_index().or(self.exponent()).unwrap_or(R::from(2.0))
    }

    /// The shapes that [`Family::shapes`] names.
    pub fn shapes(&self) -> impl Iterator<Item = R> {
        self.shapes.into_iter().take(self.family.shapes().len())
    }

    /// The log density of the error, −ln σ included.
    #[inline(always)]
    pub fn log_density(&self, residual: Residual<R>) -> R {
        dispatch!(&self.member, inner => inner.log_density(residual))
    }

    /// u + 1, where u = 2 ∂ℓ/∂ ln σ² is the score of the scale. The value is z² under the normal
    /// distribution and below ν + 1 under the t, and its mean is 1.
    #[inline(always)]
    pub fn score_plus_one(&self, residual: Residual<R>) -> R {
        dispatch!(&self.member, inner => inner.score_plus_one(residual))
    }

    /// The score of the location, scaled to equal the error under the normal distribution.
    #[inline(always)]
    pub fn location_score(&self, residual: Residual<R>) -> R {
        dispatch!(&self.member, inner => inner.location_score(residual))
    }

    /// The reciprocal of the mean slope of [`Self::location_score`]: (ν + 3)/ν under the t.
    #[doc(hidden)]
    pub fn location_gain(&self) -> R {
        dispatch!(&self.member, inner => inner.location_gain())
    }

    /// The p of a density that is proportional to exp(−|x|ᵖ), where p is a parameter.
    #[doc(hidden)]
    pub fn exponent(&self) -> Option<R> {
        dispatch!(&self.member, inner => inner.exponent())
    }

    /// The order from which moments are infinite, if there is one.
    #[doc(hidden)]
    pub fn tail_index(&self) -> Option<R> {
        dispatch!(&self.member, inner => inner.tail_index())
    }

    /// E z². The value is meaningless for a t with ν ≤ 2.
    pub fn variance(&self) -> R {
        dispatch!(&self.member, inner => inner.variance())
    }

    /// P(z < 0).
    pub fn probability_negative(&self) -> R {
        dispatch!(&self.member, inner => inner.probability_negative())
    }

    /// E z² I(z < 0).
    pub fn lower_variance(&self) -> R {
        dispatch!(&self.member, inner => inner.lower_variance())
    }

    /// E|z|.
    pub fn mean_abs(&self) -> R {
        dispatch!(&self.member, inner => inner.mean_abs())
    }

    /// E|z|ᵖ I(z < 0) and E|z|ᵖ I(z > 0). They are NaN if the moment does not exist.
    pub fn power_moments(&self, power: R) -> [R; 2] {
        dispatch!(&self.member, inner => inner.power_moments(power))
    }

    /// Nodes z and probabilities p such that Σ p g(z) is E g(z), for any g that is smooth except at
    /// zero and at the mode. The rule is double-exponential, and good to about eight digits.
    pub fn quadrature(&self) -> Vec<(R, R)> {
        dispatch!(&self.member, inner => inner.quadrature())
    }

    /// A quadrature rule of 21 nodes, cheap enough for an expectation E g(z) that is
    /// differentiated. The rule is exact if g is a quadratic on either side of zero, and good to
    /// about three digits for other smooth g.
    #[doc(hidden)]
    pub fn short_quadrature(&self) -> Vec<(R, R)> {
        let first = SMALLEST_NODE;
        let ratio = NODE_RATIO;
        let sizes: [f64; 10] = std::array::from_fn(|k| first * ratio.powi(k as i32));
        let last = sizes[9];
        let mean = self.mean_abs() * 0.5;
        let lower = self.lower_variance();
        let mut nodes = Vec::new();
        for (sign, square) in [(-1.0, lower), (1.0, self.variance() - lower)] {
            // The trapezoid rule in ln |z|. The two end weights are then corrected, so that the
            // first
            // two moments on this side of zero are exact.
            let density = |z: f64| self.log_density(Residual::standard(z.into())).exp();
            let mut weights = sizes.map(|size| density(sign * size) * (size * ratio.ln()));
            let moment = |order| sum((0..10).map(|k| weights[k] * sizes[k].powi(order)));
            let missed = [mean - moment(1), square - moment(2)];
            weights[0] = weights[0] + (missed[0] * last - missed[1]) / (first * (last - first));
            weights[9] = weights[9] + (missed[1] - missed[0] * first) / (last * (last - first));
            nodes.extend(sizes.map(|size| R::from(sign * size)).into_iter().zip(weights));
        }
        nodes.push((R::zero(), sum(nodes.iter().map(|&(_, weight)| weight)).complement()));
        nodes
    }

    /// The Fisher information of one observation, as entries (i, j, value). Its axes are the
    /// location in units of σ, ln σ², and the shapes.
    #[doc(hidden)]
    pub fn information(&self) -> Vec<(usize, usize, R)> {
        if let Some(exact) = dispatch!(&self.member, inner => inner.information()) {
            return exact;
        }
        let size = 2 + self.family.shapes().len();
        let nodes = self.quadrature();
        let scores_along = |axis: usize| -> Vec<R> {
            let shapes = Dual::along(&self.shapes, axis.wrapping_sub(2));
            let distribution = Distribution::unchecked(self.family, self.scaling, &shapes);
            nodes
                .iter()
                .map(|&(z, _)| distribution.log_density(residual_along(z, axis)).slope())
                .collect()
        };
        let scores: Vec<Vec<R>> = (0..size).map(scores_along).collect();
        let entry = |i: usize, j: usize| {
            sum(nodes
                .iter()
                .enumerate()
                .map(|(n, &(_, weight))| weight * scores[i][n] * scores[j][n]))
        };
        (0..size).flat_map(|i| (0..size).map(move |j| (i, j, entry(i.min(j), i.max(j))))).collect()
    }
}
