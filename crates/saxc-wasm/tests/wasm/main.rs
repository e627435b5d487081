//! Every module here is validated, and its shape is checked.

#[path = "../../../saxc-lir/tests/lir/generate.rs"]
mod generate;
mod huge;
mod limits;
mod shape;

use saxc_lir::{Backend, Library, Module, runtime};
use saxc_wasm::WasmBackend;

/// Links `main` from `source` and the run-time routines, and exports it as `_start`.
fn link(source: &str) -> Module {
    let (mut library, mut module) = (Library::new(), Module::new());
    for source in [runtime::OUTPUT, runtime::NUMBERS, runtime::BLOCKS, source] {
        library.add_source("test.lir", source).unwrap();
    }
    let main = library.func(&mut module, "main").unwrap();
    module.export_func("_start", main);
    module
}

fn emit(module: Module) -> Vec<u8> {
    let bytes = WasmBackend::default().emit(module).unwrap();
    wasmparser::validate(&bytes).map(drop).unwrap();
    bytes
}

#[test]
fn random_graphs_validate() {
    for seed in 0..1000 {
        let mut module = Module::new();
        let main = generate::add_program(&mut module, seed);
        module.export_func("main", main);
        emit(module);
    }
}
