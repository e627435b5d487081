//! The programs that are derived from one file.

use saxc_ast::{Def, FileId, Program};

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

/// A file with one `fail` definition unmarked, and the others removed.
pub struct Unmarked {
    pub name: String,
    pub text: String,
    /// The same, with the definition under a new name, so that it still cannot refer to itself.
    pub renamed: String,
}

pub fn unmarked(file: &[u8]) -> Result<Vec<Unmarked>> {
    let mut program = parse(file)?;
    let (marked, others): (Vec<_>, _) = program.defs.drain(..).partition(|def| def.must_fail);
    let unmark = |mut def: Def| {
        let name = program.names.text(def.name.symbol).to_string();
        def.must_fail = false;
        let [text, renamed] = [name.clone(), format!("{name}$unmarked")].map(|name| {
            def.name.symbol = program.names.intern(&name);
            program.defs = [&others[..], &[def.clone()]].concat();
            program.to_string()
        });
        Unmarked { name, text, renamed }
    };
    Ok(marked.into_iter().map(unmark).collect())
}

fn parse(file: &[u8]) -> Result<Program> {
    Ok(saxc_parse::parse(&saxc_parse::decode(file)?, FileId(0))
        .map_err(|mut errors| errors.swap_remove(0))?)
}
