//! The interface of a memory model.

use saxc_lir::{Builder, Error, Library, Local, Operand};

/// What compiled code does for a model, so that the model can tell when a shared value is dead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Discipline {
    /// It keeps a count in each shared cell, and frees each cell when it dies. Linear cells have no
    /// header, and second-class ones are on the value stack.
    ///
    /// The model's sources must define `allocate_bytes(bytes) -> address`, `free_bytes(address, bytes)`,
    /// `free_cell(address, bytes)`, `touch(address)` and `enter()`: see `runtime/counts.lir`.
    Counted,
    /// It gives every cell a header with a bitmap, and keeps its references on a shadow stack during
    /// calls that can reach the routine `collect`. It frees nothing.
    ///
    /// The model's sources must define what `runtime/tracing.lir` lists.
    Traced,
    /// Nothing: cells are the engine's structs and arrays. The model is asked for no code.
    Engine,
}

/// A change to an object that exists already, for [`MemoryModel::write_barrier`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Write {
    /// A reference has been stored in a cell, a thunk, an array, a hole, or a dead cell that is being reused.
    #[non_exhaustive]
    Reference {
        /// The object that now holds it.
        object: Operand,
        /// An address in that object.
        base: Operand,
        /// How far past `base` the reference is.
        offset: u32,
        /// The reference, which may also be an immediate or static data.
        value: Operand,
    },
    /// A cell has been built in the memory of a dead one of the same size. Any of its words may have changed,
    /// and so may its header, which says which are references.
    #[non_exhaustive]
    Rebuilt {
        /// The cell.
        object: Operand,
    },
}

/// Where cells come from, and where they go.
///
/// A model is mostly routines in the text form of [`saxc_lir::text`]. It may call those of
/// [`saxc_lir::runtime`], such as `take_pages` and `fail`. Sizes are multiples of four bytes, and
/// addresses must be too. Memory below `heap_top` may be in use by the time that `enter` first runs.
pub trait MemoryModel {
    /// What compiled code must do for it.
    fn discipline(&self) -> Discipline;

    /// Adds its routines. `cell_sizes` are the sizes, in ascending order, that `free_cell` may be given.
    ///
    /// # Errors
    ///
    /// Its text is malformed.
    fn install(&mut self, library: &mut Library, cell_sizes: &[u32]) -> Result<(), Error>;

    /// Writes the code that allocates a small cell, and returns the local that holds its address.
    ///
    /// Under [`Discipline::Traced`] the bytes may be for several cells. A call of `collect` in a cold
    /// block costs the other paths no spills.
    ///
    /// # Errors
    ///
    /// A routine cannot be linked.
    fn allocate(
        &mut self,
        library: &mut Library,
        code: &mut Builder<'_>,
        bytes: u32,
    ) -> Result<Local, Error> {
        only_result(library.call(code, "allocate_bytes", &[bytes.into()])?)
    }

    /// Writes the code that frees a small cell, under [`Discipline::Counted`].
    ///
    /// # Errors
    ///
    /// A routine cannot be linked.
    fn free(
        &mut self,
        library: &mut Library,
        code: &mut Builder<'_>,
        cell: Operand,
        bytes: u32,
    ) -> Result<(), Error> {
        library.call(code, "free_cell", &[cell, bytes.into()]).map(drop)
    }

    /// Writes the code that follows a change to an object, under [`Discipline::Traced`]. It must not collect.
    /// By default there is none.
    ///
    /// The stores that fill a fresh object have no barrier. No collection comes between its allocation and them.
    ///
    /// # Errors
    ///
    /// A routine cannot be linked.
    fn write_barrier(
        &mut self,
        library: &mut Library,
        code: &mut Builder<'_>,
        write: Write,
    ) -> Result<(), Error> {
        let _ = (library, code, write);
        Ok(())
    }

    /// Whether a straight run of allocations may share one call of [`MemoryModel::allocate`], under
    /// [`Discipline::Traced`].
    fn allocates_runs(&self) -> bool {
        false
    }

    /// The name of the global that allocation bumps, under [`Discipline::Traced`]. Optimised code passes it in
    /// and out of calls, which keeps it in a register.
    fn heap_pointer(&self) -> Option<&'static str> {
        None
    }

    /// Whether compiled code calls `touch` before it reads a cell, under [`Discipline::Counted`], and
    /// poisons what it pops.
    fn watches_reads(&self) -> bool {
        false
    }
}

pub(crate) fn only_result(results: Vec<Local>) -> Result<Local, Error> {
    results.first().copied().ok_or_else(|| Error::Link("a routine returns no result".into()))
}
