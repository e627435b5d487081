//! Programs that are too long, deep or wide to keep as files.

use std::fs;
use std::ops::Range;

use saxc_bench::with_opaque_main;

use crate::harness::{expect, finish, folder_with, saxc};

const FEW_WAYS: &str = "// only: interpret, wasm default, rc wasm O0 (too large for more)\n";

fn each(range: Range<usize>, separator: &str, piece: impl Fn(usize) -> String) -> String {
    range.map(piece).collect::<Vec<_>>().join(separator)
}

#[test]
fn a_hundred_thousand_cuts_in_a_row() {
    let cuts = each(0..100_000, "\n", |i| format!("cut x{} : int call _add_ x{0} x{i} x0", i + 1));
    let work = format!("proc work (d : int) (x0 : int) = {cuts} id d x100000");
    expect(&format!("{FEW_WAYS}{}", with_opaque_main(&work)), "value main = 100001\n");
}

#[test]
fn a_hundred_thousand_nested_cuts() {
    let open = each(0..100_000, "\n", |i| format!("cut x{} : nat", i + 1));
    let close = each(0..100_000, "\n", |i| format!("write x{} 's(x{})", 99_999 - i, 100_000 - i));
    let text = format!(
        "{FEW_WAYS}type nat = +{{'z : 1, 's : nat}}
         proc main (x0 : nat) = {open} cut u : 1 write u () write x100000 'z(u) {close}"
    );
    expect(&text, &format!("value main = {}'z ()\n", "'s ".repeat(100_000)));
}

#[test]
fn sixty_thousand_temporaries_live_at_once() {
    let define = each(0..60_000, "\n", |i| format!("cut x{} : int call _add_ x{0} x{i} x0", i + 1));
    let sum = each(0..60_000, "\n", |i| format!("cut s{} : int call _add_ s{0} s{i} x{}", i + 1, 60_000 - i));
    let work = format!("proc work (d : int) (x0 : int) = {define} cut s0 : int id s0 x0 {sum} id d s60000");
    let total = (1..=60_001).sum::<i32>();
    expect(&format!("{FEW_WAYS}{}", with_opaque_main(&work)), &format!("value main = {total}\n"));
}

#[test]
fn six_hundred_roots_in_one_frame_survive_collections() {
    let define = each(0..600, "\n", |i| {
        format!(
            "cut k : int write k {i} cut n : int call _mul_ n k one cut x{i} : string call _show_ x{i} n
                 cut y{i} : a read => make (n, y{i})"
        )
    });
    let join = each(0..600, "\n", |i| {
        format!(
            "cut t : string read => show (y{i}, t) cut u : string call _string_concat_ u x{i} t
                 cut s{} : string call _string_concat_ s{0} s{i} u",
            i + 1
        )
    });
    // Without specialising, `y` is a root in one call and a number that looks like an address in the other.
    let work = format!(
        "proc join[@shared a] (d : string) (one : int) (make : int => a) (show : a => string) =
           {define} cut s0 : string write s0 \"\" {join} id d s600
         proc work (d : int) (one : int) =
           cut number : int => int write number {{ | (n, r) => cut k : int write k 512 call _mul_ r n k }}
           cut text : int => string write text {{ | (n, r) => call _show_ r n }}
           cut same : string => string write same {{ | (s, r) => id r s }}
           cut s : string call join[int] s one number text cut t : string call join[string] t one text same
           cut both : string call _string_concat_ both s t cut u : 1 call _print_ u both id d one"
    );
    let [numbers, texts] = [512, 1].map(|factor| each(0..600, "", |i| format!("{i}{}", i * factor)));
    let ways = "// only: interpret, copying (the frame is the copying model's)\n";
    expect(&format!("{ways}{}", with_opaque_main(&work)), &format!("{numbers}{texts}value main = 1\n"));
}

#[test]
fn two_thousand_procs_and_types() {
    let definitions = each(0..2000, "\n", |i| {
        let next = i + 1;
        format!(
            "type t{i} = +{{'n{i} : t{next}}} proc p{i} (d : t{i}) = cut x : t{next} call p{next} x write d 'n{i}(x)"
        )
    });
    let text = format!(
        "{FEW_WAYS}{definitions} type t2000 = 1 proc p2000 (d : 1) = write d () proc main (d : t0) = call p0 d"
    );
    expect(&text, &format!("value main = {} ()\n", each(0..2000, " ", |i| format!("'n{i}"))));
}

#[test]
fn more_parameters_than_engines_allow() {
    let params = each(0..1500, " ", |i| format!("(x{i} : int)"));
    let rotated = each(0..1500, " ", |i| format!("x{}", (i + 1) % 1500));
    let numbers = each(0..1500, "\n", |i| format!("cut x{i} : int write x{i} {i}"));
    let text = format!(
        "// skip: variant (too large for more)
         type bool = +{{'false : 1, 'true : 1}}
         proc spin (d : int) (n : int) {params} =
           cut done : bool call _eqz_ done n
           read done {{
           | 'true(u) => id d x1499
           | 'false(u) =>
             cut one : int write one 1 cut m : int call _sub_ m n one
             cut r : int call spin r m {rotated} call _sub_ d x0 r }}
         proc main (d : int) = {numbers} call spin d x3 {rotated}"
    );
    // The first parameter is 1, 2 and 3 in turn, and the last is then 3: 1 - (2 - (3 - 3)).
    expect(&text, "value main = -1\n");
}

/// The type, the command that writes `x{i}`, and the printed form, of a field of one of four kinds.
fn field(i: usize) -> (&'static str, String, String) {
    match i % 5 {
        0 => ("int", format!("write x{i} {}", 1024 + 8 * i), (1024 + 8 * i).to_string()),
        1 => ("f64", format!("write x{i} {i}.5"), format!("{i}.5")),
        2 => ("i64", format!("write x{i} -{i}"), format!("-{i}")),
        _ => ("string", format!("cut n : int write n {i} call _show_ x{i} n"), format!("\"{i}\"")),
    }
}

/// A cell with `count` mixed fields, and a closure that captures as many, are both copied and printed.
fn wide_values(count: usize) -> (String, String) {
    let last = count - 1;
    let fields = each(0..count, "\n", |i| format!("cut x{i} : {} {}", field(i).0, field(i).1));
    let types = each(0..last, "\n", |i| format!("type w{count}_{i} = {} * w{count}_{}", field(i).0, i + 1));
    let pairs = each(0..last, "\n", |k| {
        format!("cut p{0} : w{count}_{0} write p{0} (x{0}, p{1})", last - 1 - k, last - k)
    });
    let text = format!(
        "{types} type w{count}_{last} = {}
         type box{count} = @shared +{{'end : 1, 'box : w{count}_0 * box{count}}}
         proc make{count} (d : box{count} => box{count}) = {fields}
           write d {{ | (rest, r) => cut p{last} : w{count}_{last} id p{last} x{last} {pairs}
             cut q : w{count}_0 * box{count} write q (p0, rest) write r 'box(q) }}
         proc wide{count} (d : box{count} * (box{count} => box{count})) =
           cut f : box{count} => box{count} call make{count} f
           cut a : box{count} {{ cut u : 1 write u () write a 'end(u) }}
           cut b : box{count} read => f (a, b) cut c : box{count} read => f (b, c) write d (c, f)\n",
        field(last).0
    );
    let row = format!("({}, {}{}", each(0..last, ", (", |i| field(i).2), field(last).2, ")".repeat(last));
    (
        text,
        format!(
            "value make{count} = <fun>\nvalue wide{count} = ('box ({row}, 'box ({row}, 'end ())), <fun>)\n"
        ),
    )
}

#[test]
fn field_counts_around_the_widths_of_bitmaps() {
    for counts in [&[31, 32, 33, 63, 64, 65][..], &[255, 256, 257]] {
        let (text, stdout): (String, String) = counts.iter().copied().map(wide_values).unzip();
        expect(&text, &stdout);
    }
}

#[test]
fn three_hundred_labels() {
    let has_payload = |i: usize| !i.is_multiple_of(3);
    for mode in ["@lin", "@shared"] {
        let labels = each(0..300, ", ", |i| format!("'l{i} : {}", if has_payload(i) { "t" } else { "1" }));
        let arms = each(0..300, "\n", |i| match has_payload(i) {
            true => format!("| 'l{i}(x) => cut y : t call flip y x write d 'l{}(y)", 300 - i),
            false => format!("| 'l{i}(u) => write d 'l{}(u)", 297 - i),
        });
        let chain: Vec<usize> = (0..300).filter(|&i| has_payload(i)).collect();
        let build = each(0..200, "\n", |k| format!("cut x{} : t write x{0} 'l{}(x{k})", k + 1, chain[k]));
        let text = format!(
            "type t = {mode} +{{{labels}}} proc flip (d : t) (v : t) = read v {{ {arms} }}
             proc main (d : t) = cut u : 1 write u () cut x0 : t write x0 'l0(u) {build} call flip d x200"
        );
        let flipped = each(0..200, " ", |k| format!("'l{}", 300 - chain[199 - k]));
        expect(&text, &format!("value main = {flipped} 'l297 ()\n"));
    }
}

#[test]
fn reading_and_rebuilding_grows_the_module_linearly() {
    let module_bytes = |steps: usize| {
        let body = each(0..steps, "\n", |i| {
            let next = i + 1;
            format!(
                "cut x{next} : t read x{i} {{ | 'e(u) => write x{next} 'e(u)
                 | 'a(y) => write x{next} 'b(y) | 'b(y) => cut z : t call turn z y write x{next} 'a(z) }}"
            )
        });
        let text = format!(
            "type t = @shared +{{'e : 1, 'a : t, 'b : t}} proc turn (d : t) (x0 : t) = {body} id d x{steps}
             proc main (d : t) = cut u : 1 write u () cut e : t write e 'e(u)
               cut a : t write a 'a(e) cut b : t write b 'a(a) call turn d b"
        );
        // Each turn of an even number of steps restores the head, and turns the tail half as often.
        expect(&format!("{FEW_WAYS}{text}"), "value main = 'a 'a 'e ()\n");
        let folder = folder_with("a.sax", text);
        finish(saxc(folder.path()).args(["build", "a.sax", "-o", "a.wasm"]));
        fs::metadata(folder.path().join("a.wasm")).unwrap().len()
    };
    assert!(module_bytes(60) <= 2 * module_bytes(30) + 1024);
}

#[test]
fn a_list_a_million_long_is_built_printed_and_freed() {
    let text = "// skip: stress, variant (a million live cells)
        type bool = +{'false : 1, 'true : 1}
        type list = +{'nil : 1, 'cons : int * list}
        proc range (d : list) (n : int) (acc : list) =
          cut done : bool call _eqz_ done n
          read done {
          | 'true(u) => id d acc
          | 'false(u) =>
            cut p : int * list write p (n, acc) cut l : list write l 'cons(p)
            cut one : int write one 1 cut m : int call _sub_ m n one call range d m l }
        proc main (d : list) =
          cut n : int write n 1000000 cut u : 1 write u () cut nil : list write nil 'nil(u) call range d n nil";
    let elements = each(1..1_000_001, "", |i| format!("'cons ({i}, "));
    let stdout = format!("value main = {elements}'nil (){}\n", ")".repeat(1_000_000));
    expect(&format!("// stack: 64K\n{text}"), &stdout);
}

#[test]
fn three_million_nested_parentheses_name_the_limit() {
    let text = format!("type t = {}1{}", "(".repeat(3_000_000), ")".repeat(3_000_000));
    let outcome = finish(saxc(folder_with("a.sax", text).path()).args(["check", "a.sax"]));
    assert!(outcome.status == Some(1) && outcome.stderr.contains("limit"), "{outcome:?}");
}
