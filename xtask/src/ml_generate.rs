//! `cargo xtask ml-generate`: mini-ml against `ocamlopt`, on generated programs.
//!
//! Starting the compilers costs more than a program does, so a batch of programs is built as the files of one.

use std::ops::Range;
use std::path::Path;
use std::process::Command;
use std::sync::atomic::{AtomicU64, Ordering};
use std::{fs, thread};

use crate::Result;
use crate::ocaml::{self, MiniMl};
use crate::tools::{self, MEMORY_MODELS};

const PRELUDE: &str = "prelude.ml";

#[derive(clap::Args)]
pub struct MlGenerate {
    /// How many programs to try
    #[arg(long, default_value_t = 100)]
    programs: u64,
    /// The seed of the first; the others follow it
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// How many programs to build together. The batches take the memory models in turn
    #[arg(long, default_value_t = 10, value_parser = clap::value_parser!(u64).range(1..))]
    batch: u64,
    /// How many batches to try at once
    #[arg(long, default_value_t = 2, value_parser = clap::value_parser!(u64).range(1..))]
    jobs: u64,
    #[command(flatten)]
    mini_ml: MiniMl,
}

/// What the workers share.
#[derive(Default)]
struct Tally {
    next: AtomicU64,
    agreeing: AtomicU64,
    left_out: AtomicU64,
    failed_batches: AtomicU64,
}

impl MlGenerate {
    pub fn run(&self) -> Result {
        ocaml::ocamlopt()?;
        let (mini_ml, tally) = (self.mini_ml.path()?, Tally::default());
        thread::scope(|scope| {
            let workers: Vec<_> =
                (0..self.jobs).map(|_| scope.spawn(|| self.work(&mini_ml, &tally))).collect();
            workers.into_iter().try_for_each(|worker| worker.join().expect("a worker panicked"))
        })?;
        let [agreeing, left_out] = [tally.agreeing, tally.left_out].map(AtomicU64::into_inner);
        println!("{agreeing} programs agree, and {left_out} are left out because they crash ocamlopt");
        match tally.failed_batches.into_inner() {
            0 => Ok(()),
            failures => Err(format!("{failures} batches failed").into()),
        }
    }

    fn work(&self, mini_ml: &Path, tally: &Tally) -> Result {
        loop {
            let start = tally.next.fetch_add(self.batch, Ordering::Relaxed);
            if start >= self.programs {
                return Ok(());
            }
            let seeds = self.seed + start..self.seed + self.programs.min(start + self.batch);
            let memory = MEMORY_MODELS[(seeds.start / self.batch) as usize % MEMORY_MODELS.len()];
            let folder = tools::target_folder()?.join(format!("tmp/ml-generate/{}", seeds.start));
            match compare(mini_ml, seeds.clone(), memory, &folder) {
                Ok(compared) => {
                    tally.agreeing.fetch_add(compared, Ordering::Relaxed);
                    tally.left_out.fetch_add(seeds.end - seeds.start - compared, Ordering::Relaxed);
                    fs::remove_dir_all(&folder)?;
                }
                Err(error) => {
                    println!("FAIL seeds {seeds:?} under {memory}, kept in {}: {error}", folder.display());
                    tally.failed_batches.fetch_add(1, Ordering::Relaxed);
                }
            }
        }
    }
}

/// Returns how many programs it compared.
fn compare(mini_ml: &Path, seeds: Range<u64>, memory: &str, folder: &Path) -> Result<u64> {
    let _ = fs::remove_dir_all(folder);
    fs::create_dir_all(folder)?;
    fs::write(folder.join(PRELUDE), ml_generate::PRELUDE)?;
    let mut files = Vec::new();
    for seed in seeds {
        let file = format!("p{seed}.ml");
        fs::write(
            folder.join(&file),
            format!("let () = print_endline {file:?};; {}", ml_generate::program(seed)),
        )?;
        files.push(file);
    }
    let expected = with_ocamlopt(&mut files, folder)?;
    let mut run = Command::new(mini_ml);
    run.current_dir(folder).args(["run", "--int", "63", "--memory", memory, PRELUDE]).args(&files);
    match ocaml::difference(&expected, &tools::output(&mut run)?.stdout) {
        Some(difference) => Err(difference.into()),
        None => Ok(files.len() as u64),
    }
}

/// Drops the files on which the compiler itself crashes, as OCaml 4.13's does on some patterns.
fn with_ocamlopt(files: &mut Vec<String>, folder: &Path) -> Result<String> {
    while let Err(error) =
        tools::output(ocaml::ocamlopt()?.current_dir(folder).args(["-o", "program", PRELUDE]).args(&*files))
    {
        let culprit = files.iter().position(|file| !folder.join(file).with_extension("cmx").exists());
        match culprit.filter(|_| error.to_string().contains(">> Fatal error")) {
            Some(culprit) => files.remove(culprit),
            None => return Err(error),
        };
    }
    Ok(tools::output(&mut Command::new(folder.join("program")))?.stdout)
}
