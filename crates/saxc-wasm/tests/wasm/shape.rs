use saxc_lir::{Backend, Builder, Field, GcTypeData, Module, Operand, Type};
use saxc_wasm::{WasmBackend, to_wat};

use crate::{emit, link};

/// The text of the first function, on one line and without comments.
fn code_of(source: &str) -> String {
    let wat = to_wat(&emit(link(source))).unwrap();
    let lines = wat.lines().skip_while(|line| !line.starts_with("  (func")).skip(1);
    let words =
        lines.take_while(|&line| line != "  )").flat_map(|line| line.split(";;").next()?.split(" (;").next());
    words.map(str::trim).collect::<Vec<_>>().join(" ")
}

#[test]
fn temporaries_stay_on_the_stack() {
    assert_eq!(
        code_of(
            "fn main(a: i32, b: i32) -> i32 { let unused = a * 3; let c = a; return (c + 1) * load32(b, 8); }"
        ),
        "local.get 0 i32.const 1 i32.add local.get 1 i32.load offset=8 i32.mul"
    );
}

#[test]
fn a_loop_tests_at_its_end() {
    assert_eq!(
        code_of("fn main(n: i32, sum: i32) -> i32 { while n != 0 { sum += n; n -= 1; } return sum; }"),
        "local.get 0 if loop local.get 1 local.get 0 i32.add local.set 1 \
         local.get 0 i32.const 1 i32.sub local.tee 0 br_if 0 end end local.get 1"
    );
}

#[test]
fn a_cold_block_is_hinted() {
    assert_eq!(
        code_of("fn main(a: i32) { if a < 5 { cold; store8(a, 1); } store8(a, 2); }"),
        "local.get 0 i32.const 5 i32.lt_s (@metadata.code.branch_hint \"\\00\") if \
         local.get 0 i32.const 1 i32.store8 end local.get 0 i32.const 2 i32.store8"
    );
}

#[test]
fn a_reference_is_cast_once() {
    let code = code_of(
        "struct Pair { a: i32, b: i8, next: ref }
        fn main(p: ref) -> i32 {
            let sum = struct_get(Pair, a, p) + struct_get(Pair, b, p);
            p = struct_get(Pair, next, p);
            return sum + struct_get(Pair, a, p) + struct_get(Pair, b, p);
        }",
    );
    assert_eq!(code.matches("ref.cast").count(), 2, "{code}");
}

#[test]
fn printing_a_number_is_small() {
    let bytes = emit(link("fn main() { put_bytes(\"value main = \"); put_bytes(format_i32(42)); flush(); }"));
    assert!(bytes.len() < 800, "{} bytes", bytes.len());
}

#[test]
fn names_are_optional_and_may_be_any_text() {
    let mut module = link("fn main() {}");
    module.funcs.values_mut().for_each(|function| function.name = format!("a\"*/é{}", "é".repeat(100_000)));
    let has_name = |bytes: Vec<u8>| bytes.windows(4).any(|window| window == b"a\"*/");
    assert!(has_name(emit(module.clone())));
    assert!(!has_name(WasmBackend::default().with_names(false).emit(module).unwrap()));
}

#[test]
fn the_run_time_routines_validate() {
    emit(link(
        "fn main(x: f64) {
            put_bytes(format_f64(x)); put_bytes(format_fixed(x, 2)); put_bytes(format_exponent(x, 2));
            put_escaped_byte(0); block_free(block_alloc(10));
        }",
    ));
}

#[test]
fn arrays_subtypes_and_small_integers_validate() {
    emit(link(
        "array Bytes: i8; array Refs: ref; struct Base { tag: i32 } struct Cell: Base { mut value: ref }
        global kept: ref;
        fn main(n: i32) -> i32 {
            let bytes, refs = array_new(Bytes, 0, n), array_new(Refs, null, n);
            array_set(Bytes, bytes, 0, array_len(Refs, refs));
            array_copy(Bytes, bytes, 1, bytes, 0, array_get(Bytes, bytes, 0));
            kept = struct_new(Cell, 1, ref_i31(n));
            struct_set(Cell, value, kept, select(n, bytes, array_get(Refs, refs, 0)));
            if ref_test(Cell, kept) || ref_is_null(kept) || ref_eq(kept, bytes) { return struct_get(Base, tag, kept); }
            return ref_is_i31(kept) + i31_get(kept);
        }",
    ));
}

#[test]
fn closures_validate() {
    let mut module = Module::new();
    let signature = module.intern_signature(&[Type::Ref], &[Type::I32]);
    let fields = vec![Field { storage: Type::Func(signature).into(), mutable: false }];
    let closure = module.gc_types.push(GcTypeData::Struct { fields, supertype: None });
    let main = module.declare_func("main", &[Type::Ref], &[Type::I32]);
    let inner = module.import_func("host", "inner", &[Type::Ref], &[Type::I32]);
    let mut b = Builder::new(&mut module, main);
    let code = b.ref_func(inner);
    let made = b.struct_new(closure, [code]);
    let code = b.struct_get(closure, 0, b.param(0));
    b.call_ref(signature, code, [Operand::Null]);
    b.tail_call_ref(signature, code, [made]);
    b.finish();
    module.export_func("main", main);
    assert!(to_wat(&emit(module)).unwrap().contains("return_call_ref"));
}
