//! Sax programs of any size, for measuring the compiler.
//!
//! The benchmarks of the passes (`cargo bench -p saxc-bench`), `cargo xtask scale` and the tests of depth
//! all draw on [`SHAPES`].

#![forbid(unsafe_code)]

mod bodies;
mod definitions;
mod realistic;

/// A program, and what running it prints.
pub struct Generated {
    /// Sax source.
    pub text: String,
    /// Its standard output.
    pub prints: String,
}

/// A family of programs that grow in one direction.
pub struct Shape {
    /// What to call it on a command line.
    pub name: &'static str,
    /// The size that the compiler must cope with.
    pub full_size: usize,
    /// Makes the program of a given size, which is at least 2.
    pub generate: fn(usize) -> Generated,
}

const fn shape(name: &'static str, full_size: usize, generate: fn(usize) -> Generated) -> Shape {
    Shape { name, full_size, generate }
}

pub use realistic::realistic;

/// Every shape.
pub const SHAPES: &[Shape] = &[
    shape("realistic", 100_000, realistic),
    shape("cuts-arithmetic", 100_000, bodies::arithmetic),
    shape("cuts-linear", 100_000, |size| bodies::allocations("@lin", size)),
    shape("cuts-shared", 100_000, |size| bodies::allocations("@shared", size)),
    shape("nested-cuts", 100_000, bodies::nested_cuts),
    shape("nested-reads", 100_000, bodies::nested_reads),
    shape("nested-closures", 100_000, bodies::nested_closures),
    shape("live-numbers", 100_000, bodies::live_numbers),
    shape("live-cells", 100_000, bodies::live_cells),
    shape("rebuilds", 3_000, bodies::rebuilds),
    shape("procs-chain", 10_000, definitions::proc_chain),
    shape("procs-cycle", 10_000, definitions::proc_cycle),
    shape("procs-entries", 10_000, definitions::entry_points),
    shape("types-chain", 10_000, |size| definitions::types(size, false)),
    shape("types-cycle", 10_000, |size| definitions::types(size, true)),
    shape("labels", 10_000, definitions::labels),
    shape("closures", 10_000, definitions::closures),
];

/// `piece(0)` to `piece(count - 1)`, each on a line.
fn lines(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| piece(index) + "\n").collect()
}

/// Completes `definitions` with a `main` that prints `work` of a 1 that the optimiser cannot see.
pub fn with_opaque_main(definitions: &str) -> String {
    format!(
        "type bool = +{{'false : 1, 'true : 1}}
         proc collatz (d : int) (n : int) =
           cut one : int write one 1 cut done : bool call _eq_ done n one
           read done {{
           | 'true(u) => id d n
           | 'false(u) =>
             cut low : int call _and_ low n one cut even : bool call _eqz_ even low
             cut next : int
               read even {{
               | 'true(u) => call _shr_ next n one
               | 'false(u) => cut k : int write k 3 cut m : int call _mul_ m n k call _add_ next m one }}
             call collatz d next }}
         proc main (d : int) = cut n : int write n 27 cut one : int call collatz one n call work d one
         {definitions}\n"
    )
}

fn on_opaque_one(definitions: &str, result: usize) -> Generated {
    // Sums wrap in Sax as they do in this cast.
    Generated { text: with_opaque_main(definitions), prints: format!("value main = {}\n", result as i32) }
}

/// The type `list` at `mode`, `sum`, and `ones`, which makes a list of `n` ones.
fn lists(mode: &str) -> String {
    format!(
        "type list = {mode} +{{'nil : 1, 'cons : int * list}}
         proc sum (d : int) (l : list) (total : int) =
           read l {{
           | 'nil(u) => id d total
           | 'cons(p) => read p (x, rest) cut next : int call _add_ next total x call sum d rest next }}
         proc ones (d : list) (n : int) =
           cut done : bool call _eqz_ done n
           read done {{
           | 'true(u) => write d 'nil(u)
           | 'false(u) =>
             cut one : int write one 1 cut m : int call _sub_ m n one cut rest : list call ones rest m
             cut p : int * list write p (one, rest) write d 'cons(p) }}\n"
    )
}
