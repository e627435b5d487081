//! Why a command stops early, and with which exit status.

use std::fmt::Display;
use std::io::{self, Write};

pub(crate) struct Stop {
    status: u8,
    /// All that goes to standard error.
    text: Vec<u8>,
}

impl Stop {
    pub(super) fn new(status: u8, message: impl Display) -> Self {
        Self { status, text: format!("error: {message}\n").into_bytes() }
    }

    /// A file that cannot be read or written, or a program that cannot be compiled.
    pub(super) fn input(message: impl Display) -> Self {
        Self::new(1, message)
    }

    /// Nothing failed, but the user may not have got what they expected.
    pub(super) fn warning(message: impl Display) -> Self {
        Self { status: 0, text: format!("warning: {message}\n").into_bytes() }
    }

    pub(super) fn rejected(diagnostics: String) -> Self {
        Self { status: 1, text: diagnostics.into_bytes() }
    }

    pub(super) fn usage(message: impl Display) -> Self {
        Self::new(2, message)
    }

    /// A failure at run time. A program's own message need not be UTF-8.
    pub(super) fn failure(message: &[u8]) -> Self {
        Self { status: 3, text: [b"error: ", message, b"\n"].concat() }
    }

    /// Whoever read the output has seen enough.
    pub(super) fn closed_pipe() -> Self {
        Self { status: 0, text: Vec::new() }
    }

    /// Writes the message, and returns the exit status.
    pub(crate) fn report(self) -> u8 {
        // If standard error is closed too, the status is all that is left to give.
        let _ = saxc_runner::Patient(io::stderr()).write_all(&self.text);
        self.status
    }
}
