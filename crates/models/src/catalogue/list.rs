//! What the list of models expands to: [`Kind`](super::Kind), and a constructor for each model.

macro_rules! catalogue {
    ($($variant:ident in $file:ident,)* ; $($custom:ident is $entry:path,)*) => {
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

            /// Those that need a user's formulas.
            #[doc(hidden)]
            pub const CUSTOM: &[Self] = &[$(Self::$custom),*];

            fn entry(self) -> &'static crate::fitting::Entry {
                match self { $(Self::$variant => &$file::ENTRY,)*
                    $(Self::$custom => &$entry,)* }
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
                        crate::Model::new(super::Kind::$variant)
                    }
                }
            )*
        }
    };
}
pub(super) use catalogue;
