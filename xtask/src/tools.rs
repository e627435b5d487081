//! The programs and places that the tasks share.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{self, Command};
use std::{env, fs};

use crate::Result;

pub const MEMORY_MODELS: [&str; 3] = ["rc", "copying", "wasm-gc"];

pub fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is inside the workspace")
}

pub fn cargo() -> Command {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.current_dir(workspace());
    // `cargo run` describes xtask's package in these. Build scripts that watch them would run again.
    for (name, _) in env::vars_os() {
        if ["CARGO_PKG_", "CARGO_MANIFEST_"].iter().any(|prefix| name.to_string_lossy().starts_with(prefix)) {
            cargo.env_remove(name);
        }
    }
    cargo
}

pub fn target_folder() -> Result<PathBuf> {
    Ok(env::current_exe()?.ancestors().nth(2).ok_or("xtask is not in a target folder")?.to_owned())
}

/// Builds one of the workspace's binaries, and returns its path.
pub fn build(binary: &str, release: bool) -> Result<PathBuf> {
    let mut cargo = cargo();
    if !cargo
        .args(["build", "--workspace", "--bin", binary])
        .args(release.then_some("--release"))
        .status()?
        .success()
    {
        return Err(format!("cannot build {binary}").into());
    }
    Ok(target_folder()?.join(if release { "release" } else { "debug" }).join(binary))
}

/// A folder under `target` that is deleted when this is dropped.
pub struct Scratch(pub PathBuf);

impl Scratch {
    pub fn new() -> Result<Self> {
        let folder = target_folder()?.join(format!("tmp/xtask-{}", process::id()));
        fs::create_dir_all(&folder)?;
        Ok(Self(folder))
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}

/// The files in `folder` that have `extension`, sorted.
pub fn files(folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let entries =
        fs::read_dir(folder).map_err(|error| format!("cannot read {}: {error}", folder.display()))?;
    let mut files = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    files.retain(|path| path.extension() == Some(OsStr::new(extension)));
    files.sort();
    Ok(files)
}

pub fn read(path: &Path) -> Result<String> {
    Ok(fs::read_to_string(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?)
}

pub fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// Fails if `program` is not installed.
pub fn require(program: &str, package: &str) -> Result {
    match Command::new(program).arg("--version").output() {
        Ok(_) => Ok(()),
        Err(error) => Err(format!("cannot run {program} ({error}); install Debian's {package}").into()),
    }
}

pub struct Printed {
    pub stdout: String,
    pub stderr: String,
}

/// Runs a command that must succeed.
pub fn output(command: &mut Command) -> Result<Printed> {
    let name = stem(command.get_program().as_ref());
    let output = command.output().map_err(|error| format!("cannot run {name}: {error}"))?;
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    if !output.status.success() {
        return Err(format!("{name} ended with {}: {}", output.status, stderr.trim_end()).into());
    }
    Ok(Printed { stdout, stderr })
}

impl Printed {
    /// One number from a report on standard error: saxc's line of JSON, or OCaml's lines of `name: value`.
    pub fn counter(&self, name: &str) -> Result<u64> {
        let words = self.stderr.split(|c: char| !c.is_alphanumeric() && !"_-".contains(c));
        let value = words.filter(|word| !word.is_empty()).skip_while(|&word| word != name).nth(1);
        Ok(value
            .and_then(|value| value.parse().ok())
            .ok_or(format!("no count of {name} in {:?}", self.stderr))?)
    }
}

/// The program and arguments that run a module under Node's `node:wasi`.
pub fn node(module: &Path) -> Vec<PathBuf> {
    vec!["node".into(), "--no-warnings".into(), workspace().join("xtask/src/wasi.mjs"), module.into()]
}

/// Headless Chromium with its profile in `profile`, which looks up no host name.
pub fn chromium(profile: &Path) -> Command {
    let mut chromium = Command::new("chromium");
    chromium.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]);
    chromium.args(["--disable-background-networking", "--disable-component-update"]);
    chromium.arg("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1");
    chromium.arg(format!("--user-data-dir={}", profile.display()));
    // Its sandbox cannot start as root.
    if output(Command::new("id").arg("-u")).is_ok_and(|id| id.stdout.trim() == "0") {
        chromium.arg("--no-sandbox");
    }
    chromium
}

/// Compiles a C file, and returns the path of the executable.
pub fn compile_c(source: &Path, level: &str) -> Result<PathBuf> {
    let executable = source.with_extension("exe");
    let mut cc = Command::new("cc");
    output(
        cc.args(["-std=c11", "-Wall", "-Werror", level, "-o"])
            .arg(&executable)
            .arg(source)
            .args(["-pthread", "-lm"]),
    )?;
    Ok(executable)
}

pub fn command(words: &[PathBuf]) -> Command {
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]);
    command
}

/// `text` with a mode word before every sum.
pub fn with_sums_at(mode: &str, text: &str) -> String {
    text.replace("+{", &format!("{mode} +{{"))
}
