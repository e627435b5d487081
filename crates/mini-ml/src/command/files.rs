//! Reading the program, and writing what is made of it.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use mini_ml::{IntWidth, Project};
use saxc::{Diagnostic, FileId, Span};
use saxc_runner::Patient;

use super::Stop;

pub fn read_project(paths: &[PathBuf], int: IntWidth) -> Result<Project, Stop> {
    paths.iter().try_fold(Project::new().int(int), |project, path| {
        Ok(project.file(path.display().to_string(), read(path)?))
    })
}

/// Shows `error` in its place.
pub fn rejection(project: &Project, error: &mini_ml::Error) -> Stop {
    let Some((file, range)) = error.file().zip(error.range()) else {
        return Stop::new(Stop::REJECTED, error);
    };
    let span = Span::new(FileId(file as u32), range.start as u32, range.end as u32);
    Stop(Stop::REJECTED, project.sources().render(&Diagnostic::at(span, error.message())))
}

fn read(path: &Path) -> Result<String, Stop> {
    let name = path.display().to_string();
    let mut bytes = Vec::new();
    // A device or a pipe may never end.
    File::open(path)
        .and_then(|file| file.take(mini_ml::MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| Stop::new(Stop::REJECTED, format!("cannot read {name}: {error}")))?;
    if bytes.len() > mini_ml::MAX_SOURCE_BYTES {
        let limit = mini_ml::MAX_SOURCE_BYTES;
        return Err(Stop::new(
            Stop::REJECTED,
            format!("{name} has more than {limit} bytes, which is mini-ml's limit"),
        ));
    }
    saxc::decode(&bytes).map_err(|error| Stop::new(Stop::REJECTED, format!("{name}: {error}")))
}

pub fn print(bytes: &[u8]) -> Result<(), Stop> {
    match Patient(io::stdout()).write_all(bytes).and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Stop::new(Stop::REJECTED, format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn are_the_same(a: &Path, b: &Path) -> bool {
    fs::canonicalize(a).is_ok_and(|a| fs::canonicalize(b).is_ok_and(|b| a == b))
}

pub fn write(path: &Path, bytes: &[u8]) -> Result<(), Stop> {
    replace(path, bytes)
        .map_err(|error| Stop::new(Stop::REJECTED, format!("cannot write {}: {error}", path.display())))
}

/// An old file is replaced only by a whole new one. A device or a pipe is written in place.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let Some(old) = fs::metadata(path).ok().filter(fs::Metadata::is_file) else {
        return fs::write(path, bytes);
    };
    let path = fs::canonicalize(path)?;
    let mut draft = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    draft.write_all(bytes)?;
    draft.as_file().set_permissions(old.permissions())?;
    draft.persist(path).map(drop).map_err(|failure| failure.error)
}
