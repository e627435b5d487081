//! Runs a Scheme program, or writes it as a Wasm module.

use std::process::ExitCode;
use std::{env, fs, io, path::PathBuf};

use saxc::{Error, Options, Sources};
use saxc_runner::{Input, Runner};

fn main() -> ExitCode {
    let paths: Vec<PathBuf> = env::args_os().skip(1).map(PathBuf::from).collect();
    ExitCode::from(run(&paths).unwrap_or_else(|message| {
        eprintln!("{}", message.trim_end());
        1
    }))
}

fn run(paths: &[PathBuf]) -> Result<u8, String> {
    let ([source] | [source, _]) = paths else {
        return Err("usage: mini-scheme PROGRAM.scm [OUTPUT.wasm]".into());
    };
    let name = source.display();
    let text = fs::read_to_string(source).map_err(|error| format!("error: cannot read {name}: {error}"))?;
    let mut sources = Sources::new();
    let file = sources.add(name.to_string(), text.trim_start_matches('\u{feff}'));
    let module = mini_scheme::compile(&sources, file, Options::new()).map_err(|error| match error {
        Error::Rejected(mistakes) => mistakes.iter().map(|mistake| sources.render(mistake)).collect(),
        other => format!("error: {other}"),
    })?;
    if let Some(path) = paths.get(1) {
        fs::write(path, module).map_err(|error| format!("error: cannot write {path:?}: {error}"))?;
        return Ok(0);
    }
    let status = Runner::new().stdin(Input::Inherit).run(&module, io::stdout(), io::stderr());
    Ok(status.unwrap_or_else(|error| {
        eprintln!("error: {error}");
        error.exit_status()
    }))
}
