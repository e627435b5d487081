//! `@no_alloc` and `@constant_stack`.

use saxc::{Error, Limits, Memory, Options};

use crate::explain::{LISTS, increment};
use crate::program;

/// The text that each error points at. The verdict must be the same however the program is taken.
fn causes(text: &str) -> Vec<String> {
    let text = format!("{LISTS} {text}");
    let (program, options) = (program(&text), Options::new());
    let errors = |result: Result<(), Error>| match result {
        // The interpreter accepts a program with imports, but cannot run it.
        Ok(()) | Err(Error::Failed(_)) => Vec::new(),
        Err(Error::Rejected(errors)) => errors,
        Err(other) => panic!("{other}"),
    };
    let verdict = errors(saxc::check(&program, &options));
    assert!(verdict.iter().all(|error| error.message.contains("promises")), "{verdict:?}");
    assert_eq!(errors(saxc::interpret(&program, &options, &Limits::default(), &mut Vec::new())), verdict);
    for &memory in Memory::ALL {
        let options = Options::new().memory(memory).optimise(false);
        assert_eq!(errors(saxc::compile(&program, &options).map(drop)), verdict);
    }
    let spans = verdict.iter().map(|error| error.span().unwrap());
    spans.map(|span| text[span.start as usize..span.end as usize].to_owned()).collect()
}

const KEPT: [&str; 0] = [];

#[test]
fn a_linear_cell_may_be_reused_and_a_shared_one_may_not() {
    assert_eq!(causes(&format!("@no_alloc @constant_stack {}", increment("f", "list"))), KEPT);
    assert_eq!(
        causes(&format!("@no_alloc @constant_stack {}", increment("f", "many"))),
        ["write d 'cons(q)"]
    );
}

#[test]
fn a_promise_covers_all_that_the_proc_reaches() {
    let text = "
        proc show (d : string) (n : int) = call _show_ d n
        @no_alloc proc direct (d : string) (n : int) = call show d n
        @no_alloc proc apply (d : string) (f : @shared (int => string)) (n : int) = read => f (n, d)
        proc main (d : string) =
          cut f : @shared (int => string) write f { | (n, r) => call _string_of_byte_ r n }
          cut n : int write n 1
          call apply d f n";
    assert_eq!(causes(text), ["call _show_ d n", "call _string_of_byte_ r n"]);
}

#[test]
fn polymorphic_procs_are_checked_even_if_nothing_calls_them() {
    let typed = "@no_alloc proc wrap[@shared a] (d : cell[a]) (x : a) = call _cell_new_ d x";
    assert_eq!(causes(typed), ["call _cell_new_ d x"]);
    let twice = "proc one (d : cell[int]) = cut n : int write n 1 call wrap[int] d n
                 proc two (d : cell[f64]) = cut n : f64 write n 2 call wrap[f64] d n";
    assert_eq!(causes(&format!("{typed} {twice}")), ["call _cell_new_ d x"]);
    let moded = "@level r
        @no_alloc proc wrap[@m, @n >= @r] (d : @n cell[int]) (c : @m cell[int]) =
          cut x : int call _cell_get_ x c  call _cell_new_ d x";
    assert_eq!(causes(moded), ["call _cell_new_ d x"]);
    assert_eq!(causes("@no_alloc proc same[a] (d : a) (x : a) = id d x"), KEPT);
}

#[test]
fn only_tail_calls_may_be_on_a_cycle() {
    let text = |rest: &str| {
        format!(
            "proc ping (d : f64) (x : f64) = call pong d x
             proc pong (d : f64) (x : f64) = {rest}
             @constant_stack proc play (d : f64) (x : f64) = cut y : f64 call ping y x  call _sqrt_ d y"
        )
    };
    assert_eq!(causes(&text("cut y : f64 call _sqrt_ y x  call ping d y")), KEPT);
    assert_eq!(causes(&text("cut y : f64 call ping y x  call _sqrt_ d y")).len(), 1);
    let direct = "@constant_stack proc f (d : f64) (x : f64) = cut y : f64 call f y x  call _sqrt_ d y";
    assert_eq!(causes(direct), ["call f y x"]);
}

#[test]
fn copies_and_what_crosses_to_the_host_are_allocations() {
    let update = "@no_alloc proc f (d : array[int]) (a : array[int]) (i : int) = call _array_set_ d a i i";
    assert_eq!(causes(update), ["call _array_set_ d a i i"]);
    assert_eq!(
        causes("@no_alloc proc f (d : 1) (b : buffer[int]) (i : int) = call _buffer_set_ d b i i"),
        KEPT
    );
    let import =
        |ty| format!("@import(\"m\", \"g\") proc g (d : {ty})  @no_alloc proc f (d : {ty}) = call g d");
    assert_eq!((causes(&import("int")).len(), causes(&import("string")).len()), (0, 1));
}

#[test]
fn a_guarded_call_is_blamed_where_it_is_written() {
    let text = "proc alternate (d : int) (l : list) = read l {
                | 'nil(u) => write d 0
                | 'cons(p) => read p (x, r) cut s : int call alternate s r call _sub_ d x s }
                @constant_stack proc total (d : int) (l : list) = call alternate d l";
    assert_eq!(causes(text), ["call alternate s r"]);
}

#[test]
fn a_test_may_follow_the_recursive_call_unless_it_needs_the_result() {
    let filter = |test: &str| {
        format!(
            "type bool = +{{'false : 1, 'true : 1}}
             @no_alloc @constant_stack proc f (d : int * list) (l : list) = read l {{
             | 'nil(u) => cut n : int write n 0 cut e : list write e 'nil(u) write d (n, e)
             | 'cons(p) => read p (x, r)
               cut both : int * list call f both r  read both (n, s)
               cut zero : bool call _eqz_ zero {test}
               read zero {{
               | 'true(u) => cut one : int write one 1 cut m : int call _add_ m n one write d (m, s)
               | 'false(u) => cut q : int * list write q (x, s) cut t : list write t 'cons(q) write d (n, t) }} }}"
        )
    };
    assert_eq!(causes(&filter("x")), KEPT);
    assert_eq!(causes(&filter("n")), ["call f both r"]);
}
