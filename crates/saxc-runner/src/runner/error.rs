//! The ways in which a run ends badly.

use std::fmt::{Display, Write};
use std::path::PathBuf;

use wasmtime::{FrameInfo, GcHeapOutOfMemory, Trap, WasmBacktrace};

use super::wasi::Exit;

/// Why a module did not run to its end.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// The bytes are not a module that the engine accepts.
    #[error("invalid Wasm module: {0}")]
    InvalidModule(String),
    /// The module has exports to call, but nothing to run.
    #[error("the module has no `_start` function to run")]
    NotACommand,
    /// The module needs something that the runner does not provide.
    #[error("missing import `{name}` of module `{module}`")]
    MissingImport {
        /// The module that should provide it.
        module: String,
        /// Its name in that module.
        name: String,
    },
    /// The module imports a WASI function at the wrong type.
    #[error("the import `{name}` must have the type {expected}")]
    MistypedImport {
        /// The function.
        name: String,
        /// Its type in WASI.
        expected: String,
    },
    /// The engine stopped the module.
    #[error("{message}{}", list_calls(procs))]
    Stopped {
        /// The cause, such as `stack exhausted`.
        message: String,
        /// The innermost procs that were running, innermost first, with no name twice in a row. For a module
        /// that was built with places, each is followed by ` at FILE:LINE:COLUMN`.
        procs: Vec<String>,
    },
    /// A folder that was given to [`Runner::dir`](super::Runner::dir) cannot be opened.
    #[error("cannot open the folder {}: {cause}", path.display())]
    Folder {
        /// The folder.
        path: PathBuf,
        /// What the system says.
        cause: String,
    },
    /// The host could not give the engine what it needs.
    #[error("cannot start the engine: {0}")]
    Engine(String),
}

impl RunError {
    /// The status with which `saxc run` exits: 1 if there was nothing to run or a folder is missing, and otherwise 3.
    pub fn exit_status(&self) -> u8 {
        match self {
            Self::InvalidModule(_) | Self::NotACommand | Self::Folder { .. } => 1,
            _ => 3,
        }
    }

    pub(super) fn stopped(message: impl Display) -> Self {
        Self::Stopped { message: message.to_string(), procs: Vec::new() }
    }

    pub(super) fn engine(cause: impl Display) -> Self {
        Self::Engine(format!("{cause:#}"))
    }

    pub(super) fn invalid_module(cause: impl Display) -> Self {
        Self::InvalidModule(format!("{cause:#}"))
    }
}

fn list_calls(procs: &[String]) -> String {
    procs.iter().fold(String::new(), |mut text, proc| {
        let _ = write!(text, "\n  in {proc}");
        text
    })
}

/// The engine reports an orderly exit as an error too; this tells the two apart.
pub(super) fn exit_status(error: &wasmtime::Error) -> Result<u8, RunError> {
    if let Some(&Exit(status)) = error.downcast_ref() {
        return Ok(status);
    }
    let message = match error.downcast_ref::<Trap>() {
        Some(Trap::StackOverflow) => "stack exhausted".to_owned(),
        Some(Trap::Interrupt) => "time limit exceeded".to_owned(),
        Some(Trap::AllocationTooLarge) => "out of memory".to_owned(),
        Some(trap) => trap.to_string(),
        None if error.is::<GcHeapOutOfMemory<()>>() => "out of memory".to_owned(),
        None => error.root_cause().to_string(),
    };
    let frames = error.downcast_ref::<WasmBacktrace>().map_or(&[][..], WasmBacktrace::frames);
    let mut procs: Vec<String> = frames.iter().map(name).collect();
    procs.dedup();
    Err(RunError::Stopped { message, procs })
}

fn name(frame: &FrameInfo) -> String {
    frame.func_name().map_or_else(|| format!("function {}", frame.func_index()), str::to_owned)
}
