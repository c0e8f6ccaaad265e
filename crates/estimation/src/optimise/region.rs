//! The feasible set: bounds and linear constraints, all as half-spaces.

use super::Fading;

/// Σ weight × x ≤ bound, or = bound.
#[derive(Clone, Debug)]
pub(crate) struct Limit {
    pub(crate) terms: Vec<(usize, f64)>,
    pub(crate) bound: f64,
    pub(crate) is_equality: bool,
    /// The constraint that it stands for. A parameter's own bound has none.
    pub(crate) origin: Option<usize>,
}

impl Limit {
    fn at(&self, x: &[f64]) -> f64 {
        self.terms.iter().map(|&(axis, weight)| weight * x[axis]).sum()
    }

    fn slack(&self, x: &[f64]) -> f64 {
        self.bound - self.at(x)
    }

    /// The slack that is only rounding. A bound is met exactly.
    fn rounding(&self) -> f64 {
        if self.origin.is_some() { 1e-12 } else { 0.0 }
    }

    /// Moves `x` along the normal until the slack has this value.
    fn project(&self, x: &mut [f64], slack: f64) {
        if let [(axis, weight)] = self.terms[..] {
            return x[axis] = (self.bound - slack) / weight + 0.0;
        }
        let amount =
            (self.slack(x) - slack) / self.terms.iter().map(|term| term.1 * term.1).sum::<f64>();
        self.terms.iter().for_each(|&(axis, weight)| x[axis] += amount * weight);
    }

    /// The outward unit normal, on axes multiplied by `scales`.
    pub(crate) fn normal(&self, scales: &[f64]) -> Vec<f64> {
        let mut normal = vec![0.0; scales.len()];
        self.terms.iter().for_each(|&(axis, weight)| normal[axis] += weight / scales[axis]);
        let length = autodiff::dot(&normal, &normal).sqrt();
        normal.iter().map(|x| x / length).collect()
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Region {
    /// The bounds come first.
    pub(crate) limits: Vec<Limit>,
    pub(crate) sizes: Vec<f64>,
    pub(crate) rough: Vec<bool>,
    pub(crate) fadings: Vec<Fading>,
}

impl Region {
    pub(crate) fn active<'a>(&'a self, x: &'a [f64]) -> impl Iterator<Item = &'a Limit> {
        self.limits.iter().filter(|limit| limit.is_equality || limit.slack(x) <= limit.rounding())
    }

    /// A feasible point near `x`, by alternating projections, or a constraint that cannot be met.
    pub(crate) fn enter(&self, mut x: Vec<f64>) -> Result<Vec<f64>, usize> {
        let mut violated = None;
        for round in 0..2000 {
            let mut is_inside = true;
            for limit in self.limits.iter().rev() {
                let slack = limit.slack(&x);
                if slack < -0.1 * limit.rounding()
                    || (limit.is_equality && slack > 0.1 * limit.rounding())
                {
                    // At first, aim a little inside: the boundary is a poor place to start.
                    let is_roomy = round < 20 && limit.origin.is_some() && !limit.is_equality;
                    limit.project(&mut x, if is_roomy { (-slack).min(0.005) } else { 0.0 });
                    (is_inside, violated) = (false, limit.origin.or(violated));
                }
            }
            if is_inside {
                return Ok(x);
            }
        }
        violated.map_or(Ok(x), Err)
    }

    /// Goes from `x` by `step`, or as far as the first limit in the way, which is returned with the
    /// share of the step that was taken.
    pub(crate) fn advance(&self, x: &[f64], step: &[f64]) -> (Vec<f64>, f64, Option<&Limit>) {
        let (mut share, mut blocker) = (1.0, None);
        for limit in self.limits.iter().filter(|limit| !limit.is_equality) {
            let (rate, slack) = (limit.at(step), limit.slack(x).max(0.0));
            if rate * share > slack + 0.1 * limit.rounding() {
                (share, blocker) = (slack / rate, Some(limit));
            }
        }
        let mut point: Vec<f64> = x.iter().zip(step).map(|(x, step)| x + share * step).collect();
        if let Some(limit) = blocker.filter(|limit| limit.origin.is_none()) {
            limit.project(&mut point, 0.0);
        }
        (point, share, blocker)
    }
}
