//! The memory models that come with saxc.

mod rc;

use saxc_lir::{Builder, Error, Library, Local};

pub use self::rc::Rc;
use crate::model::only_result;
use crate::{Discipline, MemoryModel, Write};

/// Reference counts over an allocator that stops the program at a double free or a use after free.
/// It never uses memory twice.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct CheckedRc;

impl MemoryModel for CheckedRc {
    fn discipline(&self) -> Discipline {
        Discipline::Counted
    }

    fn install(&mut self, library: &mut Library, _: &[u32]) -> Result<(), Error> {
        library.add_source("checked.lir", include_str!("../runtime/checked.lir"))
    }

    fn watches_reads(&self) -> bool {
        true
    }
}

/// The engine's own structs, arrays and collector.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct WasmGc;

impl MemoryModel for WasmGc {
    fn discipline(&self) -> Discipline {
        Discipline::Engine
    }

    fn install(&mut self, _: &mut Library, _: &[u32]) -> Result<(), Error> {
        Ok(())
    }
}

/// Bump allocation in a nursery, whose survivors are copied to an old generation that is compacted.
#[derive(Clone, Copy, Debug, Default)]
pub struct Copying {
    stress: bool,
}

impl Copying {
    /// With `stress`, it checks the remembered set and collects both generations at every allocation, and
    /// poisons the space that it leaves.
    pub fn new(stress: bool) -> Self {
        Self { stress }
    }
}

impl MemoryModel for Copying {
    fn discipline(&self) -> Discipline {
        Discipline::Traced
    }

    fn install(&mut self, library: &mut Library, _: &[u32]) -> Result<(), Error> {
        library.define_const("STRESS", self.stress);
        library.add_source("nursery.lir", include_str!("../runtime/nursery.lir"))?;
        library.add_source("compaction.lir", include_str!("../runtime/compaction.lir"))?;
        library.add_source("copying.lir", include_str!("../runtime/copying.lir"))
    }

    fn allocate(
        &mut self,
        library: &mut Library,
        code: &mut Builder<'_>,
        bytes: u32,
    ) -> Result<Local, Error> {
        only_result(library.call(code, "allocate", &[bytes.into()])?)
    }

    fn write_barrier(
        &mut self,
        library: &mut Library,
        code: &mut Builder<'_>,
        write: Write,
    ) -> Result<(), Error> {
        match write {
            Write::Reference { object, base, offset, value } => {
                library.call(code, "after_store", &[object, base, offset.into(), value]).map(drop)
            }
            Write::Rebuilt { object } => library.call(code, "after_rebuilding", &[object]).map(drop),
        }
    }

    fn allocates_runs(&self) -> bool {
        !self.stress
    }

    fn heap_pointer(&self) -> Option<&'static str> {
        Some("heap_next")
    }
}
