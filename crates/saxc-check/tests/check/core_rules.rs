//! The rules of the core language, and the two dialects.

use saxc_check::Dialect::{Default, Strict};

use crate::*;

#[test]
fn definitions_have_one_name_each_in_any_order() {
    accepts_in(Strict, "proc t (d : t) = call u d  proc u (d : t) = call t d  type t = t * t");
    rejects("type «t» = 1 type «t» = 1", "defined twice");
    rejects("proc «p» (d : 1) = write d () proc «p» (d : 1) = write d ()", "defined twice");
    rejects("type t = 1 * «u»", "the type `u` is not defined");
    rejects("proc p (d : 1) = call «q» d", "the proc `q` is not defined");
}

#[test]
fn types_are_contractive_with_distinct_labels() {
    rejects("type t = («nat»)", "bare name");
    rejects("type t[a] = «@shared a» type u = t[1]", "bare name");
    rejects("type «t» = @shared u type u = @stack t", "unfolds to itself");
    rejects("type t = +{«'a» : 1, 'b : 1, «'a» : 1}", "`'a` appears twice");
    rejects("type t = «+{}»", "at least one label");
    accepts("type a = int type b = @shared nat type c = l[int] type l[x] = x * l[x]");
}

#[test]
fn subtyping_is_coinductive() {
    let even = "type even = +{'zero : 1, 'succ : +{'succ : even}}";
    assert_proper_subtype(even, "even * even", "nat * even");
    assert!(is_subtype("type a = a * a type b = (b * b) * b", "a", "b"));
    assert!(is_subtype("", "+{'true : 1, 'false : 1}", "bool"));
    rejects(
        "proc p (d : 1 * +{'zero : 1, 'succ : +{'zero : 1}}) («x» : 1 * nat) = id d «x»",
        "the second component, then the label `'succ`: `nat` has the label `'succ`, which `+{'zero : 1}` lacks",
    );
}

#[test]
fn a_failed_comparison_leaves_no_assumption_behind() {
    let types =
        "type a = +{'n : a2, 'x : 1} type a2 = +{'m : a} type b = +{'n : b2, 'x : nat} type b2 = +{'m : b}";
    let procs = "proc p (d : b) (x : a) = id d x proc q (d : b2) (x : a2) = id d x";
    assert_eq!(errors_in(Default, &format!("{types} {procs}")).len(), 2);
}

#[test]
fn a_command_writes_its_own_destination() {
    rejects("proc p («d» : 1) = write «e» ()", "must write its destination `d`");
    rejects("proc p (d : 1) = cut «x» : 1 write «d» () id d x", "must write its destination `x`");
    rejects("proc p (d : 1) = id d «d»", "cannot be read");
    rejects("proc p (d : 1) = cut x : 1 { cut y : 1 write y () id x y } id d «y»", "not in scope");
    rejects("proc p (d : nat) = «write d ()»", "`d` has type `nat`");
    rejects("proc p (d : nat) (u : 1) = write d «'one»(u)", "no label `'one`");
    rejects("proc «p» (d : 1) = call «p» d d", "takes 0 arguments, but is given 1");
    rejects(
        "proc p (d : bool) = «call q d» proc q (d : nat) = call q d",
        "has type `nat`, but `d` has type `bool`",
    );
}

#[test]
fn linear_variables_are_used_once_on_every_path() {
    rejects("proc p (d : nat * nat) (x : nat) = write d («x», «x»)", "used twice");
    rejects("proc p (d : 1) («x» : nat * 1) = write d ()", "never used");
    rejects(
        "proc p (d : nat) (b : bool) («x» : nat) = read b { | 'true(u) => id d «x» | «'false(u)» => write d 'zero(u) }",
        "not used in every branch",
    );
    rejects("proc p (d : nat) («x» : nat) (y : nat * 1) = read y (x, u) id d x", "never used");
    accepts_in(
        Strict,
        "proc p (d : 1) (x : 1) (y : +{'a : 1}) = cut z : 1 { read y 'a(x) id z x } read z () id d x",
    );
}

#[test]
fn a_read_has_one_branch_per_label() {
    let read = |branches: &str| format!("proc p (d : 1) (b : bool) = read b {{ {branches} }}");
    rejects(&read("| 'true(u) => id d u").replace("read b", "«read b»"), "`'false` of `bool` is missing");
    rejects(&read("| «'true»(u) => id d u | «'true»(u) => id d u"), "appears twice");
    rejects(&read("| «'maybe»(u) => id d u"), "no label `'maybe`");
    rejects(&read("| 'true(u) => id d u | «()» => write d ()"), "must have a label");
    rejects(
        "proc p (d : 1) (u : 1) = read u { | () => write d () | «()» => write d () }",
        "exactly one branch",
    );
    rejects("proc p (d : 1) (u : 1) = read «u» (a, b) write d ()", "a pair is expected");
}

#[test]
fn binders_are_distinct_and_leave_the_destination_alone() {
    rejects("proc p («d» : 1) («d» : 1) = write d ()", "appears twice");
    rejects("proc p (d : 1) (x : 1 * 1) = read x («a», «a») id d a", "appears twice");
    rejects("proc p (d : 1) = cut «d» : 1 write d () write d ()", "current destination");
    rejects("proc p (d : 1) (x : +{'a : 1}) = read x 'a(«d») write d ()", "current destination");
    accepts_in(Strict, "proc p (d : 1) (x : +{'a : 1}) = cut y : 1 { read x 'a(d) id y d } id d y");
}

#[test]
fn fail_definitions_must_be_ill_formed_and_define_nothing() {
    accepts_in(
        Strict,
        "fail type nat = 1 fail type t = +{} fail proc p (d : t) = write d () fail type t = nat",
    );
    rejects("fail type «t» = 1", "marked `fail`, but is well-formed");
    rejects("fail type t = u type v = 1 * «t»", "not defined");
    rejects("fail proc q (d : 1) = id d d proc p (d : 1) = call «q» d", "not defined");
    let syntax =
        saxc_parse::parse("fail proc p (d : 1) (x : 1) = cut y : 1 write y () id d z", FileId(0)).unwrap();
    let program = check(&syntax, Default).unwrap();
    assert!(program.procs.is_empty() && program.vars.is_empty() && program.cmds.is_empty());
}

#[test]
fn each_dialect_says_when_the_other_would_accept() {
    for default_only in [
        "proc p (d : 1) («x» : 1) = write d ()",
        "proc p (d : 1) («x» : 1) = read x () cut «x» : 1 write x () id d x",
        "type t = 1 * «int»",
        "type t = «@shared» nat",
        "type t = «1 => 1»",
        "type t[«a»] = 1",
        "@level «r»",
        "«@export» proc p (d : 1) = write d ()",
    ] {
        rejects_in(Strict, default_only, "the default dialect");
    }
    rejects("fail type «t» = 1 * t", "the strict dialect");
    rejects("fail proc «p» (d : 1) = call p d", "the strict dialect");
    assert_eq!(errors_in(Strict, "type t = u")[0].notes, [""; 0]);
}

#[test]
fn a_cut_hides_a_variable_only_after_its_writer() {
    accepts("proc p (d : nat) (x : nat) = cut x : nat write x 'succ(x) id d x");
}

#[test]
fn one_run_reports_each_faulty_definition_once() {
    let text = "proc a (d : 1) = id d x
        type b = +{'x : nothing}
        proc fine (d : b) = call c d
        proc c (d : 1) = write
        proc e (d : 1) = call c d
        proc f (d : nat) = write d ()";
    let line = |error: &Diagnostic| text[..error.span().unwrap().start as usize].matches('\n').count() + 1;
    assert_eq!(errors_in(Default, text).iter().map(line).collect::<Vec<_>>(), [1, 2, 5, 6]);
}
