//! The subcommands.

mod build;
mod check;
mod explain;
mod files;
mod flags;
mod idle;
mod provenance;
mod run;
mod source;
mod stop;

use stop::Stop;

/// Compiles Sax to a standalone WebAssembly module or C file.
#[derive(clap::Parser)]
#[command(name = "saxc", version, after_help = EXIT_STATUSES)]
pub(crate) enum Command {
    /// Check programs without running them
    Check(check::Check),
    /// Compile a program and run it, or run a module that `build` made
    Run(run::Run),
    /// Compile a program to a file
    Build(build::Build),
    /// List what allocates, counts, copies or recurses in the compiled code
    Explain(explain::Explain),
}

const EXIT_STATUSES: &str = "Exit status: 0, 1 for a rejected program or an unreadable file, 2 for wrong \
                             usage, 3 for a failure at run time.";

impl Command {
    /// Returns the exit status, if all that there is to say has been said.
    pub(crate) fn execute(&self) -> Result<u8, Stop> {
        match self {
            Self::Check(check) => check.execute(),
            Self::Run(run) => run.execute(),
            Self::Explain(explain) => explain.execute().map(|()| 0),
            Self::Build(build) => build.execute().map(|()| 0),
        }
    }
}
