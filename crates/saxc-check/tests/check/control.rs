//! Exceptions, default branches, integer switches and the attributes that change how a proc is called.

use crate::*;

const EXN: &str = "@exception type exn = @shared +{'stop : 1}
proc eat (d : int) (n : nat) = read n { | 'zero(u) => write d 0 | 'succ(m) => call eat d m }
";

fn with_exn(text: &str) -> String {
    format!("{EXN}{text}")
}

#[test]
fn there_is_one_exception_type_and_it_is_shared() {
    rejects("«@exception» type a = int «@exception» type b = int", "at most one `@exception` type");
    rejects("@exception type e = «+{'a : 1}»", "must be shared, but `e` is linear");
    rejects("@exception type e = «@stack +{'a : 1}»", "is second class");
    rejects("@exception type e[«a»] = @shared +{'a : 1}", "cannot have parameters");
    rejects("proc p (d : 1) (e : 1) = call «_raise_» d e", "needs an `@exception` type");
    rejects(
        "proc p (d : 1) = cut x : 1 write x () «@catch e» { write d () } id d x",
        "needs an `@exception`",
    );
    rejects(&with_exn("proc p (d : 1) (e : int) = call _raise_ d «e»"), "but `exn` is expected");
    accepts("@exception type a = int fail @exception type b = int");
    accepts("fail @exception type a = nat proc _raise_ (d : 1) = write d () proc p (d : 1) = call _raise_ d");
    rejects_in(Dialect::Strict, "«@exception» type e = +{'a : 1}", "not part of the strict dialect");
}

#[test]
fn a_handler_is_a_sibling_of_the_rest() {
    let proc = |body: &str| with_exn(&format!("proc p (d : int) (n : nat) (e : exn) = cut x : int {body}"));
    accepts(&proc("write x 1 @catch e { call eat d n } call eat d n"));
    accepts(&proc("call eat x n @catch e { write d 0 } id d x"));
    accepts(&proc("write x 1 @catch f { call _raise_ d f } call eat d n"));
    accepts(&proc("call _raise_ x e id d x"));
    rejects(&proc("write x 1 «@catch f» { write d 0 } call eat d «n»"), "not used in every branch");
    rejects(&proc("call eat x «n» @catch f { call eat d «n» } id d x"), "by a handler and by the writer");
    rejects(&proc("call eat x «n» @catch f { call eat d n } call eat d n"), "`n` is used");
    rejects(&proc("call eat x n @catch f { id d «x» } id d x"), "`x` is not in scope");
    rejects(&proc("call eat x n id d x «@catch» f { write d 0 }"), "straight after the writer");
}

#[test]
fn what_a_handler_pops_cannot_be_stored_outside() {
    let proc = |handler: &str| {
        with_exn(&format!(
            "proc p (d : 1) (z : @shared nat) = cut c : @stack cell[nat] call _cell_new_ c z
             cut x : @stack nat {{ cut s : @stack nat write s 'succ(z) cut u : 1 call _cell_set_ u c «s» id x s }}
             {handler} write d ()"
        ))
    };
    accepts(&proc("").replace(['«', '»'], ""));
    rejects(&proc("@catch e { write d () }"), "cannot be stored in `c`");
}

#[test]
fn a_default_branch_comes_last_and_keeps_the_sum() {
    let proc = |arms: &str| format!("proc p (d : nat) (n : nat) = read n {{ {arms} }}");
    accepts(&proc("| 'succ(m) => id d m | _ => id d n"));
    accepts(&proc("| _ => id d n"));
    rejects(&proc("| «_» => id d n | «'succ(m)» => id d m"), "must come last");
    rejects(
        &proc("| 'succ(m) => id d m | «_» => cut u : 1 write u () write d 'zero(u)"),
        "not used in every",
    );
    rejects(&proc("| 'zero(u) => id d «n» | _ => id d n"), "used twice");
    rejects(&proc("| «'succ»(m) => id d m | «'succ»(m) => id d m | _ => id d n"), "appears twice");
    rejects_in(Dialect::Strict, &proc("| «_» => id d n"), "not part of the strict dialect");
    rejects("proc p (d : 1) (x : f64) = read «x» { | _ => write d () }", "a sum, `int` or `i64`");
}

#[test]
fn a_switch_has_distinct_numbers_and_a_default() {
    let proc = |ty: &str, arms: &str| format!("proc p (d : 1) (n : {ty}) (u : 1) = {arms}");
    accepts(&proc("i64", "read n { | -1 => id d u | 4294967296 => id d u | _ => id d u }"));
    rejects(&proc("int", "read n { | «4294967296» => id d u | _ => id d u }"), "does not fit");
    rejects(&proc("int", "read n { | «1» => id d u | «1» => id d u | _ => id d u }"), "appears twice");
    rejects(&proc("int", "«read n» { | 1 => id d u }"), "needs a default");
    rejects(&proc("int", "read n { | 1 => id d u | «'a(x)» => id d u | _ => id d u }"), "a number or `_`");
    rejects(&proc("int", "read n { | «1.5» => id d u | _ => id d u }"), "must be an integer");
    rejects(&proc("nat", "read «n» { | 1 => id d u | _ => id d u }"), "`int` or `i64`");
}

#[test]
fn once_and_entry_take_only_a_destination() {
    accepts("@once @export proc p (d : @shared nat * int) = call p d");
    rejects("«@once» proc p (d : int) («x» : int) = id d x", "takes only a destination");
    rejects("«@once» proc p[«a»] (d : int) = write d 1", "takes only a destination");
    rejects("@once proc p (d : «nat») = call p d", "`nat` is linear");
    rejects("@once «@local» proc p (d : int) = call p d", "cannot be both");
    rejects("«@entry» proc p (d : int) («x» : int) = id d x", "takes only a destination");
    rejects("«@entry» proc p (d : int) = call p d «@entry» proc q (d : int) = call q d", "two procs");
}

#[test]
fn a_type_with_no_parameters_is_told_the_rule_that_it_breaks() {
    rejects("type t = +{'a : «u[int]»} type u[a] = +{'b : t, 'c : a}", "`t` has no parameters");
}
