//! How the parts of a model list their parameters, and read them back in the same order.

use estimation::{Constraint, Parameter, Space};

/// The range of ν in a t with unit variance.
pub(crate) const NU_BOUNDS: (f64, f64) = (2.01, 500.0);

/// A parameter space and a starting point, built together.
#[derive(Default)]
pub(crate) struct Declaration {
    pub(crate) space: Space,
    pub(crate) start: Vec<f64>,
}

/// The positions of parameters, each with a weight in a constraint.
pub(crate) fn weighted(positions: &[usize], weight: f64) -> impl Iterator<Item = (usize, f64)> {
    positions.iter().map(move |&position| (position, weight))
}

impl Declaration {
    pub(crate) fn add(&mut self, parameter: Parameter, start: f64) -> usize {
        self.start.push(start);
        self.space.add(parameter)
    }

    /// `name1`, `name2` and so on. Later lags start at zero.
    pub(crate) fn lags(
        &mut self,
        name: &str,
        count: usize,
        (lower, upper): (f64, f64),
        first: f64,
    ) -> Vec<usize> {
        let parameter = |lag| Parameter::new(format!("{name}{lag}")).within(lower, upper);
        (1..=count)
            .map(|lag| self.add(parameter(lag), if lag == 1 { first } else { 0.0 }))
            .collect()
    }

    /// An intercept that keeps a variance, or a power of it, positive.
    pub(crate) fn positive(name: &str, size: f64) -> Parameter {
        Parameter::new(name).within(1e-12 * size, f64::INFINITY).sized(size)
    }

    /// Keeps the lag polynomial 1 − sign × Σ θᵢLⁱ from having a root inside the unit circle: exactly
    /// for one or two lags, and by necessary conditions for more.
    pub(crate) fn stable(&mut self, lags: &[usize], sign: f64, limit: f64) {
        let Some(&last) = lags.last() else { return };
        let alternating =
            lags.iter().zip([-sign, sign].into_iter().cycle()).map(|(&lag, weight)| (lag, weight));
        self.space.constrain(Constraint::at_most(weighted(lags, sign), limit));
        self.space.constrain(Constraint::at_most(alternating, limit));
        if lags.len() > 1 {
            self.space.constrain(Constraint::at_least([(last, sign)], -limit));
        }
    }
}

/// Hands out parameters in the order of their declaration.
pub(crate) struct Reader<'a, R>(pub(super) &'a [R]);

impl<'a, R: Copy> Reader<'a, R> {
    pub(crate) fn many(&mut self, count: usize) -> &'a [R] {
        let (taken, rest) = self.0.split_at(count);
        self.0 = rest;
        taken
    }

    pub(crate) fn one(&mut self) -> R {
        self.many(1)[0]
    }

    pub(crate) fn optional(&mut self, is_present: bool) -> Option<R> {
        is_present.then(|| self.one())
    }
}
