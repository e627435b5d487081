//! The two functions of WASI preview 1 that saxc's modules use.

use std::io::{self, Write};

use wasmtime::{Caller, Extern, Func, ImportType, Store, StoreLimits};

use super::RunError;

const MODULE: &str = "wasi_snapshot_preview1";

const SUCCESS: u32 = 0;
const BAD_DESCRIPTOR: u32 = 8;
const BAD_ADDRESS: u32 = 21;
const BROKEN_PIPE: u32 = 64;

pub(super) struct Host {
    pub(super) stdout: Box<dyn Write + Send>,
    pub(super) stderr: Box<dyn Write + Send>,
    pub(super) limits: StoreLimits,
}

/// Unwinds the module when it calls `proc_exit`.
#[derive(Debug, thiserror::Error)]
#[error("exit with status {0}")]
pub(super) struct Exit(pub(super) u8);

#[derive(Debug, thiserror::Error)]
#[error("cannot write the output: {0}")]
struct OutputFailed(io::Error);

pub(super) fn provide(store: &mut Store<Host>, import: &ImportType) -> Result<Extern, RunError> {
    let func = match (import.module(), import.name()) {
        (MODULE, "fd_write") => Func::wrap(&mut *store, fd_write),
        (MODULE, "proc_exit") => Func::wrap(&mut *store, proc_exit),
        (module, name) => return Err(RunError::MissingImport { module: module.into(), name: name.into() }),
    };
    let expected = func.ty(store);
    if !import.ty().func().is_some_and(|declared| expected.matches(declared)) {
        return Err(RunError::MistypedImport { name: import.name().into(), expected: expected.to_string() });
    }
    Ok(func.into())
}

fn proc_exit(status: u32) -> wasmtime::Result<()> {
    Err(Exit(status.try_into().unwrap_or(u8::MAX)).into())
}

/// Writes the first vector that is not empty. WASI lets a write be short, and callers go round again.
fn fd_write(
    mut caller: Caller<Host>,
    descriptor: u32,
    vectors: u32,
    count: u32,
    written: u32,
) -> wasmtime::Result<u32> {
    let Some(Extern::Memory(memory)) = caller.get_export("memory") else { return Ok(BAD_ADDRESS) };
    let (memory, host) = memory.data_and_store_mut(&mut caller);
    let sink = match descriptor {
        1 => &mut host.stdout,
        2 => &mut host.stderr,
        _ => return Ok(BAD_DESCRIPTOR),
    };
    let (Some(bytes), Some(_)) = (first_vector(memory, vectors, count), slice(memory, written, 4)) else {
        return Ok(BAD_ADDRESS);
    };
    match sink.write_all(bytes).and_then(|()| sink.flush()) {
        Ok(()) => {}
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => return Ok(BROKEN_PIPE),
        Err(error) => return Err(OutputFailed(error).into()),
    }
    let length = bytes.len() as u32;
    memory[written as usize..][..4].copy_from_slice(&length.to_le_bytes());
    Ok(SUCCESS)
}

fn first_vector(memory: &[u8], vectors: u32, count: u32) -> Option<&[u8]> {
    let (words, _) = slice(memory, vectors, count.checked_mul(8)?)?.as_chunks::<4>();
    match words.chunks(2).find(|vector| vector[1] != [0; 4]) {
        Some(vector) => slice(memory, u32::from_le_bytes(vector[0]), u32::from_le_bytes(vector[1])),
        None => Some(&[]),
    }
}

fn slice(memory: &[u8], address: u32, length: u32) -> Option<&[u8]> {
    memory.get(address as usize..)?.get(..length as usize)
}
