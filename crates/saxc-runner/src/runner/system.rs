//! What a run may see of the machine. It is `cap-std` that keeps a path inside its folder.

use std::ffi::OsStr;
use std::io::{self, Cursor, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use cap_std::ambient_authority;
use cap_std::fs::{Dir, File, OpenOptions};
use saxc_interp::{Errno, Host, OpenMode};

use super::RunError;
use super::patient::patiently;

/// The descriptor after the standard streams. The folders come first, as WASI has it, and then the files.
const FIRST_FOLDER: u32 = 3;
/// A program may try any number of paths.
const MOST_PATHS_NOTED: usize = 16;

/// Where a program's standard input comes from.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Input {
    /// It is at its end from the start.
    #[default]
    Empty,
    /// It is that of this process.
    Inherit,
    /// It is these bytes.
    Bytes(Arc<[u8]>),
}

/// What a run is given.
#[derive(Clone, Debug, Default)]
pub(super) struct Grants {
    pub args: Vec<Vec<u8>>,
    pub env: Vec<Vec<u8>>,
    pub dirs: Vec<PathBuf>,
    pub input: Input,
}

struct Folder {
    name: Vec<u8>,
    dir: Dir,
}

/// The arguments, environment, clock, input and files of one run. [`Runner::host`](super::Runner::host) makes one
/// for the reference interpreter.
pub struct System {
    args: Vec<Vec<u8>>,
    env: Vec<Vec<u8>>,
    start: Instant,
    input: Box<dyn Read + Send>,
    folders: Vec<Folder>,
    files: Vec<Option<File>>,
    pub(super) refused: Refusals,
}

/// The paths that were out of reach. They outlast a run that has to be abandoned.
#[derive(Clone, Default)]
pub(super) struct Refusals(Arc<Mutex<Vec<PathBuf>>>);

impl Refusals {
    pub(super) fn paths(&self) -> Vec<PathBuf> {
        self.0.lock().expect("no holder panics").clone()
    }

    fn note(&self, path: PathBuf) -> Errno {
        let mut paths = self.0.lock().expect("no holder panics");
        if paths.len() < MOST_PATHS_NOTED && !paths.contains(&path) {
            paths.push(path);
        }
        Errno::NOT_CAPABLE
    }
}

/// A path as WASI has it.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    /// The descriptor of a folder, or any other if the path is in none.
    pub folder: u32,
    pub rest: &'a [u8],
}

impl System {
    pub(super) fn new(grants: &Grants) -> Result<Self, RunError> {
        let open = |path: &PathBuf| match Dir::open_ambient_dir(path, ambient_authority()) {
            Ok(dir) => Ok(Folder { name: path.as_os_str().as_encoded_bytes().into(), dir }),
            Err(error) => Err(RunError::Folder { path: path.clone(), cause: error.to_string() }),
        };
        Ok(Self {
            args: grants.args.clone(),
            env: grants.env.clone(),
            start: Instant::now(),
            input: match &grants.input {
                Input::Empty => Box::new(io::empty()),
                Input::Inherit => Box::new(io::stdin()),
                Input::Bytes(bytes) => Box::new(Cursor::new(Arc::clone(bytes))),
            },
            folders: grants.dirs.iter().map(open).collect::<Result<_, _>>()?,
            files: Vec::new(),
            refused: Refusals::default(),
        })
    }

    /// The first few paths that the program could not reach, because they are outside the folders that it was given.
    pub fn out_of_reach(&self) -> Vec<PathBuf> {
        self.refused.paths()
    }

    fn folder(&self, descriptor: u32) -> Option<&Folder> {
        self.folders.get(descriptor.checked_sub(FIRST_FOLDER)? as usize)
    }

    pub(super) fn folder_name(&self, descriptor: u32) -> Result<&[u8], Errno> {
        Ok(&self.folder(descriptor).ok_or(Errno::BAD_DESCRIPTOR)?.name)
    }

    fn first_file(&self) -> u32 {
        FIRST_FOLDER + self.folders.len() as u32
    }

    fn slot(&mut self, descriptor: u32) -> Option<&mut Option<File>> {
        let index = descriptor.checked_sub(self.first_file())?;
        self.files.get_mut(index as usize)
    }

    fn file(&mut self, descriptor: u32) -> Result<&mut File, Errno> {
        self.slot(descriptor).and_then(Option::as_mut).ok_or(Errno::BAD_DESCRIPTOR)
    }

    /// Chooses a folder as compiled code does, in `find_folder`.
    fn locate<'a>(&self, path: &'a [u8]) -> Place<'a> {
        let is_absolute = path.starts_with(b"/");
        let candidates = self.folders.iter().zip(FIRST_FOLDER..).filter_map(|(folder, descriptor)| {
            let is_alike = folder.name.starts_with(b"/") == is_absolute;
            let rest = after_folder(path, &folder.name).filter(|_| is_alike || !is_absolute)?;
            let place = Place { folder: descriptor, rest: if rest.is_empty() { b"." } else { rest } };
            Some(((rest.len(), !is_alike), place))
        });
        candidates.min_by_key(|it| it.0).map_or(Place { folder: u32::MAX, rest: path }, |it| it.1)
    }

    fn at<T>(&self, place: Place<'_>, act: impl FnOnce(&Dir, &Path) -> io::Result<T>) -> Result<T, Errno> {
        let path = as_path(place.rest)?;
        let Some(folder) = self.folder(place.folder) else { return Err(self.refused.note(path.into())) };
        act(&folder.dir, path).or_else(|error| {
            // The refusal of `cap-std` is the one that does not come from the system.
            let escapes = error.kind() == io::ErrorKind::PermissionDenied && error.raw_os_error().is_none();
            Err(if escapes { self.refused.note(as_path(&folder.name)?.join(path)) } else { errno(&error) })
        })
    }

    pub(super) fn open_at(&mut self, place: Place<'_>, options: &OpenOptions) -> Result<u32, Errno> {
        let file = self.at(place, |dir, path| dir.open_with(path, options))?;
        let index = self.files.iter().position(Option::is_none).unwrap_or_else(|| {
            self.files.push(None);
            self.files.len() - 1
        });
        self.files[index] = Some(file);
        Ok(self.first_file() + index as u32)
    }

    pub(super) fn remove_at(&self, place: Place<'_>) -> Result<(), Errno> {
        self.at(place, |dir, path| dir.remove_file(path))
    }
}

impl Host for System {
    fn args(&self) -> &[Vec<u8>] {
        &self.args
    }

    fn env(&self) -> &[Vec<u8>] {
        &self.env
    }

    fn clock(&mut self) -> u64 {
        self.start.elapsed().as_nanos() as u64
    }

    fn open(&mut self, path: &[u8], mode: OpenMode) -> Result<u32, Errno> {
        let mut options = OpenOptions::new();
        match mode {
            OpenMode::Read => options.read(true),
            OpenMode::Write => options.write(true).create(true).truncate(true),
            OpenMode::Append => options.append(true).create(true),
        };
        self.open_at(self.locate(path), &options)
    }

    fn read(&mut self, descriptor: u32, into: &mut [u8]) -> Result<usize, Errno> {
        let source: &mut dyn Read = if descriptor == 0 { &mut self.input } else { self.file(descriptor)? };
        patiently(|| source.read(into)).map_err(|error| errno(&error))
    }

    fn write(&mut self, descriptor: u32, bytes: &[u8]) -> Result<(), Errno> {
        self.file(descriptor)?.write_all(bytes).map_err(|error| errno(&error))
    }

    fn close(&mut self, descriptor: u32) -> Result<(), Errno> {
        self.slot(descriptor).and_then(Option::take).map(drop).ok_or(Errno::BAD_DESCRIPTOR)
    }

    fn remove(&mut self, path: &[u8]) -> Result<(), Errno> {
        self.remove_at(self.locate(path))
    }
}

fn errno(error: &io::Error) -> Errno {
    match error.raw_os_error() {
        // These have no `ErrorKind`.
        #[cfg(unix)]
        Some(libc::EBADF) => Errno::BAD_DESCRIPTOR,
        #[cfg(unix)]
        Some(libc::ELOOP) => Errno(32),
        #[cfg(unix)]
        Some(libc::EMFILE) => Errno(33),
        _ => error.into(),
    }
}

#[cfg(unix)]
fn as_path(bytes: &[u8]) -> Result<&Path, Errno> {
    Ok(Path::new(<OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes)))
}

#[cfg(not(unix))]
fn as_path(bytes: &[u8]) -> Result<&Path, Errno> {
    Ok(Path::new(OsStr::new(str::from_utf8(bytes).map_err(|_| Errno::INVALID)?)))
}

/// The rest of `path` after the components of `name`, leaving aside those that are empty or `.`.
fn after_folder<'a>(mut path: &'a [u8], name: &[u8]) -> Option<&'a [u8]> {
    for component in name.split(|&byte| byte == b'/').filter(|it| !matches!(it, [] | [b'.'])) {
        path =
            skip_separators(path).strip_prefix(component).filter(|rest| matches!(rest, [] | [b'/', ..]))?;
    }
    Some(skip_separators(path))
}

fn skip_separators(mut path: &[u8]) -> &[u8] {
    while let [b'/', ..] | [b'.'] | [b'.', b'/', ..] = path {
        path = &path[1..];
    }
    path
}
