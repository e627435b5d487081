//! A source file, and the reports about it.

use std::io;
use std::path::Path;

use saxc::{Error, Failure, Options, Output, Program, Sources};

use super::flags::{Flags, Listing};
use super::{Stop, files};

pub(super) struct Source {
    pub(super) sources: Sources,
    pub(super) program: Program,
}

impl Source {
    pub(super) fn read(path: &Path) -> Result<Self, Stop> {
        Self::parse(path, &files::read(path)?)
    }

    /// Syntax errors stay in the program, so that the checker reports them along with the others.
    pub(super) fn parse(path: &Path, bytes: &[u8]) -> Result<Self, Stop> {
        let name = path.display().to_string();
        if files::is_module(bytes) {
            return Err(Stop::input(format!("{name} is a Wasm module, not Sax source")));
        }
        saxc_runner::expect_source(bytes.len());
        let text = saxc::decode(bytes).map_err(|error| Stop::input(format!("{name}: {error}")))?;
        let mut sources = Sources::new();
        let file = sources.add(name, text);
        let program = saxc::parse_recovering(sources.text(file).expect("the file was added"), file);
        Ok(Self { sources, program })
    }

    pub(super) fn compile(&self, options: &Options, flags: &Flags) -> Result<Output, Stop> {
        let output = match flags.has_places() {
            true => saxc::compile_with_places(&self.program, options, &self.sources),
            false => saxc::compile(&self.program, options),
        };
        output.map_err(|error| self.explain(error))
    }

    pub(super) fn emit(&self, options: &Options, listing: Listing) -> Result<String, Stop> {
        let text = match listing {
            Listing::At(stage) => saxc::emit(&self.program, options, stage),
            Listing::After(pass) => saxc::emit_after(&self.program, options, pass),
        };
        text.map_err(|error| self.explain(error))
    }

    pub(super) fn explain(&self, error: Error) -> Stop {
        match error {
            Error::Rejected(errors) => {
                Stop::rejected(errors.iter().map(|error| self.sources.render(error)).collect())
            }
            Error::Options(error) => Stop::usage(error),
            Error::Failed(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => {
                Stop::closed_pipe()
            }
            Error::Failed(Failure::Aborted(message)) => Stop::failure(&message),
            Error::Failed(Failure::Interrupted) => Stop::failure(b"time limit exceeded"),
            Error::Failed(failure) => Stop::failure(failure.to_string().as_bytes()),
            other => Stop::input(other),
        }
    }
}
