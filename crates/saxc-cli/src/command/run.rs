//! `saxc run`.

use std::ffi::OsString;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{process, thread};

use saxc::{Dialect, Failure, Limits, Options};
use saxc_runner::{CodeCache, Input, Patient, RunError, Runner};

use super::flags::{Flags, parse_seconds, parse_size};
use super::source::Source;
use super::{Stop, files, idle, provenance};

/// How long the interpreter gets to stop, and to free what it holds.
const GRACE: Duration = Duration::from_secs(5);

#[derive(clap::Args)]
pub(crate) struct Run {
    /// A program, or a Wasm module
    file: PathBuf,
    /// The program's arguments
    #[arg(last = true)]
    args: Vec<OsString>,
    /// Let the program use the files under this folder
    #[arg(long = "dir", value_name = "PATH")]
    dirs: Vec<PathBuf>,
    /// Give the program this environment variable
    #[arg(long, value_name = "NAME[=VALUE]")]
    env: Vec<String>,
    /// Use the reference interpreter
    #[arg(long)]
    interpret: bool,
    /// Stop the program once it has run for this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
    /// Stop with `stack exhausted` past this size
    #[arg(long, value_name = "SIZE", default_value = "1G", value_parser = parse_size)]
    max_stack: u64,
    /// Write /tmp/perf-PID.map, so that `perf` shows the names of procs
    #[arg(long, conflicts_with = "interpret", help_heading = "Instruments")]
    perf_map: bool,
    #[command(flatten)]
    flags: Flags,
}

impl Run {
    pub(super) fn execute(&self) -> Result<u8, Stop> {
        if self.interpret
            && let Some(flag) = self.flags.instruments().next()
        {
            return Err(Stop::usage(format!(
                "`{flag}` needs compiled code, so it cannot go with `--interpret`"
            )));
        }
        let bytes = files::read(&self.file)?;
        if files::is_module(&bytes) {
            self.check_honoured_by(&bytes)?;
            return self.run(&bytes).map_err(stop);
        }
        let options = self.flags.options();
        options.validate().map_err(Stop::usage)?;
        let source = Source::parse(&self.file, &bytes)?;
        if let Some(listing) = self.flags.listing() {
            return files::print(&source.emit(&options, listing)?).map(|()| 0);
        }
        if self.interpret {
            return self.interpret(&source, &options).inspect(|_| self.warn_if_idle(&source, &options));
        }
        let module = source.compile(&options, &self.flags)?.bytes;
        self.warn_if_idle(&source, &options);
        match self.run(&module) {
            Err(RunError::NotACommand) => Ok(0),
            result => result.map_err(stop),
        }
    }

    /// The strict dialect has no `main`, and a file of definitions alone is usual there.
    fn warn_if_idle(&self, source: &Source, options: &Options) {
        let reason = idle::why_nothing_runs(&source.program, options.all_entry_points || self.interpret);
        if let Some(reason) = reason.filter(|_| options.dialect != Dialect::Strict) {
            Stop::warning(format!("{} has nothing to run: {reason}", self.file.display())).report();
        }
    }

    fn check_honoured_by(&self, module: &[u8]) -> Result<(), Stop> {
        let file = self.file.display();
        if self.interpret || self.flags.listing().is_some() {
            let flag = if self.interpret { "--interpret" } else { "--emit" };
            return Err(Stop::usage(format!("`{flag}` needs Sax source, and {file} is a Wasm module")));
        }
        match self.flags.built_in().iter().find(|flag| !provenance::was_built_with(module, flag)) {
            Some(flag) => {
                Err(Stop::usage(format!("{file} is a Wasm module that was built without `{flag}`")))
            }
            None => Ok(()),
        }
    }

    fn runner(&self) -> Runner {
        let runner = Runner::new()
            .stack_bytes(self.max_stack.try_into().unwrap_or(usize::MAX))
            .max_memory(self.flags.max_memory)
            .timeout(self.timeout)
            .perf_map(self.perf_map)
            .cache(CodeCache::of_user())
            .stdin(Input::Inherit)
            .args([&self.file])
            .args(&self.args);
        let runner = self.env.iter().fold(runner, |runner, setting| runner.env_setting(setting));
        self.dirs.iter().fold(runner, Runner::dir)
    }

    fn run(&self, module: &[u8]) -> Result<u8, RunError> {
        self.runner().run(module, io::stdout(), io::stderr())
    }

    fn interpret(&self, source: &Source, options: &Options) -> Result<u8, Stop> {
        let mut limits = Limits::default();
        limits.memory_bytes = self.flags.max_memory.unwrap_or(limits.memory_bytes);
        limits.stack_bytes = self.max_stack.min(limits.memory_bytes);
        limits.interrupt = self.timeout.map(raise_after);
        let mut host = self.runner().host().map_err(stop)?;
        let (mut stdout, mut stderr) = (BufWriter::new(Patient(io::stdout().lock())), Patient(io::stderr()));
        let result =
            saxc::interpret_with_host(&source.program, options, &limits, &mut stdout, &mut stderr, &mut host);
        let flushed = stdout.flush().map_err(|error| Failure::Output(error).into());
        // A failure matters more than lost output, and an exit less.
        let has_exited = matches!(result, Err(saxc::Error::Failed(Failure::Exited(_))));
        match if has_exited { flushed.and(result) } else { result.and(flushed) } {
            Ok(()) => Ok(0),
            Err(saxc::Error::Failed(Failure::Exited(status))) => Ok(status),
            Err(error) => Err(source.explain(error)),
        }
    }
}

fn stop(error: RunError) -> Stop {
    Stop::new(error.exit_status(), error)
}

/// An interpreter that is waiting for input never sees the flag, so the process ends a little later in any case.
fn raise_after(delay: Duration) -> Arc<AtomicBool> {
    let flag = Arc::new(AtomicBool::new(false));
    let raised = Arc::clone(&flag);
    thread::spawn(move || {
        thread::sleep(delay);
        raised.store(true, Ordering::Relaxed);
        thread::sleep(GRACE);
        process::exit(Stop::failure(b"time limit exceeded").report().into());
    });
    flag
}
