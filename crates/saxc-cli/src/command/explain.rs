//! `saxc explain`.

use std::path::PathBuf;

use super::flags::Flags;
use super::source::Source;
use super::{Stop, files};

#[derive(clap::Args)]
pub(crate) struct Explain {
    /// The program
    file: PathBuf,
    /// List the values that cost nothing too
    #[arg(long)]
    every_site: bool,
    #[command(flatten)]
    flags: Flags,
}

impl Explain {
    pub(super) fn execute(&self) -> Result<(), Stop> {
        let options = self.flags.options();
        options.validate().map_err(Stop::usage)?;
        let source = Source::read(&self.file)?;
        if let Some(listing) = self.flags.listing() {
            return files::print(&source.emit(&options, listing)?);
        }
        let remarks = saxc::explain(&source.program, &options).map_err(|error| source.explain(error))?;
        let lines = remarks.iter().filter(|remark| self.every_site || !remark.finding.is_free()).filter_map(
            |remark| {
                let place = source.sources.location(remark.span)?;
                Some(format!("{}:{}:{}: {remark}\n", self.file.display(), place.line, place.column))
            },
        );
        files::print(&lines.collect::<String>())
    }
}
