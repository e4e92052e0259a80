//! Why work on a formula broke off.

use crate::control::Stopped;
use crate::error::{Error, ErrorKind};

#[derive(Debug)]
pub enum Halt {
    Stopped,
    Failed(Error),
}

pub fn fault(message: &str) -> Error {
    Error::new(ErrorKind::Internal, format!("fault in the search: {message}"))
}

impl Halt {
    pub fn internal(message: &str) -> Self {
        Self::Failed(fault(message))
    }

    /// A stop as `None`, and a failure as an error.
    pub fn split<T>(result: Result<T, Self>) -> Result<Option<T>, Error> {
        match result {
            Ok(value) => Ok(Some(value)),
            Err(Self::Stopped) => Ok(None),
            Err(Self::Failed(error)) => Err(error),
        }
    }
}

impl From<Stopped> for Halt {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}
