//! How a call with limits ended.

use crate::control::Stopped;
use crate::error::{Error, ErrorKind};

/// How a call with limits ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome<A> {
    /// An answer, proved optimal if there is an objective.
    Found(A),
    /// The call was stopped before it could prove this answer optimal.
    Unproved {
        /// The best answer so far.
        answer: A,
        /// A cost that no answer beats, with the objectives ranked.
        bound: Vec<i64>,
    },
    /// No answer exists.
    Impossible,
    /// The call was stopped before it found an answer. One may exist.
    Unknown,
}

impl<A> Outcome<A> {
    /// The answer, proved best or not.
    pub fn answer(self) -> Option<A> {
        match self {
            Self::Found(answer) | Self::Unproved { answer, .. } => Some(answer),
            Self::Impossible | Self::Unknown => None,
        }
    }

    /// Converts the answer, if there is one.
    pub fn map<B>(self, convert: impl FnOnce(A) -> B) -> Outcome<B> {
        match self {
            Self::Found(answer) => Outcome::Found(convert(answer)),
            Self::Unproved { answer, bound } => {
                Outcome::Unproved { answer: convert(answer), bound }
            }
            Self::Impossible => Outcome::Impossible,
            Self::Unknown => Outcome::Unknown,
        }
    }

    /// The proved answer, or `None` if none exists.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Stopped`] if the call was stopped before either was proved.
    pub fn proved(self) -> Result<Option<A>, Error> {
        match self {
            Self::Found(answer) => Ok(Some(answer)),
            Self::Impossible => Ok(None),
            Self::Unproved { .. } | Self::Unknown => Err(Stopped.into()),
        }
    }

    /// Makes a stop an outcome, where it was an error.
    pub(crate) fn unless_stopped(
        attempt: impl FnOnce() -> Result<Self, Error>,
    ) -> Result<Self, Error> {
        attempt().or_else(|error| {
            if error.kind() == ErrorKind::Stopped { Ok(Self::Unknown) } else { Err(error) }
        })
    }
}
