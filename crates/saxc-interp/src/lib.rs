//! The reference interpreter: what a checked Sax program means.
//!
//! It walks the commands of a [`Program`] and ignores types and modes, but for the width of a converted
//! number. Every value lives in one garbage-collected table and the control stack is a vector, so depth
//! costs no native stack, and tail calls run in constant space.

#![forbid(unsafe_code)]

mod array;
mod builtins;
mod heap;
mod host;
mod machine;
mod numbers;
mod places;
mod print;

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use saxc_core::{ProcId, Program};

pub use host::{Errno, Host, Isolated, OpenMode};

/// What a run may use before it is stopped.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// Commands run and values printed. Unlimited by default.
    pub steps: u64,
    /// Live data, as the interpreter stores it, which takes more room than in compiled code. 4 GiB by
    /// default.
    pub memory_bytes: u64,
    /// Pending cuts and their variables. 1 GiB by default.
    pub stack_bytes: u64,
    /// A flag that another thread may raise to stop the run.
    pub interrupt: Option<Arc<AtomicBool>>,
}

impl Default for Limits {
    fn default() -> Self {
        Self { steps: u64::MAX, memory_bytes: 4 << 30, stack_bytes: 1 << 30, interrupt: None }
    }
}

/// Why a run stopped early. Its `Display` is the message that compiled code gives.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// An integer was divided by zero.
    #[error("division by zero")]
    DivisionByZero,
    /// An index or slice lay outside its array, buffer or string.
    #[error("index out of bounds")]
    IndexOutOfBounds,
    /// A length was negative or too great.
    #[error("invalid length")]
    InvalidLength,
    /// A thunk needed its own value.
    #[error("a thunk forced itself")]
    ThunkForcedItself,
    /// The program called `_abort_` with these bytes.
    #[error("{}", String::from_utf8_lossy(.0))]
    Aborted(Vec<u8>),
    /// No handler caught an exception, which prints as these bytes.
    #[error("uncaught exception {}", String::from_utf8_lossy(.0))]
    Uncaught(Vec<u8>),
    /// The program called `_exit_` with this status, which may be 0.
    #[error("exit with status {0}")]
    Exited(u8),
    /// The run passed [`Limits::memory_bytes`].
    #[error("out of memory")]
    OutOfMemory,
    /// The run passed [`Limits::stack_bytes`].
    #[error("stack exhausted")]
    StackExhausted,
    /// The run passed [`Limits::steps`].
    #[error("step limit exceeded")]
    OutOfSteps,
    /// [`Limits::interrupt`] was raised.
    #[error("interrupted")]
    Interrupted,
    /// The program called an import, and the interpreter has no host.
    #[error("the interpreter cannot call the import `{name}` of module `{module}`")]
    Import {
        /// The module that should provide it.
        module: Arc<str>,
        /// Its name in that module.
        name: Arc<str>,
    },
    /// The host could not give `_read_` the standard input.
    #[error("cannot read the input")]
    Input,
    /// The sink refused some output.
    #[error("cannot write the output: {0}")]
    Output(#[from] io::Error),
}

/// Runs each of `entry_points` and writes `value NAME = V` to `output`, after whatever the proc printed.
///
/// Output comes in small pieces, so give a buffered sink.
///
/// # Errors
///
/// The first failure; the entry points after it do not run.
///
/// # Panics
///
/// If `program` is ill-typed, which the checker's result never is, or an entry point takes parameters.
pub fn run(
    program: &Program,
    entry_points: &[ProcId],
    limits: &Limits,
    output: &mut dyn io::Write,
) -> Result<(), Failure> {
    run_with(program, entry_points, true, limits, output, &mut io::sink(), &mut Isolated)
}

/// Like [`run`], with a sink for standard error, a host, and the choice not to print the values.
///
/// # Errors
///
/// The first failure.
pub fn run_with(
    program: &Program,
    entry_points: &[ProcId],
    print_values: bool,
    limits: &Limits,
    output: &mut dyn io::Write,
    errors: &mut dyn io::Write,
    host: &mut dyn Host,
) -> Result<(), Failure> {
    let places = places::Places::of(program);
    let mut machine = machine::Machine::new(program, &places, limits, output, errors, host);
    for &proc in entry_points {
        let value = machine.run(proc)?;
        if print_values {
            write!(machine.output, "value {} = ", program.procs[proc].name)?;
            machine.print(value)?;
            writeln!(machine.output)?;
        }
    }
    Ok(())
}
