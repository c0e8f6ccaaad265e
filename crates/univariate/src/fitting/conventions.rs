//! The choices on which packages differ although their models have the same names.
//!
//! This is the only file that knows which package a model follows. The models read the fields of [`Conventions`].

use model_core::Specification;
use model_core::spec::{Conventions as ArchOptions, OtherEquation};

/// The bounds, start-up rules and centring that one model uses.
#[derive(Clone)]
pub struct Conventions {
    /// The variance before the sample, in place of the backcast that is computed from the data.
    pub backcast: Option<f64>,
    /// Whether APARCH's presample shocks leave out the asymmetry γ.
    pub(crate) aparch_starts_symmetric: bool,

    /// The bounds of the tail parameter ν, in place of the distribution's own.
    pub(crate) tail_bounds: Option<(f64, f64)>,
    /// The lower bound of an estimated power δ.
    pub(crate) lowest_power: f64,
    /// Whether an equation in σᵖ keeps Σα + Σβ ≤ 1 at every power p, as if E|z|ᵖ were 1.
    pub(crate) bounds_coefficient_sum: bool,
    /// Whether every GARCH coefficient of an equation in ln σ² is non-negative, and not only the first and the sum.
    pub(crate) bounds_each_log_coefficient: bool,

    /// Whether EGARCH centres |z| on the normal distribution's √(2/π), in place of the innovations' own E|z|.
    pub(crate) egarch_centres_on_normal: bool,
    /// Whether EWMA averages squares under the GED too, in place of the GED's power of the errors.
    pub(crate) ewma_always_averages_squares: bool,
    /// Whether all the lags of APARCH have one γ.
    pub(crate) aparch_shares_asymmetry: bool,
    /// The power of σ that is added to a mean of any form. Zero stands for ln σ².
    pub(crate) premium: Option<f64>,
    /// A volatility equation that replaces the model's own.
    pub(crate) equation: Option<OtherEquation>,

    /// Whether a sample is fitted even if it is too short for the number of parameters.
    pub(crate) fits_short_samples: bool,
    /// The limit on the iterations of each local search, in place of the optimiser's own.
    pub(crate) max_iterations: Option<usize>,
}

impl Conventions {
    pub(crate) fn of(model: &Specification) -> Self {
        model.options.arch.as_deref().map_or(Self::SCOREVOL, Self::arch)
    }

    const SCOREVOL: Self = Self {
        backcast: None,
        aparch_starts_symmetric: false,
        tail_bounds: None,
        lowest_power: 0.2,
        bounds_coefficient_sum: false,
        bounds_each_log_coefficient: false,
        egarch_centres_on_normal: false,
        ewma_always_averages_squares: false,
        aparch_shares_asymmetry: false,
        premium: None,
        equation: None,
        fits_short_samples: false,
        max_iterations: None,
    };

    /// The conventions of the Python package arch.
    fn arch(options: &ArchOptions) -> Self {
        Self {
            backcast: Some(options.backcast),
            aparch_starts_symmetric: true,
            tail_bounds: options.tail,
            lowest_power: 0.05,
            bounds_coefficient_sum: true,
            bounds_each_log_coefficient: true,
            egarch_centres_on_normal: true,
            ewma_always_averages_squares: true,
            aparch_shares_asymmetry: options.shares_asymmetry,
            premium: options.premium,
            equation: options.equation.clone(),
            fits_short_samples: true,
            max_iterations: options.most_steps,
        }
    }
}
