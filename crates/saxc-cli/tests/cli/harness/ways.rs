//! The ways in which every program is run.

/// The memory models under test.
pub const MODELS: &[&str] = &["rc", "copying", "wasm-gc"];

/// The model, or `*` for each; then tags; then flags. A `variant` is optimised, but not as by default.
const TABLE: &[(&str, &str, &str)] = &[
    ("*", "wasm optimised default", "--stats"),
    ("*", "wasm O0", "-O0 --stats"),
    ("*", "wasm optimised variant tags", "--no-specialise --stats"),
    ("rc", "wasm optimised variant uninstrumented", ""),
    ("rc", "wasm optimised variant checked", "--check-heap --stats"),
    ("rc", "wasm optimised variant checked owned", "--no-borrow --no-reuse --no-infer --check-heap --stats"),
    ("rc", "wasm optimised variant places", "-g --stats"),
    ("rc", "c optimised", "--target c --stats"),
    ("copying", "wasm optimised variant stress", "--gc-stress --stats"),
    ("copying", "wasm O0 stress", "-O0 --gc-stress --stats"),
    ("copying", "c O0", "--target c -O0 --stats"),
];

/// Each file is run without one pass in this many.
const TURNS: usize = 13;

pub struct Way {
    tags: Vec<&'static str>,
    pub flags: Vec<&'static str>,
}

impl Way {
    pub fn has(&self, tag: &str) -> bool {
        self.tags.contains(&tag)
    }
}

/// The interpreter comes first, so it is what blessing records.
pub fn all() -> Vec<Way> {
    let mut ways = vec![Way { tags: vec!["interpret"], flags: vec!["--interpret"] }];
    for &model in MODELS {
        for (_, tags, flags) in TABLE.iter().filter(|row| row.0 == "*" || row.0 == model) {
            let tags = tags.split(' ').chain([model]).collect();
            let flags = ["--memory", model].into_iter().chain(flags.split_whitespace()).collect();
            ways.push(Way { tags, flags });
        }
    }
    ways
}

/// The ways with one pass off: all of them, or a few that depend on the file's name.
pub fn with_a_pass_off(name: &str, all: bool) -> impl Iterator<Item = Way> {
    let turn: usize = name.bytes().map(usize::from).sum();
    let passes =
        saxc::Pass::all().enumerate().filter(move |(index, _)| all || (index + turn).is_multiple_of(TURNS));
    passes.map(|(_, pass)| Way {
        tags: vec!["rc", "wasm", "partial"],
        flags: vec!["--skip-pass", pass.name(), "--stats"],
    })
}

/// `-Os` under each model: all of them, or for half of the files one that depends on the name.
pub fn for_size(name: &str, all: bool) -> impl Iterator<Item = Way> {
    let turn = name.bytes().map(usize::from).sum::<usize>() % (2 * MODELS.len());
    MODELS.iter().enumerate().filter(move |&(index, _)| all || index == turn).map(|(_, &model)| Way {
        tags: vec![model, "wasm", "partial"],
        flags: vec!["--memory", model, "-Os", "--stats"],
    })
}

pub fn is_tag(word: &str) -> bool {
    matches!(word, "interpret" | "partial")
        || word.parse::<saxc::Memory>().is_ok()
        || TABLE.iter().any(|(_, tags, _)| tags.split(' ').any(|tag| tag == word))
}
