//! Captures, and stores into mutable cells.

use crate::*;

const CAPTURED: &str = "cannot be captured";
const STORED: &str = "cannot be stored";

#[test]
fn a_closure_captures_only_what_its_mode_holds() {
    let capture = |closure: &str, [made, used]: [&str; 2]| {
        format!(
            "@level r @level rw > r
             proc p (d : {closure} (1 => 1)) (n : @r nat) =
               cut x : @rw nat {made}
               write d {{ | (u, e) => cut y : @stack nat id y {used} write e () }}"
        )
    };
    for closure in ["@stack", "@rw"] {
        accepts(&capture(closure, ["write x 'succ(n)", "x"]));
    }
    for closure in ["@shared", "@lin", "@r"] {
        rejects(&capture(closure, ["«write x 'succ(n)»", "«x»"]), CAPTURED);
    }
    accepts(&capture("@r", ["write x 'succ(n)", "n"]));
}

#[test]
fn thunks_records_pairs_and_outer_closures_are_no_way_round() {
    let keep = "cut y : @stack (int * nat) id y «x» write e ()";
    for (ty, closure) in [
        ("lazy[1]", format!("'force(e) => {keep}")),
        ("&{'m : 1}", format!("'m(e) => {keep}")),
        ("1 => @stack (1 => 1)", format!("(u, f) => write f {{ | (v, e) => {keep} }}")),
    ] {
        rejects(
            &format!("proc p (d : {ty}) («x» : @stack (int * nat)) = write d {{ | {closure} }}"),
            CAPTURED,
        );
    }
}

#[test]
fn captures_respect_the_bounds_of_mode_variables() {
    let compose = |bound: &str, f: &str| {
        format!(
            "proc c[@m, @n {bound}] (d : @n (1 => 1)) (f : @m (1 => 1)) = write d {{ | (u, r) => read => {f} (u, r) }}"
        )
    };
    accepts(&compose(">= @m", "f"));
    rejects(&compose("", "«f»"), CAPTURED);
}

/// A proc with a parameter `old`, a cell `outer` from its caller, and a cell `c` of its own.
fn with_cell(body: &str) -> String {
    format!(
        "proc p[@m] (d : 1) (old : @stack nat) (outer : @stack cell[nat]) =
           cut c : @stack cell[nat] call _cell_new_ c old
           {body}"
    )
}

#[test]
fn a_cell_takes_values_that_no_pop_separates_from_it() {
    for body in [
        "call _cell_set_ d c old",
        "cut x : @stack nat write x 'succ(old) cut u : 1 call _cell_set_ u c x id d u",
        "cut alias : @stack cell[nat] id alias c call _cell_set_ d alias old",
        "cut x : @stack nat call _cell_get_ x outer call _cell_set_ d c x",
        "cut x : @stack nat call _cell_get_ x outer read x {
         | 'zero(u) => cut z : @stack nat write z 'zero(u) call _cell_set_ d outer z
         | 'succ(y) => call _cell_set_ d outer y }",
        // As in the paper's coroutines: closures that install one another in a cell they capture.
        "cut k : @stack (1 => 1) write k { | (u, r) => id r u }
         cut emit : @stack cell[1 => 1] call _cell_new_ emit k
         cut next : @stack cell[1 => 1] call _cell_new_ next k
         cut f : @stack (1 => 1) write f { | (u, r) =>
           cut g : @stack (1 => 1) call _cell_get_ g next call _cell_set_ r emit g }
         call _cell_set_ d next f",
    ] {
        accepts(&with_cell(body));
    }
}

#[test]
fn a_cell_refuses_values_that_may_be_popped_first() {
    for body in [
        "cut u : 1 { cut x : @stack nat «write x 'succ(old)» call _cell_set_ u c «x» } id d u",
        "call _cell_set_ d outer «old»",
        "cut x : @stack nat call _cell_get_ x c call _cell_set_ d outer «x»",
        "cut f : @stack (@stack nat => 1) write f { | («x», r) => call _cell_set_ r c «x» } write d ()",
        "cut f : @stack (1 => @stack nat) write f { | (u, r) =>
           cut x : @stack nat «write x 'succ(old)» cut v : 1 call _cell_set_ v c «x» id r x } write d ()",
        "cut either : @stack cell[nat] read old { | 'zero(u) => id either c | 'succ(n) => id either outer }
         call _cell_set_ d either «old»",
        // This cut pops if `@m` is `@shared`.
        "cut y : @m nat { cut x : @stack nat «write x 'succ(old)» cut u : 1 call _cell_set_ u c «x» write y 'zero(u) }
         write d ()",
    ] {
        rejects(&with_cell(body), STORED);
    }
}

#[test]
fn elements_of_a_borrowed_buffer_can_be_swapped() {
    accepts(
        "proc swap (d : 1) (b : @stack buffer[nat]) (i : int) (j : int) =
           cut x : @stack nat call _buffer_get_ x b i
           cut y : @stack nat call _buffer_get_ y b j
           cut u : 1 call _buffer_set_ u b i y
           call _buffer_set_ d b j x",
    );
}
