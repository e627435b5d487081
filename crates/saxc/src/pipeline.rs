//! The stages from a checked program to its output.

use saxc_core::Program;

use crate::{Error, Options, Output, Stage};

pub(crate) fn compile(_program: Program, options: &Options) -> Result<Output, Error> {
    Err(Error::Internal(format!("no pipeline leads to the target `{}`", options.target)))
}

/// `stage` comes after [`Stage::Ast`].
pub(crate) fn emit(program: Program, _options: &Options, stage: Stage) -> Result<String, Error> {
    match stage {
        Stage::Core => Ok(program.to_string()),
        _ => Err(Error::Internal(format!("no pipeline leads to the stage `{stage}`"))),
    }
}
