//! The CDF, quantiles and tail means.

use statrs::function::beta::checked_beta_reg;
use statrs::function::gamma::checked_gamma_ur;

use crate::law::t_mean_abs;
use crate::{Error, Family, Law};

/// The regularised upper incomplete gamma function, with its limits.
fn upper_gamma(shape: f64, x: f64) -> f64 {
    match x {
        f64::INFINITY => 0.0,
        // The leading term of the series is exact to rounding here.
        _ if x < 1e-14 => 1.0 - (shape * x.ln() - autodiff::Real::ln_gamma(shape + 1.0)).exp(),
        _ => checked_gamma_ur(shape, x).unwrap_or(f64::NAN),
    }
}

impl Law {
    fn is_student(&self) -> bool {
        matches!(self.family, Family::T | Family::SkewT)
    }

    /// P(|x| > a) under the symmetric textbook law.
    fn beyond(&self, a: f64) -> f64 {
        let (nu, square) = (self.nu, a * a);
        if !self.is_student() {
            upper_gamma(nu.recip(), a.powf(nu))
        } else if square < 1.0 {
            1.0 - checked_beta_reg(0.5, 0.5 * nu, square / (nu + square)).unwrap_or(f64::NAN)
        } else {
            checked_beta_reg(0.5 * nu, 0.5, nu / (nu + square)).unwrap_or(f64::NAN)
        }
    }

    /// E|x| I(|x| > a) under the symmetric textbook law.
    fn mean_beyond(&self, a: f64) -> f64 {
        let nu = self.nu;
        if self.is_student() {
            t_mean_abs(nu) * ((a * a / nu).ln_1p() * 0.5 * (1.0 - nu)).exp()
        } else {
            self.mean_abs() * self.stretch * upper_gamma(2.0 / nu, a.powf(nu))
        }
    }

    /// The mass on one side of the mode, and the signed width of the textbook law there.
    fn side(&self, is_left: bool) -> (f64, f64) {
        let width = if is_left { -self.xi.recip() } else { self.xi };
        (width.abs() / (self.xi + self.xi.recip()), width)
    }

    /// P(Z ≤ z).
    pub fn cdf(&self, z: f64) -> f64 {
        let x = self.stretch * z + self.shift;
        let (mass, width) = self.side(x < 0.0);
        let tail = mass * self.beyond(x / width);
        if x < 0.0 { tail } else { 1.0 - tail }
    }

    /// The side of the mode that a quantile lies on, and its distance in the textbook law.
    fn locate(&self, p: f64) -> Result<(bool, f64), Error> {
        Error::unless(p > 0.0 && p < 1.0, "the probability", p, "strictly between 0 and 1")?;
        let is_left = p < self.side(true).0;
        let tail = if is_left { p } else { 1.0 - p } / self.side(is_left).0;
        // Positive numbers are ordered as their bits are, so this bisection is exact at any scale.
        let (mut low, mut high) = (0, 1e150_f64.to_bits());
        while high - low > 1 {
            let middle = low + (high - low) / 2;
            if self.beyond(f64::from_bits(middle)) > tail { low = middle } else { high = middle }
        }
        Ok((is_left, f64::from_bits(low)))
    }

    /// The z with P(Z ≤ z) = p.
    pub fn quantile(&self, p: f64) -> Result<f64, Error> {
        let (is_left, distance) = self.locate(p)?;
        Ok((distance * self.side(is_left).1 - self.shift) / self.stretch)
    }

    /// The mean of z below its p-quantile: minus the expected shortfall.
    pub fn tail_mean(&self, p: f64) -> Result<f64, Error> {
        Error::unless(
            !self.is_student() || self.nu > 1.0,
            "nu",
            self.nu,
            "above 1, for the tail mean to exist",
        )?;
        Ok(self.partial_mean(self.quantile(p)?) / p)
    }

    /// E Z I(Z ≤ z), for a law that has a mean.
    #[doc(hidden)]
    pub fn partial_mean(&self, z: f64) -> f64 {
        let x = self.stretch * z + self.shift;
        let (mass, width) = self.side(x < 0.0);
        let beyond = mass * width * self.mean_beyond(x / width);
        let below = if x < 0.0 { beyond } else { self.shift - beyond };
        (below - if self.shift == 0.0 { 0.0 } else { self.shift * self.cdf(z) }) / self.stretch
    }
}
