//! What a program imports and exports, and how each value crosses to and from the host.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::{Body, Label, ProcId, Program, TypeId, TypeKind, Types};

/// The most components of nested pairs that cross one by one. Pairs can double at every level, or be cyclic.
const MOST_COMPONENTS: usize = 16;

/// A type of numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Number {
    /// `int`.
    Int,
    /// `i64`.
    I64,
    /// `f64`.
    F64,
}

/// How a value crosses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Crossing {
    /// As nothing.
    Unit,
    /// As 0 or 1.
    Boolean,
    /// As itself.
    Number(Number),
    /// As the address and length of a copy.
    String,
    /// Mutable bytes, as the address and length of a copy.
    Bytes,
    /// An array or buffer, as the address and length of a copy.
    Array(Number),
    /// As its components.
    Pair(Box<[Crossing; 2]>),
    /// As a handle of the type at this position in [`Interface::handles`].
    Handle(usize),
}

impl Crossing {
    /// What crosses, in order, with pairs taken apart.
    pub fn leaves(&self) -> Vec<&Crossing> {
        match self {
            Self::Pair(parts) => parts.iter().flat_map(Self::leaves).collect(),
            leaf => vec![leaf],
        }
    }
}

/// A type whose values cross as handles.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct HandleType {
    /// The type, as it is first written.
    pub ty: TypeId,
    /// Whether passing such a handle to the program uses it up.
    pub is_linear: bool,
}

/// A proc that the host provides or may call.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct HostProc {
    /// The proc.
    pub proc: ProcId,
    /// The module of an import; `None` for an export.
    pub module: Option<Arc<str>>,
    /// The name that the host knows it by.
    pub name: Arc<str>,
    /// How each argument crosses.
    pub params: Vec<Crossing>,
    /// How the result crosses.
    pub result: Crossing,
}

impl HostProc {
    /// All that crosses in either direction, with pairs taken apart.
    pub fn leaves(&self) -> impl Iterator<Item = &Crossing> {
        self.params.iter().chain([&self.result]).flat_map(Crossing::leaves)
    }
}

/// The boundary of a program. It depends on the types alone, and not on how they are laid out.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Interface {
    /// The imports and exports, in the order of their procs.
    pub procs: Vec<HostProc>,
    /// The types of handles. Two types share one if they are the same once their outermost names are unfolded.
    pub handles: Vec<HandleType>,
}

impl Interface {
    /// The interface of a program, in which this may unfold types.
    pub fn of(program: &mut Program) -> Self {
        let mut survey =
            Survey { types: &mut program.types, handles: Vec::new(), known: FxHashMap::default() };
        let mut procs = Vec::new();
        for (id, proc) in &program.procs {
            let (module, name) = match (&proc.body, &proc.export) {
                (Body::Import { module, name }, _) => (Some(module.clone()), name.clone()),
                (_, Some(name)) => (None, name.clone()),
                _ => continue,
            };
            let params = proc.params.iter().map(|&param| survey.crossing(program.vars[param].ty)).collect();
            procs.push(HostProc { proc: id, module, name, params, result: survey.crossing(proc.result) });
        }
        Self { procs, handles: survey.handles }
    }

    /// Whether any string or array crosses.
    pub fn uses_scratch(&self) -> bool {
        self.procs
            .iter()
            .flat_map(HostProc::leaves)
            .any(|it| matches!(it, Crossing::String | Crossing::Bytes | Crossing::Array(_)))
    }
}

struct Survey<'a> {
    types: &'a mut Types,
    handles: Vec<HandleType>,
    known: FxHashMap<TypeId, usize>,
}

impl Survey<'_> {
    /// The recursion is no deeper than [`MOST_COMPONENTS`].
    fn crossing(&mut self, ty: TypeId) -> Crossing {
        let direct = match self.types.head(ty) {
            TypeKind::Unit => Some(Crossing::Unit),
            TypeKind::String => Some(Crossing::String),
            TypeKind::Bytes => Some(Crossing::Bytes),
            TypeKind::Array(_, element) | TypeKind::Buffer(_, element) => {
                self.number(element).map(Crossing::Array)
            }
            TypeKind::Pair(first, second) if self.is_narrow(ty) => {
                Some(Crossing::Pair(Box::new([self.crossing(first), self.crossing(second)])))
            }
            TypeKind::Sum(_, fields) => {
                let is_boolean = fields.iter().map(|field| field.label).eq([Label::FALSE, Label::TRUE])
                    && fields.iter().all(|field| self.types.head(field.ty) == TypeKind::Unit);
                is_boolean.then_some(Crossing::Boolean)
            }
            _ => self.number(ty).map(Crossing::Number),
        };
        direct.unwrap_or_else(|| {
            Crossing::Handle(*self.known.entry(self.types.unfold(ty)).or_insert_with(|| {
                self.handles.push(HandleType { ty, is_linear: self.types.is_linear(ty) });
                self.handles.len() - 1
            }))
        })
    }

    fn number(&mut self, ty: TypeId) -> Option<Number> {
        match self.types.head(ty) {
            TypeKind::Int => Some(Number::Int),
            TypeKind::I64 => Some(Number::I64),
            TypeKind::F64 => Some(Number::F64),
            _ => None,
        }
    }

    fn is_narrow(&mut self, pair: TypeId) -> bool {
        let (mut work, mut components) = (vec![pair], 1);
        while let Some(ty) = work.pop().filter(|_| components <= MOST_COMPONENTS) {
            if let TypeKind::Pair(first, second) = self.types.head(ty) {
                work.extend([first, second]);
                components += 1;
            }
        }
        components <= MOST_COMPONENTS
    }
}
