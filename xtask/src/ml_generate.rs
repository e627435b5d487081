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

#[derive(clap::Args)]
pub struct MlGenerate {
    /// How many programs to try
    #[arg(long, default_value_t = 100)]
    programs: u64,
    /// The seed of the first; the others follow it
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// How many programs to build together. The batches take the memory models in turn
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u64).range(1..))]
    batch: u64,
    /// How many batches to try at once
    #[arg(long, default_value_t = 2, value_parser = clap::value_parser!(u64).range(1..))]
    jobs: u64,
    #[command(flatten)]
    mini_ml: MiniMl,
}

impl MlGenerate {
    pub fn run(&self) -> Result {
        let mini_ml = self.mini_ml.path()?;
        let next = AtomicU64::new(0);
        let work = || self.try_batches(&mini_ml, &next);
        let failures = thread::scope(|scope| {
            let workers: Vec<_> = (0..self.jobs).map(|_| scope.spawn(work)).collect();
            workers.into_iter().map(|worker| worker.join().expect("a worker panicked")).sum::<Result<u64>>()
        })?;
        if failures > 0 {
            return Err(format!("{failures} of {} batches differ", self.programs.div_ceil(self.batch)).into());
        }
        println!("{} programs from seed {}: no difference", self.programs, self.seed);
        Ok(())
    }

    /// Returns how many differ.
    fn try_batches(&self, mini_ml: &Path, next: &AtomicU64) -> Result<u64> {
        let mut failures = 0;
        loop {
            let start = next.fetch_add(self.batch, Ordering::Relaxed);
            if start >= self.programs {
                return Ok(failures);
            }
            let seeds = self.seed + start..self.seed + self.programs.min(start + self.batch);
            let memory = MEMORY_MODELS[(seeds.start / self.batch) as usize % MEMORY_MODELS.len()];
            let folder = tools::target_folder()?.join(format!("tmp/ml-generate/{}", seeds.start));
            match compare(mini_ml, seeds.clone(), memory, &folder)? {
                None => fs::remove_dir_all(&folder)?,
                Some(difference) => {
                    println!(
                        "FAIL seeds {seeds:?} under {memory}, kept in {}: {difference}",
                        folder.display()
                    );
                    failures += 1;
                }
            }
        }
    }
}

/// A program that OCaml refuses or fails to run is the generator's fault, and so an error.
fn compare(mini_ml: &Path, seeds: Range<u64>, memory: &str, folder: &Path) -> Result<Option<String>> {
    fs::create_dir_all(folder)?;
    let mut files = vec!["prelude.ml".to_owned()];
    fs::write(folder.join(&files[0]), ml_generate::PRELUDE)?;
    for seed in seeds {
        let file = format!("p{seed}.ml");
        fs::write(
            folder.join(&file),
            format!("let () = print_endline {file:?};; {}", ml_generate::program(seed)),
        )?;
        files.push(file);
    }
    let expected = tools::output(ocaml::ocamlopt()?.current_dir(folder).args(["-o", "program"]).args(&files))
        .and_then(|_| tools::output(&mut Command::new(folder.join("program"))))
        .map_err(|error| format!("in {}: {error}", folder.display()))?;
    let mut run = Command::new(mini_ml);
    run.current_dir(folder).args(["run", "--int", "63", "--memory", memory]).args(&files);
    Ok(match tools::output(&mut run) {
        Ok(actual) => ocaml::difference(&expected.stdout, &actual.stdout),
        Err(error) => Some(error.to_string()),
    })
}
