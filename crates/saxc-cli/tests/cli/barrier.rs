//! The write barrier, as a model from outside sees it.

use saxc::lir::{Builder, Error, Library, Local};
use saxc::{Discipline, FileId, MemoryModel, Options, WasmBackend};
use saxc_memory::Copying;
use saxc_runner::Runner;

/// The stressed collector, with the default barrier, which does nothing.
struct Forgetful(Copying);

impl MemoryModel for Forgetful {
    fn discipline(&self) -> Discipline {
        self.0.discipline()
    }

    fn install(&mut self, library: &mut Library, cell_sizes: &[u32]) -> Result<(), Error> {
        self.0.install(library, cell_sizes)
    }

    fn allocate(
        &mut self,
        library: &mut Library,
        code: &mut Builder<'_>,
        bytes: u32,
    ) -> Result<Local, Error> {
        self.0.allocate(library, code, bytes)
    }
}

#[test]
fn stress_finds_a_missing_barrier() {
    let text = include_str!("../e2e/heap/old_objects_get_young_ones.sax");
    let program = saxc::parse_recovering(text, FileId(0));
    let model = &mut Forgetful(Copying::new(true));
    let module = saxc::compile_with(&program, &Options::new(), Some(model), &WasmBackend::default()).unwrap();
    let stderr = String::from_utf8(Runner::new().capture(&module).stderr).unwrap();
    assert!(stderr.contains("a young reference was not remembered"), "{stderr}");
}
