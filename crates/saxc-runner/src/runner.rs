//! Compiles, instantiates and runs one module.

mod cache;
mod error;
mod gc_heap;
mod huge_pages;
mod limits;
mod patient;
mod places;
mod profile;
mod system;
mod wasi;

use std::ffi::OsStr;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use std::{panic, thread};

use wasmtime::{Collector, Config, Engine, Instance, Module, ProfilingStrategy, Store};

pub use cache::CodeCache;
pub use error::RunError;
pub use huge_pages::expect_source;
pub use patient::Patient;
use places::Places;
use system::Grants;
pub use system::{Input, System};
use wasi::Host;

/// Room on the thread's stack for the engine and the host, beyond what the module may use.
const HOST_STACK_BYTES: usize = 8 << 20;

/// A smaller module is compiled before a pool of threads would have started.
const PARALLEL_MODULE_BYTES: usize = 1024;

/// The engine's collector starts with no heap and grows it only when collecting does not help, so a
/// program with little live data would collect all the time.
const INITIAL_GC_HEAP_BYTES: u64 = 32 << 20;

/// How long a module that is past its time limit gets to notice. One that is waiting for input never does.
const GRACE: Duration = Duration::from_secs(1);

/// Runs WASI commands. They can write to two sinks, read a clock and exit. Of arguments, the environment, input and
/// files they see only what they are given, and the network does not exist for them.
#[derive(Clone, Debug)]
pub struct Runner {
    stack_bytes: usize,
    max_memory: Option<u64>,
    timeout: Option<Duration>,
    perf_map: bool,
    cache: Option<CodeCache>,
    grants: Grants,
}

/// How [`Runner::execute`] ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// What [`Runner::run`] returns.
    pub status: Result<u8, RunError>,
    /// The first few paths that the program could not reach, for want of a [`Runner::dir`] that holds them.
    pub out_of_reach: Vec<PathBuf>,
}

/// What [`Runner::capture`] saw.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Captured {
    /// The exit status, as `saxc run` would give it.
    pub status: u8,
    /// Standard output.
    pub stdout: Vec<u8>,
    /// Standard error, followed by the message of the [`RunError`] if there was one.
    pub stderr: Vec<u8>,
    /// As in [`Outcome`].
    pub out_of_reach: Vec<PathBuf>,
}

impl Default for Runner {
    fn default() -> Self {
        Self::new()
    }
}

impl Runner {
    /// A stack of 1 GiB, and no limit on time or memory.
    pub fn new() -> Self {
        Self {
            stack_bytes: 1 << 30,
            max_memory: None,
            timeout: None,
            perf_map: false,
            cache: None,
            grants: Grants::default(),
        }
    }

    /// How much stack the module's calls may use.
    #[must_use]
    pub fn stack_bytes(self, stack_bytes: usize) -> Self {
        Self { stack_bytes, ..self }
    }

    /// Caps linear memory, the engine's GC heap and the stack, each at this many bytes.
    #[must_use]
    pub fn max_memory(self, max_memory: Option<u64>) -> Self {
        Self { max_memory, ..self }
    }

    /// Stops the module once it has run for this long. The checks make its loops and calls slower.
    #[must_use]
    pub fn timeout(self, timeout: Option<Duration>) -> Self {
        Self { timeout, ..self }
    }

    /// Whether to write `/tmp/perf-PID.map`, from which Linux's `perf` learns the names of procs.
    #[must_use]
    pub fn perf_map(self, perf_map: bool) -> Self {
        Self { perf_map, ..self }
    }

    /// Where to keep machine code, so that a module is compiled only once. By default it is not kept.
    #[must_use]
    pub fn cache(self, cache: Option<CodeCache>) -> Self {
        Self { cache, ..self }
    }

    /// Adds arguments. The first of all is the program's name.
    #[must_use]
    pub fn args(mut self, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        self.grants.args.extend(args.into_iter().map(|arg| arg.as_ref().as_encoded_bytes().to_vec()));
        self
    }

    /// Sets an environment variable, in place of any of the same name.
    #[must_use]
    pub fn env(mut self, name: impl AsRef<OsStr>, value: impl AsRef<OsStr>) -> Self {
        let start = [name.as_ref().as_encoded_bytes(), b"="].concat();
        self.grants.env.retain(|variable| !variable.starts_with(&start));
        self.grants.env.push([&start, value.as_ref().as_encoded_bytes()].concat());
        self
    }

    /// Sets an environment variable as `--env` does: `NAME=VALUE`, or `NAME` for this process's value if it has one.
    #[must_use]
    pub fn env_setting(self, setting: &str) -> Self {
        match setting.split_once('=') {
            Some((name, value)) => self.env(name, value),
            None => {
                std::env::var_os(setting).into_iter().fold(self, |runner, value| runner.env(setting, value))
            }
        }
    }

    /// Lets the program read, write, make and remove files under a folder, by paths that start as this one does.
    #[must_use]
    pub fn dir(mut self, path: impl Into<PathBuf>) -> Self {
        self.grants.dirs.push(path.into());
        self
    }

    /// Where standard input comes from. By default it is empty.
    #[must_use]
    pub fn stdin(mut self, input: Input) -> Self {
        self.grants.input = input;
        self
    }

    /// What a module would be given, as a host for `saxc::interpret_with_host`.
    ///
    /// # Errors
    ///
    /// A folder cannot be opened.
    pub fn host(&self) -> Result<System, RunError> {
        System::new(&self.grants)
    }

    /// Runs the module's `_start`, and returns the status with which it exits.
    ///
    /// # Errors
    ///
    /// The module could not start, or the engine stopped it. A failure that the module detects itself is
    /// not an error here: it writes its message to `stderr` and exits with status 3.
    pub fn run(
        &self,
        module: &[u8],
        stdout: impl Write + Send + 'static,
        stderr: impl Write + Send + 'static,
    ) -> Result<u8, RunError> {
        self.execute(module, stdout, stderr).status
    }

    /// Like [`Runner::run`], and also tells which paths were out of reach.
    pub fn execute(
        &self,
        module: &[u8],
        stdout: impl Write + Send + 'static,
        stderr: impl Write + Send + 'static,
    ) -> Outcome {
        let system = match self.host() {
            Ok(system) => system,
            Err(error) => return Outcome { status: Err(error), out_of_reach: Vec::new() },
        };
        let refused = system.refused.clone();
        let host = Host {
            stdout: Patient(Box::new(stdout)),
            stderr: Patient(Box::new(stderr)),
            system,
            limits: limits::Limits::new(self.cap(usize::MAX)),
            untold_failure: None,
        };
        Outcome { status: self.run_in(module, host), out_of_reach: refused.paths() }
    }

    fn run_in(&self, module: &[u8], host: Host) -> Result<u8, RunError> {
        let places = Places::of(module);
        let watch = gc_heap::is_used_by(module).then(gc_heap::Watch::default);
        let mut config = self.config(module, places.is_some());
        config.epoch_interruption(self.timeout.is_some() || watch.is_some());
        let engine = Engine::new(&config).map_err(RunError::engine)?;
        let module = match &self.cache {
            Some(cache) => cache.module(&engine, module),
            None => Module::from_binary(&engine, module),
        };
        let module = module.map_err(RunError::invalid_module)?;

        let (running, finished) = mpsc::channel::<()>();
        let stack_bytes = self.cap(self.stack_bytes);
        let thread = thread::Builder::new().stack_size(stack_bytes.saturating_add(HOST_STACK_BYTES));
        let deadline = self.timeout.and_then(|limit| Instant::now().checked_add(limit));
        let mut store = Store::new(&engine, host);
        if let Some(watch) = watch.clone() {
            watch.answer(&mut store, deadline);
        }
        let thread = thread.spawn(move || {
            let _hangs_up_when_done = running;
            huge_pages::for_stack(stack_bytes);
            start(&module, store, places.as_ref())
        });
        let thread = thread.map_err(RunError::engine)?;
        let runs_on_for = |time| finished.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
        let time_left = || deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        if let Some(watch) = watch {
            while time_left() != Some(Duration::ZERO) && runs_on_for(gc_heap::TICK) {
                watch.interrupt(&engine);
            }
        }
        if time_left().is_some_and(runs_on_for) {
            let passed = Instant::now();
            // Again and again, since the deadline is relative and may not have been set yet.
            while runs_on_for(Duration::from_millis(1)) {
                if passed.elapsed() > GRACE {
                    return Err(RunError::stopped("time limit exceeded"));
                }
                engine.increment_epoch();
            }
        }
        thread.join().unwrap_or_else(|payload| panic::resume_unwind(payload))
    }

    /// Like [`Runner::run`], but collects the output in memory.
    pub fn capture(&self, module: &[u8]) -> Captured {
        let (stdout, stderr) = (SharedBytes::default(), SharedBytes::default());
        let Outcome { status, out_of_reach } = self.execute(module, stdout.clone(), stderr.clone());
        let (stdout, mut stderr) = (stdout.take(), stderr.take());
        let status = status.unwrap_or_else(|error| {
            stderr.extend(format!("error: {error}\n").bytes());
            error.exit_status()
        });
        Captured { status, stdout, stderr, out_of_reach }
    }

    fn cap(&self, bytes: usize) -> usize {
        self.max_memory.map_or(bytes, |max| bytes.min(max.try_into().unwrap_or(usize::MAX)))
    }

    fn config(&self, module: &[u8], has_places: bool) -> Config {
        let stack_bytes = self.cap(self.stack_bytes);
        let mut config = Config::new();
        config
            .wasm_tail_call(true)
            .wasm_function_references(true)
            .wasm_gc(true)
            .wasm_branch_hinting(true)
            .collector(Collector::Copying)
            .gc_heap_initial_size(INITIAL_GC_HEAP_BYTES.min(self.max_memory.unwrap_or(u64::MAX) / 2))
            .max_wasm_stack(stack_bytes)
            .async_stack_size(stack_bytes)
            .parallel_compilation(module.len() >= PARALLEL_MODULE_BYTES)
            // The rest only pays for many instances, or for debuggers.
            .memory_init_cow(false)
            .table_lazy_init(false)
            .generate_address_map(has_places)
            .native_unwind_info(cfg!(windows) || self.perf_map);
        if has_places {
            config.wasm_backtrace_max_frames(std::num::NonZero::new(places::MOST_FRAMES));
        }
        if self.perf_map {
            config.profiler(ProfilingStrategy::PerfMap);
        }
        config
    }
}

fn start(module: &Module, mut store: Store<Host>, places: Option<&Places>) -> Result<u8, RunError> {
    store.limiter(|host| &mut host.limits);
    store.set_epoch_deadline(1);
    let imports: Vec<_> =
        module.imports().map(|import| wasi::provide(&mut store, &import)).collect::<Result<_, _>>()?;
    let instance = match Instance::new(&mut store, module, &imports) {
        Ok(instance) => instance,
        Err(error) => return error::exit_status(&error),
    };
    let start = instance.get_typed_func::<(), ()>(&mut store, "_start").map_err(|_| RunError::NotACommand)?;
    if let Some(memory) = instance.get_memory(&mut store, "memory") {
        huge_pages::for_memory(memory.data_ptr(&store), module.engine().get_memory_reservation());
    }
    let flush = instance.get_typed_func::<(), ()>(&mut store, "_flush").ok();
    // A first call of `_flush` promises the module another after a trap, so that it may buffer freely.
    let promised = flush.as_ref().map_or(Ok(()), |flush| flush.call(&mut store, ()));
    let ending = promised.and_then(|()| start.call(&mut store, ()));
    store.set_epoch_deadline(u64::MAX / 2);
    if let Some(flush) =
        flush.filter(|_| ending.as_ref().is_err_and(|error| error::exit_status(error).is_err()))
    {
        // The failure is what to report, whatever becomes of the output that came before it.
        let _ = flush.call(&mut store, ());
    }
    let mut status = ending.as_ref().map_or_else(error::exit_status, |()| Ok(0));
    let mut report = String::new();
    if let (Err(error), Some(places)) = (&ending, places) {
        match (&mut status, frames_told(&instance, &mut store)) {
            (Err(RunError::Stopped { procs, .. }), _) => *procs = places.chain(error, 0),
            (Ok(_), Some(told)) => {
                report.extend(places.chain(error, told).iter().map(|call| format!("  in {call}\n")));
            }
            _ => {}
        }
    }
    report.extend(profile_table(&instance, &mut store));
    let mut host = store.into_data();
    // If standard error is closed, the status is all that is left to give.
    let _ = host.stderr.write_all(report.as_bytes());
    match (status, host.untold_failure) {
        (Ok(3), Some(cause)) => Err(RunError::stopped(format!("cannot write the output: {cause}"))),
        (status, _) => status,
    }
}

/// How many frames of the backtrace a module with places has itself told of; `None` if it has not failed.
fn frames_told(instance: &Instance, store: &mut Store<Host>) -> Option<usize> {
    let trace = instance.get_typed_func::<(), (u32, u32, u32)>(&mut *store, "saxc_trace").ok()?;
    let (address, _, frames) = trace.call(store, ()).ok()?;
    (address != 0).then_some(frames as usize)
}

fn profile_table(instance: &Instance, store: &mut Store<Host>) -> Option<String> {
    let last_row =
        instance.get_typed_func::<(), u32>(&mut *store, profile::EXPORT).ok()?.call(&mut *store, ()).ok()?;
    Some(profile::table(instance.get_memory(&mut *store, "memory")?.data(store), last_row))
}

#[derive(Clone, Default)]
struct SharedBytes(Arc<Mutex<Vec<u8>>>);

impl SharedBytes {
    fn take(&self) -> Vec<u8> {
        std::mem::take(&mut self.0.lock().expect("no writer panics"))
    }
}

impl Write for SharedBytes {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().expect("no writer panics").write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
