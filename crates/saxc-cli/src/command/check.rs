//! `saxc check`.

use std::path::{Path, PathBuf};

use saxc::Options;

use super::flags::Flags;
use super::source::Source;
use super::{Stop, files};

#[derive(clap::Args)]
pub(crate) struct Check {
    /// Each file is a whole program
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    flags: Flags,
}

impl Check {
    pub(super) fn execute(&self) -> Result<u8, Stop> {
        let options = self.flags.options();
        options.validate().map_err(Stop::usage)?;
        let statuses =
            self.files.iter().map(|file| self.check(file, &options).map_or_else(Stop::report, |()| 0));
        Ok(statuses.max().unwrap_or(0))
    }

    fn check(&self, file: &Path, options: &Options) -> Result<(), Stop> {
        let source = Source::read(file)?;
        match self.flags.listing() {
            Some(listing) => files::print(&source.emit(options, listing)?),
            None => saxc::check(&source.program, options).map_err(|error| source.explain(error)),
        }
    }
}
