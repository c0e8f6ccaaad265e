//! The skew-t of Fernández and Steel (1998), shifted to mean zero.
//!
//! ```text
//! f(x) = 2/(ξ + 1/ξ) × t(ξx) for x < 0, and 2/(ξ + 1/ξ) × t(x/ξ) otherwise
//! z = (x − shift)/multiplier
//! ```
//!
//! Here t is the textbook t density, and the shift is E x. The multiplier is the standard deviation
//! of x for unit variance, and 1 for unit scale.

use autodiff::{Real, sum};
use rand::{Rng, RngExt};

use super::t::{self, DEGREES, StudentT};
use crate::definition::{Density, Probability, Scaling, Shape};
use crate::quadrature;
use crate::residual::Residual;

/// The positive nodes and the weights of 12-point Gauss–Legendre quadrature.
const LEGENDRE: [(f64, f64); 6] = [
    (0.125_233_408_511_468_9, 0.249_147_045_813_402_8),
    (0.367_831_498_998_180_2, 0.233_492_536_538_354_8),
    (0.587_317_954_286_617_5, 0.203_167_426_723_065_9),
    (0.769_902_674_194_304_7, 0.160_078_328_543_346_2),
    (0.904_117_256_370_474_9, 0.106_939_325_995_318_4),
    (0.981_560_634_246_719_2, 0.047_175_336_386_511_83),
];

/// x = multiplier × z + shift is a t that is widened by ξ to the right of zero, and by 1/ξ to the
/// left.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SkewT<R> {
    nu: R,
    xi: R,
    multiplier: R,
    shift: R,
    variance: R,
    /// ln f at the mode.
    ln_peak: R,
}

impl<R: Real> SkewT<R> {
    /// w²x and 1 + w²x²/ν, where w is ξ to the left of the mode and 1/ξ to the right.
    #[inline(always)]
    fn skewed(&self, residual: Residual<R>) -> (R, R) {
        let x = self.multiplier * residual.z() + self.shift;
        let left = self.xi.square();
        let right = self.xi.recip().square();
        let weighted = (right + (left - right) * x.negative()) * x;
        (weighted, weighted * x * self.nu.recip() + 1.0)
    }

    /// E|z|ⁿ I(z < 0), given E|z|ⁿ.
    fn lower_moment(&self, order: usize, whole: R) -> R {
        let short = self.short_side_moment(order);
        short + (self.xi - 1.0).negative() * (whole - short * 2.0)
    }

    /// E|z|ⁿ over the side of zero with the short tail, for n up to 2. The part
    /// beyond the mode has a closed form, and the smooth part from there to zero is integrated.
    fn short_side_moment(&self, order: usize) -> R {
        let nu = self.nu;
        let xi = self.xi + (self.xi - 1.0).negative() * (self.xi.recip() - self.xi);
        let mean_abs = t::mean_abs(nu) / xi;
        let mass = (xi.square() + 1.0).recip();
        let mean = mean_abs * (xi.square() - 1.0);
        let beyond = match order {
            0 => R::one(),
            1 => mean + mean_abs,
            _ => mean.square() + mean * mean_abs * 2.0 + nu / (nu - 2.0) / xi.square(),
        };
        let power = |x: R| (0..order).fold(R::one(), |product, _| product * x);
        let nodes = LEGENDRE
            .iter()
            .flat_map(|&(node, weight)| [(0.5 - 0.5 * node, weight), (0.5 + 0.5 * node, weight)]);
        let between = sum(nodes.map(|(share, weight)| {
            let kernel = ((mean / xi * share).square() / nu + 1.0).ln() * (nu + 1.0) * -0.5;
            kernel.exp() * power(mean * (1.0 - share)) * weight
        }));
        mass * (beyond + between * t::ln_peak(nu).exp() * mean * xi) / power(self.multiplier)
    }
}

impl<R: Real> Density<R> for SkewT<R> {
    const NAMES: &'static [&'static str] = &["nu", "xi"];
    const IS_SYMMETRIC: bool = false;

    fn shapes(scaling: Scaling) -> Vec<Shape> {
        let nu = match scaling {
            Scaling::UnitVariance => DEGREES,
            Scaling::UnitScale => Shape {
                is_valid: |nu| nu > 1.0 && nu <= 1e4,
                validity: "above 1, for the mean to exist, and at most 10000",
                bounds: (1.01, DEGREES.bounds.1),
                ..DEGREES
            },
        };
        let xi = Shape {
            is_valid: |xi| (1e-3..=1e3).contains(&xi),
            validity: "from 0.001 to 1000",
            bounds: (0.05, 20.0),
            like_t: |_| 1.0,
            is_tail: false,
            is_reciprocal: false,
        };
        vec![nu, xi]
    }

    fn new(scaling: Scaling, [nu, xi]: [R; 2]) -> Self {
        let shift = t::mean_abs(nu) * (xi - xi.recip());
        let of_x = nu / (nu - 2.0) * (xi.square() + xi.recip().square() - 1.0) - shift.square();
        let (multiplier_squared, variance) = match scaling {
            Scaling::UnitVariance => (of_x, R::one()),
            Scaling::UnitScale => (R::one(), of_x),
        };
        let ln_peak =
            t::ln_peak(nu) + multiplier_squared.ln() * 0.5 - ((xi + xi.recip()) * 0.5).ln();
        Self { nu, xi, multiplier: multiplier_squared.sqrt(), shift, variance, ln_peak }
    }

    #[inline(always)]
    fn log_density(&self, residual: Residual<R>) -> R {
        let exponent = (self.nu + 1.0) * 0.5;
        let (_, denominator) = self.skewed(residual);
        let kernel = exponent * denominator.ln();
        self.ln_peak - (kernel + residual.scale.ln_squared() * 0.5)
    }

    #[inline(always)]
    fn score_plus_one(&self, residual: Residual<R>) -> R {
        let (weighted, denominator) = self.skewed(residual);
        (self.nu + 1.0) / self.nu * self.multiplier * residual.z() * weighted / denominator
    }

    #[inline(always)]
    fn location_score(&self, residual: Residual<R>) -> R {
        let (weighted, denominator) = self.skewed(residual);
        residual.scale.value() * weighted / denominator / self.multiplier
    }

    fn nodes(&self) -> Vec<(R, R)> {
        let mode = -self.shift / self.multiplier;
        quadrature::nodes(Some(mode), quadrature::STEP, quadrature::POWER_TAILS)
    }

    fn tail_index(&self) -> Option<R> {
        Some(self.nu)
    }

    fn variance(&self) -> R {
        self.variance
    }

    fn probability_negative(&self) -> R {
        self.lower_moment(0, R::one())
    }

    fn lower_variance(&self) -> R {
        self.lower_moment(2, self.variance)
    }

    fn mean_abs(&self) -> R {
        self.short_side_moment(1) * 2.0
    }

    /// The value for the symmetric t, (ν + 3)/ν.
    fn location_gain(&self) -> R {
        self.nu.recip() * 3.0 + 1.0
    }
}

impl SkewT<f64> {
    fn textbook(&self) -> StudentT<f64> {
        StudentT::new(Scaling::UnitScale, [self.nu; 2])
    }

    /// The mass on one side of the mode, and the signed width of the t there.
    fn side(&self, is_left: bool) -> (f64, f64) {
        let width = if is_left { -self.xi.recip() } else { self.xi };
        (width.abs() / (self.xi + self.xi.recip()), width)
    }
}

impl Probability for SkewT<f64> {
    fn cdf(&self, z: f64) -> f64 {
        let x = self.multiplier * z + self.shift;
        let (mass, width) = self.side(x < 0.0);
        let tail = 2.0 * mass * self.textbook().cdf(-x / width);
        if x < 0.0 { tail } else { 1.0 - tail }
    }

    fn quantile(&self, p: f64) -> f64 {
        let (left_mass, _) = self.side(true);
        let is_left = p < left_mass;
        let (mass, width) = self.side(is_left);
        let tail = if is_left { p } else { 1.0 - p } / mass;
        (-width * self.textbook().quantile(0.5 * tail) - self.shift) / self.multiplier
    }

    fn partial_mean(&self, z: f64) -> f64 {
        let x = self.multiplier * z + self.shift;
        let (mass, width) = self.side(x < 0.0);
        let beyond = -2.0 * mass * width * self.textbook().partial_mean(x / width);
        let below = if x < 0.0 { beyond } else { self.shift - beyond };
        (below - self.shift * self.cdf(z)) / self.multiplier
    }

    fn mirrored(&self, [nu, xi]: [f64; 2]) -> [f64; 2] {
        [nu, xi.recip()]
    }

    fn sample<G: Rng + ?Sized>(&self, random: &mut G) -> f64 {
        let size = rand_distr::StudentT::new(self.nu).map_or(f64::NAN, |t| random.sample(t).abs());
        let is_left = random.random::<f64>() * (1.0 + self.xi * self.xi) < 1.0;
        (if is_left { -size / self.xi } else { size * self.xi } - self.shift) / self.multiplier
    }
}
