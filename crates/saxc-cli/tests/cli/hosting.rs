//! Imports and exports, from the side of a host that has no loader. `cargo xtask loader` tests JavaScript's side.

use std::process::Command;
use std::sync::{Arc, Mutex};

use saxc::{FileId, Memory, Options};
use wasmtime::{AsContextMut, Caller, Config, Engine, Instance, Linker, Module, Store, Val};

use crate::harness::{Outcome, finish, folder_with, saxc};

const LIBRARY: &str = include_str!("hosting/library.sax");

fn compile(text: &str, options: &Options) -> Module {
    let mut config = Config::new();
    config.wasm_gc(true).wasm_function_references(true).max_wasm_stack(32 << 10);
    let output = saxc::compile(&saxc::parse(text, FileId(0)).unwrap(), options).unwrap();
    Module::from_binary(&Engine::new(&config).unwrap(), &output.bytes).unwrap()
}

/// Calls exports, from outside or from within an import. The store's data is the instance.
trait Host: AsContextMut<Data = Option<Instance>> + Sized {
    fn instance(&self) -> Instance {
        self.as_context().data().unwrap()
    }

    fn memory(&mut self) -> &mut [u8] {
        self.instance().get_memory(&mut *self, "memory").unwrap().data_mut(self.as_context_mut())
    }

    /// The results, or the message of the failure.
    fn call_with(&mut self, name: &str, args: &[Val]) -> Result<Vec<Val>, String> {
        let func = self.instance().get_func(&mut *self, name).unwrap();
        let mut results = vec![Val::I32(0); func.ty(&*self).results().len()];
        if func.call(&mut *self, args, &mut results).is_ok() {
            return Ok(results);
        }
        let message = self.call("saxc_failure", &[]).unwrap();
        Err(String::from_utf8(self.read(&message, 1)).unwrap())
    }

    fn call(&mut self, name: &str, args: &[i32]) -> Result<Vec<i32>, String> {
        let args: Vec<Val> = args.iter().map(|&arg| arg.into()).collect();
        Ok(self.call_with(name, &args)?.iter().map(Val::unwrap_i32).collect())
    }

    fn one(&mut self, name: &str, args: &[i32]) -> i32 {
        self.call(name, args).unwrap()[0]
    }

    fn read(&mut self, span: &[i32], stride: usize) -> Vec<u8> {
        self.memory()[span[0] as u32 as usize..][..span[1] as usize * stride].to_vec()
    }

    fn scratch(&mut self, bytes: &[u8]) -> i32 {
        let address = self.one("saxc_scratch", &[bytes.len() as i32]);
        self.memory()[address as u32 as usize..][..bytes.len()].copy_from_slice(bytes);
        address
    }
}

impl<T: AsContextMut<Data = Option<Instance>>> Host for T {}

type Library = Store<Option<Instance>>;
type Inside<'a> = Caller<'a, Option<Instance>>;

fn instantiate(module: &Module) -> Library {
    let shout = |mut host: Inside, address: i32, length: i32| {
        let loud = host.read(&[address, length], 1).to_ascii_uppercase();
        (host.scratch(&loud), length)
    };
    let visit = |mut host: Inside, n: i32| {
        wasmtime::ensure!(n != 13, "the host gives up");
        assert_eq!(host.call("dive", &[20, -1]), Err("too deep".into()));
        let inner = host.one("dive", &[3, n - 1]);
        assert_eq!(host.call("dive", &[20, -1]), Err("too deep".into()));
        Ok(inner)
    };
    let swap = |mut host: Inside, flag: i32, list: i32| (host.one("cons", &[100, list]), 7 * (1 - flag));
    let mut linker = Linker::new(module.engine());
    linker.func_wrap("host", "shout", shout).unwrap();
    linker.func_wrap("host", "visit", visit).unwrap();
    linker.func_wrap("host", "swap", swap).unwrap();
    let mut store = Store::new(module.engine(), None);
    *store.data_mut() = Some(linker.instantiate(&mut store, module).unwrap());
    store
}

/// Each part has an instance of its own.
fn test_library(options: Options) {
    let module = compile(LIBRARY, &options);
    let imports: Vec<_> = module.imports().map(|import| import.name()).collect();
    assert!(imports.len() == 3 && module.get_export("_start").is_none(), "{imports:?}");
    let parts = [numbers_cross_directly, arrays_are_copied, handles_are_checked, exports_outlive_traps];
    parts.iter().for_each(|part| part(&mut instantiate(&module)));
    if !options.check_heap {
        memory_stays_flat(&mut instantiate(&module));
    }
    // Two spaces of that size do not fit.
    if options.memory != Memory::Copying && !options.check_heap {
        addresses_are_unsigned(&mut instantiate(&module));
    }
}

fn numbers_cross_directly(host: &mut Library) {
    for (flag, negated) in [(0, 1), (1, 0), (-5, 0)] {
        let results = host.call_with("mix", &[Val::I64(i64::MIN), 1.5.into(), Val::I32(flag)]).unwrap();
        assert_eq!(
            (results[0].unwrap_f64(), results[1].unwrap_i32(), results[2].unwrap_i64()),
            (1.5, negated, i64::MIN)
        );
    }
}

fn arrays_are_copied(host: &mut Library) {
    for (left, right) in [(3, 2), (0, 0), (70_000, 300_000)] {
        let text: Vec<u8> = (0..left + right).map(|n| (n % 251) as u8).collect();
        let at = host.scratch(&text);
        let spans = host.call("join", &[at, left, at + left, right]).unwrap();
        assert!(host.read(&spans, 1) == text && host.read(&spans[2..], 1) == text[..left as usize]);
    }
    let at = host.scratch(b"hey");
    let span = host.call("relay", &[at, 3]).unwrap();
    assert_eq!(host.read(&span, 1), b"heyHEY");

    let doubles = |first: f64| [first, -2.25].map(f64::to_le_bytes).concat();
    let ints = |first: i32| [first, i32::MIN, -3].map(i32::to_le_bytes).concat();
    let at = host.scratch(&[doubles(0.0), ints(0), i64::MAX.to_le_bytes().into()].concat());
    let args: Vec<Val> =
        [at, 2, at + 16, 3, at + 28, 1].map(Val::I32).into_iter().chain([9.5.into()]).collect();
    let spans: Vec<i32> = host.call_with("first", &args).unwrap().iter().map(Val::unwrap_i32).collect();
    assert_eq!((host.read(&spans, 8), host.read(&spans[2..], 4)), (doubles(9.5), ints(9)));
    assert_eq!((host.read(&spans[4..], 8), spans[4] % 8), (i64::MAX.to_le_bytes().into(), 0));

    for (offset, length, message) in
        [(0, 5, "invalid pointer"), (-1, 2, "invalid pointer"), (0, -1, "invalid length")]
    {
        let at = host.scratch(b"four");
        assert_eq!(host.call("refuse", &[at + offset, length]), Err(message.into()));
    }
}

fn handles_are_checked(host: &mut Library) {
    let prefixer = |host: &mut Library, n: i32| {
        let at = host.scratch(format!("{n:03}").as_bytes());
        host.one("prefixer", &[at, 3])
    };
    let editors: Vec<i32> = (0..100).map(|n| prefixer(host, n)).collect();
    for (n, &editor) in editors.iter().enumerate().chain(editors.iter().enumerate()) {
        let at = host.scratch(b"!");
        let span = host.call("apply", &[editor, at, 1]).unwrap();
        assert_eq!(host.read(&span, 1), format!("{n:03}!").as_bytes());
    }
    host.call("saxc_release", &[editors[0]]).unwrap();
    let invalid = Err("invalid handle".into());
    for handle in [editors[0], 0, -1, 1000] {
        assert_eq!(host.call("saxc_release", &[handle]), invalid);
        assert_eq!(host.call("apply", &[handle, 0, 0]), invalid);
    }
    assert_eq!(host.call("sum", &[editors[1]]), invalid);

    let empty = host.one("nil", &[]);
    let list = (1..=4).fold(empty, |list, n| host.one("cons", &[n, list]));
    assert_eq!(host.call("through", &[list, 0]), Ok(vec![110, 1]));
    assert_eq!(host.call("sum", &[list]), invalid);
}

fn exports_outlive_traps(host: &mut Library) {
    let at = host.scratch(b"kept");
    let editor = host.one("prefixer", &[at, 4]);
    // Each visit fails twice and dives again, while the frames outside it wait.
    assert_eq!(host.call("dive", &[10, 3]), Ok(vec![55 + 3 * 6]));
    for _ in 0..3 {
        assert_eq!(host.call("dive", &[-1, 0]), Err(String::new()), "the engine's stack runs out");
    }
    let span = host.call("apply", &[editor, 0, 0]).unwrap();
    assert_eq!(host.read(&span, 1), b"kept");
    assert_eq!(host.call("dive", &[10, 0]), Ok(vec![55]));
}

fn memory_stays_flat(host: &mut Library) {
    let mut sizes = Vec::new();
    for _ in 0..2 {
        for _ in 0..400 {
            assert_eq!(host.call("dive", &[50, 13]), Err(String::new()));
            host.call("saxc_reset", &[]).unwrap();
            assert_eq!(host.call("dive", &[50, -1]), Err("too deep".into()));
            let at = host.scratch(&[b'x'; 1000]);
            let editor = host.one("prefixer", &[at, 1000]);
            host.call("apply", &[editor, 0, 0]).unwrap();
            host.call("saxc_release", &[editor]).unwrap();
        }
        sizes.push(host.memory().len());
    }
    assert_eq!(sizes[0], sizes[1]);
}

fn addresses_are_unsigned(host: &mut Library) {
    let at = host.one("saxc_scratch", &[i32::MIN + 4]).wrapping_add(i32::MIN);
    host.memory()[at as u32 as usize..][..4].copy_from_slice(b"high");
    assert_eq!(host.call("refuse", &[at, 4]), Err("high".into()));
}

#[test]
fn a_library_works_under_rc() {
    test_library(Options::new());
    test_library(Options::new().optimise(false).check_heap(true));
}

#[test]
fn a_library_works_under_copying() {
    test_library(Options::new().memory(Memory::Copying).optimise(false));
    test_library(Options::new().memory(Memory::Copying).gc_stress(true));
}

#[test]
fn a_library_works_under_wasm_gc() {
    test_library(Options::new().memory(Memory::WasmGc));
    test_library(Options::new().memory(Memory::WasmGc).optimise(false));
}

#[test]
fn a_library_works_from_c() {
    let folder = folder_with("library.sax", LIBRARY);
    std::fs::write(folder.path().join("host.c"), include_str!("hosting/host.c")).unwrap();
    for flags in [&["--memory", "rc"][..], &["--memory", "copying", "--gc-stress"]] {
        let build = ["build", "library.sax", "--target", "c", "-o", "library.c"];
        assert_eq!(finish(saxc(folder.path()).args(build).args(flags)), Outcome::success(""));
        let cc = ["-std=c11", "-Wall", "-Werror", "library.c", "host.c", "-o", "host", "-lm"];
        assert_eq!(finish(Command::new("cc").current_dir(folder.path()).args(cc)), Outcome::success(""));
        assert_eq!(finish(&mut Command::new(folder.path().join("host"))), Outcome::success(""));
    }
}

#[test]
fn a_library_of_numbers_imports_nothing_and_has_no_helpers_for_the_rest() {
    let module =
        compile("@export proc ratio (d : int) (a : int) (b : int) = call _div_ d a b", &Options::new());
    let mut exports: Vec<_> = module.exports().map(|export| export.name()).collect();
    exports.sort_unstable();
    assert_eq!((module.imports().len(), exports), (0, vec!["memory", "ratio", "saxc_failure"]));
    assert_eq!(instantiate(&module).call("ratio", &[1, 0]), Err("division by zero".into()));
}

#[test]
fn an_uncaught_exception_is_a_failure_that_leaks_nothing() {
    let text = "@exception type exn = @shared +{'bad : int * string}
        type list = +{'nil : 1, 'cons : string * list}
        proc repeat (d : list) (s : string) (n : int) = read n {
          | 0 => cut length : int call _string_len_ length s
                 cut p : int * string write p (length, s) cut e : exn write e 'bad(p) call _raise_ d e
          | _ => cut one : int write one 1 cut m : int call _sub_ m n one cut copy : string call _string_concat_ copy s s
                 cut rest : list call repeat rest s m cut p : string * list write p (copy, rest) write d 'cons(p)
        }
        proc length (d : int) (l : list) = read l { | 'nil(u) => write d 0 | 'cons(p) => read p (s, r) call length d r }
        @export proc reject (d : int) (s : string) = cut n : int write n 5 cut l : list call repeat l s n call length d l";
    for memory in [Memory::Rc, Memory::Copying, Memory::WasmGc] {
        let module = compile(text, &Options::new().memory(memory));
        assert_eq!(module.imports().len(), 0);
        let (mut host, mut sizes) = (instantiate(&module), Vec::new());
        for _ in 0..2 {
            for _ in 0..300 {
                let at = host.scratch(&[b'x'; 1000]);
                let message = format!("uncaught exception 'bad (1000, \"{}\")", "x".repeat(1000));
                assert_eq!(host.call("reject", &[at, 1000]), Err(message));
            }
            sizes.push(host.memory().len());
        }
        assert_eq!(sizes[0], sizes[1], "{memory:?}");
    }
}

#[test]
fn a_library_writes_what_it_has_printed_before_the_host_gets_control() {
    let text = r#"
        @import("host", "mark") proc mark (d : 1)
        @export proc say (d : int) (n : int) =
          cut s : string call _show_ s n
          cut u : 1 call _print_ u s  cut v : 1 call mark v  cut w : 1 call _print_ w s
          call _div_ d n n"#;
    for &memory in Memory::ALL {
        let module = compile(text, &Options::new().memory(memory));
        let log = Arc::new(Mutex::new(Vec::new()));
        let (written, marked) = (log.clone(), log.clone());
        let write = move |mut host: Inside, _: i32, vector: i32, _: i32, count: i32| {
            let words = host.read(&[vector, 2], 4);
            let span: Vec<i32> =
                words.chunks(4).map(|it| i32::from_le_bytes(it.try_into().unwrap())).collect();
            written.lock().unwrap().extend(host.read(&span, 1));
            host.memory()[count as usize..][..4].copy_from_slice(&words[4..]);
            0
        };
        let mut linker = Linker::new(module.engine());
        linker.func_wrap("wasi_snapshot_preview1", "fd_write", write).unwrap();
        linker.func_wrap("wasi_snapshot_preview1", "proc_exit", |_: i32| ()).unwrap();
        linker.func_wrap("host", "mark", move || marked.lock().unwrap().push(b'|')).unwrap();
        let mut host = Store::new(module.engine(), None);
        *host.data_mut() = Some(linker.instantiate(&mut host, &module).unwrap());
        assert_eq!(host.call("say", &[0]), Err("division by zero".into()));
        assert_eq!(host.call("say", &[7]), Ok(vec![1]));
        assert_eq!(*log.lock().unwrap(), b"0|07|7");
    }
}
