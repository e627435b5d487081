//! How each type is represented, decided from the whole program.
//!
//! Assumes a specialised program, whose modes are linear, shared or stack. Ensures that wherever two
//! types meet, through subtyping or instantiation, their values have the same scalars in the same
//! order, so that passing a value never converts it.
//!
//! - A unit is no scalar, a number is one, and a pair is those of its components.
//! - A sum whose alternatives are all empty is a tag. A small one that is not recursive is a tag and
//!   the scalars of its payloads, overlaid. Any other is an immediate or a cell, with a number beside it if
//!   that spares cells.
//! - A type variable is one scalar: 32 bits, or 64 if the program passes an `i64` or `f64` to code
//!   that is not specialised. So a type that is passed there, and is wider than one scalar, is boxed
//!   everywhere, and one with no scalar is padded where it stands for the variable.
//! - An exception is one pointer, which is the immediate 0 when there is none. A linear value that a
//!   raise can abandon is counted.

#![forbid(unsafe_code)]

mod classes;
mod ctors;
mod graph;
mod meetings;
mod numbers;
mod promotion;
mod raises;
mod unwinding;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;
use saxc_core::{CmdId, Interface, Label, ProcId, Program, TypeId, TypeKind};
use saxc_mir::{ClassId, CtorId, Data, Rep};
use saxc_poly::ClosurePlan;

use crate::classes::{Class, ClassIndex};
use crate::graph::Graph;
pub use crate::graph::{Slot, Ty};
use crate::raises::Raises;

/// What the memory model and the optimisation level ask of a layout.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Whether small sums with payloads travel as several scalars.
    pub unbox_sums: bool,
    /// Whether cells are the engine's objects: every closure is then a cell that holds its code, and
    /// an array's element is one scalar.
    pub engine_objects: bool,
}

/// Where the payload of one alternative of a sum is kept.
#[derive(Clone, Debug)]
pub enum Storage {
    /// At these positions among the sum's scalars, of which the first is the tag if there are
    /// several alternatives.
    Inline(Vec<usize>),
    /// In a cell, or nowhere if the constructor is an immediate.
    Boxed(CtorId),
    /// It is one number, of this kind, and its bits are the sum's second scalar. The first is an immediate.
    Beside(Rep),
}

/// How an exception travels: as one more result, which is the immediate 0 when there is none.
#[derive(Clone, Copy, Debug)]
pub struct Exceptions {
    /// The type of exceptions.
    pub ty: Ty,
    /// The class of that result.
    pub class: ClassId,
    /// The cell that holds the scalars of an exception, unless `class` is that of `ty` itself.
    pub wrapper: Option<CtorId>,
}

/// One alternative of a class of sums.
#[derive(Clone, Debug)]
pub struct Variant {
    /// What a switch on the sum compares.
    pub index: u32,
    /// Where its payload is.
    pub storage: Storage,
}

/// How one method of a class of closures is called, after the closure itself.
#[derive(Clone, Debug)]
pub struct Signature {
    /// How many bit tags it takes.
    pub tags: usize,
    /// The scalars of its argument.
    pub arg: Vec<Rep>,
}

/// The representation of every type that a program mentions.
pub struct Layout {
    graph: Graph,
    classes: PrimaryMap<ClassIndex, Class>,
    class_of: SecondaryMap<Ty, ClassIndex>,
    reps: SecondaryMap<Ty, Vec<Rep>>,
    proc_results: SecondaryMap<ProcId, Slot>,
    variants: FxHashMap<Slot, Variant>,
    method_indices: FxHashMap<Slot, u32>,
    signatures: SecondaryMap<ClassId, Vec<Signature>>,
    closures: FxHashMap<CmdId, CtorId>,
    raises: Raises,
    exceptions: Option<Exceptions>,
}

/// What of a program is seen from outside it.
#[derive(Clone, Copy)]
pub struct Outside<'a> {
    /// The procs whose results are printed.
    pub entries: &'a [ProcId],
    /// What it imports and exports.
    pub interface: &'a Interface,
}

/// Lays out a program.
pub fn lay_out(
    program: &mut Program,
    plan: &ClosurePlan,
    outside: Outside<'_>,
    options: Options,
) -> (Layout, Data) {
    let (graph, proc_results) = meetings::find(program);
    let mut layout = Layout {
        graph,
        classes: PrimaryMap::new(),
        class_of: SecondaryMap::new(),
        reps: SecondaryMap::new(),
        proc_results,
        variants: FxHashMap::default(),
        method_indices: FxHashMap::default(),
        signatures: SecondaryMap::new(),
        closures: FxHashMap::default(),
        raises: Raises::default(),
        exceptions: None,
    };
    layout.raises = layout.find_raises(program);
    let mut data = Data::default();
    layout.choose_shapes(program, plan, outside, options, &mut data);
    layout.add_exceptions(program, &mut data);
    layout.fill_cells(&program.types, &mut data);
    layout.add_closures(program, plan, options, &mut data);
    (layout, data)
}

impl Layout {
    /// A type that the program mentions, unfolded.
    pub fn ty(&self, ty: TypeId) -> Ty {
        self.graph.known(ty)
    }

    /// The outermost constructor of a type. It is never a name.
    pub fn kind(&self, ty: Ty) -> &TypeKind {
        self.graph.kind(ty)
    }

    /// The scalars of a variable of this type.
    pub fn reps(&self, ty: Ty) -> &[Rep] {
        &self.reps[ty]
    }

    /// The `n`th place inside a type: a component, an element, or a function's argument or result.
    pub fn slot(&self, ty: Ty, n: usize) -> Slot {
        self.graph.slot(ty, n)
    }

    /// The place under a label of a sum or lazy record.
    pub fn labelled(&self, ty: Ty, label: Label) -> Slot {
        self.graph.labelled(ty, label)
    }

    /// The place of a proc's result.
    pub fn result(&self, proc: ProcId) -> Slot {
        self.proc_results[proc]
    }

    /// The type in a place.
    pub fn content(&self, slot: Slot) -> Ty {
        self.graph.content(slot)
    }

    /// Whether a place must hold a scalar even if its type has none.
    pub fn is_padded(&self, slot: Slot) -> bool {
        self.graph.is_polymorphic(slot) || self.graph.is_element(slot)
    }

    /// The scalars of a value in a place, with any padding.
    pub fn reps_in(&self, slot: Slot) -> &[Rep] {
        match self.reps(self.content(slot)) {
            [] if self.is_padded(slot) => &[Rep::I32],
            reps => reps,
        }
    }

    /// The scalars of a place as all the types that share it must see them.
    pub fn stored(&self, slot: Slot) -> &[Rep] {
        match &self.classes[self.class_of[self.content(slot)]].stored[..] {
            _ if self.graph.is_polymorphic(slot) => &[Rep::Opaque],
            [] if self.is_padded(slot) => &[Rep::I32],
            stored => stored,
        }
    }

    /// The class of a type's cells, unless its values are plain scalars.
    pub fn cells(&self, ty: Ty) -> Option<ClassId> {
        self.classes[self.class_of[ty]].cells
    }

    /// The class of the closures behind a function, lazy record or thunk type.
    pub fn closure_class(&self, ty: Ty) -> Option<ClassId> {
        self.classes[self.class_of[ty]].closures
    }

    /// The alternative whose payload is in this place.
    pub fn variant(&self, payload: Slot) -> &Variant {
        &self.variants[&self.graph.identity(payload)]
    }

    /// The index of the method whose result is in this place.
    pub fn method(&self, result: Slot) -> u32 {
        self.method_indices[&self.graph.identity(result)]
    }

    /// The methods of a class of closures.
    pub fn signatures(&self, class: ClassId) -> &[Signature] {
        &self.signatures[class]
    }

    /// How exceptions travel, if anything raises.
    pub fn exceptions(&self) -> Option<Exceptions> {
        self.exceptions
    }

    /// The constructor of the closure that a command makes. Its fields are the captured tags, and
    /// then the scalars of the captured variables.
    pub fn closure(&self, cmd: CmdId) -> CtorId {
        self.closures[&cmd]
    }
}
