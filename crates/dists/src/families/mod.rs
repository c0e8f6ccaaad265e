//! The list of families. Each has one file in this folder, and one line here.

mod ged;
mod jsu;
mod normal;
mod skew_t;
mod t;

use autodiff::Real;

use crate::definition::{Density, Scaling, Shape};

/// Calls a macro with the list of families. Each line has the variant of `Family`, the name that
/// users type, the type that implements it, and after `>` the family that is nested in it.
#[doc(hidden)]
#[macro_export]
macro_rules! with_distributions {
    ($callback:ident) => {
        $callback! {
            Normal = "normal" in normal::Normal, "The normal distribution.";
            T = "t" in t::StudentT > Normal, "Student's t, with `nu`.";
            SkewT = "skew-t" in skew_t::SkewT > T, "The skew-t of Fernández and Steel (1998), with `nu` and `xi`.";
            Ged = "ged" in ged::Ged > Normal, "The generalised error distribution of Nelson (1991), with `nu`.";
            Jsu = "jsu" in jsu::JohnsonSu > Normal, "The SU distribution of Johnson (1949), with `skew` and `shape`.";
        }
    };
}

macro_rules! define {
    ($($variant:ident = $name:literal in $module:ident::$type:ident $(> $nested:ident)?, $about:literal;)*) => {
        /// A family of distributions.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Family {
            $(#[doc = $about] $variant,)*
        }

        impl Family {
            /// The names of the shape parameters.
            pub fn shapes(self) -> &'static [&'static str] {
                match self { $(Self::$variant => $module::$type::<f64>::NAMES,)* }
            }

            /// The valid range and the bounds of each shape parameter.
            #[doc(hidden)]
            pub fn shape_ranges(self, scaling: Scaling) -> Vec<Shape> {
                match self { $(Self::$variant => $module::$type::<f64>::shapes(scaling),)* }
            }

            /// Whether the density is the same at z and at −z.
            #[doc(hidden)]
            pub fn is_symmetric(self) -> bool {
                match self { $(Self::$variant => $module::$type::<f64>::IS_SYMMETRIC,)* }
            }

            /// Whether the density may have a kink or a cusp at its mode.
            #[doc(hidden)]
            pub fn is_peaked(self) -> bool {
                match self { $(Self::$variant => $module::$type::<f64>::IS_PEAKED,)* }
            }

            /// The family that is a special case or a limit of this one.
            #[doc(hidden)]
            pub fn nested(self) -> Option<Self> {
                match self { $(Self::$variant => None$(.or(Some(Self::$nested)))?,)* }
            }
        }

        /// A member of any family, at given shapes.
        #[derive(Clone, Copy, Debug)]
        pub(crate) enum Member<R> {
            $($variant($module::$type<R>),)*
        }

        impl<R: Real> Member<R> {
            pub(crate) fn new(family: Family, scaling: Scaling, shapes: [R; 2]) -> Self {
                match family { $(Family::$variant => Self::$variant(Density::new(scaling, shapes)),)* }
            }
        }

        /// Evaluates an expression with `$inner` bound to whichever distribution a [`Member`]
        /// holds.
        macro_rules! dispatch {
            ($member:expr, $inner:ident => $body:expr) => {
                match $member { $($crate::families::Member::$variant($inner) => $body,)* }
            };
        }
        pub(crate) use dispatch;
    };
}

with_distributions!(define);
