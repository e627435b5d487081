//! The properties that need no engine.

use std::fmt::{self, Display};
use std::panic::{self, AssertUnwindSafe};

use saxc::{Error, FileId, Options, Program, Target};
use wasmparser::Validator;

use crate::Way;

/// A property that does not hold.
#[derive(Clone, Debug)]
pub struct Finding {
    /// The way that went wrong, unless the front end did.
    pub way: Option<Way>,
    /// Which property it is. Shrinking preserves this.
    pub kind: &'static str,
    /// What was seen.
    pub detail: String,
}

impl Finding {
    pub(crate) fn new(way: Option<Way>, kind: &'static str, detail: impl Display) -> Self {
        Self { way, kind, detail: detail.to_string() }
    }
}

impl Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}] {}: {}", self.way.map_or("front end", Way::name), self.kind, self.detail)
    }
}

/// Turns a panic into a finding.
pub(crate) fn guarded<T>(way: Option<Way>, work: impl FnOnce() -> T) -> Result<T, Finding> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let message =
            payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref().copied());
        Finding::new(way, "panic", message.unwrap_or_default())
    })
}

fn parsed(source: &str) -> Result<Program, Finding> {
    guarded(None, || saxc::parse(source, FileId(0)))?
        .map_err(|errors| Finding::new(None, "syntax error", format!("{errors:?}")))
}

/// `source` parses, and what the printer makes of it parses to the same text and is accepted.
///
/// # Errors
///
/// The step that failed.
pub fn accepted(source: &str) -> Result<Program, Finding> {
    let original = parsed(source)?;
    let printed = original.to_string();
    let program = parsed(&printed)?;
    if program.to_string() != printed {
        return Err(Finding::new(None, "printing does not round-trip", printed));
    }
    guarded(None, || saxc::check(&program, &Options::new()))?.map_err(|error| match error {
        Error::Rejected(errors) => Finding::new(None, "rejected", format!("{:?}", errors[0])),
        error => Finding::new(None, "rejected", error),
    })?;
    Ok(program)
}

/// `source` parses, and the checker rejects it.
///
/// # Errors
///
/// The step that failed.
pub fn rejected(source: &str) -> Result<(), Finding> {
    let program = parsed(source)?;
    match guarded(None, || saxc::check(&program, &Options::new()))? {
        Err(Error::Rejected(_)) => Ok(()),
        other => Err(Finding::new(None, "a mutant is not rejected", format!("{other:?}"))),
    }
}

/// `program` compiles, and a Wasm module validates.
///
/// # Errors
///
/// The step that failed.
pub fn compiled(program: &Program, way: Way) -> Result<Vec<u8>, Finding> {
    let options = way.options();
    let output = guarded(Some(way), || saxc::compile(program, &options))?
        .map_err(|error| Finding::new(Some(way), "does not compile", error))?;
    if options.target == Target::Wasm {
        let validation = Validator::new().validate_all(&output.bytes);
        validation.map_err(|error| Finding::new(Some(way), "invalid module", error))?;
    }
    Ok(output.bytes)
}
