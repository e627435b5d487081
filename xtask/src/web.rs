//! `cargo xtask web`: the web example, and `wasm-gc` builds of the end-to-end tests, in headless Chromium.
//!
//! For another folder of programs, there is `cargo xtask conform --memory wasm-gc`.

mod browser;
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
        programs::check(&saxc, &site)
    }
}

fn build_example(saxc: &Path, folder: &Path, model: &str) -> Result {
    let example = tools::workspace().join("examples/web");
    fs::create_dir_all(folder)?;
    fs::copy(example.join("index.html"), folder.join("index.html"))?;
    let mut build = Command::new(saxc);
    build.arg("build").arg(example.join("primes.sax")).args(["--loader", "--memory", model, "-o"]);
    tools::output(build.arg(folder.join("primes.wasm"))).map(drop)
}
