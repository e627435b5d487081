//! Lists the files of `stdlib/`, for `src/library.rs` to embed.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=stdlib");
    let mut files = Vec::new();
    for folder in ["stdlib", "stdlib/internal"].into_iter().filter(|folder| Path::new(folder).is_dir()) {
        for entry in fs::read_dir(folder)? {
            if let Some(stem) = entry?.file_name().to_str().and_then(|name| name.strip_suffix(".ml")) {
                files.push((stem[..1].to_uppercase() + &stem[1..], format!("{folder}/{stem}.ml")));
            }
        }
    }
    files.sort();
    let mut list = String::from("&[");
    for (module, path) in files {
        let text = format!("include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {path:?}))");
        write!(list, "File {{ module: {module:?}, path: {path:?}, text: {text} }},")
            .map_err(io::Error::other)?;
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or_else(|| io::Error::other("OUT_DIR is not set"))?);
    fs::write(out.join("library.rs"), list + "]")
}
