//! What lowering needs to know about cells, arrays and strings, however they are represented.

use saxc_lir::{Error, Local, Operand, Type};
use saxc_mir::{CallGraph, ClassId, Constant, CtorId, Field, Place, Rep, Routine};

pub(crate) use saxc_mir::TokenSource;

use crate::cases::Cases;
use crate::emitter::{Emitter, Linker};

/// A scalar, with what it holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scalar {
    pub operand: Operand,
    pub rep: Rep,
}

/// A cell to be made.
pub(crate) struct Construction<'a> {
    pub ctor: CtorId,
    pub place: Place,
    pub fields: &'a [Scalar],
    /// The positions of the fields that an older stack cell keeps alive.
    pub held: &'a [usize],
    /// Which field, if any, is filled in later.
    pub hole: Option<usize>,
    pub reuse: Option<Reuse<'a>>,
    /// The constructors of the cells that follow with no call between, and reuse nothing.
    pub followed_by: &'a [CtorId],
}

impl<'a> Construction<'a> {
    /// A whole cell, in fresh memory.
    pub(crate) fn plain(ctor: CtorId, place: Place, fields: &'a [Scalar]) -> Self {
        Self { ctor, place, fields, held: &[], hole: None, reuse: None, followed_by: &[] }
    }
}

/// A dead cell of the same size class, to build in.
pub(crate) struct Reuse<'a> {
    pub token: Local,
    pub source: TokenSource,
    /// What the cell was, and still holds.
    pub ctor: CtorId,
    pub fields: &'a [Scalar],
}

/// Why an element is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reading {
    /// For a reference of its own.
    Copy,
    /// The same, but it is only read through, or the element is moved out before any update.
    Glance,
    /// To move it out, if nothing else refers to the array.
    Take,
}

/// A representation of objects. Each method that returns scalars returns fresh locals.
pub(crate) trait Objects {
    /// The type of the local that holds a scalar.
    fn type_of(&self, rep: Rep) -> Type;

    fn types(&self, reps: &[Rep]) -> Vec<Type> {
        reps.iter().map(|&rep| self.type_of(rep)).collect()
    }

    /// Whether a scalar needs [`Objects::retain`] and [`Objects::release`].
    fn is_counted(&self, rep: Rep) -> bool;

    /// Whether second-class cells are on the value stack.
    fn has_value_stack(&self) -> bool {
        false
    }

    /// Whether a collector of ours must be shown a scalar.
    fn is_root(&self, rep: Rep) -> bool;

    /// Cells of one size class can be built in each other's memory.
    fn size_class(&self, ctor: CtorId) -> u32;

    /// Takes note that some classes have lost their counts.
    fn lay_out_again(&mut self, _: &saxc_mir::Data) {}

    /// Adds the routines that the functions have turned out to need.
    fn finish(&mut self, _: &mut Linker<'_>, _: &mut saxc_lir::Module) -> Result<(), Error> {
        Ok(())
    }

    /// Adds the routines, types and static data that the functions of `graph` need.
    fn prepare(
        &mut self,
        linker: &mut Linker<'_>,
        lir: &mut saxc_lir::Module,
        graph: &CallGraph,
    ) -> Result<(), Error>;

    fn constant(&mut self, e: &mut Emitter<'_, '_>, rep: Rep, constant: Constant) -> Operand;

    /// The scalar in another representation. Any two can meet, on a path that never runs.
    fn convert(&mut self, e: &mut Emitter<'_, '_>, from: Scalar, to: Rep) -> Operand;

    /// Ends the block by going to the case for the value's constructor.
    fn switch(&mut self, e: &mut Emitter<'_, '_>, class: ClassId, value: Operand, cases: &Cases);

    fn construct(&mut self, e: &mut Emitter<'_, '_>, cell: &Construction<'_>) -> Local;

    /// Reads a field, and touches no count.
    fn load(&mut self, e: &mut Emitter<'_, '_>, cell: Operand, field: Field, rep: Rep) -> Local;

    /// Replaces a mutable field, and releases what was there.
    fn replace(&mut self, e: &mut Emitter<'_, '_>, cell: Operand, field: Field, value: Scalar);

    /// The weak pointer and the number that [`Objects::fill`] needs to find a field.
    fn hole(&mut self, e: &mut Emitter<'_, '_>, cell: Operand, field: Field) -> [Local; 2];

    /// Whether [`Objects::fill`] does no harm when the weak pointer is zero.
    fn can_fill_no_hole(&self, _: Place) -> bool {
        false
    }

    fn fill(
        &mut self,
        e: &mut Emitter<'_, '_>,
        hole: [Operand; 2],
        fields: &[Field],
        place: Place,
        value: Scalar,
    );

    /// Gives up a linear cell whose fields have been read: to the token, or else for good.
    fn consume(&mut self, e: &mut Emitter<'_, '_>, cell: Operand, ctor: CtorId, token: Option<Local>);

    /// Frees the memory in a token.
    fn free_token(&mut self, e: &mut Emitter<'_, '_>, reuse: &Reuse<'_>);

    fn retain(&mut self, e: &mut Emitter<'_, '_>, value: Scalar);

    fn release(&mut self, e: &mut Emitter<'_, '_>, value: Scalar);

    /// Carries out a [`saxc_mir::Unpack`]. With each field comes whether it is kept.
    fn unpack(
        &mut self,
        e: &mut Emitter<'_, '_>,
        cell: Operand,
        ctor: CtorId,
        fields: &[(Scalar, bool)],
        token: Option<(Local, TokenSource)>,
    );

    /// The same, for a cell that is known to be unique.
    fn unpack_sole(
        &mut self,
        e: &mut Emitter<'_, '_>,
        cell: Operand,
        ctor: CtorId,
        fields: &[(Scalar, bool)],
        token: Option<(Local, TokenSource)>,
    ) {
        self.unpack(e, cell, ctor, fields, token);
    }

    /// Makes an array. It only reads the element.
    fn new_array(
        &mut self,
        e: &mut Emitter<'_, '_>,
        class: ClassId,
        place: Place,
        length: Operand,
        element: &[Scalar],
    ) -> Local;

    fn length(&mut self, e: &mut Emitter<'_, '_>, array: Scalar) -> Local;

    /// Reads an element or a byte, and owns it.
    fn element(
        &mut self,
        e: &mut Emitter<'_, '_>,
        array: Scalar,
        index: Operand,
        reps: &[Rep],
        reading: Reading,
    ) -> Vec<Local>;

    /// Consumes an array, and returns one with the same elements that nothing else refers to.
    fn unshare(&mut self, e: &mut Emitter<'_, '_>, array: Scalar, place: Place) -> Local;

    /// Replaces an element in place, and releases what was there.
    fn replace_element(&mut self, e: &mut Emitter<'_, '_>, array: Scalar, index: Operand, element: &[Scalar]);

    /// The size of a cell of this constructor, or else of an array or string. The engine's is a guess.
    fn bytes_of(&mut self, e: &mut Emitter<'_, '_>, object: Scalar, ctor: Option<CtorId>) -> Operand;

    /// Carries out [`Routine::NumbersCopy`].
    fn copy_numbers(&mut self, e: &mut Emitter<'_, '_>, args: &[Scalar]);

    /// Makes a string from others: `Concat`, `Slice` or `StringOfBuffer`. The other routines are
    /// calls of the library, which must define those of `runtime/strings.lir` that they name.
    fn build_string(&mut self, e: &mut Emitter<'_, '_>, routine: Routine, args: &[Scalar]) -> Local;

    /// Calls the method of a closure that holds its code, as a tail call.
    fn dispatch(&mut self, e: &mut Emitter<'_, '_>, method: u32, args: &[Scalar]);
}
