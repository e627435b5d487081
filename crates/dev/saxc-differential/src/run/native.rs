//! The system's C compiler, and what it makes.

use std::fs::{self, File};
use std::process::Command;
use std::time::{Duration, Instant};
use std::{io, thread};

use super::Outcome;

/// Wrong code may loop for ever.
const MOST_TIME: Duration = Duration::from_secs(20);

pub(super) fn run(source: &[u8]) -> Result<Outcome, String> {
    build_and_run(source).map_err(|error| error.to_string())
}

fn build_and_run(source: &[u8]) -> io::Result<Outcome> {
    let folder = tempfile::tempdir()?;
    let [file, executable, stdout, stderr] =
        ["main.c", "main", "stdout", "stderr"].map(|name| folder.path().join(name));
    fs::write(&file, source)?;
    let mut cc = Command::new("cc");
    cc.args(["-std=c11", "-Wall", "-Werror", "-O0", "-pipe", "-o"])
        .args([&executable, &file])
        .args(["-pthread", "-lm"]);
    let built = cc.output()?;
    if !built.status.success() {
        return Err(io::Error::other(String::from_utf8_lossy(&built.stderr).into_owned()));
    }
    let mut child =
        Command::new(executable).stdout(File::create(&stdout)?).stderr(File::create(&stderr)?).spawn()?;
    let started = Instant::now();
    while child.try_wait()?.is_none() {
        if started.elapsed() > MOST_TIME {
            child.kill()?;
        }
        thread::sleep(Duration::from_millis(1));
    }
    let status = child.wait()?;
    let status = status.code().ok_or_else(|| io::Error::other(status.to_string()))?;
    Ok(Outcome { status, stdout: fs::read(stdout)?, stderr: fs::read(stderr)? })
}
