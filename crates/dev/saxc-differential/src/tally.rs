//! How often each feature and each optimisation was reached.

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use saxc::{Memory, Options, Program, Stage};
use saxc_generate::{Feature, Generated};

use crate::run::Counters;
use crate::{WAYS, Way};

/// A test of the listings of the middle IR before and after the optimiser.
type Sign = fn(&str, &str) -> bool;

const SIGNS: &[(&str, Sign)] = &[
    ("a proc is inlined away", |before, after| count(after, "\nfn ") < count(before, "\nfn ")),
    ("a constructor is never built", |before, after| count(after, "= new ") < count(before, "= new ")),
    ("recursion becomes a loop", |_, after| after.split("\nfn p").skip(1).any(has_loop)),
    ("a constructor is built before the call inside it", |_, after| after.contains(" fill ")),
    ("an element is moved out of its array", |_, after| after.contains("array_take(")),
    ("a closure is called directly", |before, after| {
        count(after, "\nfn apply") < count(before, "\nfn apply")
    }),
    ("a pop is removed", |before, after| count(after, " pop(") < count(before, " pop(")),
    ("polymorphic code passes tags", |_, after| after.contains("  tag any")),
];

const INFERRED: &str = "a shared value goes on the stack";

/// The counter that shows it, in the fully optimised ways of one model.
const EVENTS: &[(&str, &str, Memory)] = &[
    ("a cell is reused", "reuses", Memory::Rc),
    ("an array is copied", "array_copies", Memory::Rc),
    ("the value stack is used", "stack_peak_bytes", Memory::Rc),
    ("the collector runs", "collections", Memory::Copying),
];

fn count(listing: &str, pattern: &str) -> usize {
    listing.matches(pattern).count()
}

/// Whether the first function of `listing` jumps back. Blocks are listed in reverse postorder.
fn has_loop(listing: &str) -> bool {
    let function = listing.split("\n\n").next().unwrap_or_default();
    function.match_indices("jump ").any(|(at, _)| {
        let target = function[at + "jump ".len()..].split('(').next().unwrap_or_default();
        function[..at].contains(&format!("\n  {target}("))
    })
}

/// The figures of a campaign.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// Programs that were compared.
    pub compared: u64,
    /// Programs that the interpreter gave up on, which were only compiled and validated.
    pub too_costly: u64,
    pub(crate) mutants: u64,
    lines: u64,
    runs: BTreeMap<&'static str, u64>,
    /// For each thing, in how many of the cases that were looked at it was reached.
    reached: BTreeMap<&'static str, (u64, u64)>,
}

impl Tally {
    fn record(&mut self, name: &'static str, is_reached: bool) {
        let (hits, cases) = self.reached.entry(name).or_default();
        *hits += u64::from(is_reached);
        *cases += 1;
    }

    pub(crate) fn record_program(&mut self, program: &Generated) {
        self.compared += 1;
        self.lines += program.source.lines().count() as u64;
        for feature in Feature::ALL {
            self.record(feature.description(), program.features.contains(feature));
        }
    }

    pub(crate) fn record_run(&mut self, way: Way, counters: &Counters) {
        *self.runs.entry(way.name()).or_default() += 1;
        let Options { memory, optimise, reuse, .. } = way.options();
        for &(name, counter, _) in EVENTS.iter().filter(|event| event.2 == memory && optimise && reuse) {
            if let Some(value) = counters.get(counter) {
                self.record(name, value > 0);
            }
        }
    }

    pub(crate) fn record_listings(&mut self, listings: &[String; 3]) {
        let [uninferred, before, after] = listings;
        self.record(INFERRED, count(before, "= push ") > count(uninferred, "= push "));
        for (name, sign) in SIGNS {
            self.record(name, sign(before, after));
        }
    }

    /// What [`Self::record_listings`] needs.
    pub(crate) fn listings(program: &Program) -> Result<[String; 3], saxc::Error> {
        let emit = |infer, stage| saxc::emit(program, &Options::new().infer_stack(infer), stage);
        Ok([emit(false, Stage::Mir)?, emit(true, Stage::Mir)?, emit(true, Stage::Opt)?])
    }

    fn names() -> impl Iterator<Item = &'static str> {
        let features = Feature::ALL.iter().map(|feature| feature.description());
        features
            .chain(SIGNS.iter().map(|sign| sign.0))
            .chain([INFERRED])
            .chain(EVENTS.iter().map(|event| event.0))
    }

    /// The features, optimisations and ways that were never reached.
    pub fn missed(&self) -> Vec<&'static str> {
        let things = Self::names().filter(|name| self.reached.get(name).is_none_or(|entry| entry.0 == 0));
        things.chain(WAYS.iter().map(|way| way.name()).filter(|name| !self.runs.contains_key(name))).collect()
    }
}

impl Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { compared, too_costly, mutants, lines, .. } = *self;
        writeln!(f, "{compared} programs compared, of {} lines on average", lines / compared.max(1))?;
        writeln!(f, "{too_costly} more were too costly to run; {mutants} mutants were rejected\n")?;
        for way in WAYS {
            writeln!(f, "{:>7} runs as {}", self.runs.get(way.name()).unwrap_or(&0), way.name())?;
        }
        writeln!(f)?;
        for name in Self::names() {
            let (hits, cases) = self.reached.get(name).copied().unwrap_or_default();
            writeln!(f, "{:>6.1}% of {cases:<6} {name}", 100.0 * hits as f64 / cases.max(1) as f64)?;
        }
        Ok(())
    }
}
