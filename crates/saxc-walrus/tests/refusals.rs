//! What the adapter refuses. The modules that it makes are run by the tests of `saxc-cli`.

use saxc_walrus::{Error, ShadowStack};
use walrus::Module;

/// Wraps a body in a module whose `$new` collects, and whose table holds `$table_entry`.
fn insert(
    table_entry: &str,
    body: &str,
    adjust: impl FnOnce(&Module, &mut ShadowStack),
) -> Result<(), Error> {
    let text = format!(
        r#"(module
          (import "gc" "new" (func $new (result i32)))
          (memory 1) (global (mut i32) (i32.const 0)) (global i32 (i32.const 0)) (tag $oops)
          (table funcref (elem {table_entry}))
          (func $pure (result i32) (i32.const 1))
          (func $indirectly (result i32) (return_call $new))
          (func $f (export "f") (param $ref i32) (param $number i32) (param $float f64) {body}))"#
    );
    let mut module = Module::from_buffer(&wat::parse_str(text).unwrap()).unwrap();
    let pointer = module.globals.iter().next().unwrap().id();
    let mut stack = ShadowStack::new(module.get_memory_id().unwrap(), pointer, 0..64);
    stack.collectors.extend(module.funcs.by_name("new"));
    stack.references.push(param(&module, 0));
    adjust(&module, &mut stack);
    stack.insert(&mut module)?;
    Module::from_buffer(&module.emit_wasm()).expect("the result is valid");
    Ok(())
}

fn param(module: &Module, index: usize) -> walrus::LocalId {
    module.funcs.get(module.funcs.by_name("f").unwrap()).kind.unwrap_local().args[index]
}

#[test]
fn only_what_is_certainly_no_reference_may_wait_on_the_operand_stack() {
    for (waiting, is_safe) in [
        ("(i32.const 8)", true),
        ("(i32.add (local.get $number) (i32.const 1))", true),
        ("(f64.load (local.get $ref))", true),
        ("(local.tee $number (i32.add (local.get $number) (i32.const 1)))", true),
        ("(local.tee $number (local.get $ref))", false),
        ("(local.tee $number (call $new))", false),
        ("(i32.add (local.tee $number (local.get $ref)) (i32.const 4))", false),
        ("(local.tee $ref (call $new))", false),
        ("(local.get $ref)", false),
        ("(i32.add (local.get $ref) (i32.const 4))", false),
        ("(i32.load (local.get $number))", false),
        ("(call $pure)", false),
        ("(block (result i32) (local.get $ref))", false),
    ] {
        let body = format!("{waiting} (if (local.get $number) (then (drop (call $indirectly)))) drop");
        let refusal = insert("$pure", &body, |_, _| {}).err().map(|error| error.to_string());
        let message = "in `f`, an i32 that may be a reference is on the operand stack during a call to \
                       `indirectly`, which may collect; keep it in a local instead";
        assert_eq!(refusal.as_deref(), (!is_safe).then_some(message), "{waiting}");
    }
}

#[test]
fn an_indirect_call_collects_if_the_table_can() {
    let body = "(local.get $ref) (call_indirect (result i32) (i32.const 0)) drop drop";
    assert_eq!(insert("$pure", body, |_, _| {}), Ok(()));
    assert!(matches!(insert("$indirectly", body, |_, _| {}), Err(Error::ReferenceOnOperandStack { .. })));
    let body = format!("(table.set (i32.const 0) (ref.null func)) {body}");
    assert!(matches!(insert("$pure", &body, |_, _| {}), Err(Error::ReferenceOnOperandStack { .. })));
}

#[test]
fn exceptions_are_refused_only_where_the_collector_may_run() {
    let catching = |callee| format!("(block (try_table (catch $oops 0) (drop (call {callee}))))");
    assert_eq!(insert("$pure", &catching("$pure"), |_, _| {}), Ok(()));
    assert!(matches!(insert("$pure", &catching("$new"), |_, _| {}), Err(Error::Unsupported { .. })));
}

#[test]
fn a_description_must_fit_the_module() {
    let refusal = |adjust: fn(&Module, &mut ShadowStack)| {
        insert("$pure", "(drop (call $new)) (drop (local.get $ref))", adjust).unwrap_err()
    };
    assert_eq!(refusal(|m, stack| stack.pointer = m.globals.iter().last().unwrap().id()), Error::Pointer);
    assert_eq!(refusal(|_, stack| stack.addresses = 2..64), Error::Addresses);
    assert_eq!(refusal(|_, stack| stack.addresses = 0..65_540), Error::Addresses);
    assert!(matches!(refusal(|_, stack| stack.addresses = 0..4), Error::TooSmall { needed: 8, .. }));
    assert!(matches!(refusal(|m, stack| stack.references.push(param(m, 2))), Error::ReferenceType(_)));
    assert_eq!(refusal(|m, stack| stack.on_overflow = m.funcs.by_name("pure")), Error::OverflowHandler);
    assert_eq!(refusal(|_, stack| stack.reset_export = Some("f".into())), Error::ExportExists("f".into()));
}

#[test]
fn deep_nesting_needs_no_deep_recursion() {
    let body = format!(
        "{} (drop (call $new)) {} (drop (local.get $ref))",
        "block ".repeat(20_000),
        "end ".repeat(20_000)
    );
    assert_eq!(insert("$pure", &body, |_, _| {}), Ok(()));
}
