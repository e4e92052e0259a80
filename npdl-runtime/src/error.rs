//! The one error type.

use std::fmt;

/// Why a call failed. Its text names the cause.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An input row holds a value outside its column's domain.
    Domain,
    /// A rule divided by zero, or stored a value that does not fit.
    Arithmetic,
    /// A rule made more rows or clauses than the size limit allows.
    SizeLimit,
    /// The time limit passed or the call was cancelled, and the call has no partial result.
    Stopped,
    /// A file could not be read or written, or is malformed.
    File,
    /// The call does not apply to this program or to these arguments.
    Unsupported,
    /// An outside solver failed, or its answer is wrong.
    Solver,
    /// A fault in this crate, caught before it could give a wrong answer.
    Internal,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    pub(crate) fn internal(what: &str) -> Self {
        Self::new(
            ErrorKind::Internal,
            format!("{what}; this is a fault in npdatalog, so please report it"),
        )
    }

    /// The kind of failure.
    #[must_use]
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

// `main` and `unwrap` print errors with `Debug`, so it shows the message unescaped.
impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:?}: {}", self.kind, self.message)
    }
}

impl std::error::Error for Error {}

static_assertions::assert_impl_all!(Error: Send, Sync);
