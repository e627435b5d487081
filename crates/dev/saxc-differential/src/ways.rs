//! The ways in which a program is compiled.

use saxc::{Memory, Options, Spills, Target};

/// One setting of the compiler's options.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Way(&'static str);

/// Every way under test. The C target comes last.
pub const WAYS: &[Way] = &[
    Way("rc,checked"),
    Way("copying,stress"),
    Way("rc,checked,tags"),
    Way("wasm-gc"),
    Way("rc,checked,O0"),
    Way("copying,stress,tags"),
    Way("rc"),
    Way("wasm-gc,O0"),
    Way("rc,checked,owned"),
    Way("copying,stress,O0"),
    Way("rc,uncounted"),
    Way("wasm-gc,tags"),
    Way("copying,stress,global"),
    Way("copying,stress,eager"),
    Way("copying,uncounted"),
    Way("rc,Os"),
    Way("c,rc"),
    Way("c,copying,stress,tags"),
    Way("c,rc,checked,O0"),
];

impl Way {
    /// Its settings, separated by commas.
    pub fn name(self) -> &'static str {
        self.0
    }

    /// What the compiler is given.
    pub fn options(self) -> Options {
        self.0.split(',').fold(Options::new().stats(true), |options, word| match word {
            "rc" => options.memory(Memory::Rc),
            "copying" => options.memory(Memory::Copying),
            "wasm-gc" => options.memory(Memory::WasmGc),
            "c" => options.target(Target::C),
            "O0" => options.optimise(false),
            "Os" => options.favour_size(true),
            "tags" => options.specialise(false),
            "owned" => options.borrow(false).reuse(false).infer_stack(false),
            "checked" => options.check_heap(true),
            "stress" => options.gc_stress(true),
            "global" => options.global_heap_pointer(true),
            "eager" => options.spills(Spills::Static),
            "uncounted" => options.stats(false),
            _ => unreachable!("`{word}` is in no way's name"),
        })
    }
}
