//! Reading and writing files.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process;

use super::Stop;

/// Reads just past the size limit and no further, since a device or pipe may never end.
pub(super) fn read(path: &Path) -> Result<Vec<u8>, Stop> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(saxc::MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| Stop::input(format!("cannot read {}: {error}", path.display())))?;
    Ok(bytes)
}

pub(super) fn is_module(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\0asm")
}

pub(super) fn print(text: &str) -> Result<(), Stop> {
    let mut stdout = saxc_runner::Patient(io::stdout());
    stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()).map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Stop::closed_pipe(),
        _ => Stop::input(format!("cannot write the output: {error}")),
    })
}

/// Writes every file in full beside its place before it moves any there, so that a failure leaves the old
/// ones as they were.
pub(super) fn write_all(files: &[(PathBuf, Vec<u8>)]) -> Result<(), Stop> {
    let cannot_write = |path: &Path, error| Stop::input(format!("cannot write {}: {error}", path.display()));
    let mut drafts = Vec::new();
    for (path, bytes) in files {
        drafts.push((path, Draft::write(path, bytes).map_err(|error| cannot_write(path, error))?));
    }
    for (path, draft) in drafts {
        if let Some(draft) = draft {
            fs::rename(&draft.path, &draft.destination).map_err(|error| cannot_write(path, error))?;
        }
    }
    Ok(())
}

/// A file that is deleted unless it has been renamed.
struct Draft {
    path: PathBuf,
    destination: PathBuf,
}

impl Draft {
    /// A device or pipe cannot be replaced, so it is written at once, and has no draft.
    fn write(destination: &Path, bytes: &[u8]) -> io::Result<Option<Self>> {
        let existing = fs::metadata(destination).ok();
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return fs::write(destination, bytes).map(|()| None);
        }
        // Through a symbolic link, replace the file and keep the link.
        let destination = fs::canonicalize(destination).unwrap_or_else(|_| destination.to_owned());
        let path = destination.with_added_extension(format!("{}.tmp", process::id()));
        let mut file = File::create_new(&path)?;
        let draft = Self { path, destination };
        if let Some(metadata) = existing {
            file.set_permissions(metadata.permissions())?;
        }
        file.write_all(bytes)?;
        Ok(Some(draft))
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}
