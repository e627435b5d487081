//! Running a program, and comparing the outcomes.

mod mir;
mod native;
mod wasm;

use std::fmt::{self, Display};

use saxc::{Error, Failure, Limits, Memory, Options, Program, Target};

pub(crate) use self::wasm::Engine;
use crate::properties::guarded;
use crate::{Finding, Way};

/// What a user sees of a run.
#[derive(Default, PartialEq, Eq)]
pub(crate) struct Outcome {
    pub status: i32,
    stdout: Vec<u8>,
    stderr: Vec<u8>,
}

/// The line of JSON with which a build with counters ends.
#[derive(Default)]
pub(crate) struct Counters(String);

impl Counters {
    pub fn get(&self, name: &str) -> Option<i64> {
        let (_, rest) = self.0.split_once(&format!("\"{name}\":"))?;
        rest.split([',', '}']).next()?.parse().ok()
    }
}

impl Outcome {
    fn fail(&mut self, message: &[u8]) {
        self.status = 3;
        self.stderr.extend([b"error: ", message, b"\n"].concat());
    }

    fn take_counters(&mut self) -> Counters {
        let start = self.stderr.windows(14).rposition(|window| window == b"{\"heap_allocs\"");
        let line = start.map(|start| self.stderr.split_off(start)).unwrap_or_default();
        Counters(String::from_utf8_lossy(&line).into_owned())
    }
}

impl Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [stdout, stderr] =
            [&self.stdout, &self.stderr].map(|bytes| bytes[..bytes.len().min(400)].escape_ascii());
        write!(f, "status {}, stdout \"{stdout}\", stderr \"{stderr}\"", self.status)
    }
}

/// What the interpreter makes of a program, with which every other way must agree.
pub(crate) struct Reference {
    pub outcome: Outcome,
    /// Whether all that the program allocated must have been freed by its end.
    pub frees_everything: bool,
}

impl Reference {
    /// `None` if the program is too costly to compare: it ends, but maybe after exponentially many steps.
    pub fn of(program: &Program) -> Result<Option<Self>, Finding> {
        let mut limits = Limits::default();
        (limits.steps, limits.memory_bytes) = (200_000, 4 << 20);
        let mut outcome = Outcome::default();
        let Outcome { stdout, stderr, .. } = &mut outcome;
        let result =
            guarded(None, || saxc::interpret_with_errors(program, &Options::new(), &limits, stdout, stderr))?;
        let frees_everything = result.is_ok();
        let message = match result {
            Ok(()) => None,
            Err(Error::Failed(Failure::Exited(status))) => {
                outcome.status = status.into();
                None
            }
            Err(Error::Failed(Failure::Aborted(message))) => Some(message),
            Err(Error::Failed(Failure::Uncaught(value))) => {
                Some([b"uncaught exception ", &value[..]].concat())
            }
            Err(Error::Failed(failure @ (Failure::DivisionByZero | Failure::IndexOutOfBounds))) => {
                Some(failure.to_string().into_bytes())
            }
            Err(Error::Failed(Failure::OutOfMemory | Failure::OutOfSteps)) => return Ok(None),
            Err(error) => return Err(Finding::new(None, "the interpreter fails", error)),
        };
        if let Some(message) = message {
            outcome.fail(&message);
        }
        Ok(Some(Self { outcome, frees_everything }))
    }

    /// Compiles and runs `program`, which must do the same.
    pub fn compare(&self, program: &Program, way: Way, engine: &Engine) -> Result<Counters, Finding> {
        let (code, options) = (crate::compiled(program, way)?, way.options());
        let outcome = if options.target == Target::C { native::run(&code) } else { engine.run(&code) };
        let mut outcome = outcome.map_err(|error| Finding::new(Some(way), "does not run", error))?;
        let counters = outcome.take_counters();
        if outcome != self.outcome {
            let detail = format!("\n  expected {}\n  but got  {outcome}", self.outcome);
            return Err(Finding::new(Some(way), "differs from the interpreter", detail));
        }
        let is_counted = options.memory == Memory::Rc && options.stats;
        if is_counted && self.frees_everything && counters.get("live_cells") != Some(0) {
            return Err(Finding::new(Some(way), "leaks", counters.0.trim_end()));
        }
        Ok(counters)
    }
}
