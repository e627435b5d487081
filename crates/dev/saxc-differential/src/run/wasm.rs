//! Wasmtime, set up to compile many small modules quickly rather than to run one fast.

use std::thread;
use std::time::Duration;

use wasmtime::{Caller, Collector, Config, Extern, Linker, Module, OptLevel, RegallocAlgorithm, Store};
use wasmtime::{StoreLimits, StoreLimitsBuilder, format_err};

use super::Outcome;

const WASI: &str = "wasi_snapshot_preview1";

/// Wrong code may loop, allocate or print for ever. Right code stays far below these.
const MOST_SECONDS: u64 = 20;
const MOST_MEMORY_BYTES: usize = 256 << 20;
const MOST_OUTPUT_BYTES: usize = 64 << 20;

struct Host {
    outcome: Outcome,
    has_exited: bool,
    limits: StoreLimits,
}

pub(crate) struct Engine(Linker<Host>);

impl Engine {
    /// The stack that a thread needs to call [`Engine::run`].
    pub const THREAD_STACK_BYTES: usize = 64 << 20;

    pub fn new() -> wasmtime::Result<Self> {
        let mut config = Config::new();
        config
            .wasm_tail_call(true)
            .wasm_function_references(true)
            .wasm_gc(true)
            .collector(Collector::Copying)
            .max_wasm_stack(Self::THREAD_STACK_BYTES / 2)
            .async_stack_size(Self::THREAD_STACK_BYTES / 2)
            .epoch_interruption(true)
            .cranelift_opt_level(OptLevel::None)
            .cranelift_regalloc_algorithm(RegallocAlgorithm::SinglePass)
            .parallel_compilation(false)
            .memory_init_cow(false)
            .generate_address_map(false)
            .native_unwind_info(cfg!(windows));
        let engine = wasmtime::Engine::new(&config)?;
        let weak = engine.weak();
        thread::spawn(move || {
            while weak.upgrade().inspect(wasmtime::Engine::increment_epoch).is_some() {
                thread::sleep(Duration::from_secs(1));
            }
        });
        let mut linker = Linker::new(&engine);
        linker.func_wrap(WASI, "fd_write", fd_write)?.func_wrap(WASI, "proc_exit", proc_exit)?;
        Ok(Self(linker))
    }

    pub(super) fn run(&self, module: &[u8]) -> Result<Outcome, String> {
        self.start(module).map_err(|error| error.root_cause().to_string())
    }

    fn start(&self, module: &[u8]) -> wasmtime::Result<Outcome> {
        let module = Module::from_binary(self.0.engine(), module)?;
        let limits = StoreLimitsBuilder::new().memory_size(MOST_MEMORY_BYTES).build();
        let mut store =
            Store::new(self.0.engine(), Host { outcome: Outcome::default(), has_exited: false, limits });
        store.limiter(|host| &mut host.limits);
        store.set_epoch_deadline(MOST_SECONDS);
        let start =
            self.0.instantiate(&mut store, &module)?.get_typed_func::<(), ()>(&mut store, "_start")?;
        match start.call(&mut store, ()) {
            Err(error) if !store.data().has_exited => Err(error),
            _ => Ok(store.into_data().outcome),
        }
    }
}

fn proc_exit(mut caller: Caller<Host>, status: i32) -> wasmtime::Result<()> {
    let host = caller.data_mut();
    (host.outcome.status, host.has_exited) = (status, true);
    Err(format_err!("exit"))
}

/// Writes only the first vector, as WASI allows.
fn fd_write(
    mut caller: Caller<Host>,
    descriptor: u32,
    vectors: u32,
    _: u32,
    written: u32,
) -> wasmtime::Result<u32> {
    let memory =
        caller.get_export("memory").and_then(Extern::into_memory).ok_or_else(|| format_err!("no memory"))?;
    let (mut address, mut length) = ([0; 4], [0; 4]);
    memory.read(&caller, vectors as usize, &mut address)?;
    memory.read(&caller, vectors as usize + 4, &mut length)?;
    memory.write(&mut caller, written as usize, &length)?;
    let [address, length] = [address, length].map(|word| u32::from_le_bytes(word) as usize);
    let (memory, Host { outcome, .. }) = memory.data_and_store_mut(&mut caller);
    let sink = if descriptor == 1 { &mut outcome.stdout } else { &mut outcome.stderr };
    let bytes = memory.get(address..address + length).filter(|_| sink.len() + length <= MOST_OUTPUT_BYTES);
    sink.extend(bytes.ok_or_else(|| format_err!("a write of {length} bytes at {address}"))?);
    Ok(0)
}
