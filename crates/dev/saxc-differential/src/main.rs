//! Long runs of the differential properties: `cargo xtask generate`.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{fs, panic};

use clap::Parser;
use saxc_differential::{Campaign, Failure, WAYS, Way};

/// Compares the interpreter and compiled code on generated programs
#[derive(Parser)]
#[command(bin_name = "cargo xtask generate")]
struct Arguments {
    /// How many programs to generate
    #[arg(long, default_value_t = 1000)]
    count: u64,
    /// With its number, this determines a program
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// The number of the first program
    #[arg(long, default_value_t = 0)]
    first: u64,
    /// Draw again if a program is longer than this
    #[arg(long, default_value_t = Campaign::default().most_lines)]
    most_lines: usize,
    /// Only this way, as the report names it; may be repeated
    #[arg(long, value_parser = way)]
    way: Vec<Way>,
    /// How many Wasm ways each program goes through
    #[arg(long, default_value_t = Campaign::default().ways_per_program)]
    ways_per_program: usize,
    /// One program in this many also goes through C
    #[arg(long, default_value_t = Campaign::default().c_every, value_parser = clap::value_parser!(u64).range(1..))]
    c_every: u64,
    /// One program in this many also goes through the interpreter of MIR
    #[arg(long, default_value_t = Campaign::default().mir_every, value_parser = clap::value_parser!(u64).range(1..))]
    mir_every: u64,
    /// How many programs to work on at once
    #[arg(long, default_value_t = Campaign::default().threads)]
    threads: usize,
    /// Stop after this many failures
    #[arg(long, default_value_t = 5)]
    most_failures: usize,
    /// How many candidates to try in shrinking a failure
    #[arg(long, default_value_t = Campaign::default().shrink_attempts)]
    shrink_attempts: usize,
    /// The folder for the programs that fail
    #[arg(long, default_value = "target/generated")]
    save: PathBuf,
    /// Print the first program, and run nothing
    #[arg(long)]
    show: bool,
}

fn way(name: &str) -> Result<Way, String> {
    let names = || WAYS.iter().map(|way| way.name()).collect::<Vec<_>>().join(" ");
    WAYS.iter().copied().find(|way| way.name() == name).ok_or_else(|| format!("the ways are: {}", names()))
}

/// A reader such as `head` may stop early.
fn show(text: impl Display) {
    if let Err(error) = write!(io::stdout(), "{text}")
        && error.kind() != io::ErrorKind::BrokenPipe
    {
        eprintln!("error: cannot write the output: {error}");
    }
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let Arguments { seed, first, .. } = arguments;
    let campaign = Campaign {
        seed,
        programs: first..first.saturating_add(arguments.count),
        most_lines: arguments.most_lines,
        ways: if arguments.way.is_empty() { WAYS.to_vec() } else { arguments.way },
        ways_per_program: arguments.ways_per_program,
        c_every: arguments.c_every,
        mir_every: arguments.mir_every,
        threads: arguments.threads,
        most_failures: arguments.most_failures,
        shrink_attempts: arguments.shrink_attempts,
    };
    if arguments.show {
        show(campaign.program(first).source);
        return ExitCode::SUCCESS;
    }

    // Shrinking repeats a panic hundreds of times.
    let (default_hook, has_panicked) = (panic::take_hook(), AtomicBool::new(false));
    panic::set_hook(Box::new(move |panic| {
        if !has_panicked.swap(true, Ordering::Relaxed) {
            default_hook(panic);
        }
    }));
    let has_failed = AtomicBool::new(false);
    let tally = campaign.run(|Failure { number, source, finding }| {
        has_failed.store(true, Ordering::Relaxed);
        let path = arguments.save.join(format!("{seed}-{number}.sax"));
        eprintln!("{} ({} lines): {finding}", path.display(), source.lines().count());
        let comment: String = finding.to_string().lines().map(|line| format!("// {line}\n")).collect();
        if let Err(error) =
            fs::create_dir_all(&arguments.save).and_then(|()| fs::write(&path, comment + &source))
        {
            eprintln!("error: cannot save it: {error}");
        }
    });
    show(tally);
    if has_failed.into_inner() { ExitCode::FAILURE } else { ExitCode::SUCCESS }
}
