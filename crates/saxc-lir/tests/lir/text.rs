use saxc_lir::{Builder, Library, Module, Type, runtime};

fn link(source: &str) -> Result<Module, String> {
    let (mut library, mut module) = (Library::new(), Module::new());
    library.define_const("OFF", false);
    let linked = library.add_source("test.lir", source).and_then(|()| library.func(&mut module, "main"));
    linked.and_then(|_| module.verify()).map(|()| module).map_err(|error| error.to_string())
}

fn names(module: &Module) -> Vec<&str> {
    module.funcs.values().map(|function| &function.name[..]).collect()
}

#[test]
fn only_what_is_reached_is_linked() {
    let module = link(
        "fn main() {
            if OFF { missing(); } else if !OFF { used(); } else { missing(); }
            if OFF && missing() || expanded(0) { used(); }
            if !OFF || missing() { return; }
            missing();
        }
        inline fn expanded(flag: i32) -> i32 { if flag { missing(); } return 1; }
        fn used() {}
        fn unused() { missing(\"text\"); }",
    );
    let module = module.unwrap();
    assert_eq!(names(&module), ["main", "used"]);
    assert!(module.memory.segments().is_empty());
}

#[test]
fn later_definitions_hide_earlier_ones() {
    let (mut library, mut module) = (Library::new(), Module::new());
    library
        .add_source("a", "fn main() { first(); second(); } fn first() { missing(); } inline fn second() {}")
        .unwrap();
    library.add_source("b", "fn first() {}").unwrap();
    let client = module.import_func("host", "client", &[], &[]);
    library.define_func("second", client);
    library.func(&mut module, "main").unwrap();
    assert!(module.to_string().contains("call client#0()"), "{module}");
}

#[test]
fn a_client_expands_inline_functions() {
    let (mut library, mut module) = (Library::new(), Module::new());
    library.add_source("a", "inline fn scaled(x: i32, words: i32) -> i32 { return x + words * 4; }").unwrap();
    let main = module.declare_func("main", &[Type::I32], &[Type::I32]);
    let mut b = Builder::new(&mut module, main);
    let args = [b.param(0).into(), 3.into()];
    let results = library.call(&mut b, "scaled", &args).unwrap();
    b.ret(results);
    b.finish();
    module.verify().unwrap();
    assert_eq!(names(&module), ["main"]);
    assert!(module.to_string().contains("v0 + 12"), "{module}");
}

#[test]
fn faults_name_their_line() {
    let deep = format!("fn main() {{ let x = {}1{}; }}", "(".repeat(100_000), ")".repeat(100_000));
    for (source, message) in [
        ("fn main() {\n nothing(); }", "test.lir:2: `nothing` is not defined"),
        ("fn main(a: i32, b: i64) { a = a + b; }", "test.lir:1: expected i32, found i64"),
        ("fn main() -> i32 {\n}", "test.lir:2: expected 1 values, found 0"),
        ("fn main() { break; }", "test.lir:1: `break` outside a loop"),
        ("fn main() {} fn main() {}", "test.lir:1: `main` is defined twice"),
        ("fn main() { \"", "test.lir:1: expected `}`, found the end"),
        ("inline fn main(a: i32) { a = 1; }", "test.lir:1: `a` is read-only"),
        ("const A = A; fn main() { let x = A; }", "test.lir:1: circular, or nested more than 100 deep"),
        (&deep, "test.lir:1: circular, or nested more than 100 deep"),
        ("", "`main` is not defined"),
    ] {
        assert_eq!(link(source).err().as_deref(), Some(message));
    }
}

#[test]
fn every_run_time_routine_is_valid() {
    let (mut library, mut module) = (Library::new(), Module::new());
    let sources = [runtime::OUTPUT, runtime::NUMBERS, runtime::BLOCKS];
    for source in sources {
        library.add_source("runtime", source).unwrap();
    }
    for line in sources.iter().flat_map(|source| source.lines()) {
        if let Some((name, _)) = line.strip_prefix("fn ").and_then(|rest| rest.split_once('(')) {
            library.func(&mut module, name).unwrap();
        }
    }
    module.verify().unwrap();
    assert!(library.is_linked("block_free"));
}
