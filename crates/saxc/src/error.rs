//! What can go wrong.

use crate::{Diagnostic, Failure};

/// Why a program was not checked, run or compiled.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The program is ill-formed. [`Sources::render`](crate::Sources::render) shows each error in its
    /// place.
    #[error("{}", .0.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n"))]
    Rejected(Vec<Diagnostic>),
    /// The options cannot be honoured.
    #[error(transparent)]
    Options(#[from] OptionsError),
    /// An interpreted program stopped early.
    #[error(transparent)]
    Failed(#[from] Failure),
    /// A memory model or back end that was given to [`compile_with`](crate::compile_with) failed.
    #[error(transparent)]
    Extension(saxc_lir::Error),
    /// A bug in saxc: one stage refused what another made.
    #[error("internal compiler error: {0}")]
    Internal(String),
}

/// An option that the memory model or target cannot honour.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct OptionsError {
    message: String,
}

impl OptionsError {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into() }
    }
}
