//! The library's errors as Python's, with keywords in place of flags.

use models::{Spelling, spell};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::{PyErr, PyResult, import_exception};

import_exception!(scorevol._errors, DataError);
import_exception!(scorevol._errors, UsageError);

/// The options and the remedies that Python words in its own way.
const RENAMED: [(&str, &str); 7] = [
    ("Apply it to some first, as by naming a data file", "Give it some with apply() first"),
    ("Sort the rows by date", "Sort the rows with sort_index()"),
    ("`returns`", "prices=False"),
    ("`regressor=`", "regressors="),
    ("`variance-regressor=`", "variance_regressors="),
    ("pass `missing=", "make it NaN, or read the file with `missing="),
    ("`scorevol inspect`", "scorevol.inspect"),
];

/// A message of the library as Python's users should read it.
pub(crate) fn keywords(message: &str) -> String {
    let mut message = message.to_owned();
    for (option, keyword) in RENAMED {
        message = message.replace(option, keyword);
    }
    spell(&message, Spelling::Keywords)
}

pub(crate) fn exception(error: models::Error) -> PyErr {
    let message = keywords(&error.to_string());
    match error {
        models::Error::Usage(_) => UsageError::new_err(message),
        models::Error::Value { series, row, problem, .. } => {
            DataError::new_err((message, (series, row, keywords(&problem))))
        }
        models::Error::Cancelled => PyKeyboardInterrupt::new_err(()),
        _ => DataError::new_err(message),
    }
}

pub(crate) trait OrRaise<T> {
    fn or_raise(self) -> PyResult<T>;
}

impl<T> OrRaise<T> for models::Result<T> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(exception)
    }
}

impl<T> OrRaise<T> for serde_json::Result<T> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(|error| DataError::new_err(error.to_string()))
    }
}
