//! `cargo xtask ml-sources`: part of OCaml's own library, compiled from where it is installed, as a program's modules.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Result;
use crate::ocaml::{self, MiniMl};
use crate::tools::{self, MEMORY_MODELS, Scratch};

/// Each may use those before it.
const MODULES: [&str; 8] = ["seq", "option", "result", "list", "map", "set", "queue", "stack"];

/// The tests of mini-ml's library that exercise them.
const DRIVERS: [&str; 3] = ["check", "lists", "tables"];

#[derive(clap::Args)]
pub struct MlSources {
    #[command(flatten)]
    mini_ml: MiniMl,
}

impl MlSources {
    pub fn run(&self) -> Result {
        let library = PathBuf::from(tools::output(ocaml::ocamlopt()?.arg("-where"))?.stdout.trim());
        let mut sources = Vec::new();
        for module in MODULES {
            sources.extend(["mli", "ml"].map(|extension| library.join(module).with_extension(extension)));
        }
        let tests = tools::workspace().join("crates/mini-ml/tests/library");
        sources.extend(DRIVERS.map(|driver| tests.join(driver).with_extension("ml")));
        if let Some(missing) = sources.iter().find(|source| !source.exists()) {
            return Err(format!("{} is missing; Debian's ocaml-nox installs it", missing.display()).into());
        }

        let expected = with_ocamlopt(&sources, &Scratch::new()?.0)?;
        let mini_ml = self.mini_ml.path()?;
        for memory in MEMORY_MODELS {
            let mut run = Command::new(&mini_ml);
            run.args(["run", "--int", "63", "--memory", memory]).args(&sources).args(["--", "verbose"]);
            if let Some(difference) = ocaml::difference(&expected, &tools::output(&mut run)?.stdout) {
                return Err(format!("under {memory}, {difference}").into());
            }
            println!("{memory}: {} lines are the same", expected.lines().count());
        }
        Ok(())
    }
}

/// Compiles the files one by one, so that what the compiler writes goes to `folder` and not beside them.
fn with_ocamlopt(sources: &[PathBuf], folder: &Path) -> Result<String> {
    let mut link = ocaml::ocamlopt()?;
    link.current_dir(folder).args(["-o", "program"]);
    for source in sources {
        let is_interface = source.extension().is_some_and(|extension| extension == "mli");
        let object = format!("{}.{}", tools::stem(source), if is_interface { "cmi" } else { "cmx" });
        tools::output(ocaml::ocamlopt()?.current_dir(folder).args(["-c", "-o", &object]).arg(source))?;
        link.args((!is_interface).then_some(object));
    }
    tools::output(&mut link)?;
    Ok(tools::output(Command::new(folder.join("program")).arg("verbose"))?.stdout)
}
