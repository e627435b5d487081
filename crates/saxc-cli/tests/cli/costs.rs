//! What exceptions, default arms, dynamic values, globals and local procs cost, in code and in memory.

use saxc::{FileId, Memory, Options, Stage};

use crate::harness::expect;

const MODELS: [Memory; 3] = [Memory::Rc, Memory::Copying, Memory::WasmGc];

fn module(text: &str, memory: Memory) -> Vec<u8> {
    saxc::compile(&saxc::parse(text, FileId(0)).unwrap(), &Options::new().memory(memory)).unwrap().bytes
}

fn listing(text: &str, stage: Stage) -> String {
    saxc::emit(&saxc::parse(text, FileId(0)).unwrap(), &Options::new(), stage).unwrap()
}

#[test]
fn a_million_raises_leak_nothing_and_leave_the_stack_flat() {
    let few_rounds = include_str!("../e2e/control/unwinding.sax");
    let program: String =
        few_rounds.split_inclusive('\n').filter(|line| !line.starts_with("// stdout")).collect();
    let bounds =
        "// only: wasm default, rc wasm O0 (too long for more)\n// stats(rc): memory_bytes <= 262144\n";
    // The rounds repeat every 32, and 640 of them give 3360.
    expect(
        &format!("{bounds}{}", program.replace("write n 640", "write n 1000000")),
        "value main = 5250000\n",
    );
}

#[test]
fn a_handler_costs_nothing_where_nothing_raises() {
    let program = |declaration: &str, handler: &str| {
        format!(
            "{declaration} type list = +{{'nil : 1, 'cons : int * list}}
             proc sum (d : int) (l : list) = read l {{
             | 'nil(u) => write d 0
             | 'cons(p) => read p (x, xs) cut s : int call sum s xs {handler} call _add_ d x s
             }}
             proc main (d : int) = cut u : 1 write u () cut l : list write l 'nil(u)
               cut hidden : list call _opaque_ hidden l call sum d hidden"
        )
    };
    let guarded = program("@exception type exn = @shared +{'stop : int}", "@catch e { call _raise_ d e }");
    for memory in MODELS {
        assert!(module(&guarded, memory) == module(&program("", ""), memory), "{memory:?}");
    }
}

#[test]
fn only_the_linear_values_that_a_raise_can_abandon_are_counted() {
    let text = "@exception type exn = @shared +{'stop : 1}
        type before = +{'end : 1, 'more : before}
        type across = +{'end : 1, 'more : across}
        type after = +{'end : 1, 'more : after}
        proc eat (d : 1) (x : before) = read x { | 'end(u) => id d u | 'more(y) => call eat d y }
        proc check (d : 1) (n : int) =
          cut u : 1 write u () read n { | 0 => cut e : exn write e 'stop(u) call _raise_ d e | _ => id d u }
        proc work (d : across) (a : before) (b : across) (n : int) = cut u : 1 call eat u a cut v : 1 call check v n id d b
        proc main (d : across * after) =
          cut u : 1 write u () cut n : int write n 1
          cut a : before write a 'end(u) cut b : across write b 'end(u) cut c : after write c 'end(u)
          cut x : across call work x a b n @catch e { cut y : across write y 'end(u) write d (y, c) }
          write d (x, c)";
    let program = saxc::parse(text, FileId(0)).unwrap();
    let layout = saxc::emit(&program, &Options::new(), Stage::Layout).unwrap().to_lowercase();
    let is_linear = |name: &str| layout.lines().find(|line| line.contains(name)).unwrap().contains("linear");
    assert_eq!(["before", "across", "after"].map(is_linear), [true, false, true], "{layout}");
}

/// Each is `(define (fN x y) (if (< x y) (+ x N) (fM (car y) (cons x y))))`, and they are kept in a table.
fn dynamic_functions(count: usize) -> String {
    let others: String = (0..12).map(|n| format!(", 'other{n} : string * value")).collect();
    let mut text = format!(
        "type bool = @shared +{{'false : 1, 'true : 1}}
         type value = @shared +{{'nil : 1, 'bool : bool, 'int : int, 'pair : value * value, 'fun : binary{others}}}
         type binary = value * value => value
         proc wrong (d : value) = cut s : string write s \"wrong type\" call _abort_ d s
         proc car (d : value) (v : value) = read v {{ | 'pair(p) => read p (a, b) id d a | _ => call wrong d }}
         proc cons (d : value) (a : value) (b : value) = cut p : value * value write p (a, b) write d 'pair(p)
         proc f0 (d : value) (x : value) (y : value) = id d x
         proc table0 (d : value) = cut u : 1 write u () write d 'nil(u)\n"
    );
    for (name, label) in [("add", "int"), ("lt", "bool")] {
        text += &format!(
            "proc {name} (d : value) (a : value) (b : value) = read a {{
             | 'int(x) => read b {{ | 'int(y) => cut z : {label} call _{name}_ z x y write d '{label}(z) | _ => call wrong d }}
             | _ => call wrong d }}\n"
        );
    }
    for n in 1..=count {
        let (callee, previous) = (n / 2, n - 1);
        text += &format!(
            "proc f{n} (d : value) (x : value) (y : value) =
               cut t : value call lt t x y
               cut b : bool read t {{ | 'bool(c) => id b c | _ => cut u : 1 write u () write b 'true(u) }}
               read b {{
               | 'true(u) => cut i : int write i {n} cut k : value write k 'int(i) call add d x k
               | 'false(u) => cut a : value call car a y cut c : value call cons c x y call f{callee} d a c
               }}
             proc table{n} (d : value) =
               cut f : binary write f {{ | (p, r) => read p (x, y) call f{n} r x y }}
               cut v : value write v 'fun(f) cut rest : value call table{previous} rest call cons d v rest\n"
        );
    }
    text + &format!(
        "proc main (d : value) =
           cut t : value {{ cut known : value call table{count} known call _opaque_ t known }}
           cut v : value call car v t
           cut p : value * value write p (t, t)
           read v {{ | 'fun(f) => read => f (p, d) | _ => call wrong d }}"
    )
}

#[test]
fn four_hundred_dynamic_functions_are_a_small_module() {
    let text = dynamic_functions(400);
    let sizes = MODELS.map(|memory| module(&text, memory).len());
    assert!(sizes.iter().all(|&size| size < 100_000), "{sizes:?}");
}

#[test]
fn code_follows_the_written_arms_and_not_the_labels() {
    let size = |labels: usize| {
        let labels: String = (0..labels).map(|n| format!(", 'l{n:03} : string * t")).collect();
        let proc = |n| {
            format!(
                "@export proc p{n} (d : int) (x : t) =
                 read x {{ | 'l{n:03}(p) => read p (s, y) call _string_len_ d s | _ => write d -1 }}\n"
            )
        };
        let procs: String = (0..10).map(proc).collect();
        module(&format!("type t = @shared +{{'end : 1{labels}}} {procs}"), Memory::Rc).len()
    };
    assert_eq!(size(100), size(12));
}

#[test]
fn changing_one_component_of_a_cell_is_one_store_and_no_count() {
    let text = "type record = cell[string * int * string]
        proc bump (d : 1) (r : record) (k : int) =
          cut old : string * int * string call _cell_get_ old r
          read old (a, rest) read rest (n, b)
          cut m : int read k { | 3 => call _add_ m n n | _ => call elsewhere m n }
          cut tail : int * string write tail (m, b)
          cut new : string * int * string write new (a, tail)
          call _cell_set_ d r new
        @constant_stack proc elsewhere (d : int) (n : int) = call _div_ d n n
        @export proc bump_all (d : 1) (r : record) (n : int) = read n {
          | 0 => write d ()
          | _ => cut u : 1 call bump u r n cut m : int call _shru_ m n n call bump_all d r m }";
    let counts = listing(text, Stage::Counts);
    let function = counts.split("\n\n").find(|function| function.contains(" add")).unwrap();
    let count = |word: &str| function.split(|c: char| !c.is_alphabetic()).filter(|&it| it == word).count();
    assert_eq!(["get", "set", "retain"].map(count), [1, 1, 0], "{function}");
}

#[test]
fn a_local_proc_that_is_only_jumped_to_is_never_called() {
    let mir = listing(include_str!("../e2e/control/local_procs.sax"), Stage::Mir);
    let calls = |name: &str| {
        mir.lines().any(|line| line.starts_with(' ') && line.contains('(') && line.contains(name))
    };
    assert_eq!(["search", "next", "count", "even"].map(calls), [false, false, true, true], "{mir}");
}

#[test]
fn a_global_is_tested_only_where_it_may_not_have_its_value() {
    let text = "@once proc counter (d : cell[int]) = cut zero : int write zero 0 call _cell_new_ d zero
        proc count (d : int) (n : int) =
          cut c : cell[int] call counter c
          read n {
          | 0 => call _cell_get_ d c
          | _ => cut u : 1 call _cell_set_ u c n cut m : int call _shru_ m n n call count d m
          }
        @export proc first (d : int) (n : int) = cut c : cell[int] call counter c call count d n";
    let tests = |text: &str| listing(text, Stage::Opt).matches("counter$first").count();
    let unsure = format!("{text} @export proc second (d : int) (n : int) = call count d n");
    // One more mention is the definition.
    assert_eq!((tests(text), tests(&unsure)), (2, 3));
}
