//! `saxc::explain`.

use saxc::{Memory, Options};

use crate::program;

pub const LISTS: &str = "
    type list = +{'nil : 1, 'cons : int * list}
    type many = @shared +{'nil : 1, 'cons : int * many}";

/// A proc of this name and type that adds one to each element.
pub fn increment(name: &str, ty: &str) -> String {
    format!(
        "proc {name} (d : {ty}) (l : {ty}) = read l {{
         | 'nil(u) => write d 'nil(u)
         | 'cons(p) => read p (x, r)
           cut one : int write one 1  cut y : int call _add_ y x one
           cut s : {ty} call {name} s r
           cut q : int * {ty} write q (y, s)
           write d 'cons(q)
         }}"
    )
}

/// The remarks at the commands whose text starts with `command`.
fn remarks(text: &str, options: &Options, command: &str) -> Vec<String> {
    let text = format!("{LISTS} {text}");
    let remarks = saxc::explain(&program(&text), options).unwrap();
    assert!(remarks.is_sorted_by_key(|remark| remark.span));
    let here = remarks.iter().filter(|remark| text[remark.span.start as usize..].starts_with(command));
    here.map(ToString::to_string).collect()
}

#[track_caller]
fn says(text: &str, command: &str, expected: &str) {
    let found = remarks(text, &Options::new(), command);
    assert!(found.iter().any(|remark| remark.starts_with(expected)), "{found:?}");
}

#[test]
fn exceptions_and_globals_are_explained() {
    let text = "@exception type exn = @shared +{'fixed : string, 'at : int}
        @once proc table (d : many) = cut u : 1 write u () cut nil : many write nil 'nil(u)
          cut n : int write n 1 cut p : int * many write p (n, nil) write d 'cons(p)
        @export proc check (d : many) (n : int) = read n {
          | 0 => cut s : string write s \"no\" cut e : exn write e 'fixed(s) call _raise_ d e
          | 1 => call table d
          | _ => cut e : exn write e 'at(n) call _raise_ d e }";
    says(text, "write e 'fixed", "allocation: static");
    says(text, "write e 'at", "allocation: heap");
    says(text, "write d 'cons", "allocation: static");
}

#[test]
fn each_allocation_has_its_place() {
    let linear = format!("@no_alloc {}", increment("f", "list"));
    assert_eq!(remarks(&linear, &Options::new(), "write d 'cons"), ["allocation: reused"]);
    assert_eq!(remarks(&linear, &Options::new().reuse(false), "write d 'cons"), ["allocation: heap"]);
    assert_eq!(remarks(&linear, &Options::new(), "write q"), ["allocation: none"]);
    says(&format!("@export {}", increment("f", "many")), "write d 'cons", "allocation: reused if");

    let single = |ty: &str, first: &str| {
        format!(
            "cut u : 1 write u ()  cut e : {ty} write e 'nil(u)  {first}  cut p : int * {ty} write p (n, e)"
        )
    };
    let constant =
        format!("proc main (d : many) = {} write d 'cons(p)", single("many", "cut n : int write n 1"));
    assert_eq!(remarks(&constant, &Options::new(), "write d"), ["allocation: static"]);
    let local = format!(
        "type few = @stack +{{'nil : 1, 'cons : int * few}}
         proc sum (d : int) (l : few) =
           read l {{ | 'nil(u) => write d 0 | 'cons(p) => read p (x, r) cut s : int call sum s r call _add_ d x s }}
         @export proc f (d : int) (n : int) = {} cut l : few write l 'cons(p) call sum d l",
        single("few", "")
    );
    assert_eq!(remarks(&local, &Options::new(), "write l"), ["allocation: stack"]);
}

#[test]
fn counts_are_listed_only_where_there_are_any() {
    let text = "@no_alloc proc twice (d : many * many) (l : many) = write d (l, l)";
    says(text, "write d", "count: retains `");
    assert_eq!(remarks(text, &Options::new().memory(Memory::Copying), "write d"), ["allocation: none"]);
}

#[test]
fn an_update_says_why_it_may_copy() {
    let update = |params: &str, before: &str, after: &str| {
        format!(
            "@no_alloc proc f (d : array[int] * int) (i : int) (length : int) {params} = {before}
             cut b : array[int] call _array_set_ b a i i  cut n : int {after}  write d (b, n)"
        )
    };
    let fresh = "cut a : array[int] call _array_new_ a length i";
    assert_eq!(remarks(&update("", fresh, "id n i"), &Options::new(), "call _array_set_"), [""; 0]);
    let cases = [
        (update("", fresh, "call _array_get_ n a i"), "may copy, since the array has another use"),
        (update("(a : array[int])", "", "id n i"), "copies if the caller"),
        (
            update("(c : cell[array[int]])", "cut a : array[int] call _cell_get_ a c", "id n i"),
            "copies if the value",
        ),
    ];
    for (text, reason) in cases {
        says(&text, "call _array_set_", &format!("array update: {reason}"));
    }
}

#[test]
fn recursion_is_listed_unless_it_is_a_loop() {
    let text = format!("@no_alloc {}", increment("f", "list"));
    assert_eq!(remarks(&text, &Options::new(), "call f"), [""; 0]);
    let plain = Options::new().optimise(false);
    assert_eq!(remarks(&text, &plain, "call f"), ["recursion: a call of `f`, which uses stack"]);
    let mutual = "proc main (d : int) = call other d  proc other (d : int) = call main d";
    assert!(remarks(mutual, &plain, "call other")[0].starts_with("recursion: a tail call of `other`"));
}
