//! Keeps the machine code of modules on disk, so that a later run need not compile them.
//!
//! An entry is named after its key, and holds a checksum and then what [`Module::serialize`] gave. Nothing here
//! can fail a run: an entry that cannot be read or trusted is made again, and one that cannot be written is lost.

use std::cmp::Reverse;
use std::env;
use std::ffi::OsString;
use std::fs::{self, DirBuilder, File, Metadata};
use std::hash::{Hash, Hasher};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use sha2::{Digest, Sha256};
use wasmtime::{Engine, Module};

/// A smaller module is compiled in a few milliseconds.
const LEAST_MODULE_BYTES: usize = 4 << 10;
const DEFAULT_MAX_BYTES: u64 = 256 << 20;

/// The end of the name of every file that the cache makes, finished or not. It removes no other.
const SUFFIX: &str = ".saxc-code";

type Sum = [u8; 32];

/// A folder of machine code, for [`Runner::cache`](crate::Runner::cache).
///
/// The code runs as it is found, so whoever can write the user's files there can run anything as the user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CodeCache {
    folder: PathBuf,
    max_bytes: u64,
}

impl CodeCache {
    /// A cache of at most 256 MiB. The folder is made when there is first something to keep.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into(), max_bytes: DEFAULT_MAX_BYTES }
    }

    /// The cache of `saxc run`: the folder that `SAXC_CACHE_DIR` names, or none if that is `off` or empty.
    /// Without that variable it is `saxc` in the user's cache directory, if there is one.
    pub fn of_user() -> Option<Self> {
        users_folder(|name| env::var_os(name)).map(Self::new)
    }

    /// Past this size, the entries that have gone unused for longest are removed.
    #[must_use]
    pub fn max_bytes(self, max_bytes: u64) -> Self {
        Self { max_bytes, ..self }
    }

    /// Does as [`Module::from_binary`].
    pub(super) fn module(&self, engine: &Engine, wasm: &[u8]) -> wasmtime::Result<Module> {
        if wasm.len() < LEAST_MODULE_BYTES {
            return Module::from_binary(engine, wasm);
        }
        let key = key_of(engine, wasm);
        if let Some(module) = self.load(engine, &key) {
            return Ok(module);
        }
        let module = Module::from_binary(engine, wasm)?;
        if let Ok(code) = module.serialize() {
            let _ = self.store(&key, &code);
        }
        Ok(module)
    }

    fn path_of(&self, key: &Sum) -> PathBuf {
        let digits: String = key.iter().map(|byte| format!("{byte:02x}")).collect();
        self.folder.join(digits + SUFFIX)
    }

    fn load(&self, engine: &Engine, key: &Sum) -> Option<Module> {
        let mut file = File::open(self.path_of(key)).ok()?;
        file.metadata().ok().filter(|it| it.is_file() && it.len() <= self.max_bytes && is_private(it))?;
        let mut entry = Vec::new();
        file.read_to_end(&mut entry).ok()?;
        let (sum, code) = entry.split_first_chunk()?;
        if *sum != checksum(key, code) {
            return None;
        }
        let _ = file.set_modified(SystemTime::now());
        #[allow(unsafe_code)]
        // SAFETY: the bytes must be just what `Module::serialize` gave. The checksum shows that they are what was
        // stored under this key, and no other user could have written the file. They are our own copy, which a
        // later change to the file cannot reach.
        let module = unsafe { Module::deserialize(engine, code) };
        module.ok()
    }

    /// The entry appears whole or not at all. It is not synced, since the checksum catches what a crash leaves.
    fn store(&self, key: &Sum, code: &[u8]) -> io::Result<()> {
        let bytes = (size_of::<Sum>() + code.len()) as u64;
        if bytes > self.max_bytes.min(largest_file()) {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        let mut folders = DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut folders, 0o700);
        folders.recursive(true).create(&self.folder)?;
        let mut file = tempfile::Builder::new().suffix(SUFFIX).tempfile_in(&self.folder)?;
        trim(&self.folder, self.max_bytes - bytes)?;
        file.write_all(&checksum(key, code))?;
        file.write_all(code)?;
        file.persist(self.path_of(key))?;
        Ok(())
    }
}

fn users_folder(variable: impl Fn(&str) -> Option<OsString>) -> Option<PathBuf> {
    if let Some(chosen) = variable("SAXC_CACHE_DIR") {
        return (!chosen.is_empty() && chosen != "off").then(|| chosen.into());
    }
    let folder = |name| variable(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let usual = || if cfg!(windows) { folder("LOCALAPPDATA") } else { Some(folder("HOME")?.join(".cache")) };
    Some(folder("XDG_CACHE_HOME").or_else(usual)?.join("saxc"))
}

/// Keeps the most recently used entries that fit in `room` bytes.
fn trim(folder: &Path, room: u64) -> io::Result<()> {
    let mut entries: Vec<(PathBuf, Metadata)> = fs::read_dir(folder)?
        .filter_map(Result::ok)
        .filter(|entry| entry.file_name().as_encoded_bytes().ends_with(SUFFIX.as_bytes()))
        .filter_map(|entry| Some((entry.path(), entry.metadata().ok()?)))
        .collect();
    entries.sort_by_key(|(_, metadata)| Reverse(metadata.modified().ok()));
    let mut total: u64 = 0;
    for (path, metadata) in entries {
        total = total.saturating_add(metadata.len());
        if total > room {
            // Another run may have removed it already.
            let _ = fs::remove_file(path);
        }
    }
    Ok(())
}

/// Covers the engine's version, its settings and the processor's features, as well as the module.
fn key_of(engine: &Engine, wasm: &[u8]) -> Sum {
    struct Feed(Sha256);

    impl Hasher for Feed {
        fn write(&mut self, bytes: &[u8]) {
            self.0.update(bytes);
        }

        fn finish(&self) -> u64 {
            self.0.clone().finalize()[..8].iter().fold(0, |word, &byte| word << 8 | u64::from(byte))
        }
    }

    let mut feed = Feed(Sha256::new());
    (engine.precompile_compatibility_hash(), wasm).hash(&mut feed);
    feed.0.finalize().into()
}

/// Covers the key, so that an entry under another's name is refused.
fn checksum(key: &Sum, code: &[u8]) -> Sum {
    Sha256::new().chain_update(key).chain_update(code).finalize().into()
}

/// Whether only this user can have written the file.
#[cfg(unix)]
fn is_private(file: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    file.uid() == rustix::process::geteuid().as_raw() && file.mode() & 0o022 == 0
}

#[cfg(not(unix))]
fn is_private(_: &Metadata) -> bool {
    true
}

/// To write past `ulimit -f` would end the process with a signal.
#[cfg(unix)]
fn largest_file() -> u64 {
    rustix::process::getrlimit(rustix::process::Resource::Fsize).current.unwrap_or(u64::MAX)
}

#[cfg(not(unix))]
fn largest_file() -> u64 {
    u64::MAX
}
