//! No pass recurses as deeply as its input nests.

use std::thread;

use saxc::{FileId, Limits, Memory, Options, Target};
use saxc_bench::SHAPES;

/// A 32nd of the 2 MiB that an embedder's thread has, for inputs a 40th of the full size.
const STACK_BYTES: usize = 64 << 10;

#[test]
fn every_shape_runs_and_compiles_on_a_small_stack() {
    for shape in SHAPES {
        let thread = thread::Builder::new().name(shape.name.into()).stack_size(STACK_BYTES);
        let run = || {
            let generated = (shape.generate)(shape.full_size / 40);
            let program = saxc::parse(&generated.text, FileId(0)).unwrap();
            let mut printed = Vec::new();
            saxc::interpret(&program, &Options::new(), &Limits::default(), &mut printed).unwrap();
            assert_eq!(String::from_utf8_lossy(&printed), generated.prints);
            for options in [
                Options::new(),
                Options::new().memory(Memory::Copying).optimise(false).target(Target::C),
                Options::new().memory(Memory::WasmGc),
            ] {
                saxc::compile(&program, &options).unwrap();
            }
        };
        thread.spawn(run).unwrap().join().unwrap();
    }
}
