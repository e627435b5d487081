//! A whole program, and what it shares with the host.

use cranelift_entity::{PrimaryMap, entity_impl};

use crate::{Data, FuncId, Function, Rep};

/// Names an [`Import`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ImportId(u32);
entity_impl!(ImportId, "import");

/// A function that the host provides.
#[derive(Clone, Debug)]
pub struct Import {
    /// The module that it comes from.
    pub module: String,
    /// Its name there.
    pub name: String,
    /// What it takes.
    pub params: Vec<Rep>,
    /// What it returns.
    pub results: Vec<Rep>,
}

/// A function that the host may call.
#[derive(Clone, Debug)]
pub struct Export {
    /// The name that the host uses.
    pub name: String,
    /// The code.
    pub function: FuncId,
}

/// A whole program.
#[derive(Clone, Debug, Default)]
pub struct Module {
    /// Its classes, constructors and static data.
    pub data: Data,
    /// Its functions. Those that the roots do not reach are ignored.
    pub functions: PrimaryMap<FuncId, Function>,
    /// What it needs from the host.
    pub imports: PrimaryMap<ImportId, Import>,
    /// What it offers to the host.
    pub exports: Vec<Export>,
    /// What runs when it is started as a command.
    pub start: Option<FuncId>,
}

/// What the code of a function can refer to.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    /// Classes, constructors and static data.
    pub data: &'a Data,
    /// Functions, of which only the signatures matter.
    pub functions: &'a PrimaryMap<FuncId, Function>,
    /// Imports.
    pub imports: &'a PrimaryMap<ImportId, Import>,
}

impl Module {
    /// What its functions can refer to.
    pub fn scope(&self) -> Scope<'_> {
        Scope { data: &self.data, functions: &self.functions, imports: &self.imports }
    }

    /// The functions that are kept whether or not anything calls them. Those that make promises come first.
    pub fn roots(&self) -> impl Iterator<Item = FuncId> + '_ {
        let promised = self.functions.iter().filter(|(_, function)| function.promised).map(|(id, _)| id);
        promised.chain(self.start).chain(self.exports.iter().map(|export| export.function))
    }
}
