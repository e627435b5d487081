//! `cargo xtask bench`: whole processes, in turn with their peers.

mod chart;
mod entrant;
mod report;
mod suites;

use std::fs;
use std::path::{Path, PathBuf};

use crate::Result;
use crate::tools::{self, Scratch};
use entrant::{Entrant, Workshop};
use report::{Row, Table};
use suites::{Column, Engine, How, Suite};

#[derive(clap::Args)]
#[command(after_help = suites::help())]
pub struct Bench {
    /// `SUITE`, `SUITE/PROGRAM` or `PROGRAM`; all of them if there is none
    filters: Vec<String>,
    /// Keep the best of this many runs
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Time Sax programs as modules that were built beforehand, and not from their source
    #[arg(long)]
    built: bool,
    /// Use the debug builds of our commands, which compile slowly but make the same modules
    #[arg(long)]
    debug: bool,
    /// Also time the built module under Node
    #[arg(long)]
    node: bool,
    /// Also time the C target, compiled beforehand with `cc -O2`
    #[arg(long)]
    c: bool,
    /// Also time the module that Binaryen's `wasm-opt -O3` makes of ours, built beforehand
    #[arg(long)]
    wasm_opt: bool,
    /// Leave out the column with this label, as in `--without js_of_ocaml`; may be repeated
    #[arg(long, value_name = "LABEL")]
    without: Vec<String>,
    /// Also time it with these flags added, as in `--with="--no-reuse"`; may be repeated
    #[arg(long, value_name = "FLAGS", allow_hyphen_values = true)]
    with: Vec<String>,
    /// Draw the first suite's ratios as an SVG file
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
}

impl Bench {
    pub fn run(&self) -> Result {
        let mut chosen = Vec::new();
        for mut suite in suites::all() {
            let mut programs = suite.programs()?;
            programs.retain(|program| self.selects(&suite, &tools::stem(program)));
            if !programs.is_empty() {
                self.add_columns(&mut suite);
                if suite.columns.len() < 2 {
                    return Err(format!("`--without` leaves nothing to compare in {}", suite.name).into());
                }
                chosen.push((suite, programs));
            }
        }
        if chosen.is_empty() {
            return Err("no benchmark has such a name; `--help` lists the suites".into());
        }
        let build_if = |binary, is_used_by: fn(&How) -> bool| {
            let mut columns = chosen.iter().flat_map(|(suite, _)| &suite.columns);
            if columns.any(|column| is_used_by(&column.how)) {
                tools::build(binary, !self.debug)
            } else {
                Ok(PathBuf::new())
            }
        };
        let workshop = Workshop {
            saxc: tools::build("saxc", !self.debug)?,
            runs_built: self.built,
            mini_ml: build_if("mini-ml", |how| matches!(how, How::MiniMl | How::MiniMlBuilt { .. }))?,
            mini_scheme: build_if("mini-scheme", |how| matches!(how, How::MiniScheme))?,
            scratch: Scratch::new()?,
        };

        let mut failures = 0;
        for (index, (suite, programs)) in chosen.iter().enumerate() {
            let mut table = Table { suite, rows: Vec::new() };
            for (done, program) in programs.iter().enumerate() {
                let name = tools::stem(program);
                eprintln!("[{}/{}] {}/{name}", done + 1, programs.len(), suite.name);
                match self.measure(&workshop, suite, program) {
                    Ok(row) => table.rows.push(row),
                    Err(error) => {
                        println!("FAIL {}/{name}: {error}", suite.name);
                        failures += 1;
                    }
                }
            }
            println!("{table}");
            if let Some(path) = self.chart.as_ref().filter(|_| index == 0) {
                fs::write(path, chart::draw(&table))?;
            }
        }
        if failures == 0 { Ok(()) } else { Err(format!("{failures} benchmarks failed").into()) }
    }

    fn selects(&self, suite: &Suite, program: &str) -> bool {
        let names = [suite.name, program, &format!("{}/{program}", suite.name)];
        self.filters.is_empty() || self.filters.iter().any(|filter| names.contains(&filter.as_str()))
    }

    /// The extra columns vary the suite's subject, which is its second column.
    fn add_columns(&self, suite: &mut Suite) {
        let engines = [
            (self.node, "Node", Engine::Node),
            (self.c, "C", Engine::C),
            (self.wasm_opt, "wasm-opt", Engine::Binaryen),
        ];
        let engines = engines
            .into_iter()
            .filter(|&(is_wanted, ..)| is_wanted)
            .map(|(_, label, engine)| (label, "", engine));
        let flags = self.with.iter().map(|extra| (extra.as_str(), extra.as_str(), Engine::Wasmtime));
        for (label, extra, engine) in engines.chain(flags) {
            if suite.columns.iter().all(|column| column.label != label) {
                let how = suite.columns[1].how.varied(extra, engine);
                suite.columns.extend(how.map(|how| suites::column(label, how)));
            }
        }
        suite.columns.retain(|column| !self.without.contains(&column.label));
    }

    /// The entrants take turns, so that a slow spell of the machine falls on all of them.
    fn measure(&self, workshop: &Workshop, suite: &Suite, program: &Path) -> Result<Row> {
        let expected = tools::read(&program.with_extension(suite.result_extension))?;
        let blame = |column: &Column, error| format!("{}: {error}", column.label);
        let mut entrants: Vec<Entrant> = Vec::new();
        for column in &suite.columns {
            let entrant = workshop.prepare(program, &column.how, suite.counters, entrants.len());
            entrants.push(entrant.map_err(|error| blame(column, error))?);
        }
        let input = workshop.scratch.0.join("input");
        fs::write(&input, (suite.input)())?;
        for _ in 0..self.runs {
            for (entrant, column) in entrants.iter_mut().zip(&suite.columns) {
                entrant.run(&input, &expected).map_err(|error| blame(column, error))?;
            }
        }
        Ok(Row { program: tools::stem(program), entrants })
    }
}
