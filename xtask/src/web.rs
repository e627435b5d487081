//! `cargo xtask web`: the web example, its bundles, and `wasm-gc` builds of the end-to-end tests, in headless Chromium.
//!
//! For another folder of programs, there is `cargo xtask conform --memory wasm-gc`.

mod browser;
mod bundlers;
mod programs;

use std::fs;
use std::path::Path;
use std::process::Command;

use self::browser::Site;
use crate::{Result, tools};

/// What the example shows at first, once it is given a number, and once it is given a bad one.
const EXAMPLE_SHOWS: &str = "25 primes up to 100; the last is 97\n\
                             1229 primes up to 10000; the last is 9973\n\
                             The limit must be at least 2\n\
                             4 primes up to 10; the last is 7";

#[derive(clap::Args)]
pub struct Web {
    /// Only serve the example, for a browser of your own
    #[arg(long)]
    serve: bool,
    /// Check only the example and its bundles
    #[arg(long, conflicts_with = "serve")]
    example: bool,
}

impl Web {
    pub fn run(&self) -> Result {
        let (saxc, scratch) = (tools::build("saxc", false)?, tools::Scratch::new()?);
        let site = Site::serve(&scratch.0)?;
        for model in tools::MEMORY_MODELS {
            build_example(&saxc, &scratch.0.join(model), model)?;
            println!("{model}: {}", site.url(&format!("{model}/index.html")));
        }
        if self.serve {
            loop {
                std::thread::park();
            }
        }
        let shown = site.run(include_str!("web/example.mjs"), &tools::MEMORY_MODELS.map(String::from))?;
        for (model, shown) in tools::MEMORY_MODELS.into_iter().zip(shown) {
            if shown != EXAMPLE_SHOWS {
                return Err(format!("under {model}, the example shows:\n{shown}").into());
            }
            println!("ok: the example under {model}");
        }
        bundlers::check(&saxc, &site)?;
        check_longest_array(&saxc, &site)?;
        check_source_map(&site)?;
        if self.example { Ok(()) } else { programs::check(&saxc, &site) }
    }
}

/// V8 allows a Wasm GC array fewer elements than Sax does.
fn check_longest_array(saxc: &Path, site: &Site) -> Result {
    let text = "proc main (d : buffer[f64]) =
        cut n : int write n 268435455 cut x : f64 write x 1.0 call _buffer_new_ d n x";
    fs::write(site.root.join("longest.sax"), text)?;
    let flags = ["build", "longest.sax", "--loader", "--memory", "wasm-gc", "-o", "longest.wasm"];
    tools::output(Command::new(saxc).current_dir(&site.root).args(flags))?;
    match &site.run(include_str!("web/command.mjs"), &["longest".into()])?[0] {
        report if report.ends_with("error: out of memory\n") => println!("ok: too long an array"),
        report => return Err(format!("too long an array gives: {report}").into()),
    }
    Ok(())
}

fn check_source_map(site: &Site) -> Result {
    let text = "let rec dive n =\n  let m = n + 1 in\n  if m = 0 then 1\n  else m / dive m\n\nlet () = print_int (dive 0)\n";
    fs::write(site.root.join("deep.ml"), text)?;
    let flags = ["build", "deep.ml", "-g", "--loader", "-o", "deep.wasm"];
    tools::output(Command::new(tools::build("mini-ml", false)?).current_dir(&site.root).args(flags))?;
    match &site.run(include_str!("web/source_map.mjs"), &["deep".into()])?[0][..] {
        "deep.ml:4: else m / dive m" => println!("ok: the source map"),
        lines => return Err(format!("through the source map, the trap is at: {lines}").into()),
    }
    Ok(())
}

fn build_example(saxc: &Path, folder: &Path, model: &str) -> Result {
    let example = tools::workspace().join("examples/web");
    fs::create_dir_all(folder)?;
    fs::copy(example.join("index.html"), folder.join("index.html"))?;
    let mut build = Command::new(saxc);
    build.arg("build").arg(example.join("primes.sax")).args(["--loader", "--memory", model, "-o"]);
    tools::output(build.arg(folder.join("primes.wasm"))).map(drop)
}
