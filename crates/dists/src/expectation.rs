//! Moments and other expectations, in any number type, so that they can be differentiated.

use std::f64::consts::{FRAC_PI_2, PI};

use autodiff::{Dual, Real, sum};

use crate::law::{skew_t_mean_square, t_mean_abs, t_peak};
use crate::{Family, Law, Residual, Scaling};

/// The positive nodes and the weights of 12-point Gauss–Legendre quadrature.
const LEGENDRE: [(f64, f64); 6] = [
    (0.125_233_408_511_468_9, 0.249_147_045_813_402_8),
    (0.367_831_498_998_180_2, 0.233_492_536_538_354_8),
    (0.587_317_954_286_617_5, 0.203_167_426_723_065_9),
    (0.769_902_674_194_304_7, 0.160_078_328_543_346_2),
    (0.904_117_256_370_474_9, 0.106_939_325_995_318_4),
    (0.981_560_634_246_719_2, 0.047_175_336_386_511_83),
];

impl<R: Real> Law<R> {
    fn has_unit_variance(&self) -> bool {
        self.scaling == Scaling::UnitVariance || matches!(self.family, Family::Normal | Family::Ged)
    }

    /// E z². It is meaningless for a t with ν ≤ 2.
    pub fn variance(&self) -> R {
        if self.has_unit_variance() {
            R::one()
        } else {
            skew_t_mean_square(self.nu, self.xi) - self.shift.square()
        }
    }

    /// P(z < 0).
    pub fn probability_negative(&self) -> R {
        if self.family == Family::SkewT { self.lower_moment(0, R::one()) } else { R::from(0.5) }
    }

    /// E z² I(z < 0).
    pub fn lower_variance(&self) -> R {
        if self.family == Family::SkewT {
            self.lower_moment(2, self.variance())
        } else {
            self.variance() * 0.5
        }
    }

    /// E|z|.
    pub fn mean_abs(&self) -> R {
        if self.family == Family::SkewT {
            self.short_side_moment(1) * 2.0
        } else {
            self.symmetric_moment(R::one())
        }
    }

    /// E|z|ᵖ I(z < 0) and E|z|ᵖ I(z > 0). They are NaN if the moment does not exist.
    pub fn power_moments(&self, power: R) -> [R; 2] {
        if self.family != Family::SkewT {
            return [self.symmetric_moment(power) * 0.5; 2];
        }
        let nan_unless_finite = (self.nu - power).sqrt() / (self.nu - power).sqrt();
        let nodes = self.quadrature();
        let side = |sign: f64| {
            sum(nodes.iter().map(|&(z, weight)| weight * z.abs_pow(power) * (z * sign).negative()))
        };
        [side(1.0) * nan_unless_finite, side(-1.0) * nan_unless_finite]
    }

    fn symmetric_moment(&self, power: R) -> R {
        let ln_textbook = match self.family {
            Family::Normal | Family::Ged => {
                ((power + 1.0) / self.nu).ln_gamma() - self.nu.recip().ln_gamma()
            }
            Family::T | Family::SkewT => {
                let gammas =
                    ((power + 1.0) * 0.5).ln_gamma() + ((self.nu - power) * 0.5).ln_gamma();
                gammas - (self.nu * 0.5).ln_gamma() + (power * self.nu.ln() - PI.ln()) * 0.5
            }
        };
        (ln_textbook - power * self.stretch.ln()).exp()
    }

    /// E|z|ⁿ I(z < 0) for the skew-t, given E|z|ⁿ.
    fn lower_moment(&self, order: usize, whole: R) -> R {
        let short = self.short_side_moment(order);
        short + (self.xi - 1.0).negative() * (whole - short * 2.0)
    }

    /// E|z|ⁿ over the side of zero where the skew-t has its short tail, for n up to 2. The part
    /// beyond the mode has a closed form, and the smooth part from there to zero is integrated.
    fn short_side_moment(&self, order: usize) -> R {
        let nu = self.nu;
        let xi = self.xi + (self.xi - 1.0).negative() * (self.xi.recip() - self.xi);
        let (mean_abs, mass) = (t_mean_abs(nu) / xi, (xi.square() + 1.0).recip());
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
        mass * (beyond + between * t_peak(nu).exp() * mean * xi) / power(self.stretch)
    }

    /// Nodes z and probabilities p such that Σ p g(z) is E g(z), for any g that is smooth except at
    /// zero and at the mode. The rule is double-exponential, and good to about eight digits.
    pub fn quadrature(&self) -> Vec<(R, R)> {
        let mode = -self.shift / self.stretch;
        let left = mode * mode.negative();
        let step = if self.family == Family::Ged { 1.0 / 48.0 } else { 1.0 / 16.0 };
        let grid = |from: f64, to: f64| {
            ((from / step) as i32..=(to / step) as i32)
                .map(move |i| f64::from(i) * step)
                .map(move |s| ((FRAC_PI_2 * s.sinh()).exp(), FRAC_PI_2 * s.cosh() * step))
        };
        // The thin-tailed laws stop before their powers of z overflow.
        let reach = if matches!(self.family, Family::T | Family::SkewT) { 4.25 } else { 2.25 };
        let mut nodes = Vec::new();
        for (x, rate) in grid(-4.25, reach) {
            nodes.extend([(left - x, R::from(x * rate)), (mode - left + x, R::from(x * rate))]);
        }
        if self.family == Family::SkewT {
            let between = |(x, rate): (f64, f64)| {
                (mode * (x / (1.0 + x)), (mode - left * 2.0) * (2.0 * x * rate / (1.0 + x).powi(2)))
            };
            nodes.extend(grid(-3.5, 3.5).step_by(2).map(between));
        }
        nodes
            .into_iter()
            .map(|(z, width)| (z, width * self.log_density(Residual::standard(z)).exp()))
            .collect()
    }

    /// The Fisher information of one observation, as entries (i, j, value). Its axes are the
    /// location in units of σ, ln σ², and the shapes.
    #[doc(hidden)]
    pub fn information(&self) -> Vec<(usize, usize, R)> {
        if self.family == Family::Normal {
            return vec![(0, 0, R::one()), (1, 1, R::from(0.5))];
        }
        let size = 2 + self.family.shapes().len();
        let along = |axis: usize| {
            let point = Dual::along(&[R::zero(), R::zero(), self.nu, self.xi], axis);
            (
                point[0],
                crate::Scale::LnSquared(point[1]),
                Law::unchecked(self.family, self.scaling, &point[2..]),
            )
        };
        let (axes, nodes): (Vec<_>, _) = ((0..size).map(along).collect(), self.quadrature());
        let scores = axes.iter().map(|&(location, scale, law)| {
            let score = |&(z, _): &(R, R)| {
                law.log_density(Residual { error: Dual::new(z, R::zero()) - location, scale })
                    .slope()
            };
            nodes.iter().map(score).collect::<Vec<R>>()
        });
        let scores: Vec<_> = scores.collect();
        let entry = |i: usize, j: usize| {
            sum(nodes.iter().enumerate().map(|(n, node)| node.1 * scores[i][n] * scores[j][n]))
        };
        (0..size).flat_map(|i| (0..size).map(move |j| (i, j, entry(i.min(j), i.max(j))))).collect()
    }
}
