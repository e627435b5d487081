use saxc_lir::{Builder, Module, Type, Width};

fn fault(build: impl FnOnce(&mut Builder)) -> String {
    let mut module = Module::new();
    let func = module.declare_func("f", &[Type::I32, Type::F64], &[Type::I32]);
    let mut b = Builder::new(&mut module, func);
    build(&mut b);
    b.finish();
    module.verify().unwrap_err().to_string()
}

#[test]
fn types_are_checked() {
    assert_eq!(
        fault(|b| _ = b.add(b.param(0), b.param(1))),
        "invalid LIR: `f`: block0: `v2 = v0 + v1`: expected arguments (i32, i32), found (i32, f64)"
    );
    assert!(fault(|b| _ = b.xor(b.param(1), b.param(1))).ends_with("no such operation on these operands"));
    assert!(fault(|b| b.store(Width::I64, 8, 0, b.param(0))).ends_with("(i32, i64), found (i32, i32)"));
    assert!(fault(|b| b.ret0()).ends_with("expected operands (i32), found ()"));
}

#[test]
fn a_loop_has_one_way_in() {
    let fault = fault(|b| {
        let (left, right) = (b.block(), b.block());
        b.branch(b.param(0), left, right);
        b.switch_to(left);
        b.join(right);
        b.jump(left);
    });
    assert!(fault.ends_with("has more than one way in"), "{fault}");
}

#[test]
fn what_no_export_reaches_is_removed() {
    let mut module = Module::new();
    module.declare_func("never_defined", &[], &[]);
    module.add_global("unused", Type::I32, 0);
    let counter = module.add_global("counter", Type::I32, 7);
    let log = module.import_func("host", "log", &[Type::I32], &[]);
    let main = module.declare_func("main", &[], &[]);
    let mut b = Builder::new(&mut module, main);
    let count = b.global_get(counter);
    b.tail_call(log, [count]);
    b.finish();
    module.export_func("main", main);
    assert!(module.verify().is_err());

    module.remove_unused();
    module.verify().unwrap();
    assert_eq!((module.funcs.len(), module.globals.len()), (2, 1));
    assert!(module.to_string().contains("v0 = counter#0\n    tail call log#0(v0)"), "{module}");
}

#[test]
fn reservations_cost_no_bytes() {
    let mut memory = Module::new().memory;
    memory.start_data_at(1000);
    assert_eq!(memory.add_data(b"abc", 16), 1008);
    assert_eq!(memory.reserve(1 << 20, 4), 1012);
    let last = memory.add_data(b"def", 1);
    memory.patch_data(last + 1, b"EF").unwrap();
    assert!(memory.patch_data(last + 2, b"FG").is_err());
    let contents: Vec<_> = memory.segments().iter().map(|segment| &segment.bytes[..]).collect();
    assert_eq!(contents, [b"abc", b"dEF"]);
    assert_eq!(memory.initial_pages(), 17);
}
