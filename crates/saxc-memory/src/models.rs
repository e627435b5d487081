//! The memory models that come with saxc.

mod rc;

use saxc_lir::{Builder, Error, Library, Local};

pub use self::rc::Rc;
use crate::model::only_result;
use crate::{Discipline, MemoryModel};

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

/// Bump allocation and a Cheney collector.
#[derive(Clone, Copy, Debug, Default)]
pub struct Copying {
    stress: bool,
}

impl Copying {
    /// With `stress`, it collects at every allocation and poisons the space that it leaves.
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

    fn allocates_runs(&self) -> bool {
        !self.stress
    }

    fn heap_pointer(&self) -> Option<&'static str> {
        Some("heap_next")
    }
}
