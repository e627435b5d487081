//! Modules: functions, globals, types and exports.

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

use crate::{Body, Func, GcType, GcTypeData, Global, Memory, Operand, Signature, SignatureData, Type};

/// A whole program. Names are for people only: they may hold any text, and need not be unique.
#[derive(Clone, Debug, Default)]
pub struct Module {
    /// The functions, defined and imported.
    pub funcs: PrimaryMap<Func, Function>,
    /// The global variables, all mutable.
    pub globals: PrimaryMap<Global, GlobalData>,
    /// The struct and array types.
    pub gc_types: PrimaryMap<GcType, GcTypeData>,
    /// What the host can reach, besides the memory, which is always exported as `memory`.
    pub exports: Vec<Export>,
    /// The linear memory and its static data.
    pub memory: Memory,
    /// What [`Inst::place`](crate::Inst::place) refers to.
    pub places: crate::Places,
    signatures: PrimaryMap<Signature, SignatureData>,
    interned: FxHashMap<SignatureData, Signature>,
}

/// A function.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Function {
    /// What traps and profiles call it.
    pub name: String,
    /// Its type.
    pub signature: Signature,
    /// Its code.
    pub definition: Definition,
}

impl Function {
    /// The body, if it is defined here.
    pub fn body(&self) -> Option<&Body> {
        match &self.definition {
            Definition::Body(body) => Some(body),
            _ => None,
        }
    }

    /// The body, to be changed.
    pub fn body_mut(&mut self) -> Option<&mut Body> {
        match &mut self.definition {
            Definition::Body(body) => Some(body),
            _ => None,
        }
    }
}

/// Where the code of a function is.
#[derive(Clone, Debug)]
pub enum Definition {
    /// Nowhere yet. A valid module has no such function.
    Missing,
    /// In the host, which may call exports in turn.
    Import {
        /// The first half of the import's name.
        module: String,
        /// The second half.
        name: String,
    },
    /// Here.
    Body(Body),
}

/// A global variable.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GlobalData {
    /// What people call it.
    pub name: String,
    /// Its type.
    pub ty: Type,
    /// What it starts with. This may be changed at any time.
    pub init: Init,
}

/// The first value of a global.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Init {
    /// Zero or null.
    Zero,
    /// A constant of the global's type.
    Constant(Operand),
    /// The final [`Memory::data_end`], as an `I32`.
    DataEnd,
}

impl<T: Into<Operand>> From<T> for Init {
    fn from(constant: T) -> Self {
        Init::Constant(constant.into())
    }
}

/// Something that the host can reach by name.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Export {
    /// The name, unique in the module.
    pub name: String,
    /// What it names.
    pub item: Exported,
}

/// What an [`Export`] names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exported {
    /// A function.
    Func(Func),
    /// A global.
    Global(Global),
}

impl Module {
    /// An empty module.
    pub fn new() -> Self {
        Self::default()
    }

    /// The one [`Signature`] with these types.
    pub fn intern_signature(&mut self, params: &[Type], results: &[Type]) -> Signature {
        let data = SignatureData { params: params.to_vec(), results: results.to_vec() };
        *self.interned.entry(data).or_insert_with_key(|data| self.signatures.push(data.clone()))
    }

    /// All interned signatures.
    pub fn signatures(&self) -> &PrimaryMap<Signature, SignatureData> {
        &self.signatures
    }

    /// Cuts every signature down to its first `limit` parameters and results.
    pub(crate) fn truncate_signatures(&mut self, limit: usize) {
        self.interned.clear();
        for (id, signature) in &mut self.signatures {
            signature.params.truncate(limit);
            signature.results.truncate(limit);
            self.interned.entry(signature.clone()).or_insert(id);
        }
    }

    /// The type of a function.
    pub fn signature_of(&self, func: Func) -> &SignatureData {
        &self.signatures[self.funcs[func].signature]
    }

    /// Adds a function that can be called at once, and gets its body from a [`Builder`](crate::Builder) later.
    pub fn declare_func(&mut self, name: impl Into<String>, params: &[Type], results: &[Type]) -> Func {
        let signature = self.intern_signature(params, results);
        self.funcs.push(Function { name: name.into(), signature, definition: Definition::Missing })
    }

    /// Adds a function that the host supplies.
    pub fn import_func(&mut self, module: &str, name: &str, params: &[Type], results: &[Type]) -> Func {
        let func = self.declare_func(name, params, results);
        self.funcs[func].definition = Definition::Import { module: module.into(), name: name.into() };
        func
    }

    /// Adds a global. `init` is a constant or an [`Init`].
    pub fn add_global(&mut self, name: impl Into<String>, ty: Type, init: impl Into<Init>) -> Global {
        self.globals.push(GlobalData { name: name.into(), ty, init: init.into() })
    }

    /// The constant that a global starts with, as things stand; `None` for a null function reference.
    pub fn initial_value(&self, global: Global) -> Option<Operand> {
        match self.globals[global].init {
            Init::Zero => self.globals[global].ty.zero(),
            Init::Constant(constant) => Some(constant),
            Init::DataEnd => Some(self.memory.data_end().into()),
        }
    }

    /// Lets the host call `func`.
    pub fn export_func(&mut self, name: impl Into<String>, func: Func) {
        self.exports.push(Export { name: name.into(), item: Exported::Func(func) });
    }

    /// Lets the host read and write `global`.
    pub fn export_global(&mut self, name: impl Into<String>, global: Global) {
        self.exports.push(Export { name: name.into(), item: Exported::Global(global) });
    }
}
