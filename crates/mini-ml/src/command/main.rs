//! The `mini-ml` command.

mod files;

use std::ffi::OsString;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use mini_ml::IntWidth;
use saxc::{Memory, Options, Output, Stage, Target};
use saxc_runner::{CodeCache, Input, Runner};

/// Compiles OCaml programs to WebAssembly or C.
#[derive(Parser)]
#[command(name = "mini-ml", version, after_help = EXIT_STATUSES)]
enum Command {
    /// Check a program's syntax and types
    Check(Source),
    /// Compile a program and run it
    Run {
        #[command(flatten)]
        job: Job,
        #[command(flatten)]
        grants: Grants,
    },
    /// Compile a program to a file
    Build {
        #[command(flatten)]
        job: Job,
        /// Where to write; an existing file is replaced only if all goes well
        #[arg(short, long, value_name = "OUT", required_unless_present = "emit")]
        output: Option<PathBuf>,
        /// `wasm` for a WASI command, or `c`
        #[arg(long, default_value_t = Target::Wasm)]
        target: Target,
        /// Also write an ES module that loads OUT (`.mjs`), and its TypeScript declarations (`.d.mts`)
        #[arg(long)]
        loader: bool,
    },
}

const EXIT_STATUSES: &str = "Exit status: 0, 1 for a rejected program or an unreadable file, 2 for wrong \
                             usage, 3 for a failure at run time.";

#[derive(clap::Args)]
struct Source {
    /// The `.ml` and `.mli` files of the program; each module after those that it uses
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The bits of `int`: 32, or 63 as in OCaml
    #[arg(long, value_name = "BITS", default_value = "32", value_parser = parse_width)]
    int: IntWidth,
}

#[derive(clap::Args)]
struct Grants {
    /// The program's arguments
    #[arg(last = true)]
    args: Vec<OsString>,
    /// Let the program use the files under this folder
    #[arg(long = "dir", value_name = "PATH")]
    dirs: Vec<PathBuf>,
    /// Give the program this environment variable
    #[arg(long, value_name = "NAME[=VALUE]")]
    env: Vec<String>,
}

#[derive(clap::Args)]
struct Job {
    #[command(flatten)]
    source: Source,
    /// What manages the heap: `rc`, `copying` or `wasm-gc`
    #[arg(long, value_name = "MODEL", default_value_t = Memory::Rc)]
    memory: Memory,
    /// `-O0` turns off every optional pass, and `-Os` aims at a small module
    #[arg(short = 'O', value_name = "LEVEL", default_value = "1")]
    level: Level,
    /// Say where a failure happened, and let debuggers show the source: by OUT.map, or by `#line`
    #[arg(short = 'g')]
    places: bool,
    /// End standard error with the allocations, reuses and count operations of each place; implies `-g`
    #[arg(long)]
    profile: bool,
    /// Count allocations, and end standard error with a line of JSON
    #[arg(long)]
    stats: bool,
    /// Collect at every allocation (needs `--memory copying`)
    #[arg(long)]
    gc_stress: bool,
    /// Show the program as `sax`, or at any later stage of saxc, and do nothing else
    #[arg(long, value_name = "STAGE", value_parser = parse_stage)]
    emit: Option<Stage>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Level {
    #[value(name = "0")]
    Off,
    #[value(name = "1")]
    Speed,
    #[value(name = "s")]
    Size,
}

fn parse_width(bits: &str) -> Result<IntWidth, &'static str> {
    match bits {
        "32" => Ok(IntWidth::Bits32),
        "63" => Ok(IntWidth::Bits63),
        _ => Err("`int` can have 32 or 63 bits"),
    }
}

fn parse_stage(name: &str) -> Result<Stage, saxc::UnknownChoice> {
    if name == "sax" { Ok(Stage::Ast) } else { name.parse() }
}

/// Why a command stops early: its exit status, and all that goes to standard error.
struct Stop(u8, String);

impl Stop {
    const REJECTED: u8 = 1;
    const USAGE: u8 = 2;

    fn new(status: u8, message: impl Display) -> Self {
        Stop(status, format!("error: {message}\n"))
    }
}

impl Job {
    /// The module, the C file, or the listing that `--emit` asks for.
    fn compile(&self, options: Options) -> Result<Output, Stop> {
        let options = options
            .print_values(false)
            .profile(self.profile)
            .memory(self.memory)
            .optimise(self.level != Level::Off)
            .favour_size(self.level == Level::Size)
            .stats(self.stats)
            .gc_stress(self.gc_stress);
        options.validate().map_err(|error| Stop::new(Stop::USAGE, error))?;
        let project = files::read_project(&self.source.files, self.source.int)?;
        let program = project.translate().map_err(|error| files::rejection(&project, &error))?;
        let output = match self.emit {
            Some(stage) => saxc::emit(&program, &options, stage).map(|listing| {
                let mut output = Output::default();
                output.bytes = listing.into_bytes();
                output
            }),
            None if self.places || self.profile => {
                saxc::compile_with_places(&program, &options, &project.own_sources())
            }
            None => saxc::compile(&program, &options),
        };
        output.map_err(|error| match error {
            saxc::Error::Options(error) => Stop::new(Stop::USAGE, error),
            saxc::Error::Rejected(faults) => {
                let first = faults.first().map(|fault| project.sources().render(fault)).unwrap_or_default();
                Stop::new(Stop::REJECTED, format!("saxc cannot compile this program:\n{}", first.trim_end()))
            }
            error => Stop::new(Stop::REJECTED, format!("saxc cannot compile this program: {error}")),
        })
    }
}

fn run(job: &Job, grants: Grants) -> Result<u8, Stop> {
    let name = job.source.files.last().into_iter();
    let runner = Runner::new().cache(CodeCache::of_user()).stdin(Input::Inherit).args(name).args(grants.args);
    let runner = grants.env.iter().fold(runner, |runner, setting| runner.env_setting(setting));
    let runner = grants.dirs.into_iter().fold(runner, Runner::dir);
    let status = runner.run(&job.compile(Options::new())?.bytes, io::stdout(), io::stderr());
    status.map_err(|error| Stop::new(error.exit_status(), error))
}

fn build(job: &Job, options: Options, path: &Path) -> Result<(), Stop> {
    let name = path.file_name().map(|name| name.to_string_lossy().into_owned());
    let output = job.compile(options.module_file(name))?;
    let mut outputs = vec![(path.to_owned(), output.bytes)];
    outputs.extend(output.source_map.map(|map| (path.with_added_extension("map"), map.into())));
    if let Some(loader) = output.loader {
        outputs.push((path.with_extension("mjs"), loader.javascript.into()));
        outputs.push((path.with_extension("d.mts"), loader.declarations.into()));
    }
    for (index, (path, _)) in outputs.iter().enumerate() {
        let is_source = job.source.files.iter().any(|file| files::are_the_same(path, file));
        if is_source || outputs[..index].iter().any(|earlier| earlier.0 == *path) {
            let what = if is_source { "the source" } else { "another output" };
            return Err(Stop::new(Stop::USAGE, format!("writing {} would overwrite {what}", path.display())));
        }
    }
    outputs.iter().try_for_each(|(path, bytes)| files::write(path, bytes))
}

fn execute(command: Command) -> Result<u8, Stop> {
    match command {
        Command::Check(source) => {
            let project = files::read_project(&source.files, source.int)?;
            project.check().map_err(|error| files::rejection(&project, &error))?;
        }
        Command::Run { job, grants } if job.emit.is_none() => return run(&job, grants),
        Command::Run { job, .. } => files::print(&job.compile(Options::new())?.bytes)?,
        Command::Build { job, output, target, loader } => {
            let options = Options::new().target(target).loader(loader);
            match output {
                Some(path) => build(&job, options, &path)?,
                None => files::print(&job.compile(options)?.bytes)?,
            }
        }
    }
    Ok(0)
}

fn main() -> ExitCode {
    ExitCode::from(execute(Command::parse()).unwrap_or_else(|Stop(status, text)| {
        // If standard error is closed, the status is all that is left to give.
        let _ = io::stderr().write_all(text.as_bytes());
        status
    }))
}
