//! What is compared with what, and the goals.

use std::path::PathBuf;

use crate::{Result, tools};

/// The programs by which the design was first measured.
const FIRST_FIVE: &[&str] = &["ack", "isort", "listrev", "sum", "trees"];

pub struct Suite {
    pub name: &'static str,
    pub title: &'static str,
    /// Under `examples`.
    folders: &'static [&'static str],
    /// All the programs in the folders, if empty.
    only: &'static [&'static str],
    source_extension: &'static str,
    /// Of the files that hold what the programs print.
    pub result_extension: &'static str,
    /// The first is the baseline of the ratios.
    pub columns: Vec<Column>,
    /// The statistics to report, from one further run.
    pub counters: &'static [&'static str],
    /// Makes what the programs read from standard input.
    pub input: fn() -> Vec<u8>,
}

pub struct Column {
    pub label: String,
    pub how: How,
    pub goal: Option<Goal>,
    /// The label of a column to compare with besides the baseline, and the goal against it.
    pub rival: Option<(&'static str, Goal)>,
    /// The goal for the counter `memory_bytes`, which the suite must have.
    pub most_memory: Option<u64>,
}

/// Bounds on a column's times, relative to the baseline.
#[derive(Clone, Copy)]
pub struct Goal {
    pub mean: f64,
    pub worst: Option<f64>,
}

#[derive(Clone)]
pub enum How {
    Ocaml,
    JsOfOcaml,
    Chez,
    /// What the tutorial's Scheme compiled beforehand.
    MiniScheme,
    /// `mini-ml run`, which compiles first.
    MiniMl,
    /// What `mini-ml build` made beforehand.
    MiniMlBuilt {
        flags: String,
        engine: Engine,
    },
    Sax {
        source: Source,
        flags: String,
        engine: Engine,
    },
}

#[derive(Clone, Copy)]
pub enum Source {
    AsWritten,
    /// With `@shared` before every sum.
    SharedSums,
    /// With `@shared` for every `@stack`.
    SharedForStack,
    /// The file `NAME.mono.sax`.
    Monomorphic,
}

#[derive(Clone, Copy)]
pub enum Engine {
    Wasmtime,
    /// Wasmtime, on what Binaryen's `wasm-opt -O3` makes of the module.
    Binaryen,
    Node,
    C,
}

pub fn all() -> Vec<Suite> {
    use Source::*;
    let ocaml = || column("ocamlopt", How::Ocaml);
    let saxc = || sax("saxc", AsWritten, "");
    let shared = || sax("@shared", SharedSums, "");
    let mini_ml = || column("mini-ml", How::MiniMl);
    let model = |name| sax(name, AsWritten, &format!("--memory {name}"));
    let spills = |step| sax(step, AsWritten, &format!("--memory copying --spills {step}"));
    let reader = |label, engine| {
        column(label, How::Sax { source: AsWritten, flags: String::new(), engine }).goal(1.0, None)
    };
    let built = |label, engine| column(label, How::MiniMlBuilt { flags: "--int 63".to_owned(), engine });
    let linear = &["bench/linear"];
    vec![
        suite("linear", "Linear programs", linear, [ocaml(), saxc().goal(0.65, Some(1.3))]),
        suite(
            "shared",
            "Linear programs with every sum shared",
            linear,
            [ocaml(), shared().goal(0.9, Some(1.5))],
        ),
        Suite {
            only: FIRST_FIVE,
            ..suite("five", "The first five linear programs", linear, [ocaml(), saxc().goal(1.0, Some(2.2))])
        },
        Suite {
            only: FIRST_FIVE,
            ..suite(
                "counts",
                "What counting costs the first five",
                linear,
                [sax("linear", AsWritten, ""), shared().goal(1.3, None)],
            )
        },
        suite("sharing", "Programs that need sharing", &["bench/sharing"], [ocaml(), saxc()]),
        suite(
            "poly",
            "A polymorphic library and its monomorphic twin",
            &["bench/poly"],
            [
                sax("monomorphic", Monomorphic, ""),
                sax("specialised", AsWritten, "").goal(1.05, None),
                sax("tags", AsWritten, "--no-specialise").goal(1.3, None),
                ocaml(),
            ],
        ),
        Suite {
            counters: &["heap_allocs", "stack_peak_bytes"],
            ..suite(
                "stack",
                "Stack values, and what inference recovers without them",
                &["bench/stack"],
                [
                    sax("heap", SharedForStack, "--no-infer"),
                    sax("@stack", AsWritten, "").goal(1.0 / 1.25, Some(1.0)),
                    sax("inferred", SharedForStack, ""),
                    ocaml(),
                ],
            )
        },
        Suite {
            counters: &["collections"],
            ..suite(
                "gc",
                "The three memory models",
                &["bench/gc"],
                [ocaml(), model("copying"), model("rc"), model("wasm-gc")],
            )
        },
        Suite {
            only: &["astack"],
            ..suite(
                "roots",
                "Many references live across calls that allocate",
                &["bench/gc"],
                [ocaml(), model("copying").goal(1.2, None)],
            )
        },
        Suite {
            counters: &["memory_bytes"],
            ..suite(
                "large",
                "Sorts and trees far larger than the cache",
                &["bench/large"],
                [ocaml(), saxc().goal(1.0, Some(1.0)), shared().goal(1.0, Some(1.0))],
            )
        },
        Suite {
            counters: &["memory_bytes"],
            ..suite(
                "cycles",
                "Ten million cycles, made and dropped",
                &["bench/cycles"],
                [
                    ocaml(),
                    model("rc").within(16 << 20),
                    model("copying").within(16 << 20),
                    // No counter sees the engine's heap, so the run fails if that needs more.
                    sax("wasm-gc", AsWritten, "--memory wasm-gc --max-memory 16M"),
                ],
            )
        },
        Suite {
            counters: &["memory_bytes"],
            ..suite(
                "phases",
                "100 MB of cells of one size, and then of another",
                &["bench/phases"],
                [ocaml(), saxc().within(130_000_000)],
            )
        },
        Suite {
            counters: &["memory_bytes", "collections"],
            ..suite(
                "lasting",
                "200 MB of live data, and much short-lived garbage",
                &["bench/lasting"],
                [ocaml(), model("copying").goal(1.0, Some(1.0)).within(600_000_000), model("rc")],
            )
        },
        suite(
            "spills",
            "What each optimisation of the shadow stack is worth",
            &["bench/gc"],
            [
                spills("every-call"),
                spills("lazy"),
                spills("once"),
                spills("collecting"),
                spills("static"),
                sax("global", AsWritten, "--memory copying --global-heap-pointer"),
            ],
        ),
        Suite {
            counters: &["memory_bytes"],
            ..suite(
                "memory",
                "A million live cells: linear memory and OCaml's heap",
                &["bench/memory"],
                [ocaml(), saxc()],
            )
        },
        suite(
            "exceptions",
            "Raising and catching",
            &["bench/exceptions"],
            [ocaml(), saxc().goal(1.0, Some(1.0))],
        ),
        Suite {
            counters: &["heap_allocs"],
            ..suite(
                "dynamic",
                "A dynamic value type and its typed twin",
                &["bench/dynamic"],
                [sax("typed", Monomorphic, ""), sax("dynamic", AsWritten, "").goal(1.5, Some(1.5)), ocaml()],
            )
        },
        Suite {
            input: prose,
            ..suite(
                "input",
                "A word counter that reads 100 MB",
                &["bench/input"],
                [
                    ocaml(),
                    reader("Wasmtime", Engine::Wasmtime),
                    reader("Node", Engine::Node),
                    reader("C", Engine::C),
                ],
            )
        },
        Suite {
            result_extension: "out",
            ..suite(
                "ml",
                "Symbolic OCaml programs through mini-ml",
                &["ml"],
                [ocaml(), mini_ml().goal(1.3, Some(2.5))],
            )
        },
        Suite {
            result_extension: "out",
            ..suite(
                "real",
                "Real OCaml programs, built beforehand",
                &["real"],
                [
                    ocaml(),
                    built("Wasmtime", Engine::Wasmtime).goal(0.8, Some(1.5)),
                    Column {
                        rival: Some(("js_of_ocaml", Goal { mean: 1.0 / 3.0, worst: None })),
                        ..built("Node", Engine::Node).goal(0.9, Some(1.8))
                    },
                    column("js_of_ocaml", How::JsOfOcaml),
                ],
            )
        },
        Suite {
            result_extension: "out",
            ..suite(
                "library",
                "Much-used functions of the ML library, built beforehand",
                &["library"],
                [ocaml(), built("Wasmtime", Engine::Wasmtime).goal(1.0, Some(1.5))],
            )
        },
        Suite {
            source_extension: "scm",
            result_extension: "out",
            ..suite(
                "scheme",
                "The tutorial's Scheme, built beforehand, and Chez Scheme less its start-up",
                &["bench/scheme"],
                [column("Chez", How::Chez), column("mini-scheme", How::MiniScheme).goal(2.0, None)],
            )
        },
        suite(
            "twins",
            "Every benchmark's OCaml twin through mini-ml",
            &["bench/linear", "bench/sharing", "bench/poly", "bench/stack", "bench/gc", "bench/memory"],
            [ocaml(), mini_ml()],
        ),
    ]
}

/// 100 MB of words of 1 to 10 letters, about twelve to a line.
fn prose() -> Vec<u8> {
    const BYTES: usize = 100_000_000;
    let (mut text, mut state) = (Vec::new(), 1_u32);
    while text.len() < BYTES {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        text.extend(&b"complexity"[..1 + (state >> 24) as usize % 10]);
        text.push(if (state >> 16).is_multiple_of(12) { b'\n' } else { b' ' });
    }
    text.truncate(BYTES);
    text
}

pub fn help() -> String {
    let lines = all().into_iter().map(|suite| format!("\n  {:9}{}", suite.name, suite.title));
    format!("Suites:{}", lines.collect::<String>())
}

fn suite(
    name: &'static str,
    title: &'static str,
    folders: &'static [&'static str],
    columns: impl Into<Vec<Column>>,
) -> Suite {
    Suite {
        name,
        title,
        folders,
        only: &[],
        source_extension: "ml",
        result_extension: "val",
        columns: columns.into(),
        counters: &[],
        input: Vec::new,
    }
}

pub fn column(label: &str, how: How) -> Column {
    Column { label: label.to_owned(), how, goal: None, rival: None, most_memory: None }
}

fn sax(label: &str, source: Source, flags: &str) -> Column {
    column(label, How::Sax { source, flags: flags.to_owned(), engine: Engine::Wasmtime })
}

impl How {
    /// The same with more flags, on another engine, if it can take them.
    pub fn varied(&self, extra: &str, engine: Engine) -> Option<Self> {
        match self {
            Self::Sax { source, flags, .. } => {
                Some(Self::Sax { source: *source, flags: format!("{flags} {extra}"), engine })
            }
            Self::MiniMlBuilt { flags, .. } => {
                Some(Self::MiniMlBuilt { flags: format!("{flags} {extra}"), engine })
            }
            _ => None,
        }
    }

    pub fn is_under_node(&self) -> bool {
        matches!(
            self,
            Self::JsOfOcaml
                | Self::Sax { engine: Engine::Node, .. }
                | Self::MiniMlBuilt { engine: Engine::Node, .. }
        )
    }
}

impl Column {
    fn within(self, bytes: u64) -> Self {
        Self { most_memory: Some(bytes), ..self }
    }

    fn goal(self, mean: f64, worst: Option<f64>) -> Self {
        Self { goal: Some(Goal { mean, worst }), ..self }
    }
}

impl Suite {
    /// The source of each program; its other files lie beside that.
    pub fn programs(&self) -> Result<Vec<PathBuf>> {
        let mut programs = Vec::new();
        for folder in self.folders {
            let folder = tools::workspace().join("examples").join(folder);
            programs.extend(tools::files(&folder, self.source_extension)?);
        }
        programs.retain(|program| self.only.is_empty() || self.only.contains(&tools::stem(program).as_str()));
        Ok(programs)
    }
}
