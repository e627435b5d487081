//! The three passes, on source text.

mod closures;
mod specialise;
mod stack;

use saxc_ast::FileId;
use saxc_check::Dialect;
use saxc_core::Program;
use saxc_poly::{Options, Specialised};

/// Definitions that every case may use.
const PRELUDE: &str = "
type bool = +{'false : 1, 'true : 1}
type list[a] = +{'nil : 1, 'cons : a * list[a]}
type ints = +{'nil : 1, 'cons : int * ints}

proc one[a] (d : list[a]) (x : a) =
  cut u : 1 write u ()
  cut nil : list[a] write nil 'nil(u)
  cut p : a * list[a] write p (x, nil)
  write d 'cons(p)

proc map[a, b] (d : list[b]) (f : a => b) (l : list[a]) = read l {
| 'nil(u) => write d 'nil(u)
| 'cons(p) => read p (x, rest)
    cut y : b read => f (x, y)
    cut ys : list[b] call map[a, b] ys f rest
    cut q : b * list[b] write q (y, ys)
    write d 'cons(q)
}
";

fn checked(text: &str) -> Program {
    let syntax = saxc_parse::parse_recovering(&format!("{text}{PRELUDE}"), FileId(0));
    saxc_check::check(&syntax, Dialect::Default).unwrap_or_else(|errors| panic!("{errors:#?}"))
}

/// Specialises from the runnable procs and the exports.
fn specialised(text: &str, options: Options) -> Specialised {
    let program = checked(text);
    let mut roots = program.entry_points(true);
    roots.extend(program.procs.iter().filter(|(_, proc)| proc.export.is_some()).map(|(id, _)| id));
    saxc_poly::specialise(program, &roots, options).unwrap()
}

fn each(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

#[test]
fn deep_programs_pass_through_all_three() {
    let depth = 100_000;
    let cuts = each(depth, |i| format!("cut y{} : a ", i + 1))
        + &format!("id y{depth} x ")
        + &each(depth, |i| format!("id y{} y{} ", depth - i - 1, depth - i));
    let closures = each(depth, |_| "cut f : @stack (1 => a) write f { | (u, r) => ".into())
        + "id r x "
        + &each(depth, |_| "} read => f (u, r) ".into());
    let text = format!(
        "proc cuts[@shared a] (y0 : a) (x : a) = {cuts}
         proc closures[@shared a] (r : a) (u : 1) (x : a) = {closures}
         proc main (d : int) = cut u : 1 write u () cut n : int write n 1
           cut m : int call cuts[int] m n call closures[int] d u m"
    );
    let program = specialised(&text, Options::default()).program;
    let closures = saxc_poly::closures(&program);
    assert!(closures.has_tags());
    assert!(saxc_poly::stack_plan(&program, &closures, true).uses_stack());
}
