//! A host that calls exports.

use saxc::{FileId, Options};
use wasmtime::{Collector, Config, Engine, Linker, Module, Store};

use crate::harness::MODELS;

/// At depth 0 it divides by its second argument, under frames that hold heap and stack values.
const DIVE: &str = "
    type bool = +{'false : 1, 'true : 1}
    @export proc dive (d : int) (depth : int) (divisor : int) =
      cut done : bool call _eqz_ done depth
      read done {
      | 'true(u) => call _div_ d depth divisor
      | 'false(u) =>
        cut s : string write s \"ab\"
        cut one : int write one 1
        cut kept : @stack buffer[string] call _buffer_new_ kept depth s
        cut less : int call _sub_ less depth one
        cut below : int call dive below less divisor
        cut t : string call _buffer_get_ t kept less
        cut n : int call _string_len_ n t
        call _add_ d below n }";

#[test]
fn an_export_works_after_many_failures_and_they_leave_no_stack_behind() {
    let engine = Engine::new(Config::new().wasm_gc(true).collector(Collector::Copying)).unwrap();
    let linker = Linker::new(&engine);

    let program = saxc::parse(DIVE, FileId(0)).unwrap();
    for model in MODELS {
        for optimise in [false, true] {
            // The failures would fill this many times over if their frames stayed.
            let options = Options::new().max_memory(Some(2 << 20)).memory(model.parse().unwrap());
            let output = saxc::compile(&program, &options.optimise(optimise)).unwrap();
            let mut store = Store::new(&engine, ());
            let instance =
                linker.instantiate(&mut store, &Module::new(&engine, output.bytes).unwrap()).unwrap();
            let memory = instance.get_memory(&mut store, "memory").unwrap();
            let failure = instance.get_typed_func::<(), (u32, u32)>(&mut store, "saxc_failure").unwrap();
            let dive = instance.get_typed_func::<(i32, i32), i32>(&mut store, "dive").unwrap();
            for _ in 0..500 {
                dive.call(&mut store, (100, 0)).unwrap_err();
                let (address, length) = failure.call(&mut store, ()).unwrap();
                let message = &memory.data(&store)[address as usize..][..length as usize];
                assert_eq!(message, b"division by zero", "{model}");
            }
            assert_eq!(dive.call(&mut store, (100, 1)).ok(), Some(200), "{model}");
        }
    }
}
