//! The scalars and cells that types get.

use saxc_check::Dialect;
use saxc_layout::{Options, Outside};
use saxc_mir::{Data, Ownership, Rep};

/// The scalars of `main`'s result, and the classes of the program.
fn lay_out(text: &str, options: Options) -> (Vec<Rep>, Data) {
    let program =
        saxc_check::check(&saxc_parse::parse(text, saxc_ast::FileId(0)).unwrap(), Dialect::Default).unwrap();
    let entries = program.entry_points(false);
    let done = saxc_poly::specialise(program, &entries, saxc_poly::Options::with_budget(0)).unwrap();
    let (mut program, main) = (done.program, done.roots[0]);
    let closures = saxc_poly::closures(&program);
    let outside = Outside { entries: &[], interface: &saxc_core::Interface::default() };
    let (layout, data) = saxc_layout::lay_out(&mut program, &closures, outside, options);
    (layout.reps(layout.content(layout.result(main))).to_vec(), data)
}

fn of_type(definitions: &str, ty: &str, options: Options) -> (Vec<Rep>, Data) {
    lay_out(&format!("{definitions} proc main (d : {ty}) = call main d"), options)
}

fn unboxing() -> Options {
    Options { unbox_sums: true, ..Options::default() }
}

#[test]
fn a_pair_is_the_scalars_of_its_components() {
    assert_eq!(of_type("", "(int * 1) * f64 * i64", unboxing()).0, [Rep::I32, Rep::F64, Rep::I64]);
    assert!(matches!(of_type("", &["int"; 49].join(" * "), unboxing()).0[..], [Rep::Ptr(_)]));
}

#[test]
fn a_small_sum_is_a_tag_and_its_payloads_overlaid() {
    let sum = "+{'a : int, 'b : f64 * int, 'c : 1}";
    assert_eq!(of_type("", sum, unboxing()).0, [Rep::I32, Rep::I32, Rep::F64]);
    assert!(matches!(of_type("", sum, Options::default()).0[..], [Rep::Ptr(_)]));
    assert_eq!(of_type("", "+{'a : 1, 'b : 1}", Options::default()).0, [Rep::I32]);
}

#[test]
fn a_list_is_an_immediate_or_a_cell_of_its_mode() {
    for (mode, ownership) in
        [("@lin", Ownership::Linear), ("@shared", Ownership::Shared), ("@stack", Ownership::Stack)]
    {
        let (reps, data) =
            of_type("type list = +{'nil : 1, 'cons : int * list}", &format!("{mode} list"), unboxing());
        let [Rep::Ptr(id)] = reps[..] else { panic!("{reps:?}") };
        let class = &data.classes[id];
        assert_eq!((class.ownership, class.immediates), (ownership, 1));
        assert_eq!(data.ctors[class.ctors[1]].fields, [Rep::I32, Rep::Ptr(id)]);
    }
}

#[test]
fn what_polymorphic_code_is_given_is_one_scalar() {
    let through = |ty: &str| {
        let text = format!(
            "proc same[a] (d : a) (x : a) = id d x  proc main (d : {ty}) = cut x : {ty} call main x call same[{ty}] d x"
        );
        lay_out(&text, unboxing())
    };
    assert!(
        matches!(through("int * int"), (reps, data) if matches!(reps[..], [Rep::Ptr(_)]) && !data.wide_any)
    );
    assert!(matches!(through("f64"), (reps, data) if reps == [Rep::F64] && data.wide_any));
}

#[test]
fn numbers_go_beside_the_pointer_where_that_pays() {
    let beside = |definition: &str| {
        of_type(&format!("type t = @shared {definition}"), "t", unboxing()).0[1..].to_vec()
    };
    assert_eq!(beside("+{'int : int, 'pair : t * t}"), [Rep::I32]);
    assert_eq!(beside("+{'int : int, 'float : f64, 'pair : t * t}"), [Rep::I64]);
    assert_eq!(beside("+{'nil : 1, 'cons : int * t}"), []);
    assert_eq!(beside("+{'end : int, 'link : int * t}"), []);
}
