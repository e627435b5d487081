//! Running a command to its end.

use std::fs::File;
use std::io::{Read, Seek};
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

/// Only so that a miscompiled loop fails its test, and does not hang the suite.
const PATIENCE: Duration = Duration::from_secs(120);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    /// Absent if a signal ended the process.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    pub fn success(stdout: &str) -> Self {
        Self { status: Some(0), stdout: stdout.to_owned(), stderr: String::new() }
    }

    /// Drops the list of running procs, which depends on inlining, and splits off the line of statistics.
    pub fn without_details(mut self) -> (Self, Option<String>) {
        let mut lines: Vec<&str> = self.stderr.split_inclusive('\n').collect();
        let stats = lines.pop_if(|line| line.starts_with('{')).map(str::to_owned);
        lines.retain(|line| !line.starts_with("  in "));
        self.stderr = lines.concat();
        (self, stats)
    }
}

pub fn saxc(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_saxc"));
    command.current_dir(folder).env("SAXC_CACHE_DIR", "off");
    command
}

pub fn finish(command: &mut Command) -> Outcome {
    let [stdout, stderr] = [(); 2].map(|()| tempfile::tempfile().unwrap());
    command.stdin(Stdio::null()).stdout(stdout.try_clone().unwrap()).stderr(stderr.try_clone().unwrap());
    let (mut child, start) = (command.spawn().unwrap(), Instant::now());
    let status = loop {
        match child.try_wait().unwrap() {
            Some(status) => break status,
            None if start.elapsed() > PATIENCE => child.kill().unwrap(),
            None => thread::sleep(Duration::from_millis(1)),
        }
    };
    Outcome { status: status.code(), stdout: read(stdout), stderr: read(stderr) }
}

fn read(mut file: File) -> String {
    let mut bytes = Vec::new();
    file.rewind().and_then(|()| file.read_to_end(&mut bytes)).unwrap();
    String::from_utf8_lossy(&bytes).into_owned()
}
