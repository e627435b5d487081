//! Each file in `tests/rejected` says, in `// error:`, which rule it breaks. Its line that ends in `// or: TEXT`
//! is the one at fault: with `TEXT` in its place, the module is accepted.

use std::fs;

use crate::module;

#[test]
fn each_fault_is_caught_and_its_mend_accepted() {
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/rejected")).unwrap() {
        let path = entry.unwrap().path();
        let (name, text) = (path.display(), fs::read_to_string(&path).unwrap());
        let expected = text.lines().find_map(|line| line.strip_prefix("// error: ")).unwrap();
        let error = saxc_mir::verify(&module(&text)).err().unwrap_or_else(|| panic!("{name} is accepted"));
        assert!(error.problem().ends_with(expected), "{name}: {error}");

        let mended = text.lines().map(|line| line.split_once("// or:").map_or(line, |(_, mend)| mend));
        let mended = mended.collect::<Vec<_>>().join("\n").replace(';', "\n");
        saxc_mir::verify(&module(&mended)).unwrap_or_else(|error| panic!("{name}, mended: {error}"));
    }
}

#[test]
fn no_operation_is_accepted_with_an_operand_or_a_result_too_many() {
    let declarations = "counting precise
        class list sum linear { nil, cons(i32) }
        class box mutable shared { box(i32) }
        class ints array(i32) shared
        class buf buffer(i32) shared
        class string string shared
        import \"m\" \"f\" (i32) -> ()";
    let insts = [
        "r: i32 = add(n, n)",
        "r: i32 = cast(n)",
        "fail_if out_of_bounds(n)",
        "r: list = new list.cons(n)",
        "r: i32 = project list.cons(l)",
        "r: i32 = get box.box 0(b)",
        "set box.box 0(b, n)",
        "r: weak, k: i32 = hole list.cons 0(l)",
        "r: i32 = fill heap list.cons 0(weak#0, n, n, n)",
        "r: ints = array_new heap ints(n, n)",
        "r: i32 = length(a)",
        "r: i32 = array_get(a, n)",
        "r: ints, x: i32 = array_take(a, n)",
        "r: ints = array_set heap(a, n, n)",
        "buffer_set(u, n, n)",
        "r: string = show(n)",
        "import 0(n)",
        "r: i32 = host scratch(n)",
        "r: mark = mark()",
        "pop(m)",
        "retain(a)",
        "release(a)",
    ];
    let verdict = |inst: &str| {
        let function = "fn f(m: mark, n: i32, l: list, b: box, a: ints, u: buf) -> () allocates {";
        saxc_mir::verify(&module(&format!("{declarations}\n{function}\nb0:\n{inst}\nunreachable\n}}")))
    };
    for inst in insts {
        verdict(inst).unwrap_or_else(|error| panic!("{error}"));
        let open = inst.strip_suffix(')').unwrap();
        let more_operands = format!("{open}{}1.5)", if open.ends_with('(') { "" } else { ", " });
        let more_results = format!("extra: f64{} {inst}", if inst.contains('=') { "," } else { " =" });
        assert!(verdict(&more_operands).is_err(), "{more_operands}");
        assert!(verdict(&more_results).is_err(), "{more_results}");
    }
}
