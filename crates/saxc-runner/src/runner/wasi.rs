//! The functions of WASI preview 1 that saxc's modules use.

use std::io::{self, Write};

use cap_std::fs::OpenOptions;
use saxc_interp::{Errno, Host as _};
use wasmtime::{Caller, Extern, Func, ImportType, Store};

use super::limits::Limits;
use super::system::{Place, System};
use super::{Patient, RunError};

const MODULE: &str = "wasi_snapshot_preview1";

const BAD_ADDRESS: Errno = Errno(21);
const MONOTONIC_CLOCK: u32 = 1;

const CREATE: u32 = 1;
const EXCLUSIVE: u32 = 4;
const TRUNCATE: u32 = 8;
const APPEND: u32 = 1;
const RIGHT_TO_READ: u64 = 2;
const RIGHT_TO_WRITE: u64 = 64;

pub(super) struct Host {
    pub(super) stdout: Patient<Box<dyn Write + Send>>,
    pub(super) stderr: Patient<Box<dyn Write + Send>>,
    pub(super) system: System,
    pub(super) limits: Limits,
    /// Why standard output failed, if the module has written nothing to standard error since.
    pub(super) untold_failure: Option<io::Error>,
}

/// Unwinds the module when it calls `proc_exit`.
#[derive(Debug, thiserror::Error)]
#[error("exit with status {0}")]
pub(super) struct Exit(pub(super) u8);

/// One call from the module.
struct Call<'a> {
    memory: Memory<'a>,
    host: &'a mut Host,
}

struct Memory<'a>(&'a mut [u8]);

type Status = Result<(), Errno>;

pub(super) fn provide(store: &mut Store<Host>, import: &ImportType) -> Result<Extern, RunError> {
    /// A function that is carried out by a method of [`Call`], and returns an error number.
    macro_rules! method {
        ($name:ident($($arg:ident),*)) => {
            Func::wrap(&mut *store, |mut caller: Caller<Host>, $($arg),*| {
                let Some(Extern::Memory(memory)) = caller.get_export("memory") else { return BAD_ADDRESS.0.into() };
                let (memory, host) = memory.data_and_store_mut(&mut caller);
                Call { memory: Memory(memory), host }.$name($($arg),*).map_or_else(|errno| u32::from(errno.0), |()| 0)
            })
        };
    }
    let func = match (import.module(), import.name()) {
        (MODULE, "args_get") => method!(args_get(table, text)),
        (MODULE, "args_sizes_get") => method!(args_sizes_get(count, bytes)),
        (MODULE, "clock_time_get") => method!(clock_time_get(clock, precision, time)),
        (MODULE, "environ_get") => method!(environ_get(table, text)),
        (MODULE, "environ_sizes_get") => method!(environ_sizes_get(count, bytes)),
        (MODULE, "fd_close") => method!(fd_close(fd)),
        (MODULE, "fd_prestat_dir_name") => method!(fd_prestat_dir_name(fd, name, length)),
        (MODULE, "fd_prestat_get") => method!(fd_prestat_get(fd, status)),
        (MODULE, "fd_read") => method!(fd_read(fd, vectors, count, read)),
        (MODULE, "fd_write") => method!(fd_write(fd, vectors, count, written)),
        (MODULE, "path_open") => {
            method!(path_open(folder, lookup, path, length, open, rights, inherited, flags, fd))
        }
        (MODULE, "path_unlink_file") => method!(path_unlink_file(folder, path, length)),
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

impl Call<'_> {
    fn args_sizes_get(mut self, count: u32, bytes: u32) -> Status {
        self.memory.put_sizes(self.host.system.args(), count, bytes)
    }

    fn args_get(mut self, table: u32, text: u32) -> Status {
        self.memory.put_strings(self.host.system.args(), table, text)
    }

    fn environ_sizes_get(mut self, count: u32, bytes: u32) -> Status {
        self.memory.put_sizes(self.host.system.env(), count, bytes)
    }

    fn environ_get(mut self, table: u32, text: u32) -> Status {
        self.memory.put_strings(self.host.system.env(), table, text)
    }

    fn clock_time_get(mut self, clock: u32, _precision: u64, time: u32) -> Status {
        if clock != MONOTONIC_CLOCK {
            return Err(Errno::INVALID);
        }
        self.memory.put(time, &self.host.system.clock().to_le_bytes())
    }

    fn fd_close(self, descriptor: u32) -> Status {
        self.host.system.close(descriptor)
    }

    fn fd_prestat_get(mut self, descriptor: u32, status: u32) -> Status {
        // The low half is the tag of a folder, which is 0.
        let length = self.host.system.folder_name(descriptor)?.len() as u64;
        self.memory.put(status, &(length << 32).to_le_bytes())
    }

    fn fd_prestat_dir_name(mut self, descriptor: u32, address: u32, room: u32) -> Status {
        match self.host.system.folder_name(descriptor)? {
            name if name.len() > room as usize => Err(Errno::NAME_TOO_LONG),
            name => self.memory.put(address, name),
        }
    }

    fn fd_read(mut self, descriptor: u32, vectors: u32, count: u32, read: u32) -> Status {
        let length = self.host.system.read(descriptor, self.memory.first_vector(vectors, count)?)?;
        self.memory.put_word(read, length)
    }

    fn fd_write(mut self, descriptor: u32, vectors: u32, count: u32, written: u32) -> Status {
        self.memory.slice(written, 4)?;
        let bytes = self.memory.first_vector(vectors, count)?;
        match descriptor {
            1 | 2 => self.host.write_stream(descriptor, bytes)?,
            _ => self.host.system.write(descriptor, bytes)?,
        }
        let length = bytes.len();
        self.memory.put_word(written, length)
    }

    /// Links are always followed, as far as they stay inside the folder.
    #[allow(clippy::too_many_arguments, reason = "they are WASI's")]
    fn path_open(
        mut self,
        folder: u32,
        _lookup: u32,
        path: u32,
        length: u32,
        open: u32,
        rights: u64,
        _inherited: u64,
        flags: u32,
        opened: u32,
    ) -> Status {
        let writes = rights & RIGHT_TO_WRITE != 0;
        let mut options = OpenOptions::new();
        options.read(rights & RIGHT_TO_READ != 0 || !writes).write(writes).append(flags & APPEND != 0);
        options.create(open & CREATE != 0).create_new(open & EXCLUSIVE != 0).truncate(open & TRUNCATE != 0);
        self.memory.slice(opened, 4)?;
        let place = Place { folder, rest: self.memory.slice(path, length)? };
        let descriptor = self.host.system.open_at(place, &options)?;
        self.memory.put_word(opened, descriptor as usize)
    }

    fn path_unlink_file(mut self, folder: u32, path: u32, length: u32) -> Status {
        self.host.system.remove_at(Place { folder, rest: self.memory.slice(path, length)? })
    }
}

impl Host {
    fn write_stream(&mut self, descriptor: u32, bytes: &[u8]) -> Status {
        let sink = if descriptor == 1 { &mut self.stdout } else { &mut self.stderr };
        let result = sink.write_all(bytes).and_then(|()| sink.flush());
        let status = result.as_ref().copied().map_err(Errno::from);
        self.untold_failure = result.err().filter(|_| descriptor == 1);
        status
    }
}

impl Memory<'_> {
    fn slice(&mut self, address: u32, length: u32) -> Result<&mut [u8], Errno> {
        self.0.get_mut(address as usize..).and_then(|rest| rest.get_mut(..length as usize)).ok_or(BAD_ADDRESS)
    }

    fn put(&mut self, address: u32, bytes: &[u8]) -> Status {
        self.slice(address, bytes.len() as u32).map(|place| place.copy_from_slice(bytes))
    }

    fn put_word(&mut self, address: u32, word: usize) -> Status {
        self.put(address, &(word as u32).to_le_bytes())
    }

    fn put_sizes(&mut self, strings: &[Vec<u8>], count: u32, bytes: u32) -> Status {
        self.put_word(count, strings.len())?;
        self.put_word(bytes, strings.iter().map(|string| string.len() + 1).sum())
    }

    /// Writes strings that each end in a zero byte, and a table of their addresses.
    fn put_strings(&mut self, strings: &[Vec<u8>], mut table: u32, mut text: u32) -> Status {
        for string in strings {
            self.put_word(table, text as usize)?;
            self.put(text, &[string, &[0][..]].concat())?;
            (table, text) = (table.saturating_add(4), text.saturating_add(string.len() as u32 + 1));
        }
        Ok(())
    }

    /// The first vector that is not empty. WASI lets a read or a write be short, and callers go round again.
    fn first_vector(&mut self, vectors: u32, count: u32) -> Result<&mut [u8], Errno> {
        let (words, _) = self.slice(vectors, count.checked_mul(8).ok_or(BAD_ADDRESS)?)?.as_chunks::<4>();
        let first = words.chunks(2).find(|vector| vector[1] != [0; 4]);
        let [address, length] = first.map_or([0, 0], |it| [it[0], it[1]].map(u32::from_le_bytes));
        self.slice(address, length)
    }
}
