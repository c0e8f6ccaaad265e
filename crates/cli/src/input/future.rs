//! The regressors' coming values.

use std::path::Path;

use models::{Error, Fit, Series};
use scorevol_io::{Options, Period, Source};

use super::remarks::tell_note;
use crate::failure::Result;

/// A file with a column for each regressor.
pub(crate) struct Future(Source);

impl Future {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let file = Source::open(path, &Options::new())?;
        file.notes().iter().filter(|note| note.is_warning()).for_each(tell_note);
        Ok(Self(file))
    }

    /// Each of a fit's regressors. Dated rows up to the fit's origin are passed over.
    pub(crate) fn regressors(&self, fit: &Fit) -> models::Result<Vec<Series>> {
        let names = [fit.regressors(), fit.variance_regressors()].concat();
        if names.is_empty() {
            return Err(Error::Usage("`future=` needs a model with regressors".into()));
        }
        let origin = fit.origin().and_then(|origin| Period::parse(origin, &Options::new()));
        let read = |name: &String| {
            let frame = self.0.read(&self.0.find(name)?)?;
            let is_past = |stamp: &_| origin.is_some_and(|origin| origin.place(stamp).is_le());
            let values = &frame.columns()[0].values()[frame.dates().partition_point(is_past)..];
            Ok(Series::with_missing(name, values.iter().map(|&x| (!x.is_nan()).then_some(x))))
        };
        let all: scorevol_io::Result<Vec<Series>> = names.iter().map(read).collect();
        all.map_err(|error| Error::Data(error.to_string()))
    }
}
