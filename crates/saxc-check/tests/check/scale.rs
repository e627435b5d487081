//! Large programs, on the 2 MiB stack of a test thread. A quadratic checker would not finish these.

use crate::*;

const DEEP: usize = 100_000;
const MANY: usize = 10_000;

fn each(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

#[test]
fn cuts_in_a_row_and_nested() {
    let row = each(DEEP, |i| format!("cut x{} : nat write x{0} 'succ(x{i}) ", i + 1));
    accepts_in(Dialect::Strict, &format!("proc p (d : nat) (x0 : nat) = {row} id d x{DEEP}"));
    let opening = each(DEEP, |i| format!("cut x{} : nat ", i + 1));
    let closing = each(DEEP, |i| format!("write x{} 'succ(x{}) ", DEEP - i - 1, DEEP - i));
    accepts_in(Dialect::Strict, &format!("proc p (x0 : nat) (n : nat) = {opening} id x{DEEP} n {closing}"));
}

#[test]
fn deep_types() {
    let nest = |core: &str| format!("{}{core}{}", "+{'a : 1 * ".repeat(DEEP), "}".repeat(DEEP));
    accepts(&format!(
        "type t[a] = {} proc p (d : t[nat]) (x : {}) = id d x",
        nest("a"),
        nest("+{'zero : 1}")
    ));
}

#[test]
fn many_mutually_recursive_types_and_fail_definitions() {
    let ring = |name: &str, last: &str| {
        each(MANY, |i| {
            format!(
                "type {name}{i} = +{{'next : {name}{}{}}} ",
                (i + 1) % MANY,
                if i == 0 { last } else { "" }
            )
        })
    };
    let procs = each(MANY, |i| {
        format!("proc p{i} (d : b{i}) (x : a{i}) = id d x fail proc q (d : a{i}) (x : b{i}) = id d x ")
    });
    accepts(&format!("{} {} {procs}", ring("a", ""), ring("b", ", 'stop : 1")));
}

#[test]
fn long_chains_of_aliases() {
    let chain = each(MANY, |i| format!("type t{i} = @shared t{} ", i + 1));
    accepts(&format!("{chain} type t{MANY} = 1 proc p (d : t0) = write d ()"));
}

#[test]
fn types_that_unfold_without_measure_are_refused() {
    let tower = each(40, |i| format!("type t{}[a] = t{i}[t{i}[a]] ", i + 1));
    let errors = errors_in(Dialect::Default, &format!("type t0[a] = a * a {tower}"));
    assert!(errors.len() == 1 && errors[0].message.contains("limit"), "{errors:?}");
}
