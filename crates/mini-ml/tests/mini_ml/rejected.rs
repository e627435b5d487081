//! Programs that are refused: each has the text that the error points at, and its message.

#[track_caller]
fn check(text: &str, place: &str, message: &str) {
    let error = mini_ml::translate(text).expect_err(text);
    assert_eq!((&text[error.range().unwrap()], error.message()), (place, message));
}

#[track_caller]
fn outside(text: &str, place: &str, constructs: &str) {
    check(text, place, &format!("{constructs} are outside mini-ml's subset of OCaml"));
}

#[test]
fn constructs_outside_the_subset_are_named() {
    outside("let o = object end", "object", "objects and classes (`object`)");
    outside("class c = object end", "class", "objects and classes (`class`)");
    outside("let f o = o#size", "#", "objects and toplevel directives (`#`)");
    outside("let f (o : < size : int >) = o", "<", "objects and classes");
    outside("type _ t = I : int t", ":", "GADTs");
    outside("let m = (module List : S)", "module", "first-class modules");
    outside("let f (module M : S) = 1", "module", "first-class modules");
    outside("module M = (val m)", "val", "first-class modules");
    outside("module rec A : sig end = struct end", "rec", "recursive modules");
    outside("let f = Obj.magic", "Obj.magic", "the operations of `Obj`");
    outside("let f = Marshal.to_string", "Marshal.to_string", "the operations of `Marshal`");
    outside("let f = output_value", "output_value", "the operations of `Marshal` (`output_value`)");
    outside("open Effect.Deep", "Effect.Deep", "effects (`Effect`)");
    outside("let x = [%test]", "[%", "extension nodes");
    outside(
        "external f : int -> string = \"%identity\";; f 1",
        "f 1",
        "casts between types, as by `Obj.magic`,",
    );
    check("external f : int -> int = \"f\";; f 1", "f", "mini-ml does not have the primitive `f`");
    check("let t = Str.regexp", "Str.regexp", "the module `Str` is not in mini-ml's standard library");
    check("let f = List.frob", "List.frob", "the value `List.frob` is not in mini-ml's standard library");
}

#[test]
fn syntax_errors() {
    check("let x = (1 + 2\nlet y = 3", "let", "syntax error: expected `)`, found `let`");
    check("let x = 1 +", "", "syntax error: expected an expression, found the end of the file");
    check("let = 1 module", "=", "syntax error: expected a pattern, found `=`");
    check("let x = 1 let y = 2 in y", "in", "syntax error: expected a definition or `;;`, found `in`");
    check("let x = 1 (* (* *)", "(*", "this comment is never closed");
    check("let s = \"abc", "\"", "this string is never closed");
    check("let c = ‘a’", "‘", "`‘` is a typographic quote; write `'`");
    check("let s = “a”", "“", "`“` is a typographic quote; write `\"`");
    check(
        "let x = 2147483648",
        "2147483648",
        "`2147483648` does not fit in `int`, which has 32 bits; `--int 63` gives it 63",
    );
    check("let x = 12ab", "12ab", "`12ab` is not a valid number");
    check("let () = Printf.printf \"%y\"", "\"%y\"", "`%y` is not a conversion that mini-ml knows");
}

#[test]
fn type_errors() {
    let mismatch = |text, place, found, wanted| {
        check(text, place, &format!("this expression has type `{found}`, but `{wanted}` was expected"));
    };
    mismatch("let x = 1 + 2.0", "2.0", "float", "int");
    mismatch("let l = [1; \"a\"]", "\"a\"", "string", "int");
    mismatch("let f x = if x then 1", "1", "int", "unit");
    mismatch("let () = Printf.printf \"%d\" 'c'", "'c'", "char", "int");
    mismatch("let r = ref [] let () = r := [1]; r := [true]", "true", "bool", "int");
    mismatch("let f = Fun.id Fun.id let p = (f 1, f true)", "true", "bool", "int");
    mismatch("let f g = (g 1, g true)", "true", "bool", "int");
    mismatch("let f (x : 'a) = let g (y : 'a) = y in (g 1, g true)", "true", "bool", "int");
    mismatch("let x : int = List.map", "List.map", "('a -> 'b) -> 'a list -> 'b list", "int");
    mismatch(
        "type 'a sink = Sink of ('a -> unit) let s = Fun.id (Sink ignore) let a : int sink = s let b : bool sink = s",
        "s",
        "int sink",
        "bool sink",
    );
    check(
        "let f x = x x",
        "x",
        "this expression has type `'a -> 'b`, but `'a` was expected (a type cannot contain itself)",
    );
    check(
        "let f = function 1 -> 1 | 'a' -> 2",
        "'a'",
        "this pattern has type `char`, but `int` was expected",
    );
    check("let x = 1 2", "1", "this expression has type `int`, so it cannot be applied");
    check("let x = succ 1 2", "succ", "this function has type `int -> int`, and is given too many arguments");
}

#[test]
fn names_and_declarations() {
    check("let x = y", "y", "unbound value `y`");
    check("let x = Foo", "Foo", "unbound constructor `Foo`");
    check("let x : foo = 1", "foo", "unbound type `foo`");
    check("type t = A of 'a", "'a", "unbound type variable `'a`");
    check("type t = u list and u = t", "u", "the type abbreviation `u` is cyclic");
    check("type t = A | A", "A", "the constructor `A` is declared twice");
    check("type t = list", "list", "the type `list` takes 1 argument(s), but has 0 here");
    check(
        "type t = A of int * int let x = A 1",
        "A 1",
        "the constructor `A` takes 2 argument(s), but has 1 here",
    );
    check("type t = { a : int; b : int } let x = { a = 1 }", "{ a = 1 }", "the field `b` is missing");
    check("type t = { a : int } let f r = r.a <- 1", "a", "the field `a` is not mutable");
    check("let f (x, x) = x", "x", "the variable `x` is bound twice");
    check(
        "let f = function Some x | None -> 1",
        "None",
        "the variable `x` must be bound on both sides of `|`",
    );
    check("let rec (a, b) = (1, 2)", "(a, b)", "`let rec` can only define variables");
}

#[test]
fn modules_and_signatures() {
    let unmatched = |body: &str, signature: &str, reason: &str| {
        let place = format!("struct {body} end");
        check(
            &format!("module M : sig {signature} end = {place}"),
            &place,
            &format!("this module does not match its signature: {reason}"),
        );
    };
    unmatched("", "val x : int", "the value `x` is missing");
    unmatched(
        "let f x = x + 1",
        "val f : 'a -> 'a",
        "the value `f` has type `int -> int`, but `'a -> 'a` was expected",
    );
    unmatched(
        "let r = ref []",
        "val r : 'a list ref",
        "the value `r` has type `'a list ref`, but `'a list ref` was expected (a type variable cannot be generalised)",
    );
    unmatched("type t = int", "type t = bool", "the type `t` is `int`, but `bool` was expected");
    unmatched("type t = A | B", "type t = B | A", "the type `t` has another definition");
    unmatched("type t = private A", "type t = A", "the type `t` has another definition");
    unmatched("type t", "type 'a t", "the type `t` has another number of parameters");
    unmatched("exception E of int", "exception E of bool", "the constructor `E` has another definition");
    let sealed = "module M : sig type t val x : t end = struct type t = int let x = 1 end";
    check(
        &format!("{sealed} let y = M.x + 1"),
        "M.x",
        "this expression has type `M.t`, but `int` was expected",
    );
    check(
        "module F (X : sig type t val x : t end) = struct let y = X.x + 1 end",
        "X.x",
        "this expression has type `F.X.t`, but `int` was expected",
    );
    check(
        "module A = Set.Make (Int) module B = Set.Make (struct include Int end) let s = A.add 1 B.empty",
        "B.empty",
        "this expression has type `B.t`, but `A.t` was expected",
    );
    check("module M = List (List)", "List (List)", "this module is not a functor, so it cannot be applied");
    check(
        "type t = private A let x = A",
        "A",
        "the type `t` is private, so its values cannot be made or changed here",
    );
}

#[test]
fn labels_tags_and_polymorphism() {
    check(
        "let f ~x () = x + 1 let y = f ~x:1 ~z:2 ()",
        "2",
        "the function has type `x:int -> unit -> int`, so it cannot take the label `z`",
    );
    check(
        "let f = function `A -> 1 let y = f `B",
        "`B",
        "this expression has type `[> `B ]`, but `[< `A ]` was expected (one of them does not allow the tag `B)",
    );
    check(
        "let f (x : [`A | `B]) = (x :> [`A])",
        "(x :> [`A])",
        "the type `[ `A | `B ]` is not a subtype of `[ `A ]` (one of them does not allow the tag `B)",
    );
    check("let f (type a) (x : a) = x + 1", "x", "this expression has type `a`, but `int` was expected");
    check("let f : 'a. 'a -> int = fun x -> x", "x", "this expression has type `'a`, but `int` was expected");
    check(
        "type t = { id : 'a. 'a -> 'a } let x = { id = succ }",
        "succ",
        "this expression has type `int -> int`, but `'a -> 'a` was expected",
    );
    check("let rec x = x + 1", "x", "this `let rec` needs this value before it has been computed");
    check(
        "external f : string -> int = \"%negint\"",
        "\"%negint\"",
        "the primitive `%negint` cannot have the type `string -> int`",
    );
}
