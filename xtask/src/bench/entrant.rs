//! One program, made ready to run in one way.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use super::suites::{Engine, How, Source};
use crate::Result;
use crate::stopwatch::{self, Sample};
use crate::tools::{self, Scratch};

/// OCaml gets the better of its default minor heap and a large one.
const OCAML_SETTINGS: [&str; 2] = ["", "s=4M"];

/// Taking off an engine's idle time must not leave nothing.
const SHORTEST_SECONDS: f64 = 0.001;

/// A memory, and a `_start` that does nothing.
const EMPTY_MODULE: &[u8] = b"\0asm\x01\0\0\0\x01\x04\x01\x60\0\0\x03\x02\x01\0\x05\x03\x01\0\0\
    \x07\x13\x02\x06memory\x02\0\x06_start\0\0\x0a\x04\x01\x02\0\x0b";

/// What `wasm-opt` must be told that our modules use.
const FEATURES: [&str; 6] = [
    "--enable-bulk-memory",
    "--enable-multivalue",
    "--enable-mutable-globals",
    "--enable-nontrapping-float-to-int",
    "--enable-sign-ext",
    "--enable-tail-call",
];

pub struct Workshop {
    /// Whether Wasmtime is given a module, and not a Sax file.
    pub runs_built: bool,
    pub saxc: PathBuf,
    pub mini_ml: PathBuf,
    pub mini_scheme: PathBuf,
    pub scratch: Scratch,
}

#[derive(Default)]
pub struct Entrant {
    /// Alternatives, of which the fastest counts.
    commands: Vec<Timed>,
    /// What the engine needs for an empty program, which is taken off.
    idle: Option<Timed>,
    /// Whether to drop out if it fails or prints something else, as js_of_ocaml may with its 32-bit `int`.
    may_be_wrong: bool,
    /// Of the compiler alone, where it ran beforehand.
    pub build_seconds: Option<f64>,
    pub module_bytes: Option<u64>,
    /// One for each of the suite's counters, where it applies.
    pub counters: Vec<Option<u64>>,
}

struct Timed {
    command: Command,
    samples: Vec<Sample>,
}

/// The runs of one command.
#[derive(Clone, Copy)]
pub struct Timing {
    pub best: Sample,
    /// How much longer the slowest run took, as a share of the best.
    pub spread: f64,
    pub idle_seconds: Option<f64>,
}

impl Timed {
    fn new(command: Command) -> Self {
        Self { command, samples: Vec::new() }
    }

    fn run(&mut self, input: &Path, expected: &str) -> Result {
        let (sample, stdout) = stopwatch::time(self.command.stdin(fs::File::open(input)?))?;
        if stdout != expected {
            return Err(format!("printed {stdout:?}, not {expected:?}").into());
        }
        self.samples.push(sample);
        self.samples.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        Ok(())
    }
}

impl Entrant {
    fn new(commands: impl IntoIterator<Item = Command>) -> Self {
        Self { commands: commands.into_iter().map(Timed::new).collect(), ..Self::default() }
    }

    pub fn run(&mut self, input: &Path, expected: &str) -> Result {
        if let Some(idle) = &mut self.idle {
            idle.run(input, "")?;
        }
        let result = self.commands.iter_mut().try_for_each(|timed| timed.run(input, expected));
        if result.is_err() && self.may_be_wrong {
            self.commands.clear();
            return Ok(());
        }
        result
    }

    /// None if it has dropped out.
    pub fn timing(&self) -> Option<Timing> {
        let runs = self.commands.iter().map(|timed| &timed.samples);
        let runs = runs.min_by(|a, b| a[0].seconds.total_cmp(&b[0].seconds))?;
        let idle_seconds = self.idle.as_ref().map(|idle| idle.samples[0].seconds);
        let seconds = (runs[0].seconds - idle_seconds.unwrap_or(0.0)).max(SHORTEST_SECONDS);
        let spread = (runs.last()?.seconds - runs[0].seconds) / seconds;
        Some(Timing { best: Sample { seconds, ..runs[0] }, spread, idle_seconds })
    }
}

impl Workshop {
    /// Entrants that exist at the same time need different `slot`s.
    pub fn prepare(&self, program: &Path, how: &How, counters: &[&str], slot: usize) -> Result<Entrant> {
        let base = self.scratch.0.join(format!("{}_{slot}", tools::stem(program)));
        let mut entrant = match how {
            How::Ocaml => ocaml(program, &base, counters)?,
            How::JsOfOcaml => js_of_ocaml(program, &base)?,
            How::Chez => chez(program, &base)?,
            How::MiniScheme => {
                let module = base.with_extension("wasm");
                let build_seconds = Some(seconds(Command::new(&self.mini_scheme).arg(program).arg(&module))?);
                let module_bytes = Some(fs::metadata(&module)?.len());
                let run = tools::command(&[self.saxc.clone(), "run".into(), module]);
                Entrant { build_seconds, module_bytes, ..Entrant::new([run]) }
            }
            How::MiniMl => {
                let run = tools::command(&[self.mini_ml.clone(), "run".into(), program.into()]);
                let built = self.built(&self.mini_ml, program, &base, "", Engine::Wasmtime)?;
                Entrant { module_bytes: built.module_bytes, ..Entrant::new([run]) }
            }
            How::MiniMlBuilt { flags, engine } => {
                self.built(&self.mini_ml, program, &base, flags, *engine)?
            }
            How::Sax { source, flags, engine } => {
                let file = base.with_extension("sax");
                fs::write(&file, text(program, *source)?)?;
                let built = self.built(&self.saxc, &file, &base, flags, *engine)?;
                match engine {
                    Engine::Wasmtime if self.runs_built => {
                        let mut run =
                            tools::command(&[self.saxc.clone(), "run".into(), base.with_extension("wasm")]);
                        let limit =
                            flags.split_whitespace().skip_while(|&word| word != "--max-memory").take(2);
                        run.args(limit);
                        let counters = self.sax(&file, flags, counters)?.counters;
                        Entrant { module_bytes: built.module_bytes, counters, ..Entrant::new([run]) }
                    }
                    Engine::Wasmtime => {
                        Entrant { module_bytes: built.module_bytes, ..self.sax(&file, flags, counters)? }
                    }
                    _ => built,
                }
            }
        };
        if how.is_under_node() {
            entrant.idle = Some(Timed::new(self.idle_node(how)?));
        }
        Ok(entrant)
    }

    fn built(
        &self,
        compiler: &Path,
        source: &Path,
        base: &Path,
        flags: &str,
        engine: Engine,
    ) -> Result<Entrant> {
        let is_c = matches!(engine, Engine::C);
        let output = base.with_extension(if is_c { "c" } else { "wasm" });
        let mut build = Command::new(compiler);
        build.arg("build").arg(source).arg("-o").arg(&output).args(flags.split_whitespace());
        let build_seconds = Some(seconds(build.args(["--target", if is_c { "c" } else { "wasm" }]))?);
        if let Engine::Binaryen = engine {
            tools::require("wasm-opt", "binaryen")?;
            tools::output(
                Command::new("wasm-opt").arg("-O3").args(FEATURES).arg(&output).arg("-o").arg(&output),
            )?;
        }
        let command = match engine {
            Engine::C => Command::new(tools::compile_c(&output, "-O2")?),
            Engine::Node => tools::command(&tools::node(&output)),
            Engine::Wasmtime | Engine::Binaryen => {
                tools::command(&[self.saxc.clone(), "run".into(), output.clone()])
            }
        };
        let module_bytes = if is_c { None } else { Some(fs::metadata(&output)?.len()) };
        Ok(Entrant { build_seconds, module_bytes, ..Entrant::new([command]) })
    }

    /// `saxc run`, which compiles first.
    fn sax(&self, file: &Path, flags: &str, counters: &[&str]) -> Result<Entrant> {
        let run = || {
            let mut command = Command::new(&self.saxc);
            command.arg("run").arg(file).args(flags.split_whitespace());
            command
        };
        let mut entrant = Entrant::new([run()]);
        if !counters.is_empty() {
            let printed = tools::output(run().arg("--stats"))?;
            entrant.counters =
                counters.iter().map(|name| printed.counter(name).map(Some)).collect::<Result<_>>()?;
        }
        Ok(entrant)
    }

    fn idle_node(&self, how: &How) -> Result<Command> {
        if let How::JsOfOcaml = how {
            let script = self.scratch.0.join("empty.js");
            fs::write(&script, "")?;
            return Ok(tools::command(&["node".into(), script]));
        }
        let module = self.scratch.0.join("empty.wasm");
        fs::write(&module, EMPTY_MODULE)?;
        Ok(tools::command(&tools::node(&module)))
    }
}

/// Runs a command that must succeed.
fn seconds(command: &mut Command) -> Result<f64> {
    let start = Instant::now();
    tools::output(command)?;
    Ok(start.elapsed().as_secs_f64())
}

fn text(program: &Path, source: Source) -> Result<String> {
    let as_written = || tools::read(&program.with_extension("sax"));
    match source {
        Source::AsWritten => as_written(),
        Source::SharedSums => Ok(tools::with_sums_at("@shared", &as_written()?)),
        Source::SharedForStack => Ok(as_written()?.replace("@stack", "@shared")),
        Source::Monomorphic => tools::read(&program.with_extension("mono.sax")),
    }
}

fn ocaml(program: &Path, base: &Path, counters: &[&str]) -> Result<Entrant> {
    let mut ocamlopt = crate::ocaml::ocamlopt()?;
    let build_seconds = Some(seconds(
        ocamlopt.args(["-unsafe", "-inline", "200", "-o"]).arg(base).arg(copy(program, base)?),
    )?);
    let with = |settings: &str| {
        let mut command = Command::new(base);
        command.env("OCAMLRUNPARAM", settings);
        command
    };
    let counter = |&name: &&str| match name {
        // The major heap at its largest, which the run-time system reports at exit.
        "memory_bytes" => Ok(Some(
            tools::output(&mut with("v=0x400"))?.counter("top_heap_words")? * size_of::<usize>() as u64,
        )),
        _ => Ok(None),
    };
    let counters = counters.iter().map(counter).collect::<Result<_>>()?;
    Ok(Entrant { build_seconds, counters, ..Entrant::new(OCAML_SETTINGS.map(with)) })
}

fn js_of_ocaml(program: &Path, base: &Path) -> Result<Entrant> {
    tools::require("js_of_ocaml", "js-of-ocaml")?;
    let (bytecode, script) = (base.with_extension("byte"), base.with_extension("js"));
    let build_seconds =
        seconds(Command::new("ocamlc").args(["-unsafe", "-o"]).arg(&bytecode).arg(copy(program, base)?))?
            + seconds(Command::new("js_of_ocaml").args(["--opt", "3", "-o"]).arg(&script).arg(&bytecode))?;
    let module_bytes = Some(fs::metadata(&script)?.len());
    let run = tools::command(&["node".into(), script]);
    Ok(Entrant {
        build_seconds: Some(build_seconds),
        module_bytes,
        may_be_wrong: true,
        ..Entrant::new([run])
    })
}

/// As an R6RS program, which Chez optimises as a whole. Its default level checks types, as the tutorial's Scheme does.
fn chez(program: &Path, base: &Path) -> Result<Entrant> {
    tools::require("chezscheme", "chezscheme")?;
    let run = |extension: &str, text: &str| -> Result<Command> {
        let file = base.with_extension(extension);
        fs::write(&file, format!("(import (rnrs) (rnrs r5rs))\n{text}"))?;
        Ok(tools::command(&["chezscheme".into(), "--program".into(), file]))
    };
    let idle = Some(Timed::new(run("empty.sps", "")?));
    Ok(Entrant { idle, ..Entrant::new([run("sps", &tools::read(program)?)?]) })
}

/// OCaml's compilers leave their objects beside the source.
fn copy(program: &Path, base: &Path) -> Result<PathBuf> {
    let source = base.with_extension("ml");
    fs::write(&source, tools::read(program)?)?;
    Ok(source)
}
