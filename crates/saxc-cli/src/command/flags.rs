//! The options that subcommands share.

use std::fmt::Debug;
use std::str::FromStr;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use saxc::{Dialect, Memory, Options, Pass, Spills, Stage};

#[derive(clap::Args)]
pub(super) struct Flags {
    /// Accept only the purely linear core, and print every parameterless proc
    #[arg(long)]
    strict: bool,
    /// Print every parameterless proc, even if there is a `main`
    #[arg(long)]
    all: bool,
    /// What manages shared values [default: rc]
    #[arg(long, value_name = "MODEL", value_parser = one_of(Memory::ALL, Memory::name))]
    memory: Option<Memory>,
    /// `-O0` turns off every optional pass, and `-Os` aims at a small module
    #[arg(short = 'O', value_name = "LEVEL", default_value = "1")]
    level: Level,
    /// Say where a failure happened, and let debuggers show the source: by OUT.map, or by `#line`
    #[arg(short = 'g')]
    places: bool,
    /// Print the program as it is at a stage of the pipeline, and do nothing else
    #[arg(long, value_name = "STAGE", value_parser = one_of(Stage::ALL, Stage::name))]
    emit: Option<Stage>,
    /// Print what a pass leaves, and do nothing else
    #[arg(long, value_name = "PASS", value_parser = any_pass(), conflicts_with = "emit")]
    emit_after: Option<Pass>,
    /// Stop with `out of memory` past this size, in bytes or with a suffix K, M or G
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub(super) max_memory: Option<u64>,

    /// Keep one body per polymorphic proc, and pass tags
    #[arg(long, help_heading = "Optimisations")]
    no_specialise: bool,
    /// Keep shared allocations on the heap even if they never escape
    #[arg(long, help_heading = "Optimisations")]
    no_infer: bool,
    /// Keep the counts of shared types even if their values are never duplicated
    #[arg(long, help_heading = "Optimisations")]
    no_unique: bool,
    /// Own every parameter
    #[arg(long, help_heading = "Optimisations")]
    no_borrow: bool,
    /// Never reuse a cell in place
    #[arg(long, help_heading = "Optimisations")]
    no_reuse: bool,
    /// Switch passes off
    #[arg(long, value_name = "PASS", value_parser = any_pass(), value_delimiter = ',', help_heading = "Optimisations")]
    skip_pass: Vec<Pass>,
    /// Stop at this step in optimising the shadow stack [default: lazy] (needs `--memory copying`)
    #[arg(long, value_name = "STEP", value_parser = one_of(Spills::ALL, Spills::name), help_heading = "Optimisations")]
    spills: Option<Spills>,
    /// Keep the heap pointer in a global, and do not pass it in and out of calls (needs `--memory copying`)
    #[arg(long, help_heading = "Optimisations")]
    global_heap_pointer: bool,

    /// Count allocations, and end standard error with a line of JSON
    #[arg(long, help_heading = "Instruments")]
    stats: bool,
    /// End standard error with the allocations, reuses and count operations of each place; implies `-g`
    #[arg(long, help_heading = "Instruments")]
    profile: bool,
    /// Collect at every allocation, check the write barrier, and poison the space left behind (needs `--memory copying`)
    #[arg(long, help_heading = "Instruments")]
    gc_stress: bool,
    /// Stop at a double free or a use after free (needs `--memory rc`)
    #[arg(long, help_heading = "Instruments")]
    check_heap: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Level {
    #[value(name = "0")]
    Off,
    #[value(name = "1")]
    Speed,
    #[value(name = "s")]
    Size,
}

/// A listing that is asked for in place of the usual work.
#[derive(Clone, Copy)]
pub(super) enum Listing {
    At(Stage),
    After(Pass),
}

impl Flags {
    pub(super) fn listing(&self) -> Option<Listing> {
        self.emit.map(Listing::At).or(self.emit_after.map(Listing::After))
    }

    pub(super) fn options(&self) -> Options {
        Options::new()
            .dialect(if self.strict { Dialect::Strict } else { Dialect::Default })
            .all_entry_points(self.all)
            .memory(self.memory.unwrap_or(Memory::Rc))
            .optimise(self.level != Level::Off)
            .favour_size(self.level == Level::Size)
            .max_memory(self.max_memory)
            .specialise(!self.no_specialise)
            .infer_stack(!self.no_infer)
            .infer_uniqueness(!self.no_unique)
            .borrow(!self.no_borrow)
            .reuse(!self.no_reuse)
            .skipped_passes(self.skip_pass.clone())
            .spills(self.spills.unwrap_or(Spills::Lazy))
            .global_heap_pointer(self.global_heap_pointer)
            .stats(self.stats)
            .profile(self.profile)
            .gc_stress(self.gc_stress)
            .check_heap(self.check_heap)
    }

    pub(super) fn has_places(&self) -> bool {
        self.places || self.profile
    }

    /// The flags given that only compiled code can honour.
    pub(super) fn instruments(&self) -> impl Iterator<Item = &'static str> {
        given([
            (self.profile, "--profile"),
            (self.has_places(), "-g"),
            (self.stats, "--stats"),
            (self.gc_stress, "--gc-stress"),
            (self.check_heap, "--check-heap"),
        ])
    }

    /// The flags given that cannot change once a module is built, as they are spelled.
    pub(super) fn built_in(&self) -> Vec<String> {
        let switches = given([
            (self.strict, "--strict"),
            (self.all || self.strict, "--all"),
            (self.level == Level::Off, "-O0"),
            (self.level == Level::Size, "-Os"),
            (self.no_specialise, "--no-specialise"),
            (self.no_infer, "--no-infer"),
            (self.no_unique, "--no-unique"),
            (self.no_borrow, "--no-borrow"),
            (self.no_reuse, "--no-reuse"),
            (!self.skip_pass.is_empty(), "--skip-pass"),
            (self.spills.is_some(), "--spills"),
            (self.global_heap_pointer, "--global-heap-pointer"),
        ]);
        let memory = self.memory.filter(|&memory| memory != Memory::Rc);
        let memory = memory.map(|memory| format!("--memory={memory}"));
        switches.chain(self.instruments()).map(str::to_owned).chain(memory).collect()
    }
}

fn given<const N: usize>(switches: [(bool, &'static str); N]) -> impl Iterator<Item = &'static str> {
    switches.into_iter().filter_map(|(is_given, name)| is_given.then_some(name))
}

pub(super) fn one_of<T>(
    choices: &[T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> + use<T>
where
    T: Copy + Send + Sync + FromStr<Err: Debug> + 'static,
{
    PossibleValuesParser::new(choices.iter().copied().map(name))
        .map(|name| name.parse().expect("a choice reads its own name"))
}

fn any_pass() -> impl TypedValueParser<Value = Pass> {
    one_of(&Pass::all().collect::<Vec<_>>(), Pass::name)
}

pub(super) fn parse_size(text: &str) -> Result<u64, &'static str> {
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let unit_bytes: Option<u64> = match unit.to_ascii_uppercase().as_str() {
        "" => Some(1),
        "K" | "KIB" => Some(1 << 10),
        "M" | "MIB" => Some(1 << 20),
        "G" | "GIB" => Some(1 << 30),
        _ => None,
    };
    let bytes = unit_bytes.and_then(|unit_bytes| unit_bytes.checked_mul(digits.parse().ok()?));
    bytes.filter(|&bytes| bytes > 0).ok_or("expected a size such as 1048576, 512K, 64M or 2G")
}

pub(super) fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).ok_or("expected a positive number")
}
