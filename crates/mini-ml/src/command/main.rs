//! The `mini-ml` command.

mod files;

use std::fmt::Display;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use saxc::{Memory, Options, Stage, Target};
use saxc_runner::Runner;

/// Compiles a subset of OCaml to WebAssembly or C. `int` has 32 bits.
#[derive(Parser)]
#[command(name = "mini-ml", version, after_help = EXIT_STATUSES)]
enum Command {
    /// Check a program's syntax and types
    Check {
        /// The program
        file: PathBuf,
    },
    /// Compile a program and run it
    Run(Job),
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
    },
}

const EXIT_STATUSES: &str = "Exit status: 0, 1 for a rejected program or an unreadable file, 2 for wrong \
                             usage, 3 for a failure at run time.";

#[derive(clap::Args)]
struct Job {
    /// The program
    file: PathBuf,
    /// What manages the heap: `rc`, `copying` or `wasm-gc`
    #[arg(long, value_name = "MODEL", default_value_t = Memory::Rc)]
    memory: Memory,
    /// `-O0` turns off every optional pass
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 1, value_parser = clap::value_parser!(u8).range(0..=1))]
    level: u8,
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
    fn compile(&self, target: Target) -> Result<Vec<u8>, Stop> {
        let options = Options::new()
            .print_values(false)
            .target(target)
            .memory(self.memory)
            .optimise(self.level > 0)
            .stats(self.stats)
            .gc_stress(self.gc_stress);
        options.validate().map_err(|error| Stop::new(Stop::USAGE, error))?;
        let program = files::with_source(&self.file, mini_ml::translate)?;
        let bytes = match self.emit {
            Some(stage) => saxc::emit(&program, &options, stage).map(String::into_bytes),
            None => saxc::compile(&program, &options).map(|output| output.bytes),
        };
        bytes.map_err(|error| match error {
            saxc::Error::Options(error) => Stop::new(Stop::USAGE, error),
            error => Stop::new(Stop::REJECTED, format!("saxc cannot compile this program: {error}")),
        })
    }
}

fn execute(command: Command) -> Result<u8, Stop> {
    match command {
        Command::Check { file } => files::with_source(&file, mini_ml::check)?,
        Command::Run(job) if job.emit.is_none() => {
            let status = Runner::new().run(&job.compile(Target::Wasm)?, io::stdout(), io::stderr());
            return status.map_err(|error| Stop::new(error.exit_status(), error));
        }
        Command::Run(job) => files::print(&job.compile(Target::Wasm)?)?,
        Command::Build { job, output: None, target } => files::print(&job.compile(target)?)?,
        Command::Build { job, output: Some(output), target } => {
            if files::are_the_same(&output, &job.file) {
                return Err(Stop::new(
                    Stop::USAGE,
                    format!("writing {} would overwrite the source", output.display()),
                ));
            }
            files::write(&output, &job.compile(target)?)?;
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
