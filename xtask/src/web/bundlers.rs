//! The loader, bundled by each of the common bundlers and run in the browser.

use std::fs;
use std::path::Path;
use std::process::Command;

use super::browser::Site;
use crate::{Result, tools};

const PACKAGES: [&str; 4] = ["esbuild@0.25", "vite@6", "webpack@5", "webpack-cli@6"];

/// Each leaves `main.mjs` in the folder of its name. Vite puts a small module inside that, and a large one beside it.
const BUNDLERS: [(&str, &str); 4] = [
    ("esbuild", "esbuild main.mjs --bundle --minify --format=esm --outfile=../esbuild/main.mjs"),
    ("vite", "vite build --outDir ../vite --assetsInlineLimit 0"),
    ("vite-inline", "vite build --outDir ../vite-inline --assetsInlineLimit 1000000"),
    ("webpack", "webpack --fail-on-warnings"),
];

const FILES: [(&str, &str); 4] = [
    ("package.json", r#"{ "private": true }"#),
    (
        "main.mjs",
        r#"import { load } from "./primes.mjs";
        globalThis.loading = load().then(({ exports }) => exports.describe(exports.sieve(10)));"#,
    ),
    (
        "vite.config.mjs",
        r#"export default { base: "./", build: { rollupOptions: { input: "main.mjs", output: { entryFileNames: "main.mjs" } } } };"#,
    ),
    (
        "webpack.config.js",
        r#"module.exports = { mode: "production", entry: "./main.mjs", experiments: { outputModule: true },
            output: { path: require("path").resolve("../webpack"), filename: "main.mjs", module: true } };"#,
    ),
];

const JOB: &str = "export default async (name) => (await import(`./${name}/main.mjs`), globalThis.loading);";

pub fn check(saxc: &Path, site: &Site) -> Result {
    let project = site.root.join("project");
    super::build_example(saxc, &project, "rc")?;
    for (name, text) in FILES {
        fs::write(project.join(name), text)?;
    }
    let mut npm = Command::new("npm");
    tools::output(npm.current_dir(&project).args(["install", "--no-audit", "--no-fund"]).args(PACKAGES))?;
    for (name, line) in BUNDLERS {
        let (tool, args) = line.split_once(' ').expect("a bundler has arguments");
        let mut bundler = Command::new(project.join("node_modules/.bin").join(tool));
        let printed = tools::output(bundler.current_dir(&project).args(args.split(' ')))?;
        let bundle = tools::read(&site.root.join(name).join("main.mjs"))?;
        if printed.stderr.to_lowercase().contains("warn")
            || bundle.contains("node:")
            || bundle.contains("file://")
        {
            return Err(format!(
                "{name} warns, or its bundle names a file or a module of Node's: {}",
                printed.stderr
            )
            .into());
        }
    }
    // esbuild leaves a URL as it is, and copies nothing.
    fs::copy(project.join("primes.wasm"), site.root.join("esbuild/primes.wasm"))?;

    let names = BUNDLERS.map(|(name, _)| name.to_owned());
    for (name, shown) in names.iter().zip(site.run(JOB, &names)?) {
        if shown != "4 primes up to 10; the last is 7" {
            return Err(format!("bundled by {name}, the example gives: {shown}").into());
        }
        println!("ok: bundled by {name}");
    }
    Ok(())
}
