//! Why a command fails, and the exit status that says so.

#[derive(Debug)]
pub(crate) enum Failure {
    /// Status 1: the data cannot be used.
    Data(String),
    /// Status 2: the options are wrong.
    Usage(String),
    /// Status 1, for a cause that has been printed already.
    Reported,
    /// Status 0: whoever reads the output has seen enough.
    ClosedPipe,
}

pub(crate) type Result<T = (), E = Failure> = std::result::Result<T, E>;

impl From<models::Error> for Failure {
    fn from(error: models::Error) -> Self {
        match error {
            models::Error::Usage(text) => Self::Usage(text),
            other => Self::Data(other.to_string()),
        }
    }
}

impl From<scorevol_io::Error> for Failure {
    fn from(error: scorevol_io::Error) -> Self {
        scorevol_api::file::from_reader(error).into()
    }
}

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Self {
        match error.kind() {
            std::io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Data(format!("cannot write the output: {error}")),
        }
    }
}
