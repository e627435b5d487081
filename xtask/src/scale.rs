//! `cargo xtask scale`: the whole of `saxc run` on generated programs of two sizes.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use saxc_bench::{SHAPES, Shape};

use crate::Result;
use crate::stopwatch::{self, Sample};
use crate::tools::{self, MEMORY_MODELS, Scratch};

/// Ten times the input must take less than this many times the time, and the memory.
const MOST_GROWTH: f64 = 15.0;

/// The goal for text to optimised Wasm. It depends on the machine, so missing it is no failure.
const LINES_PER_SECOND: f64 = 200_000.0;

#[derive(clap::Args)]
pub struct Scale {
    /// Only the shapes whose names contain one of these
    filters: Vec<String>,
    /// Only this memory model
    #[arg(long, value_name = "MODEL", value_parser = MEMORY_MODELS)]
    memory: Option<String>,
    /// Only this level of optimisation
    #[arg(short = 'O', value_name = "LEVEL", value_parser = ["0", "1"])]
    level: Option<String>,
    /// Keep the fastest of this many runs
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
}

/// A generated program in a file.
struct Input {
    path: PathBuf,
    prints: String,
}

impl Input {
    fn new(folder: &Path, shape: &Shape, size: usize) -> Result<Self> {
        let (path, generated) = (folder.join(format!("{size}.sax")), (shape.generate)(size));
        fs::write(&path, generated.text)?;
        Ok(Self { path, prints: generated.prints })
    }
}

impl Scale {
    pub fn run(&self) -> Result {
        let wanted = |name: &str| self.filters.is_empty() || self.filters.iter().any(|it| name.contains(it));
        let shapes: Vec<&Shape> = SHAPES.iter().filter(|shape| wanted(shape.name)).collect();
        if shapes.is_empty() {
            let names: Vec<&str> = SHAPES.iter().map(|shape| shape.name).collect();
            return Err(format!("no shape matches; there are {}", names.join(", ")).into());
        }
        let (saxc, scratch) = (tools::build("saxc", true)?, Scratch::new()?);
        if wanted("realistic") {
            self.report_speed(&saxc, &scratch.0)?;
        }
        println!("Growth is from a tenth of the size, and must stay below {MOST_GROWTH}.\n");
        println!("| shape           |   size | model   | level | seconds | growth |   MiB | growth |");
        println!("|-----------------|-------:|---------|-------|--------:|-------:|------:|-------:|");
        let mut misses = 0;
        for shape in shapes {
            misses += self.report_growth(&saxc, &scratch.0, shape)?;
        }
        if misses > 0 { Err(format!("{misses} runs failed or grew too fast").into()) } else { Ok(()) }
    }

    fn report_speed(&self, saxc: &Path, folder: &Path) -> Result {
        let (source, text) = (folder.join("speed.sax"), saxc_bench::realistic(100_000).text);
        fs::write(&source, &text)?;
        let mut command = Command::new(saxc);
        command.arg("build").arg(&source).arg("-o").arg(folder.join("speed.wasm"));
        let speed = text.lines().count() as f64 / self.fastest(&mut command, "")?.seconds;
        println!("Text to optimised Wasm: {speed:.0} lines a second. The goal is {LINES_PER_SECOND}.\n");
        Ok(())
    }

    /// Returns how many of its rows miss the target.
    fn report_growth(&self, saxc: &Path, folder: &Path, shape: &Shape) -> Result<usize> {
        let Shape { name, full_size, .. } = *shape;
        let (small, large) =
            (Input::new(folder, shape, full_size / 10)?, Input::new(folder, shape, full_size)?);
        let mut misses = 0;
        for model in chosen(&MEMORY_MODELS, self.memory.as_deref()) {
            for level in chosen(&["1", "0"], self.level.as_deref()) {
                let measure = |input: &Input| {
                    let mut command = Command::new(saxc);
                    command.args(["run", "--memory", model, "-O", level]).arg(&input.path);
                    self.fastest(&mut command, &input.prints)
                };
                let (row, holds) = match measure(&small).and_then(|small| Ok((small, measure(&large)?))) {
                    Ok((small, large)) => compare(small, large),
                    Err(error) => (error.to_string(), false),
                };
                let verdict = if holds { "" } else { " MISSED" };
                println!("| {name:15} | {full_size:6} | {model:7} | -O{level}   | {row} |{verdict}");
                misses += usize::from(!holds);
            }
        }
        Ok(misses)
    }

    fn fastest(&self, command: &mut Command, prints: &str) -> Result<Sample> {
        let mut samples = Vec::new();
        for _ in 0..self.runs {
            let (sample, stdout) = stopwatch::time(command)?;
            if stdout != prints {
                return Err("printed the wrong result".into());
            }
            samples.push(sample);
        }
        Ok(samples.into_iter().min_by(|a, b| a.seconds.total_cmp(&b.seconds)).expect("there is a run"))
    }
}

fn chosen<'a>(all: &'a [&'a str], only: Option<&'a str>) -> impl Iterator<Item = &'a str> {
    all.iter().copied().filter(move |&choice| only.is_none_or(|only| only == choice))
}

/// The figures of a row, and whether they meet the target.
fn compare(small: Sample, large: Sample) -> (String, bool) {
    let time = large.seconds / small.seconds;
    let memory = large.peak_resident_bytes as f64 / small.peak_resident_bytes as f64;
    let row =
        format!("{:7.2} | {time:6.1} | {:5} | {memory:6.1}", large.seconds, large.peak_resident_bytes >> 20);
    (row, time.max(memory) < MOST_GROWTH)
}
