//! Local functions, included text and checked types, as a front end would use them.

use std::collections::HashSet;

use saxc::builder::{Expr, Mode, Ty, Var};
use saxc::{Builder, Builtin, Error, FileId, Limits, Options, Program, Sources, Stage};

fn interpreted(program: &Program) -> String {
    let mut output = Vec::new();
    saxc::interpret(program, &Options::new(), &Limits::default(), &mut output).unwrap();
    String::from_utf8(output).unwrap()
}

fn with_main(b: Builder, body: Expr) -> Program {
    b.define_proc(b.declare_proc("main"), &[], &[], body.ty(), body);
    b.finish().unwrap()
}

/// The value of `main`, which the printed program must give too.
fn value_of(b: Builder, body: Expr) -> String {
    let program = with_main(b, body);
    let output = interpreted(&program);
    saxc::compile(&program, &Options::new()).unwrap();
    assert_eq!(interpreted(&saxc::parse(&program.to_string(), FileId(0)).unwrap()), output);
    output.trim_start_matches("value main = ").trim_end().to_owned()
}

fn rejection(program: &Program) -> Error {
    saxc::check(program, &Options::new()).unwrap_err()
}

fn add(b: &Builder, left: Expr, right: Expr) -> Expr {
    b.builtin(left.ty(), Builtin::Add, [left, right])
}

fn if_zero(b: &Builder, n: Var, zero: Expr, other: Expr) -> Expr {
    b.switch(zero.ty(), b.get(n), [(0, zero)], other)
}

fn less_one(b: &Builder, n: Var) -> Expr {
    add(b, b.get(n), b.int(-1))
}

fn boolean(b: &Builder) -> Ty {
    b.sum_type([("false", b.unit_type()), ("true", b.unit_type())])
}

#[test]
fn mutually_recursive_functions_capture_through_each_other() {
    let b = Builder::new();
    let int = b.int_type();
    let [yes, no, n] = ["yes", "no", "n"].map(|name| b.var(name, int));
    let [even, odd] = ["even", "odd"].map(|name| b.declare_local(name, &[], &[n], int));
    let definitions = [
        (even, if_zero(&b, n, b.get(yes), b.call_local(odd, [less_one(&b, n)]))),
        (odd, if_zero(&b, n, b.get(no), b.call_local(even, [less_one(&b, n)]))),
    ];
    let both = b.pair(b.call_local(even, [b.int(10)]), b.call_local(even, [b.int(7)]));
    let body = b.bind(yes, b.int(1), b.bind(no, b.int(2), b.let_local(definitions, both)));
    assert_eq!(value_of(b, body), "(1, 2)");
}

#[test]
fn a_function_sees_the_binding_at_its_definition() {
    let b = Builder::new();
    let x = b.var("x", b.int_type());
    let get = b.declare_local("get", &[], &[], x.ty());
    let inner = b.bind(x, add(&b, b.get(x), b.int(10)), b.pair(b.get(x), b.call_local(get, [])));
    let body = b.bind(x, b.int(1), b.let_local([(get, b.get(x))], inner));
    assert_eq!(value_of(b, body), "(11, 1)");
}

#[test]
fn a_join_point_takes_a_linear_variable_along() {
    let b = Builder::new();
    let (token, n) = (b.var("token", boolean(&b)), b.var("n", b.int_type()));
    let join = b.declare_local("join", &[], &[n], b.pair_type(token.ty(), n.ty()));
    let jumps = if_zero(&b, n, b.call_local(join, [b.int(5)]), b.call_local(join, [b.get(n)]));
    let body = b.let_local([(join, b.pair(b.get(token), b.get(n)))], jumps);
    let body = b.bind(token, b.inject(token.ty(), "true", b.unit()), b.bind(n, b.int(0), body));
    assert_eq!(value_of(b, body), "('true (), 5)");
}

#[test]
fn local_functions_are_polymorphic_and_first_class() {
    let b = Builder::new();
    let (int, string) = (b.int_type(), b.string_type());
    let (outer, inner, mode) = (b.shared_type_var("a"), b.shared_type_var("b"), b.mode_var("m", &[], &[]));
    let (a_ty, b_ty) = (b.var_type(outer), b.var_type(inner));
    let (held, first, second) = (b.var("held", a_ty), b.var("first", b_ty), b.var("second", int));
    let flag = b.var("flag", b.with_mode(Mode::Var(mode), boolean(&b)));

    let triple = |middle| b.pair_type(a_ty, b.pair_type(middle, int));
    let gather = b.declare_local("gather", &[inner.into()], &[first, second], triple(b_ty));
    let gathered = b.pair(b.get(held), b.pair(b.get(first), b.get(second)));
    let ty = b.function_type(b.pair_type(string, int), triple(string));
    let value = b.local_value(ty, gather, &[string.into()]);
    let applied = b.apply(triple(string), value, &[], b.pair(b.string("s"), b.int(3)));
    let make = b.declare_proc("make");
    let body = b.let_local([(gather, gathered)], applied);
    b.define_proc(make, &[mode.into(), outer.into()], &[held, flag], triple(string), body);

    let args = [b.f64(0.5), b.inject(b.with_mode(Mode::Shared, boolean(&b)), "true", b.unit())];
    let result = b.pair_type(b.f64_type(), b.pair_type(string, int));
    let body = b.call(result, make, &[Mode::Shared.into(), b.f64_type().into()], args);
    assert_eq!(value_of(b, body), "(0.5, (\"s\", 3))");
}

#[test]
fn loops_and_join_points_are_jumps_before_any_optimisation() {
    let b = Builder::new();
    let int = b.int_type();
    let [n, i, x] = ["n", "i", "x"].map(|name| b.var(name, int));
    let (walk, join) = (b.declare_proc("walk"), b.declare_local("join", &[], &[x], int));
    let inner = b.repeat(int, [(i, b.get(n))], |again| {
        if_zero(&b, i, b.get(n), b.call_local(again, [less_one(&b, i)]))
    });
    let jumps = if_zero(&b, n, b.call_local(join, [b.int(1)]), b.call_local(join, [inner]));
    b.define_proc(walk, &[], &[n], int, b.let_local([(join, b.call(int, walk, &[], [b.get(x)]))], jumps));
    b.export_proc(walk, "exported");
    let mir = saxc::emit(&b.finish().unwrap(), &Options::new(), Stage::Mir).unwrap();
    let walk = mir.split("\nfn ").find(|function| function.starts_with("walk(")).unwrap();
    assert!(
        !walk.contains("call ") && walk.matches("tail ").count() == 1 && walk.contains("tail walk("),
        "{mir}"
    );
}

#[test]
fn loops_nest_to_any_depth() {
    let b = Builder::new();
    let (int, total) = (b.int_type(), b.var("total", b.int_type()));
    let mut body = b.get(total);
    for _ in 0..5000 {
        body = b.repeat(int, [(total, add(&b, b.get(total), b.int(1)))], |_| body);
    }
    let body = b.bind(total, b.int(0), body);
    assert_eq!(interpreted(&with_main(b, body)), "value main = 5000\n");
}

#[test]
fn text_and_built_procs_call_each_other() {
    let b = Builder::new();
    let prelude = "type exn = @shared +{'stop : int, 'other : 1}
        proc stop (d : int) = cut n : int call limit n cut e : exn write e 'stop(n) call _raise_ d e";
    let int = b.int_type();
    b.include(&saxc::parse(prelude, FileId(3)).unwrap());
    b.mark_exception(b.type_named("exn"));
    b.define_proc(b.proc_named("limit"), &[], &[], int, b.int(9));
    b.mark_once(b.proc_named("limit"));

    let (e, n) = (b.var("e", b.named_type(b.type_named("exn"), &[])), b.var("n", int));
    let handler = b.case_or(int, b.get(e), [("stop", n, b.get(n))], b.raise(int, b.get(e)));
    let body = b.catch(b.call(int, b.proc_named("stop"), &[], []), e, handler);
    assert_eq!(value_of(b, body), "9");
}

#[test]
fn any_proc_can_be_the_entry_point() {
    let b = Builder::new();
    let start = b.declare_proc("start");
    b.define_proc(start, &[], &[], b.int_type(), b.int(1));
    b.set_entry_point(start);
    let body = b.int(2);
    assert_eq!(value_of(b, body), "value start = 1");
}

#[test]
fn types_that_are_told_are_checked() {
    let b = Builder::new();
    let wrong = b.builtin(b.string_type(), Builtin::Neg, [b.int(1)]);
    b.define_proc(b.declare_proc("negate"), &[], &[], b.int_type(), wrong);
    let (first, second) = (b.var("first", b.f64_type()), b.var("second", b.int_type()));
    let body = b.split(b.pair(b.int(1), b.int(2)), first, second, b.get(second));
    assert_eq!(
        rejection(&with_main(b, body)).to_string(),
        "this expression was built with the type `string`, but its place has type `int`, in the proc `negate`\n\
         `first` was made with the type `f64`, but is bound to a value of type `int`, in the proc `main`"
    );
}

#[test]
fn the_context_decides_modes_and_labels() {
    let b = Builder::new();
    let shared = b.var("shared", b.with_mode(Mode::Shared, boolean(&b)));
    let narrow = b.inject(b.sum_type([("true", b.unit_type())]), "true", b.unit());
    let body = b.bind(shared, narrow, b.pair(b.get(shared), b.get(shared)));
    assert_eq!(value_of(b, body), "('true (), 'true ())");
}

#[test]
fn an_error_with_no_span_has_no_place() {
    let b = Builder::new();
    let body = b.get(b.var("lost", b.int_type()));
    let Error::Rejected(errors) = rejection(&with_main(b, body)) else { panic!("not rejected") };
    let mut sources = Sources::new();
    sources.add("first.ml", "let x = 1");
    assert_eq!(errors[0].span(), None);
    assert_eq!(
        sources.render(&errors[0]).trim_end(),
        "error: the variable `lost` is not in scope\n = note: in the proc `main`"
    );
}

#[test]
fn misused_local_functions_are_reported() {
    let b = Builder::new();
    let int = b.int_type();
    let [inside, outside] = ["inside", "outside"].map(|name| b.declare_local(name, &[], &[], int));
    let body = b.let_local([(inside, b.call_local(outside, []))], b.call_local(inside, [b.int(1)]));
    b.define_proc(b.declare_proc("f"), &[], &[], int, body);
    let messages: Vec<String> = b.finish().unwrap_err().iter().map(ToString::to_string).collect();
    assert_eq!(
        messages,
        [
            "the local function `inside` is given the wrong number of arguments: 1 instead of 0, in the proc `f`",
            "the local function `outside` is called outside its `let_local`, in the proc `f`"
        ]
    );
}

#[test]
fn handles_can_be_keys() {
    let (b, other) = (Builder::new(), Builder::new());
    let procs = [b.proc_named("f"), b.proc_named("f"), b.declare_proc("f"), other.proc_named("f")];
    assert_eq!(HashSet::from(procs).len(), 3);
    let int = b.int_type();
    let x = b.var("x", int);
    assert_eq!(HashSet::from([x, x, b.var("x", int)]).len(), 2);
    assert_eq!(x.ty(), int);
}
