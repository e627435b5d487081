//! Runs WASI commands in headless Chromium.

use std::fs;
use std::path::{Path, PathBuf};

use crate::Result;
use crate::tools::{self, Printed};

/// What each module printed, or why it failed.
pub fn run(modules: &[PathBuf], scratch: &Path) -> Result<Vec<Result<Printed>>> {
    let bytes = modules.iter().map(fs::read).collect::<std::io::Result<Vec<_>>>()?;
    let page = scratch.join("page.html");
    fs::write(&page, include_str!("page.html").replace("/* modules */", &format!("...{bytes:?}")))?;

    let dom = tools::output(tools::chromium(&scratch.join("profile")).arg("--dump-dom").arg(page))?.stdout;

    let reports = dom.lines().filter_map(|line| line.strip_prefix("report ")?.split_once(' '));
    let results: Vec<_> = reports.map(|(verdict, text)| decode(verdict, text)).collect();
    if results.len() != modules.len() {
        return Err(format!("Chromium ran {} of {} modules", results.len(), modules.len()).into());
    }
    Ok(results)
}

fn decode(verdict: &str, numbers: &str) -> Result<Printed> {
    let bytes = numbers.split_whitespace().map(str::parse).collect::<std::result::Result<Vec<u8>, _>>()?;
    let text = String::from_utf8_lossy(&bytes).into_owned();
    if verdict == "ok" { Ok(Printed { stdout: text, stderr: String::new() }) } else { Err(text.into()) }
}
