//! The table of options. The checks, the command's flags and Python's keywords follow from it.

use estimation::Covariance;

use super::choices::{Dist, Form, Gaps, Leverage, Period, Scaling, ShortRun, Start};

/// What an option's value is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum OptionType {
    /// `true` or `false`.
    Flag,
    /// A whole number.
    Count,
    /// Two whole numbers, such as `2,1`.
    Pair,
    /// One of the [choices](ModelOption::choices).
    Choice,
    /// `true`, `false` or one of the choices.
    FlagOrChoice,
    /// Text in the form that the help gives.
    Text,
    /// The name of a model.
    Model,
    /// A group for each series: see `Model::groups`.
    Groups,
    /// Columns of the data: see [`Data::regressor`](crate::Data::regressor).
    Columns,
    /// Any number.
    Number,
    /// Whole numbers, such as `1,5,22`.
    Counts,
    /// One column of the data: see [`Data::realised`](crate::Data::realised) and [`Data::slow`](crate::Data::slow).
    Column,
}

/// A row of the table of options.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ModelOption {
    /// In kebab case, such as `long-memory`.
    pub name: &'static str,
    /// What its value is.
    pub value_type: OptionType,
    /// The values to choose from, if there is a list.
    pub choices: Vec<&'static str>,
    /// Its default, unless it has none or that depends on the data.
    pub default: Option<&'static str>,
    /// What it does.
    pub help: &'static str,
}

macro_rules! table {
    ($($key:ident: $type:ident $(of $choices:ident)? $(= $default:literal)?, $help:literal;)*) => {
        /// Which option.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr, strum::VariantArray)]
        #[strum(serialize_all = "kebab-case")]
        pub enum Key { $($key,)* }

        impl Key {
            pub fn default(self) -> Option<&'static str> {
                match self { $(Self::$key => None$(.or(Some($default)))?,)* }
            }

            pub fn row(self) -> ModelOption {
                let (value_type, choices, help): (_, Option<Vec<_>>, _) = match self {
                    $(Self::$key => (
                        OptionType::$type,
                        None$(.or(Some($choices::ALL.iter().map(|choice| choice.name()).collect())))?,
                        $help,
                    ),)*
                };
                let choices = choices.unwrap_or_default();
                ModelOption { name: self.name(), value_type, choices, default: self.default(), help }
            }
        }
    };
}

table! {
    Dist: Choice of Dist = "normal", "The distribution of the innovations. Score-driven models default to t";
    Mean: Text = "constant", "constant, zero, arma:P,Q, ar:LAGS, har:LAGS, in-mean, in-mean:variance, in-mean:log, level, level:P,Q or recursive";
    Order: Pair = "1,1", "The ARCH order and the GARCH order";
    AsymmetricLags: Count, "The lags at which negative returns count differently: by default the ARCH order";
    Power: Number = "1", "The fixed power of the volatility and of the errors. FIGARCH defaults to 2";
    Horizons: Counts = "1,5,22", "The lengths of HARCH's means of squared errors";
    Truncation: Count = "1000", "The lags at which a fractionally integrated sum is cut off";
    Start: Choice of Start = "presample", "The start-up rule";
    Leverage: FlagOrChoice of Leverage, "Let negative returns move volatility more than positive ones. The form indicator is that of Harvey and Chakravarty (2008)";
    Integrated: Flag, "Persistence 1, and no intercept";
    LongMemory: Flag, "Fractional integration";
    Components: Count = "1", "2 adds a short-run component";
    ShortRun: Choice of ShortRun = "score", "What drives the short-run component";
    Regressor: Columns, "A column that enters the mean";
    VarianceRegressor: Columns, "A column that enters the volatility equation";
    Realised: Column, "The column of realised variances";
    Slow: Column, "The column of the slow variable, whose last value in each period counts";
    Period: Choice of Period = "month", "The period of the slow variable";
    RegressorLag: Count = "1", "1 takes the regressors from the row before an observation, and 0 from its own row";
    Gaps: Choice of Gaps = "quasi", "How missing values are treated. FIGARCH and FIAPARCH default to bind";
    Unrestricted: Flag, "Keep only the bounds that a positive variance needs";
    Form: Choice of Form = "full", "Which entries of the coefficient matrices are free. VEC defaults to diagonal. In gas-factor, diagonal gives each series its own phi and kappa";
    Terms: Count = "1", "The number of terms in a BEKK";
    Target: Flag, "Take the intercept of a BEKK, or else the correlation matrix, from the sample's moments. It allows more series";
    Factors: Count, "The number of factors: by default up to 3 in O-GARCH, and otherwise 1";
    Margin: Model = "garch", "The model of each series in a correlation model";
    MarginDist: Choice of Dist = "normal", "The distribution of the margins";
    MarginLeverage: Flag, "Leverage in score-driven margins";
    Lags: Count, "The past periods of the slow variable, by default 12, or the lags of the moving sample correlation, by default the number of series";
    Regimes: Count = "2", "The number of regimes";
    Groups: Groups, "Each series' group. Correlations are then equal within and between groups";
    Composite: Flag, "Fit by the likelihood of adjacent pairs, for many series";
    Copula: Flag, "Join the margins, each with its own distribution, by the copula of the normal or the t";
    DynamicCorrelation: Flag, "Let the score move the correlation of two series";
    Scaling: Choice of Scaling = "identity", "How the score is scaled";
    Invertible: Flag, "Keep to estimates at which small errors in the filter's state fade";
    Exhaustive: Flag, "Search from every start, and not only from those that look most promising. It is several times slower";
    Covariance: Choice of Covariance = "sandwich", "The estimator of the standard errors. At a kink it defaults to expected-sandwich";
}

impl Key {
    pub const ALL: &[Self] = <Self as strum::VariantArray>::VARIANTS;

    pub fn name(self) -> &'static str {
        self.into()
    }

    /// As a message names it.
    pub fn quoted(self) -> String {
        let is_flag = matches!(self.row().value_type, OptionType::Flag | OptionType::FlagOrChoice);
        format!("`{}{}`", self.name(), if is_flag { "" } else { "=" })
    }
}

impl ModelOption {
    /// The options of all models. `Kind::option_table` gives the options of one model.
    pub fn all() -> Vec<Self> {
        Key::ALL.iter().map(|key| key.row()).collect()
    }
}
