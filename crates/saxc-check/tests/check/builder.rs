//! Built programs: they check, print as text that checks too, and keep the embedder's positions.

use saxc_ast::builder::{Expr, Mode};
use saxc_ast::{Builder, Builtin, Span};

use crate::*;

fn define_main(b: &Builder, body: Expr) {
    b.define_proc(b.declare_proc("main"), &[], &[], body.ty(), body);
}

/// Checks the program and its printed text, and returns the former's typed form.
fn check_and_reparse(b: Builder) -> saxc_core::Program {
    let built = b.finish().unwrap();
    let text = built.to_string();
    let parsed = saxc_parse::parse(&text, FileId(0)).unwrap();
    assert_eq!(parsed.to_string(), text);
    let (program, again) =
        (check(&built, Dialect::Default).unwrap(), check(&parsed, Dialect::Default).unwrap());
    assert_eq!((program.cmds.len(), program.main()), (again.cmds.len(), again.main()));
    program
}

#[test]
fn operands_get_temporaries_from_left_to_right() {
    let b = Builder::new();
    let x = b.var("x", b.int_type());
    define_main(&b, b.bind(x, b.int(1), b.pair(b.string("a"), b.pair(b.get(x), b.f64(0.5)))));
    let expected = "proc main : string * int * f64 =
  cut x.0 : int
    write 1
  cut t.1 : string
    write \"a\"
  cut t.2 : int * f64
    cut t.3 : f64
      write 0.5
    write (x.0, t.3)
  write (t.1, t.2)

";
    assert_eq!(check_and_reparse(b).to_string(), expected);
}

#[test]
fn every_form_can_be_built_under_any_name() {
    let b = Builder::new();
    let (int, unit) = (b.int_type(), b.unit_type());
    let (option, a) = (b.declare_type("int"), b.shared_type_var("'a"));
    b.define_type(option, &[a], b.sum_type([("", unit), ("::", b.var_type(a))]));

    let level = Mode::Level(b.level("stack", &[b.level("", &[])]));
    let mode = b.mode_var("shared", &[], &[level]);
    let (get, a_ty) = (b.declare_proc("_add_"), b.var_type(a));
    let given = b.var("read", b.with_mode(Mode::Var(mode), b.named_type(option, &[a_ty])));
    let (default, payload) = (b.var("x'", a_ty), b.var("x'", a_ty));
    let arms = [("", b.var("_", unit), b.get(default)), ("::", payload, b.get(payload))];
    b.define_proc(get, &[mode.into(), a.into()], &[given, default], a_ty, b.case(a_ty, b.get(given), arms));

    let host = b.declare_proc("main?");
    b.import_proc(host, "é", "\"", &[b.var("main", b.i64_type())], unit);

    let id_ty = b.polymorphic_function_type(&[a], a_ty, a_ty);
    let record =
        b.record(b.record_type([("m", id_ty)]), [("m", b.function(id_ty, &[a], default, b.get(default)))]);
    let thunk =
        b.thunk(b.lazy_type(int), b.apply(int, b.select(id_ty, record, "m"), &[int], b.int(i32::MIN)));
    let some = b.inject(b.with_mode(level, b.named_type(option, &[int])), "::", b.force(int, thunk));
    let got = b.call(int, get, &[level.into(), int.into()], [some, b.int(0)]);
    let (first, second) = (b.var("1", int), b.var("1", int));
    let sum = b.split(
        b.pair(got, b.int(2)),
        first,
        second,
        b.builtin(int, Builtin::Add, [b.get(first), b.get(second)]),
    );
    define_main(&b, b.sequence(b.call(unit, host, &[], [b.i64(i64::MIN)]), sum));

    let program = check_and_reparse(b);
    assert_eq!(program.entry_points(true), [program.main().unwrap()]);
}

#[test]
fn diagnostics_carry_the_embedders_names_and_spans() {
    let b = Builder::new();
    let at = |start| Span::new(FileId(7), start, start + 1);
    let x = b.var("x'", b.sum_type([("a", b.unit_type())]));
    let uses = [10, 20].map(|start| {
        b.set_span(at(start));
        b.get(x)
    });
    b.set_span(at(0));
    let [first, second] = uses;
    define_main(&b, b.bind(x, b.inject(x.ty(), "a", b.unit()), b.pair(first, second)));
    let errors = check(&b.finish().unwrap(), Dialect::Default).unwrap_err();
    assert_eq!(errors[0].message, "the linear variable `x'` is used twice");
    assert_eq!(errors[0].labels.iter().map(|label| label.span).collect::<Vec<_>>(), [at(20), at(10)]);
}

#[test]
fn misuse_gives_diagnostics() {
    let messages = |misuse: fn(&Builder, &Builder)| {
        let (b, other) = (Builder::new(), Builder::new());
        (0..9).for_each(|_| drop((other.unit(), other.declare_proc("p"), other.mode_var("m", &[], &[]))));
        misuse(&b, &other);
        b.finish().unwrap_err().swap_remove(0).message
    };
    let foreign: [fn(&Builder, &Builder); 6] = [
        |b, other| define_main(b, other.unit()),
        |b, other| define_main(b, b.pair(b.unit(), other.unit())),
        |b, other| define_main(b, b.get(other.var("x", other.int_type()))),
        |b, other| define_main(b, b.call(b.unit_type(), other.declare_proc("f"), &[], [])),
        |b, other| b.export_proc(other.declare_proc("f"), "f"),
        |b, other| {
            b.define_proc(
                b.declare_proc("f"),
                &[other.mode_var("m", &[], &[]).into()],
                &[],
                b.unit_type(),
                b.unit(),
            )
        },
    ];
    for misuse in foreign {
        assert_eq!(messages(misuse), "this uses a handle from another builder");
    }
    assert_eq!(messages(|b, _| _ = b.declare_proc("f")), "`f` is declared but never defined");
    let twice = |b: &Builder, _: &Builder| {
        [b.declare_type("t"); 2].into_iter().for_each(|t| b.define_type(t, &[], b.unit_type()))
    };
    assert_eq!(messages(twice), "`t` is defined twice");
}

#[test]
fn depth_and_shared_types_cost_only_their_size() {
    let b = Builder::new();
    let int = b.int_type();
    let sum = (0..100_000).fold(b.int(0), |sum, n| b.builtin(int, Builtin::Add, [sum, b.int(n)]));
    let x = b.var("x", (0..100).fold(int, |ty, _| b.pair_type(ty, ty)));
    b.define_proc(b.declare_proc("f"), &[], &[x], int, sum);
    assert_eq!(check(&b.finish().unwrap(), Dialect::Default).unwrap().cmds.len(), 400_001);
}
