//! The options that take one of several named values. Each parses from its name, and prints as it.

use std::fmt;

use crate::error::Error;

/// The value with this name, in any case.
pub fn parse_choice<T: Copy + fmt::Display>(what: &str, all: &[T], text: &str) -> Result<T, Error> {
    all.iter().copied().find(|value| value.to_string().eq_ignore_ascii_case(text)).ok_or_else(
        || {
            let names: Vec<String> = all.iter().map(T::to_string).collect();
            Error::Usage(format!(
                "there is no {what} \"{text}\". Choose from: {}",
                names.join(", ")
            ))
        },
    )
}

/// Adds to strum's derives what was promised of these types: `ALL`, `name`, and this crate's error.
#[macro_export]
macro_rules! choice {
    ($(#[$doc:meta])* $name:ident, $what:literal { $($(#[$variant_doc:meta])* $variant:ident = $text:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
        #[derive(strum::Display, strum::IntoStaticStr, strum::VariantArray)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_doc])* #[serde(rename = $text)] #[strum(serialize = $text)] $variant,)*
        }

        impl $name {
            /// Every value.
            pub const ALL: &[Self] = <Self as strum::VariantArray>::VARIANTS;

            /// The name on the command line.
            pub fn name(self) -> &'static str {
                self.into()
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::Error;
            fn from_str(text: &str) -> $crate::Result<Self> {
                $crate::spec::parse_choice($what, Self::ALL, text)
            }
        }
    };
}

macro_rules! dist {
    ($($variant:ident = $name:literal in $module:ident::$type:ident $(> $nested:ident)?, $about:literal;)*) => {
        choice! {
            /// The distribution of the innovations.
            Dist, "distribution" { $(#[doc = $about] $variant = $name,)* }
        }

        impl Dist {
#[doc(hidden)]
            pub fn family(self) -> dists::Family {
                match self { $(Self::$variant => dists::Family::$variant,)* }
            }
        }
    };
}

dists::with_distributions!(dist);

choice! {
    /// How the recursion starts.
    Start, "start-up" {
        /// Before the sample, the variance and each term in the shocks equal their sample means.
        Presample = "presample",
        /// The first variance is the sample's.
        First = "first",
        /// Before the sample, the variance is a weighted mean of the first 75 squares.
        Backcast = "backcast",
    }
}

choice! {
    /// The form of the leverage term.
    Leverage, "form of leverage" {
        /// The model's usual form. In Beta-t-EGARCH, θ* sgn(−ε)(u + 1).
        Usual = "usual",
        /// In Beta-t-EGARCH, the θ* I(ε < 0) u of Harvey and Chakravarty (2008).
        Indicator = "indicator",
    }
}

choice! {
    /// What drives the short-run component of Beta-t-EGARCH.
    ShortRun, "short-run form" {
        /// The score.
        Score = "score",
        /// The squared standardised error.
        Square = "square",
        /// The absolute standardised error.
        Abs = "abs",
    }
}

choice! {
    /// How missing values are treated.
    Gaps, "rule for gaps" {
        /// A return across a gap has the variance of all its periods. A correlation model keeps every value of
        /// every series. Other multivariate models keep the rows that all series have.
        Quasi = "quasi",
        /// The gap is closed up. Of several series, only the rows that all have are kept.
        Bind = "bind",
        /// A gap is an error.
        Refuse = "refuse",
    }
}

choice! {
    /// Which entries of a BEKK's or a VEC's matrices are free.
    Form, "form" {
        /// All.
        Full = "full",
        /// The diagonal.
        Diagonal = "diagonal",
        /// One, which the whole diagonal shares.
        Scalar = "scalar",
    }
}

/// A [`Form`] that other crates can match exhaustively.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum MatrixForm {
    Full,
    Diagonal,
    Scalar,
}

impl From<Form> for MatrixForm {
    fn from(form: Form) -> Self {
        match form {
            Form::Full => Self::Full,
            Form::Diagonal => Self::Diagonal,
            Form::Scalar => Self::Scalar,
        }
    }
}

choice! {
    /// How the score of an EGAS model is scaled.
    Scaling, "scaling" {
        /// Not at all.
        Identity = "identity",
        /// By the inverse of its information.
        InverseFisher = "inverse-fisher",
    }
}

choice! {
    /// The period over which the slow variable of a GARCH-MIDAS stays the same.
    Period, "period" {
        /// From Monday to Sunday.
        Week = "week",
        /// A month of the calendar.
        Month = "month",
        /// A quarter of the calendar.
        Quarter = "quarter",
    }
}
