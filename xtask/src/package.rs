//! `cargo xtask package`: saxc as someone outside the checkout gets it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::{Result, tools};

const EXAMPLE: &str = "examples/bench/linear/fib";

#[derive(clap::Args)]
pub struct Package {
    /// Build without optimisation, which is several times quicker
    #[arg(long)]
    debug: bool,
}

impl Package {
    pub fn run(&self) -> Result {
        // Not under `target`, where Cargo would find the workspace and its settings.
        let outside = tempfile::tempdir()?;
        let outside = outside.path();
        let patch = self.unpack_crates(outside)?;

        let mut install = self.install(outside, "from-packages")?;
        succeed(install.arg("--config").arg(&patch).arg("--path").arg(unpacked(outside, "saxc-cli")))?;
        let saxc = outside.join("from-packages/bin/saxc");
        run_example(&saxc)?;
        println!("ok: installed from the packages");

        let module = self.build_in_new_crate(outside, &patch)?;
        expect(Command::new(&saxc).arg("run").arg(module), "value main = 2432902008176640000\n")?;
        println!("ok: a new crate builds a module");

        let repository = outside.join("saxc.git");
        succeed(
            Command::new("git").args(["clone", "--quiet", "--bare"]).arg(tools::workspace()).arg(&repository),
        )?;
        let url = format!("file://{}", repository.display());
        succeed(self.install(outside, "from-git")?.args(["--git", &url, "saxc-cli"]))?;
        run_example(&outside.join("from-git/bin/saxc"))?;
        println!("ok: installed from the last commit");
        Ok(())
    }

    /// All builds share one target folder and one profile, so that Wasmtime is compiled once.
    fn cargo(&self, folder: &Path, subcommand: &str) -> Result<Command> {
        let mut cargo = tools::cargo();
        cargo.current_dir(folder).env("CARGO_TARGET_DIR", target()?).arg(subcommand);
        for profile in ["profile.dev", "profile.dev.package.\"*\""] {
            for setting in ["opt-level=0", "debug=false", "debug-assertions=false", "overflow-checks=false"] {
                cargo.args(["--config", &format!("{profile}.{setting}")]);
            }
        }
        Ok(cargo)
    }

    fn install(&self, outside: &Path, root: &str) -> Result<Command> {
        let mut cargo = self.cargo(outside, "install")?;
        // The lock file spares Cargo a search for versions of Wasmtime and cranelift-entity that agree.
        cargo.args(["--locked", "--root", root]).args(self.debug.then_some("--debug"));
        Ok(cargo)
    }

    /// Packages and unpacks every crate. Returns a Cargo configuration that puts them in the registry's place.
    fn unpack_crates(&self, outside: &Path) -> Result<PathBuf> {
        const UNPUBLISHED: [&str; 6] =
            ["xtask", "mini-scheme", "ml-generate", "saxc-bench", "saxc-differential", "saxc-generate"];
        // The builds that follow are the verification.
        let flags = ["--workspace", "--no-verify", "--allow-dirty"];
        let excluded = UNPUBLISHED.into_iter().flat_map(|name| ["--exclude", name]);
        succeed(self.cargo(tools::workspace(), "package")?.args(flags).args(excluded))?;
        let mut patch = String::from("[patch.crates-io]\n");
        for entry in fs::read_dir(tools::workspace().join("crates"))? {
            let name = entry?.file_name().to_string_lossy().into_owned();
            if name == "dev" {
                continue;
            }
            let archive = target()?.join(format!("package/{name}-{}.crate", env!("CARGO_PKG_VERSION")));
            succeed(Command::new("tar").current_dir(outside).arg("-xzf").arg(archive))?;
            patch += &format!("{name} = {{ path = {:?} }}\n", unpacked(outside, &name));
        }
        fs::write(outside.join("patch.toml"), patch)?;
        Ok(outside.join("patch.toml"))
    }

    fn build_in_new_crate(&self, outside: &Path, patch: &Path) -> Result<PathBuf> {
        let folder = outside.join("embedder");
        fs::create_dir_all(folder.join("src"))?;
        let version = env!("CARGO_PKG_VERSION");
        let manifest = format!(
            "[package]\nname = \"embedder\"\nedition = \"2024\"\n\n[dependencies]\nsaxc = \"{version}\"\n"
        );
        fs::write(folder.join("Cargo.toml"), manifest)?;
        fs::copy(unpacked(outside, "saxc").join("examples/factorial.rs"), folder.join("src/main.rs"))?;
        succeed(self.cargo(&folder, "run")?.arg("--config").arg(patch).args(["--", "factorial.wasm"]))?;
        Ok(folder.join("factorial.wasm"))
    }
}

fn target() -> Result<PathBuf> {
    Ok(tools::target_folder()?.join("outside"))
}

fn unpacked(outside: &Path, name: &str) -> PathBuf {
    outside.join(format!("{name}-{}", env!("CARGO_PKG_VERSION")))
}

/// Runs a command that shows its own progress.
fn succeed(command: &mut Command) -> Result {
    if command.status()?.success() { Ok(()) } else { Err(format!("{command:?} failed").into()) }
}

fn run_example(saxc: &Path) -> Result {
    let example = tools::workspace().join(EXAMPLE);
    expect(
        Command::new(saxc).arg("run").arg(example.with_extension("sax")),
        &tools::read(&example.with_extension("val"))?,
    )
}

fn expect(command: &mut Command, expected: &str) -> Result {
    let found = tools::output(command)?.stdout;
    if found == expected { Ok(()) } else { Err(format!("expected {expected:?}, found {found:?}").into()) }
}
