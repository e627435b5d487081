//! The time and memory of one whole process.

use std::io::{self, Read};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Instant;

use crate::Result;

/// The unit of `ru_maxrss`.
const RESIDENT_UNIT_BYTES: u64 = if cfg!(target_os = "macos") { 1 } else { 1024 };

#[derive(Clone, Copy)]
pub struct Sample {
    pub seconds: f64,
    pub peak_resident_bytes: u64,
}

/// Also returns standard output.
pub fn time(command: &mut Command) -> Result<(Sample, String)> {
    let start = Instant::now();
    let mut child = command.stdout(Stdio::piped()).spawn()?;
    let mut stdout = Vec::new();
    child.stdout.take().expect("it was piped").read_to_end(&mut stdout)?;
    let (status, peak_resident_bytes) = wait(child)?;
    let sample = Sample { seconds: start.elapsed().as_secs_f64(), peak_resident_bytes };
    if !status.success() {
        return Err(format!("ended with {status}").into());
    }
    Ok((sample, String::from_utf8_lossy(&stdout).into_owned()))
}

/// Like `Child::wait`, which does not tell the peak resident size.
#[allow(unsafe_code)]
fn wait(child: Child) -> io::Result<(ExitStatus, u64)> {
    let mut status = 0;
    // SAFETY: `rusage` is plain integers, for which zeros are valid.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: both pointers are to live locals, and the child is ours and has not been waited for.
    if unsafe { libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut usage) } < 0 {
        return Err(io::Error::last_os_error());
    }
    Ok((ExitStatus::from_raw(status), usage.ru_maxrss as u64 * RESIDENT_UNIT_BYTES))
}
