//! The results of a suite, as Markdown.

use std::fmt;

use super::entrant::{Entrant, Timing};
use super::suites::{Goal, Suite};

pub struct Table<'a> {
    pub suite: &'a Suite,
    pub rows: Vec<Row>,
}

pub struct Row {
    pub program: String,
    /// One for each column of the suite.
    pub entrants: Vec<Entrant>,
}

impl Row {
    /// A column's time, relative to another's, if both ran correctly.
    pub fn ratio(&self, column: usize, baseline: usize) -> Option<f64> {
        Some(self.entrants[column].timing()?.best.seconds / self.entrants[baseline].timing()?.best.seconds)
    }
}

impl Table<'_> {
    /// Each with its program.
    fn ratios(&self, column: usize, baseline: usize) -> Vec<(f64, &str)> {
        self.rows
            .iter()
            .filter_map(|row| Some((row.ratio(column, baseline)?, row.program.as_str())))
            .collect()
    }

    pub fn geometric_mean(&self, column: usize, baseline: usize) -> Option<f64> {
        let ratios = self.ratios(column, baseline);
        let total: f64 = ratios.iter().map(|(ratio, _)| ratio.ln()).sum();
        (!ratios.is_empty()).then(|| (total / ratios.len() as f64).exp())
    }

    fn cells(&self) -> Vec<Vec<String>> {
        let headings =
            ["program", "build", "ms", "ratio", "spread", "peak MiB", "compile ms", "module bytes"];
        let mut lines = vec![headings.iter().chain(self.suite.counters).map(ToString::to_string).collect()];
        let optional = |count: Option<u64>| count.map_or(String::new(), |count| count.to_string());
        let milliseconds = |seconds: f64| format!("{:.0}", seconds * 1e3);
        for row in &self.rows {
            for (index, (entrant, column)) in row.entrants.iter().zip(&self.suite.columns).enumerate() {
                let mut line =
                    vec![if index == 0 { row.program.clone() } else { String::new() }, column.label.clone()];
                line.extend(match entrant.timing() {
                    Some(Timing { best, spread, .. }) => [
                        milliseconds(best.seconds),
                        row.ratio(index, 0)
                            .filter(|_| index > 0)
                            .map_or(String::new(), |ratio| format!("{ratio:.2}")),
                        format!("{:.0}%", spread * 100.0),
                        format!("{:.1}", best.peak_resident_bytes as f64 / f64::from(1 << 20)),
                    ],
                    None => ["wrong", "", "", ""].map(String::from),
                });
                line.push(entrant.build_seconds.map_or(String::new(), milliseconds));
                line.push(optional(entrant.module_bytes));
                line.extend(entrant.counters.iter().copied().map(optional));
                line.resize(headings.len() + self.suite.counters.len(), String::new());
                lines.push(line);
            }
        }
        lines
    }

    fn summarise(&self, index: usize, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let column = &self.suite.columns[index];
        self.compare(index, 0, column.goal, f)?;
        if let Some((label, goal)) = column.rival
            && let Some(rival) = self.suite.columns.iter().position(|other| other.label == label)
        {
            self.compare(index, rival, Some(goal), f)?;
        }
        self.judge_memory(index, f)?;
        let idle = self.rows.iter().filter_map(|row| row.entrants[index].timing()?.idle_seconds);
        match idle.min_by(f64::total_cmp) {
            Some(idle) => writeln!(
                f,
                "- {}: each time is less Node's for an empty program, which is {:.0} ms at best",
                column.label,
                idle * 1e3
            ),
            None => Ok(()),
        }
    }

    fn judge_memory(&self, index: usize, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let column = &self.suite.columns[index];
        let counter = self.suite.counters.iter().position(|&name| name == "memory_bytes");
        let used = self.rows.iter().filter_map(|row| *row.entrants[index].counters.get(counter?)?).max();
        let (Some(goal), Some(used)) = (column.most_memory, used) else { return Ok(()) };
        let verdict = if used <= goal { "met" } else { "missed" };
        writeln!(f, "- {}: at most {used} bytes of memory; goal {goal}: {verdict}", column.label)
    }

    fn compare(
        &self,
        index: usize,
        baseline: usize,
        goal: Option<Goal>,
        f: &mut fmt::Formatter<'_>,
    ) -> fmt::Result {
        let ratios = self.ratios(index, baseline);
        let slowest = ratios.iter().max_by(|a, b| a.0.total_cmp(&b.0));
        let (Some(mean), Some(&(worst, program))) = (self.geometric_mean(index, baseline), slowest) else {
            return Ok(());
        };
        let [label, baseline] = [index, baseline].map(|index| &self.suite.columns[index].label);
        write!(f, "- {label} / {baseline}: geometric mean {mean:.2}, worst {worst:.2} ({program})")?;
        if ratios.len() < self.rows.len() {
            write!(f, ", on the {} programs that both run correctly", ratios.len())?;
        }
        if let Some(goal) = goal {
            let is_met = mean <= goal.mean && goal.worst.is_none_or(|bound| worst <= bound);
            let bound = goal.worst.map_or(String::new(), |bound| format!(" and {bound:.2}"));
            write!(f, "; goal {:.2}{bound}: {}", goal.mean, if is_met { "met" } else { "missed" })?;
        }
        writeln!(f)
    }
}

impl fmt::Display for Table<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "\n### {}\n", self.suite.title)?;
        let mut lines = self.cells();
        let width = |column: usize| lines.iter().map(|line| line[column].len()).fold(3, usize::max);
        let widths: Vec<usize> = (0..lines[0].len()).map(width).collect();
        let is_text = |column: usize| column < 2;
        let rule = |(column, &width): (usize, &usize)| {
            format!("{:->width$}", if is_text(column) { "" } else { ":" })
        };
        lines.insert(1, widths.iter().enumerate().map(rule).collect());
        for line in lines {
            for (column, (cell, &width)) in line.iter().zip(&widths).enumerate() {
                if is_text(column) { write!(f, "| {cell:width$} ")? } else { write!(f, "| {cell:>width$} ")? }
            }
            writeln!(f, "|")?;
        }
        writeln!(f)?;
        (1..self.suite.columns.len()).try_for_each(|index| self.summarise(index, f))
    }
}
