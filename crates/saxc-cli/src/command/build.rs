//! `saxc build`.

use std::fs;
use std::path::{Path, PathBuf};

use saxc::{Output, Target};

use super::flags::{Flags, one_of};
use super::source::Source;
use super::{Stop, files, provenance};

#[derive(clap::Args)]
pub(crate) struct Build {
    /// The program
    file: PathBuf,
    /// Where to write; an existing file is replaced only if all goes well
    #[arg(short, long, value_name = "OUT", required_unless_present_any = ["emit", "emit_after"])]
    output: Option<PathBuf>,
    /// A WASI module, or a C file with a header (`.h`) beside it if there are exports or imports
    #[arg(long, default_value_t = Target::Wasm, value_parser = one_of(Target::ALL, Target::name))]
    target: Target,
    /// Also write an ES module that loads OUT (`.mjs`), and its TypeScript declarations (`.d.mts`)
    #[arg(long)]
    loader: bool,
    /// What the names in the C header start with, so that several libraries can be linked together [default: sax]
    #[arg(long, value_name = "NAME")]
    prefix: Option<String>,
    #[command(flatten)]
    flags: Flags,
}

impl Build {
    pub(super) fn execute(&self) -> Result<(), Stop> {
        let options = self.flags.options().target(self.target).c_prefix(self.prefix.clone());
        let options = options.loader(self.loader).module_file(self.module_file()?);
        options.validate().map_err(Stop::usage)?;
        let source = Source::read(&self.file)?;
        let outputs = match (self.flags.listing(), &self.output) {
            (Some(listing), None) => return files::print(&source.emit(&options, listing)?),
            (Some(listing), Some(path)) => vec![(path.clone(), source.emit(&options, listing)?.into_bytes())],
            (None, Some(path)) => self.name_files(source.compile(&options, &self.flags)?, path),
            (None, None) => unreachable!("the parser requires one of the two"),
        };
        // The process is about to end, which frees the syntax faster.
        std::mem::forget(source);
        self.check_distinct(&outputs)?;
        files::write_all(&outputs)
    }

    fn module_file(&self) -> Result<Option<String>, Stop> {
        let Some(name) = self
            .output
            .as_deref()
            .and_then(Path::file_name)
            .filter(|_| self.loader || self.flags.has_places())
        else {
            return Ok(None);
        };
        let name = name
            .to_str()
            .ok_or_else(|| Stop::usage("a loader or a source map needs the module's name to be UTF-8"))?;
        Ok(Some(name.to_owned()))
    }

    fn name_files(&self, mut output: Output, path: &Path) -> Vec<(PathBuf, Vec<u8>)> {
        if self.target == Target::Wasm {
            provenance::record(&mut output.bytes, &self.flags.built_in());
        }
        let mut files = vec![(path.to_owned(), output.bytes)];
        files.extend(output.source_map.map(|map| (path.with_added_extension("map"), map.into())));
        let mut beside = |extension, text: String| files.push((path.with_extension(extension), text.into()));
        if let Some(header) = output.header {
            beside("h", header);
        }
        if let Some(loader) = output.loader {
            beside("mjs", loader.javascript);
            beside("d.mts", loader.declarations);
        }
        files
    }

    fn check_distinct(&self, outputs: &[(PathBuf, Vec<u8>)]) -> Result<(), Stop> {
        let identity = |path: &Path| fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let mut taken = vec![identity(&self.file)];
        for (path, _) in outputs {
            if taken.contains(&identity(path)) {
                let path = path.display();
                return Err(Stop::usage(format!(
                    "writing {path} would overwrite the source or another output"
                )));
            }
            taken.push(identity(path));
        }
        Ok(())
    }
}
