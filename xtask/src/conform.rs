//! `cargo xtask conform`: folders of programs in the strict dialect, each with the output that it must give.

mod browser;
mod variants;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fmt, fs, thread};

use clap::ValueEnum;

use crate::Result;
use crate::tools::{self, Printed, Scratch};
use variants::{Mode, Unmarked};

#[derive(clap::Args)]
pub struct Conform {
    /// A folder of `.sax` and `.val` pairs
    folder: PathBuf,
    /// The mode to put before every sum
    #[arg(long, value_enum, default_value_t = Mode::Linear)]
    mode: Mode,
    /// What manages shared values; `wasm-gc` modules run in Chromium, not Node
    #[arg(long, default_value = "rc", value_parser = tools::MEMORY_MODELS)]
    memory: String,
    /// Collect at every allocation (needs `--memory copying`)
    #[arg(long)]
    gc_stress: bool,
    /// Go through Wasm, or through the system's C compiler
    #[arg(long, default_value = "wasm", value_parser = ["wasm", "c"])]
    target: String,
    /// Run every mode under every memory model, and through C
    #[arg(long, conflicts_with_all = ["mode", "memory", "gc_stress", "target"])]
    all: bool,
}

#[derive(Clone, Copy)]
struct Setting<'a> {
    mode: Mode,
    memory: &'a str,
    gc_stress: bool,
    target: &'a str,
}

impl Conform {
    pub fn run(&self) -> Result {
        let files = tools::files(&self.folder, "sax")?;
        if files.is_empty() {
            return Err(format!("{} has no .sax files", self.folder.display()).into());
        }
        let (saxc, scratch) = (tools::build("saxc", false)?, Scratch::new()?);
        let mut failed = false;
        for setting in self.settings() {
            let failures = Trial { saxc: &saxc, scratch: &scratch.0, setting }.run_all(&files)?;
            failures.iter().for_each(|failure| println!("FAIL {failure}"));
            println!("{setting}: {} of {} files pass", files.len() - failures.len(), files.len());
            failed |= !failures.is_empty();
        }
        if failed { Err("some files do not conform".into()) } else { Ok(()) }
    }

    fn settings(&self) -> Vec<Setting<'_>> {
        if !self.all {
            let Self { mode, ref memory, gc_stress, ref target, .. } = *self;
            return vec![Setting { mode, memory, gc_stress, target }];
        }
        let setting = |mode, memory, target| Setting { mode, memory, gc_stress: memory == "copying", target };
        let modes = Mode::value_variants().iter();
        let wasm = modes.flat_map(|&mode| tools::MEMORY_MODELS.map(|memory| setting(mode, memory, "wasm")));
        wasm.chain([setting(Mode::Linear, "rc", "c"), setting(Mode::Shared, "copying", "c")]).collect()
    }
}

impl fmt::Display for Setting<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let stress = if self.gc_stress { " under stress" } else { "" };
        write!(f, "{:?} sums, {}{stress}, {}", self.mode, self.memory, self.target)
    }
}

struct Trial<'a> {
    saxc: &'a Path,
    scratch: &'a Path,
    setting: Setting<'a>,
}

impl Trial<'_> {
    /// One complaint for each file that fails.
    fn run_all(&self, files: &[PathBuf]) -> Result<Vec<String>> {
        let share = files.len().div_ceil(thread::available_parallelism()?.get());
        let mut results: Vec<Result> = thread::scope(|scope| {
            let work = |files: &[PathBuf]| files.iter().map(|file| self.run(file)).collect::<Vec<_>>();
            let workers: Vec<_> = files.chunks(share).map(|files| scope.spawn(move || work(files))).collect();
            workers.into_iter().flat_map(|worker| worker.join().expect("workers do not panic")).collect()
        });
        if self.needs_browser() {
            // A browser takes long to start, so one runs all the modules.
            let built: Vec<_> = files.iter().zip(&mut results).filter(|(_, result)| result.is_ok()).collect();
            let modules: Vec<_> = built.iter().map(|(file, _)| self.beside(file, "wasm")).collect();
            for ((file, result), printed) in built.into_iter().zip(browser::run(&modules, self.scratch)?) {
                *result = expect(file, "Chromium", printed).map(drop);
            }
        }
        let complaint =
            |(file, result): (&PathBuf, Result)| Some(format!("{}: {}", file.display(), result.err()?));
        Ok(files.iter().zip(results).filter_map(complaint).collect())
    }

    fn run(&self, file: &Path) -> Result {
        let source = self.beside(file, "sax");
        let text = fs::read(file)?;
        if self.setting.mode == Mode::Linear {
            for unmarked in variants::unmarked(&text)? {
                self.expect_rejection(&source, &unmarked)?;
            }
        }
        fs::write(&source, self.setting.mode.apply(&text)?)?;
        expect(file, "interpreted", tools::output(self.saxc("run", &source).arg("--interpret")))?;
        for level in ["-O0", "-O1"] {
            let printed = expect(file, level, self.run_compiled(&source, level))?;
            self.check_counters(&printed).map_err(|error| format!("{level}: {error}"))?;
        }
        if self.setting.target == "wasm" {
            let module = self.beside(file, "wasm");
            tools::output(self.compiling("build", &source).arg("-o").arg(&module))?;
            if !self.needs_browser() {
                expect(file, "Node", tools::output(&mut tools::command(&tools::node(&module))))?;
            }
        }
        Ok(())
    }

    fn run_compiled(&self, source: &Path, level: &str) -> Result<Printed> {
        if self.setting.target == "wasm" {
            return tools::output(self.compiling("run", source).args([level, "--stats", "--timeout", "60"]));
        }
        let c = source.with_extension("c");
        tools::output(
            self.compiling("build", source).args([level, "--stats", "--target", "c", "-o"]).arg(&c),
        )?;
        tools::output(&mut Command::new(tools::compile_c(&c, level)?))
    }

    /// The other models may keep linear and stack cells in their heaps, and need not free them.
    fn check_counters(&self, printed: &Printed) -> Result {
        let zeros = match (self.setting.memory, self.setting.mode) {
            ("rc", Mode::Stack) => &["live_cells", "heap_allocs"][..],
            ("rc", _) => &["live_cells"],
            _ => &[],
        };
        zeros.iter().try_for_each(|name| match printed.counter(name)? {
            0 => Ok(()),
            count => Err(format!("{name} is {count}, not 0").into()),
        })
    }

    fn expect_rejection(&self, source: &Path, Unmarked { name, text, renamed }: &Unmarked) -> Result {
        let is_rejected = |text: &str| -> Result<bool> {
            fs::write(source, text)?;
            let output = self.saxc("check", source).output()?;
            let position = format!("{}:", source.display());
            Ok(output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains(&position))
        };
        if is_rejected(text)? {
            return Ok(());
        }
        // In the strict dialect the mark itself can be the fault, since it hides a definition from itself.
        if is_rejected(renamed)? {
            println!("note {}: `{name}` fails only by referring to itself", tools::stem(source));
            return Ok(());
        }
        Err(format!("`{name}`, unmarked, is not rejected with a position").into())
    }

    /// Node 20 has no Wasm GC.
    fn needs_browser(&self) -> bool {
        self.setting.memory == "wasm-gc"
    }

    fn beside(&self, file: &Path, extension: &str) -> PathBuf {
        self.scratch.join(format!("{}.{extension}", tools::stem(file)))
    }

    fn saxc(&self, subcommand: &str, source: &Path) -> Command {
        let mut command = Command::new(self.saxc);
        command.arg(subcommand).arg(source).arg(if self.setting.mode == Mode::Linear {
            "--strict"
        } else {
            "--all"
        });
        command
    }

    fn compiling(&self, subcommand: &str, source: &Path) -> Command {
        let mut command = self.saxc(subcommand, source);
        command.args(["--memory", self.setting.memory]).args(self.setting.gc_stress.then_some("--gc-stress"));
        command
    }
}

fn expect(file: &Path, how: &str, printed: Result<Printed>) -> Result<Printed> {
    let printed = printed.map_err(|error| format!("{how}: {error}"))?;
    let expected = tools::read(&file.with_extension("val"))?;
    if printed.stdout == expected {
        return Ok(printed);
    }
    let same =
        printed.stdout.lines().zip(expected.lines()).take_while(|(found, wanted)| found == wanted).count();
    let [found, wanted] =
        [&printed.stdout, &expected].map(|text| text.lines().nth(same).unwrap_or("nothing"));
    Err(format!("{how}: line {} is `{found:.200}`, not `{wanted:.200}`", same + 1).into())
}
