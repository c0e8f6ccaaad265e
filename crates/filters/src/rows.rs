//! Names for the values of [`Row::kind`], and a constructor for each kind of row.
//!
//! | constructor | kind | meaning | filters that take it |
//! |---|---|---|---|
//! | [`observed`] | [`OBSERVED`] | one period, fully observed | all |
//! | [`missing`] | [`MISSING`] | one period without an observation | univariate |
//! | [`total`] | the number of periods | a return over several periods, after missing prices | univariate |
//! | [`partial`] | [`PARTIAL`] | one period in which some series are missing | correlation models |

use autodiff::Row;

/// The kind of an ordinary observation.
pub const OBSERVED: usize = 0;

/// The kind of a univariate period that was not observed.
pub const MISSING: usize = 1;

/// The kind of a multivariate period in which some series were not observed.
pub const PARTIAL: usize = usize::MAX;

/// An ordinary observation.
#[inline(always)]
pub fn observed<R>(values: &[R]) -> Row<'_, R> {
    Row { kind: OBSERVED, values }
}

/// A period without an observation. The first value is a placeholder, which must be finite. The
/// values of any regressors follow it as usual.
#[inline]
pub fn missing<R>(values: &[R]) -> Row<'_, R> {
    Row { kind: MISSING, values }
}

/// A return that is the sum over several periods. Fewer than two periods give an ordinary row.
#[inline]
pub fn total<R>(periods: usize, values: &[R]) -> Row<'_, R> {
    Row { kind: if periods < 2 { OBSERVED } else { periods }, values }
}

/// A period in which some of N series are missing. There are 2N values: the N observations, with 0
/// for a missing one, and then N flags that are 1 for a missing series and 0 for an observed one.
#[inline]
pub fn partial<R>(values: &[R]) -> Row<'_, R> {
    Row { kind: PARTIAL, values }
}
