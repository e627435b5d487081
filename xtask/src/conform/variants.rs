//! The programs that are derived from one file.

use saxc_ast::{FileId, Program};

use crate::{Result, tools};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Mode {
    Linear,
    Shared,
    Stack,
}

impl Mode {
    /// The file as it is, or without its `fail` definitions and with this mode before every sum.
    pub fn apply(self, file: &[u8]) -> Result<Vec<u8>> {
        let word = match self {
            Self::Linear => return Ok(file.to_vec()),
            Self::Shared => "@shared",
            Self::Stack => "@stack",
        };
        let mut program = parse(file)?;
        program.defs.retain(|def| !def.must_fail);
        Ok(tools::with_sums_at(word, &program.to_string()).into_bytes())
    }
}

/// For each `fail` definition: its name, and the file with that one unmarked and the others removed.
pub fn unmarked(file: &[u8]) -> Result<Vec<(String, String)>> {
    let program = parse(file)?;
    let marked = program.defs.iter().enumerate().filter(|(_, def)| def.must_fail);
    let unmark = |index: usize| {
        let mut program = program.clone();
        program.defs[index].must_fail = false;
        program.defs.retain(|def| !def.must_fail);
        program.to_string()
    };
    Ok(marked.map(|(index, def)| (program.names.text(def.name.symbol).to_string(), unmark(index))).collect())
}

fn parse(file: &[u8]) -> Result<Program> {
    Ok(saxc_parse::parse(&saxc_parse::decode(file)?, FileId(0))
        .map_err(|mut errors| errors.swap_remove(0))?)
}
