//! A model, and the methods that choose its options.

use estimation::Covariance;
use model_core::cancel::Interrupt;
use model_core::spec::Conventions;
use model_core::{
    Cancel, Dist, Form, Gaps, Lags, Leverage, Mean, Period, Scaling, ShortRun, Specification, Start,
};

/// A model and its options. They are checked when it is used, and one that it would ignore is an error.
///
/// ```
/// use models::{Dist, Gjr, Mean, samples};
/// let fit = Gjr::new().dist(Dist::T).mean(Mean::Zero).set("nu", 7.0).fit(samples::ecb(&["USD"])?)?;
/// assert!(fit.estimates().converged());
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, PartialEq)]
#[must_use]
pub struct Model {
    pub(crate) spec: Specification,
    /// The margin of `spec` once more, so that [`Self::margin_model`] has a model to lend.
    margin: Option<Box<Model>>,
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.spec.fmt(f)
    }
}

impl serde::Serialize for Model {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.spec.serialize(serializer)
    }
}

#[doc(hidden)]
impl AsRef<Specification> for Model {
    fn as_ref(&self) -> &Specification {
        &self.spec
    }
}

macro_rules! setters {
    ($($(#[$doc:meta])* $method:ident($($argument:ident: $type:ty),*) $field:ident = $value:expr;)*) => {
        $(
            $(#[$doc])*
            pub fn $method(mut self, $($argument: $type),*) -> Self {
                self.spec.options.$field = Some($value);
                self
            }
        )*
    };
}

impl Model {
    pub(crate) fn of(spec: Specification) -> Self {
        let margin = spec.margin_model().map(|margin| Box::new(Self::of(margin.clone())));
        Self { spec, margin }
    }

    setters! {
        /// The distribution of the innovations. The default is the t in score-driven models, and otherwise the normal.
        dist(dist: Dist) dist = dist;
        /// The equation of the mean. The default is a constant.
        mean(mean: Mean) mean = mean;
        /// The ARCH order, which is the lags of the shocks, and the GARCH order. The default is 1 and 1.
        order(arch: usize, garch: usize) order = (arch, garch);
        /// The start-up rule.
        start(start: Start) start = start;
        /// Lets negative returns move the volatility more than positive ones.
        leverage() leverage = Leverage::Usual;
        /// Adds leverage in a given form.
        leverage_form(form: Leverage) leverage = form;
        /// Sets the persistence to 1 and drops the intercept.
        integrated() integrated = true;
        /// Adds fractional integration, with the parameter `d`.
        long_memory() long_memory = true;
        /// 2 adds a short-run component.
        components(count: usize) components = count;
        /// What drives the short-run component of Beta-t-EGARCH.
        short_run(form: ShortRun) short_run = form;
        /// How missing values are treated.
        gaps(rule: Gaps) gaps = rule;
        /// Keeps only the bounds that a positive variance needs.
        unrestricted() unrestricted = true;
        /// Which entries of the coefficient matrices are free. The default is all, but in a VEC the diagonal.
        /// In a GAS factor model it is scalar, and the diagonal gives each series its own φ and κ.
        form(form: Form) form = form;
        /// The number of terms K in a BEKK.
        terms(count: usize) terms = count;
        /// Takes a BEKK's intercept, or another model's correlation matrix, from the sample's moments.
        target() target = true;
        /// The number of factors: by default up to 3 in O-GARCH, and 1 in the score-driven factor models.
        factors(count: usize) factors = count;
        /// The past periods in a GARCH-MIDAS, by default 12. Or the lags of Tse and Tsui's sample correlation, by
        /// default the number of series.
        lags(count: usize) lags = count;
        /// The number of regimes. The default is 2.
        regimes(count: usize) regimes = count;
        /// Pairs of a series and its group. Correlations are then equal within and between groups.
        groups(pairs: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>) groups =
            pairs.into_iter().map(|(series, group)| (series.into(), group.into())).collect();
        /// Fits a DCC by the likelihood of adjacent pairs, with a shrunk target.
        composite() composite = true;
        /// Lets the score move the correlation of a bivariate EGAS.
        dynamic_correlation() dynamic_correlation = true;
        /// How EGAS scales its score.
        scaling(scaling: Scaling) scaling = scaling;
        /// Keeps to estimates at which small errors in the filter's state fade.
        invertible() invertible = true;
        /// Makes the search try all its starting values, and not only the most promising ones.
        exhaustive() exhaustive = true;
        /// The lags at which negative returns count differently from positive ones. The default is the ARCH order.
        asymmetric_lags(count: usize) asymmetric_lags = count;
        /// The fixed power of σ and of |ε|: by default 1 in TARCH, and 2 in FIGARCH.
        power(power: f64) power = power;
        /// The lengths of HARCH's means of squares. The default is 1, 5 and 22.
        horizons(lengths: Lags) horizons = lengths;
        /// The lags at which FIGARCH and FIAPARCH cut their sum off. The default is 1,000.
        truncation(lags: usize) truncation = lags;
        /// 0 takes the regressors from an observation's own row. The default is 1, the row before.
        regressor_lag(lag: usize) regressor_lag = lag;
        /// The period of a GARCH-MIDAS's slow variable. The default is the month.
        period(period: Period) period = period;
        /// Lets each margin of a CCC or a DCC keep its own distribution, and makes [`Self::dist`] that of their copula.
        copula() copula = true;
    }

    /// Makes it the model of the Python package arch.
    #[doc(hidden)]
    pub fn like_arch(mut self, conventions: Conventions) -> Self {
        self.spec.options.arch = Some(Box::new(conventions));
        self
    }

    /// The estimator of the standard errors. The default is the sandwich, or at a kink of the
    /// likelihood the expected sandwich.
    pub fn covariance(mut self, covariance: Covariance) -> Self {
        self.spec.covariance = Some(covariance);
        self
    }

    /// Fixes a parameter.
    pub fn set(mut self, name: impl Into<String>, value: f64) -> Self {
        self.spec.fixed.push((name.into(), value));
        self
    }

    /// Gives a parameter a starting value. The search tries that point as well as its own.
    pub fn start_value(mut self, name: impl Into<String>, value: f64) -> Self {
        self.spec.start_values.push((name.into(), value));
        self
    }

    /// Lets a switch stop this model's fits and backtests.
    pub fn cancellable(mut self, cancel: &Cancel) -> Self {
        self.spec.interrupt = Interrupt(Some(cancel.clone()));
        self
    }

    /// The model of each series in a correlation model. The default is GARCH.
    pub fn margin(mut self, model: Model) -> Self {
        self.spec.options.margin = Some(Box::new(model.spec));
        Self::of(self.spec)
    }

    /// The parameters that are [set](Self::set).
    pub fn fixed(&self) -> &[(String, f64)] {
        &self.spec.fixed
    }

    /// The model of each series in a correlation model, if one was chosen.
    pub fn margin_model(&self) -> Option<&Model> {
        self.margin.as_deref()
    }

    /// Whether it models a moving level, so that prices should not become returns.
    pub fn is_level(&self) -> bool {
        self.spec.is_level()
    }

    /// Whether it predicts a mean, a volatility and a distribution. A user's score-driven model or recursion does not.
    #[doc(hidden)]
    pub fn has_distribution(&self) -> bool {
        self.spec.has_distribution()
    }

    /// Whether one fit takes several columns together.
    #[doc(hidden)]
    pub fn takes_several(&self) -> bool {
        self.spec.takes_several()
    }
}
