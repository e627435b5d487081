//! Counting and lowering, on modules in MIR's text form.

use saxc_memory::{Copying, Lowering, MemoryModel, Options, Rc, WasmGc};
use saxc_mir::{CallGraph, Module};

const PRELUDE: &str = "
    class list sum shared { nil, cons(i32, list) }
    fn build(n: i32) -> (list) cold {
    b0:
        switch n [0: b1, _: b2]
    b1:
        return (list.nil)
    b2:
        m: i32 = add(n, -1)
        rest: list = call build(m)
        cell: list = new list.cons(n, rest)
        return (cell)
    }
    fn head(l: list) -> (i32) {
    b0:
        h: i32, t: list = project list.cons(l)
        return (h)
    }
    fn bump(l: list) -> (list) {
    b0:
        h: i32, t: list = project list.cons(l)
        g: i32 = add(h, 1)
        cell: list = new list.cons(g, t)
        return (cell)
    }
    start main";

/// The module whose `main` has these lines, counted. It must verify, run without a leak, and lower.
fn counted(body: &str, model: &mut dyn MemoryModel) -> Module {
    // Lists keep their counts wherever a mutable class could hold one.
    let boxes = if body.contains("box") { "class box mutable shared { box(list) }" } else { "" };
    let text =
        format!("{boxes}{PRELUDE}\nfn main() -> () {{\nb0:\n{}\nreturn ()\n}}", body.replace(';', "\n"));
    let mut module = saxc_mir::text::parse(&text).unwrap();
    module.infer_effects();
    let (graph, before) = (CallGraph::new(&module), saxc_mir::interpret(&module, 10_000));
    let mut lowering = Lowering::new(&module.data, model, Options::default());
    lowering.count(&mut module, &graph).unwrap();
    lowering.infer_uniqueness(&mut module, &graph);
    saxc_mir::verify(&module).unwrap();
    let after = saxc_mir::interpret(&module, 10_000);
    assert_eq!((after.stdout, after.result), (before.stdout, Ok(())));
    lowering.lower(&module, &graph).unwrap().verify().unwrap();
    module
}

fn listing(body: &str) -> String {
    counted(body, &mut Rc::default()).to_string()
}

const READ_AND_UPDATE: &str = "l: list = call build(3); a: i32 = call head(l); k: list = call bump(l); b: i32 = call head(k); c: i32 = call head(k); print_number(b)";
const UPDATE_A_COPY: &str =
    "l: list = call build(3); k: list = call bump(l); a: i32 = call head(l); print_number(a)";

#[test]
fn a_reader_borrows_and_an_update_reuses() {
    let text = listing(READ_AND_UPDATE);
    assert!(text.contains("fn head(v0: list lent)") && text.contains("fn bump(v0: list)"), "{text}");
    assert!(text.contains("reuse t0 list.cons") && !text.contains("retain"), "{text}");
}

#[test]
fn a_mutable_cell_lends_its_contents_until_it_is_written() {
    let load = "l: list = call build(3); c: box = new box.box(l); k: list = get box.box 0(c)";
    let read = "a: i32 = call head(k); print_number(a)";
    let store = "set box.box 0(c, list.nil)";
    let text = listing(&format!("{load}; {read}; {store}"));
    assert!(!text.contains("retain"), "{text}");
    let text = listing(&format!("{load}; {store}; {read}"));
    assert!(text.contains("retain"), "{text}");
}

#[test]
fn a_class_loses_its_counts_only_if_nothing_is_duplicated() {
    assert!(listing(READ_AND_UPDATE).contains("class list sum linear counted"));
    let text = listing(UPDATE_A_COPY);
    assert!(text.contains("class list sum shared counted") && text.contains("retain"), "{text}");
}

#[test]
fn only_a_cell_that_nothing_retains_is_taken_apart_without_a_test() {
    assert!(!listing(UPDATE_A_COPY).contains("unpack_sole"));
    let text = listing(
        "l: list = call build(3); c: list = new list.cons(0, l); k: list = call bump(c); m: list = opaque(l)",
    );
    assert!(text.contains("class list sum shared counted") && text.contains("unpack_sole"), "{text}");
}

#[test]
fn a_collector_needs_no_counts_of_constructors() {
    for model in [&mut Copying::default() as &mut dyn MemoryModel, &mut WasmGc::default()] {
        let text = counted(UPDATE_A_COPY, model).to_string();
        assert!(
            text.starts_with("counting sharing") && !text.contains("retain") && !text.contains("release"),
            "{text}"
        );
    }
}
