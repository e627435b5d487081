//! One program, made ready to run in one way.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::suites::{Engine, How, Source};
use crate::Result;
use crate::stopwatch::{self, Sample};
use crate::tools::{self, Scratch};

/// OCaml gets the better of its default minor heap and a large one.
const OCAML_SETTINGS: [&str; 2] = ["", "s=4M"];

pub struct Workshop {
    pub saxc: PathBuf,
    pub mini_ml: PathBuf,
    pub scratch: Scratch,
}

#[derive(Default)]
pub struct Entrant {
    /// Alternatives, of which the fastest counts.
    commands: Vec<Command>,
    pub best: Option<Sample>,
    pub module_bytes: Option<u64>,
    /// One for each of the suite's counters, where it applies.
    pub counters: Vec<Option<u64>>,
}

impl Entrant {
    pub fn run(&mut self, input: &Path, expected: &str) -> Result {
        for command in &mut self.commands {
            let (sample, stdout) = stopwatch::time(command.stdin(fs::File::open(input)?))?;
            if stdout != expected {
                return Err(format!("printed {stdout:?}, not {expected:?}").into());
            }
            self.best = self.best.filter(|best| best.seconds <= sample.seconds).or(Some(sample));
        }
        Ok(())
    }
}

impl Workshop {
    /// Entrants that exist at the same time need different `slot`s.
    pub fn prepare(&self, program: &Path, how: &How, counters: &[&str], slot: usize) -> Result<Entrant> {
        let base = self.scratch.0.join(format!("{}_{slot}", tools::stem(program)));
        let entrant = match how {
            How::Ocaml => ocaml(program, &base, counters)?,
            How::MiniMl => {
                let commands = vec![tools::command(&[self.mini_ml.clone(), "run".into(), program.into()])];
                let module_bytes = Some(build(&self.mini_ml, program, &base.with_extension("wasm"), &[])?);
                Entrant { commands, module_bytes, ..Entrant::default() }
            }
            How::Sax { source, flags, engine } => {
                let file = base.with_extension("sax");
                fs::write(&file, text(program, *source)?)?;
                self.sax(&file, &flags.split_whitespace().collect::<Vec<_>>(), *engine, counters)?
            }
        };
        Ok(entrant)
    }

    fn sax(&self, file: &Path, flags: &[&str], engine: Engine, counters: &[&str]) -> Result<Entrant> {
        if let Engine::C = engine {
            let c = file.with_extension("c");
            build(&self.saxc, file, &c, &[flags, &["--target", "c"]].concat())?;
            return Ok(Entrant {
                commands: vec![Command::new(tools::compile_c(&c, "-O2")?)],
                ..Entrant::default()
            });
        }
        let module = file.with_extension("wasm");
        let mut entrant =
            Entrant { module_bytes: Some(build(&self.saxc, file, &module, flags)?), ..Entrant::default() };
        if let Engine::Node = engine {
            entrant.commands.push(tools::command(&tools::node(&module)));
            return Ok(entrant);
        }
        let run = || {
            let mut command = Command::new(&self.saxc);
            command.arg("run").arg(file).args(flags);
            command
        };
        entrant.commands.push(run());
        if !counters.is_empty() {
            let printed = tools::output(run().arg("--stats"))?;
            entrant.counters =
                counters.iter().map(|name| printed.counter(name).map(Some)).collect::<Result<_>>()?;
        }
        Ok(entrant)
    }
}

/// Returns the size of the output.
fn build(compiler: &Path, source: &Path, output: &Path, flags: &[&str]) -> Result<u64> {
    tools::output(Command::new(compiler).arg("build").arg(source).arg("-o").arg(output).args(flags))?;
    Ok(fs::metadata(output)?.len())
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
    // The compiler leaves its objects beside the source.
    let source = base.with_extension("ml");
    fs::write(&source, tools::read(program)?)?;
    tools::output(Command::new("ocamlopt").args(["-unsafe", "-inline", "200", "-o"]).arg(base).arg(source))?;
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
    Ok(Entrant { commands: OCAML_SETTINGS.map(with).into(), counters, ..Entrant::default() })
}
