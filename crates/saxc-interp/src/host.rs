//! The builtins that look outside the program, and what they ask of whoever runs it.

use std::io::{self, Write};

use saxc_core::Builtin;

use crate::Failure;
use crate::array::{check_index, check_range};
use crate::builtins::range_of;
use crate::heap::{Value, ill_typed};
use crate::machine::Machine;

const LONGEST_PATH: usize = 4096;

/// An error number of WASI preview 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Errno(pub u16);

impl Errno {
    /// `badf`: the descriptor is not open for this.
    pub const BAD_DESCRIPTOR: Self = Self(8);
    /// `inval`: an argument makes no sense.
    pub const INVALID: Self = Self(28);
    /// `io`: any other failure of input or output.
    pub const IO: Self = Self(29);
    /// `nametoolong`: a path, or a name in it, is too long.
    pub const NAME_TOO_LONG: Self = Self(37);
    /// `noent`: there is no such file.
    pub const NOT_FOUND: Self = Self(44);
    /// `pipe`: nobody reads the pipe any more.
    pub const BROKEN_PIPE: Self = Self(64);
    /// `notcapable`: the path is outside the folders that the program was given.
    pub const NOT_CAPABLE: Self = Self(76);
}

impl From<&io::Error> for Errno {
    fn from(error: &io::Error) -> Self {
        use io::ErrorKind::*;
        match error.kind() {
            PermissionDenied => Self(2),
            ResourceBusy => Self(10),
            QuotaExceeded => Self(19),
            AlreadyExists => Self(20),
            FileTooLarge => Self(22),
            InvalidInput => Self::INVALID,
            IsADirectory => Self(31),
            InvalidFilename => Self::NAME_TOO_LONG,
            NotFound => Self::NOT_FOUND,
            StorageFull => Self(51),
            NotADirectory => Self(54),
            BrokenPipe => Self::BROKEN_PIPE,
            ReadOnlyFilesystem => Self(69),
            ExecutableFileBusy => Self(74),
            _ => Self::IO,
        }
    }
}

/// What a file is opened for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OpenMode {
    /// To read it.
    Read,
    /// To write it anew, making it if need be.
    Write,
    /// To write at its end, making it if need be.
    Append,
}

/// The world outside an interpreted program, apart from its two sinks of output.
///
/// Each default is that of a world with nothing in it. An error is handed to the program.
#[allow(clippy::missing_errors_doc, unused_variables, reason = "an error is any that WASI has")]
pub trait Host {
    /// The arguments, from the program's name on.
    fn args(&self) -> &[Vec<u8>] {
        &[]
    }

    /// The environment, as `NAME=VALUE`.
    fn env(&self) -> &[Vec<u8>] {
        &[]
    }

    /// Nanoseconds that never go back.
    fn clock(&mut self) -> u64 {
        0
    }

    /// Opens a file, and gives it a descriptor from 3 to `i32::MAX`. The path is not empty and has no zero byte.
    fn open(&mut self, path: &[u8], mode: OpenMode) -> Result<u32, Errno> {
        Err(Errno::NOT_CAPABLE)
    }

    /// Reads from a file, or from the standard input, which is 0. Gives how many bytes; 0 at the end.
    fn read(&mut self, descriptor: u32, into: &mut [u8]) -> Result<usize, Errno> {
        if descriptor == 0 { Ok(0) } else { Err(Errno::BAD_DESCRIPTOR) }
    }

    /// Writes all of `bytes` to a file.
    fn write(&mut self, descriptor: u32, bytes: &[u8]) -> Result<(), Errno> {
        Err(Errno::BAD_DESCRIPTOR)
    }

    /// Closes a file.
    fn close(&mut self, descriptor: u32) -> Result<(), Errno> {
        Err(Errno::BAD_DESCRIPTOR)
    }

    /// Removes a file. The path is as for [`Host::open`].
    fn remove(&mut self, path: &[u8]) -> Result<(), Errno> {
        Err(Errno::NOT_CAPABLE)
    }
}

/// The host with no arguments, environment, input or files, whose clock stands still.
#[derive(Clone, Copy, Debug, Default)]
pub struct Isolated;

impl Host for Isolated {}

fn check_path(path: &[u8]) -> Result<&[u8], Errno> {
    match path {
        [] => Err(Errno::NOT_FOUND),
        _ if path.len() > LONGEST_PATH => Err(Errno::NAME_TOO_LONG),
        _ if path.contains(&0) => Err(Errno::INVALID),
        _ => Ok(path),
    }
}

fn write_now(sink: &mut dyn Write, bytes: &[u8]) -> Result<(), Errno> {
    sink.write_all(bytes).and_then(|()| sink.flush()).map_err(|error| Errno::from(&error))
}

impl Machine<'_> {
    pub(crate) fn ask_host(&mut self, op: Builtin, args: &[Value]) -> Result<Value, Failure> {
        let descriptor = || args[0].int().cast_unsigned();
        let outcome = match op {
            Builtin::Flush => {
                self.output.flush()?;
                return Ok(Value::Unit);
            }
            Builtin::Clock => return Ok(Value::I64(self.host.clock().cast_signed())),
            Builtin::ArgCount => Ok(self.host.args().len()),
            Builtin::EnvCount => Ok(self.host.env().len()),
            Builtin::Arg | Builtin::Env => {
                let all = if op == Builtin::Arg { self.host.args() } else { self.host.env() };
                let one = all[check_index(args[0].int(), all.len())?].clone();
                return Ok(self.string(one));
            }
            Builtin::Read => Ok(self.read_file(0, args)?.map_err(|_| Failure::Input)?),
            Builtin::FileRead => self.read_file(descriptor(), &args[1..])?,
            Builtin::FileWrite => self.write_file(descriptor(), &args[1..])?,
            Builtin::FileOpen => self.open_file(args[0], args[1].int()),
            Builtin::FileClose if descriptor() <= 2 => {
                self.output.flush()?;
                Ok(0)
            }
            Builtin::FileClose => self.host.close(descriptor()).map(|()| 0),
            Builtin::FileRemove => {
                check_path(self.heap.string(args[0])).and_then(|path| self.host.remove(path)).map(|()| 0)
            }
            _ => ill_typed("a builtin of the host's"),
        };
        Ok(Value::Int(outcome.map_or_else(|errno| -i32::from(errno.0), |number| number as i32)))
    }

    fn open_file(&mut self, path: Value, how: i32) -> Result<usize, Errno> {
        let modes = [OpenMode::Read, OpenMode::Write, OpenMode::Append];
        let mode = modes.get(how.cast_unsigned() as usize).ok_or(Errno::INVALID)?;
        Ok(self.host.open(check_path(self.heap.string(path))?, *mode)? as usize)
    }

    /// `range` is the bytes, a start and a length.
    fn read_file(&mut self, descriptor: u32, range: &[Value]) -> Result<Result<usize, Errno>, Failure> {
        let into = range_of(self.heap.bytes_mut(range[0]), range[1], range[2])?;
        if descriptor == 0 {
            self.output.flush()?;
        }
        Ok(if into.is_empty() { Ok(0) } else { self.host.read(descriptor, into) })
    }

    fn write_file(&mut self, descriptor: u32, range: &[Value]) -> Result<Result<usize, Errno>, Failure> {
        let whole = self.heap.string(range[0]);
        let bytes = &whole[check_range(range[1], range[2], whole.len())?];
        if descriptor <= 2 {
            self.output.flush()?;
        }
        let written = match descriptor {
            _ if bytes.is_empty() => Ok(()),
            1 => write_now(self.output, bytes),
            2 => write_now(self.errors, bytes),
            _ => self.host.write(descriptor, bytes),
        };
        Ok(written.map(|()| bytes.len()))
    }
}
