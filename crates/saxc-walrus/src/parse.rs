//! Parsing a module in a way that lets its locals be told apart.

use std::sync::mpsc;

use rustc_hash::FxHashMap;
use walrus::{FunctionId, LocalId, Module, ModuleConfig};

/// A module read from bytes, with the numbering of its locals.
///
/// [`Module::from_buffer`] keeps neither the numbers nor the names of locals. A module that is built with
/// `walrus` has no need of this.
#[derive(Debug)]
pub struct Parsed {
    /// The module.
    pub module: Module,
    locals: FxHashMap<FunctionId, Vec<LocalId>>,
}

impl Parsed {
    /// Parses and validates a module.
    ///
    /// # Errors
    ///
    /// If `walrus` cannot read it.
    pub fn new(wasm: &[u8]) -> walrus::Result<Self> {
        let (sender, receiver) = mpsc::channel();
        let mut config = ModuleConfig::new();
        config.on_parse(move |module, indices| {
            module.funcs.iter_local().try_for_each(|(function, _)| {
                let locals = (0..).map_while(|index| indices.get_local(function, index).ok());
                Ok(sender.send((function, locals.collect()))?)
            })
        });
        let module = config.parse(wasm)?;
        Ok(Self { module, locals: receiver.try_iter().collect() })
    }

    /// A function's parameters and other locals, by their index in the bytes.
    pub fn locals(&self, function: FunctionId) -> &[LocalId] {
        self.locals.get(&function).map_or(&[], Vec::as_slice)
    }
}
