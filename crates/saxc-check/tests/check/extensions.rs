//! Modes, closures, polymorphism, builtins and attributes.

use crate::*;

const LIST: &str = "type list[a] = +{'nil : 1, 'cons : a * list[a]}";

fn annotation(definitions: &str, ty: &str) -> String {
    format!("{definitions} proc p (d : {ty}) = call p d")
}

#[test]
fn a_mode_word_reaches_through_names_and_stops_at_arrows_and_variables() {
    assert!(is_subtype("", "@shared nat", "@shared +{'zero : 1, 'succ : nat}"));
    assert!(is_subtype("", "@stack (nat * array[nat])", "@stack nat * @stack array[@stack nat]"));
    assert!(is_subtype("", "@lin (nat => nat)", "@lin (@lin nat => @lin nat)"));
    assert!(is_subtype("", "@shared &{'a : nat}", "@shared &{'a : @lin nat}"));
    assert!(is_subtype("type s = @shared nat", "@stack s", "@shared nat"));
    assert!(is_subtype("", "@lin array[int]", "array[int]"));
    rejects(&annotation(LIST, "@shared list[«nat»]"), "cannot hold the linear type `nat`");
}

#[test]
fn cells_hold_only_what_their_mode_allows() {
    for ty in ["+{'a : @shared nat}", "@stack +{'a : @shared nat}", "nat * @stack nat", "@stack cell[nat]"] {
        accepts(&annotation("", ty));
    }
    rejects(
        &annotation("", "«@shared +{'a : 1 * @lin bool}»"),
        "`@shared` cell cannot hold the linear type `@lin bool`",
    );
    rejects(&annotation("", "@shared +{'a : 1 * «@lin bool»}"), "linear");
    rejects(&annotation("", "+{'a : «@stack bool»}"), "`@lin` cell cannot hold the second-class type");
    rejects(&annotation("", "@stack +{'a : «@lin bool»}"), "linear");
    rejects(&annotation("", "array[«nat»]"), "linear");
    rejects(&annotation("", "lazy[«@stack nat»]"), "second-class");
    rejects(&annotation("", "1 => cell[«@stack nat»]"), "second-class");
}

#[test]
fn a_definition_needs_one_word_under_which_it_is_well_formed() {
    accepts(&annotation("type t = +{'a : array[t]}", "@shared t"));
    rejects(&annotation("type t = +{'a : «array[t]»}", "«t»"), "cannot hold the linear type `t`");
    rejects("type a = +{'x : b} type b = @shared +{'y : «@lin a»} type c = a * a", "cannot hold");
}

#[test]
fn modes_are_ordered_also_under_arrows() {
    let levels = "@level r @level q @level rw > r, q @level top > rw";
    assert_proper_subtype("", "@shared nat", "@stack nat");
    assert_proper_subtype("", "@stack nat => @shared nat", "@stack (@shared nat => @stack nat)");
    assert_proper_subtype(levels, "@r nat", "@top nat");
    assert_proper_subtype(levels, "@top nat", "@stack nat");
    assert_proper_subtype(levels, "@shared nat", "@q nat");
    assert_unrelated(levels, "@r nat", "@q nat");
    assert_unrelated("", "nat", "@shared nat");
    assert_unrelated("", "nat", "@stack nat");
    assert_unrelated("", "1 => 1", "@lin (1 => 1)");
    rejects(
        "proc p (d : @shared nat) («x» : @stack nat) = id d «x»",
        "`@stack` value cannot be used as a `@shared`",
    );
    rejects(&annotation(levels, "@r +{'a : «@rw nat»}"), "second-class");
    rejects("@level «r» > r", "above itself");
    rejects("@level «stack»", "built-in mode");
    rejects("type t = «@nowhere» nat", "not defined");
}

#[test]
fn mode_variables_keep_to_their_bounds() {
    let up = "@level r proc up[@m, @n >= @m] (d : @n nat) (x : @m nat) = id d x";
    accepts(&format!("{up} proc p[@k <= @r] (d : @r nat) (x : @k nat) = call up[@k, @r] d x"));
    rejects(&format!("{up} proc p (d : @r nat) (x : @stack nat) = call up[@stack, «@r»] d x"), "`@m <= @n`");
    rejects(&format!("{up} proc p (d : nat) (x : nat) = call up[«@lin», @r] d x"), "never `@lin`");
    rejects("proc p[@m, @n] (d : @n nat) (x : @m nat) = id d «x»", "cannot be used as");
    rejects(
        "@level r @level q proc a[@m >= @r <= @q] (d : @q nat) (x : @m nat) = id d x
         proc b (d : @q nat) (x : @r nat) = id d «x»",
        "cannot be used as",
    );
}

#[test]
fn other_constructors_have_their_variance() {
    let (few, many) = ("@shared +{'true : 1}", "@shared bool");
    assert_proper_subtype("", "&{'a : 1, 'b : 1}", "&{'a : 1}");
    assert_proper_subtype("", &format!("array[{few}]"), &format!("array[{many}]"));
    assert_proper_subtype("", &format!("lazy[{few}]"), &format!("lazy[{many}]"));
    assert_proper_subtype("", "cell[int]", "@stack cell[int]");
    assert_unrelated("", &format!("cell[{few}]"), &format!("cell[{many}]"));
    assert_unrelated("", &format!("buffer[{few}]"), &format!("buffer[{many}]"));
    assert_unrelated("", "int", "i64");
}

#[test]
fn only_linear_closures_capture_linear_values() {
    accepts("proc p (d : @lin (1 => nat)) (x : nat) = write d { | (u, r) => id r x }");
    accepts("proc p (d : &{'a : nat, 'b : nat}) (x : nat) = write d { | 'b(r) => id r x | 'a(r) => id r x }");
    rejects("proc p (d : 1 => nat) («x» : nat) = «write d» { | (u, r) => id r «x» }", "cannot be captured");
    rejects(
        "proc p (d : lazy[1]) (x : +{'a : 1}) = write d { | 'force(r) => read «x» 'a(u) id r u }",
        "captured",
    );
    rejects(
        "proc p (d : &{'a : nat, 'b : 1}) (x : nat) = write d { | 'a(r) => id r «x» | «'b(r)» => write r () }",
        "not used in every branch",
    );
    rejects(
        "proc p (d : 1) (f : @lin (1 => 1)) (u : 1) = cut v : 1 read => «f» (u, v) read => «f» (v, d)",
        "twice",
    );
    rejects("proc p (d : &{'a : 1, 'b : 1}) = «write d» { | 'a(r) => write r () }", "`'b`");
    rejects("proc p (d : 1) (t : lazy[1]) = read => t «'get»(d)", "`'force`");
    rejects("proc p (d : 1) (t : lazy[1]) = read «t» 'force(x) id d x", "`read =>`");
}

#[test]
fn abort_excuses_the_variables_in_scope() {
    accepts(
        "proc p (d : nat) (b : bool) (x : nat) (s : string) =
           read b { | 'true(u) => id d x | 'false(u) => call _abort_ d s }",
    );
    rejects(
        "proc p (d : @lin (1 => 1)) («x» : nat) (s : string) = write d { | (u, r) => call _abort_ r s }",
        "never used",
    );
}

#[test]
fn type_variables_stand_for_what_they_say() {
    let procs =
        "proc any[a] (d : a) (x : a) = id d x proc dup[@shared a] (d : a * a) (x : a) = write d (x, x)";
    let call = |ty: &str, result: &str, callee: &str| {
        format!("{procs} proc p (d : {result}) (x : {ty}) = call {callee} d x")
    };
    accepts(&call("nat * f64", "nat * f64", "any[nat * f64]"));
    accepts(&call("int => int", "(int => int) * (int => int)", "dup[int => int]"));
    rejects(&call("nat", "nat * nat", "dup[«nat»]"), "linear type `nat` cannot be given for `@shared a`");
    rejects(&call("@stack nat", "@stack nat", "any[«@stack nat»]"), "first-class");
    rejects(&call("nat", "nat", "«any»"), "takes 1 type argument, but is given 0");
    rejects("proc p[a] (d : a * a) (x : a) = write d («x», «x»)", "used twice");
    rejects("proc p[a] (d : 1) («x» : a) = write d ()", "never used");
    rejects(&annotation(LIST, "«list»[int, int]"), "takes 1 type argument");
    rejects(&annotation("type s[@shared a] = a * a type t[b] = s[b]", "«t[nat]»"), "`@shared` parameter");
}

#[test]
fn types_are_regular_but_procs_may_recurse_at_other_types() {
    accepts(
        "proc p[a] (d : 1) (x : a) (y : a) = cut z : a * a write z (x, y) call q[a * a] d z
             proc q[a] (d : 1) (x : a) = call q[a] d x",
    );
    accepts(&format!("{LIST} type rose[a] = a * list[rose[a]] type t = list[t]"));
    rejects("type t[a] = +{'x : «t[a * a]»} proc p (d : t[1]) = call p d", "unchanged");
    rejects("type t[a, b] = +{'x : u[a, b]} type u[a, b] = +{'x : «t[b, a]»}", "unchanged");
}

#[test]
fn polymorphic_functions_are_compared_up_to_renaming() {
    assert!(is_subtype("type f = [a] a => a * f type g = [b] b => b * ([c] c => c * g)", "f", "g"));
    assert_unrelated("", "[a] a => [b] b => a", "[a] a => [b] b => b");
    assert_unrelated("", "[a, b] a => b", "[a, b] b => a");
    assert_unrelated("", "[a] a => a", "[@shared a] a => a");
    accepts(
        "proc p (d : [a] a => a) = write d [b] { | (x, r) => cut y : b id y x id r y }
             proc q (d : int) (f : [a] a => a) (n : int) = read => f[int] (n, d)",
    );
    rejects(
        "proc p[@shared a] (d : [a] a => a) (y : a) = write d [a] { | (x, r) => id r «y» }",
        "is expected",
    );
    rejects(
        "proc p (d : [a] a => a) = write d [@shared «b»] { | (x, r) => id r x }",
        "must not be `@shared`",
    );
}

#[test]
fn builtins_take_their_types_from_operands_and_destination() {
    let call = |result: &str, cmd: &str| {
        format!(
            "proc p (d : {result}) (n : int) (w : i64) (x : f64) (s : string) (a : array[f64]) (c : cell[int]) = {cmd}"
        )
    };
    for (result, cmd) in [
        ("i64", "call _shl_ d w w"),
        ("@stack +{'true : 1, 'other : int, 'false : 1}", "call _lt_ d s s"),
        ("f64", "call _convert_ d w"),
        ("int", "call _const_4294967295 d"),
        ("int", "write d -2147483648"),
        ("f64", "write d 100000000000000000000"),
        ("@stack array[f64]", "call _array_set_ d a n x"),
        ("buffer[string]", "call _buffer_new_ d n s"),
        ("1", "call _cell_set_ d c n"),
        ("bool", "call _same_ d c c"),
    ] {
        accepts(&call(result, cmd));
    }
    for (result, cmd, cause) in [
        ("int", "call _add_ d n «w»", "`int` is expected"),
        ("f64", "call _rem_ d «x» x", "`int` or `i64`"),
        ("+{'true : 1}", "«call _eqz_ d n»", "`'false : 1`"),
        ("int", "call «_const_4294967296» d", "larger than"),
        ("int", "«write d 2147483648»", "does not fit"),
        ("int", "«write d 1.5»", "only `f64`"),
        ("int", "call «_add_» d n", "takes 2 arguments"),
        ("int", "«call _array_get_ d a n»", "has type `f64`"),
        ("int", "call _buffer_len_ d «a»", "a buffer"),
    ] {
        rejects(&call(result, cmd), cause);
    }
}

#[test]
fn definitions_hide_builtins_and_no_word_is_newly_reserved() {
    accepts_in(
        Dialect::Strict,
        "type int = +{'lin : 1} type stack = int * int
         proc _add_ (level : int) (import : 1) = write level 'lin(import)
         proc shared (d : int) (inf : 1) = call _add_ d inf",
    );
    rejects("type int = +{'a : 1} proc p (d : int) = «call _const_1 d»", "the result has type");
}

#[test]
fn imports_and_exports_are_monomorphic_and_first_class() {
    accepts("@import(\"m\", \"f\") proc f (d : int) @export @no_alloc proc g (d : int) = call f d");
    for name in ["memory", "_start", "_flush", "saxc_release"] {
        rejects(&format!("«@export» proc {name} (d : 1) = write d ()"), "is reserved");
        rejects(&format!("«@export(\"{name}\")» proc p (d : 1) = write d ()"), "is reserved");
    }
    rejects("«@export» proc p[a] (d : 1) = write d ()", "type or mode parameters");
    rejects("@import(\"m\", \"f\") proc f (d : 1) (x : «@stack nat»)", "second-class");
    rejects("«@import(\"m\", \"f\")» proc f (d : 1) = write d ()", "cannot have a body");
    rejects(
        "«@export» proc a (d : 1) = write d () «@export(\"a\")» proc b (d : 1) = write d ()",
        "two procs",
    );
}
