//! What the list of models expands to: [`Kind`](super::Kind), and a constructor for each model.

use model_core::spec::Description;

/// What a model's own file says of it.
#[derive(Clone, Copy)]
pub(super) enum Entry {
    Univariate(&'static univariate::entry::Entry),
    Multivariate(&'static multivariate::entry::Entry),
}

impl Entry {
    pub(super) fn description(self) -> &'static Description {
        match self {
            Self::Univariate(entry) => &entry.description,
            Self::Multivariate(entry) => &entry.description,
        }
    }
}

impl From<&'static univariate::entry::Entry> for Entry {
    fn from(entry: &'static univariate::entry::Entry) -> Self {
        Self::Univariate(entry)
    }
}

impl From<&'static multivariate::entry::Entry> for Entry {
    fn from(entry: &'static multivariate::entry::Entry) -> Self {
        Self::Multivariate(entry)
    }
}

macro_rules! catalogue {
    ($($variant:ident is $built_in:path,)* ; $($custom:ident is $entry:path,)*) => {
        /// Which model.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Kind {
            $(#[doc = concat!("See [`", stringify!($variant), "`](crate::", stringify!($variant), ").")] $variant,)*
            $(#[doc = concat!("A user's model: see [`custom::", stringify!($custom), "`](crate::custom::", stringify!($custom), ").")] $custom,)*
        }

        impl Kind {
            /// Every built-in model.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The models that need a user's formulas.
            #[doc(hidden)]
            pub const CUSTOM: &[Self] = &[$(Self::$custom),*];

            fn entry(self) -> list::Entry { match self { $(Self::$variant => (&$built_in).into(),)*
                    $(Self::$custom => (&$entry).into(),)* }
            }
        }

        /// A constructor for each model.
        pub(crate) mod names {
            $(
                #[doc = concat!("The ", stringify!($variant), " model. [`Kind::about`](crate::Kind::about) describes it.")]
                #[derive(Debug)]
                #[non_exhaustive]
                pub struct $variant;

                impl $variant {
                    /// The model with its default options.
                    #[allow(clippy::new_ret_no_self)]
                    pub fn new() -> crate::Model {
                        crate::Model::new(crate::catalogue::Kind::$variant)
                    }
                }
            )*
        }
    };
}
pub(super) use catalogue;
