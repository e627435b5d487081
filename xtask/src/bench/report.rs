//! The results of a suite, as Markdown.

use std::fmt;

use super::entrant::Entrant;
use super::suites::Suite;
use crate::stopwatch::Sample;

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
    fn best(&self, column: usize) -> Sample {
        self.entrants[column].best.expect("there is at least one run")
    }

    /// A column's time, relative to the baseline's.
    pub fn ratio(&self, column: usize) -> f64 {
        self.best(column).seconds / self.best(0).seconds
    }
}

impl Table<'_> {
    pub fn geometric_mean(&self, column: usize) -> f64 {
        (self.rows.iter().map(|row| row.ratio(column).ln()).sum::<f64>() / self.rows.len() as f64).exp()
    }

    fn cells(&self) -> Vec<Vec<String>> {
        let headings = ["program", "build", "ms", "ratio", "peak MiB", "module bytes"];
        let mut lines = vec![headings.iter().chain(self.suite.counters).map(ToString::to_string).collect()];
        let optional = |count: Option<u64>| count.map_or(String::new(), |count| count.to_string());
        for row in &self.rows {
            for (index, (entrant, column)) in row.entrants.iter().zip(&self.suite.columns).enumerate() {
                let mut line = vec![
                    if index == 0 { row.program.clone() } else { String::new() },
                    column.label.clone(),
                    format!("{:.0}", row.best(index).seconds * 1e3),
                    if index == 0 { String::new() } else { format!("{:.2}", row.ratio(index)) },
                    format!("{:.1}", row.best(index).peak_resident_bytes as f64 / f64::from(1 << 20)),
                    optional(entrant.module_bytes),
                ];
                line.extend(entrant.counters.iter().copied().map(optional));
                line.resize(headings.len() + self.suite.counters.len(), String::new());
                lines.push(line);
            }
        }
        lines
    }

    fn summarise(&self, index: usize, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(slowest) = self.rows.iter().max_by(|a, b| a.ratio(index).total_cmp(&b.ratio(index))) else {
            return Ok(());
        };
        let (baseline, column) = (&self.suite.columns[0].label, &self.suite.columns[index]);
        let (mean, worst) = (self.geometric_mean(index), slowest.ratio(index));
        write!(
            f,
            "- {} / {baseline}: geometric mean {mean:.2}, worst {worst:.2} ({})",
            column.label, slowest.program
        )?;
        if let Some(goal) = column.goal {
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
