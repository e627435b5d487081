//! Many programs from one seed.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard};
use std::thread;

use arbitrary::Unstructured;
use saxc::Target;
use saxc_generate::{Feature, Generated, Mutation};

use crate::properties::guarded;
use crate::run::{Engine, Reference};
use crate::{Finding, Tally, WAYS, Way, accepted, compiled, rejected};

/// More than any but the largest programs use.
const INPUT_BYTES: usize = 8192;

/// One program in this many has its listings searched for optimisations, and is followed by a mutant.
const SAMPLING: u64 = 8;

/// What to run.
#[derive(Clone, Debug)]
pub struct Campaign {
    /// With its number, this determines a program.
    pub seed: u64,
    /// The numbers of the programs.
    pub programs: Range<u64>,
    /// A longer program is drawn again.
    pub most_lines: usize,
    /// The ways to take turns.
    pub ways: Vec<Way>,
    /// How many of the Wasm ways each program goes through.
    pub ways_per_program: usize,
    /// One program in this many also goes through a C way.
    pub c_every: u64,
    /// One program in this many is also run as MIR, in the first of its ways.
    pub mir_every: u64,
    /// How many programs to work on at once.
    pub threads: usize,
    /// The campaign stops after this many failures.
    pub most_failures: usize,
    /// How many candidates to try in shrinking each.
    pub shrink_attempts: usize,
}

/// A program of which a property does not hold.
#[derive(Clone, Debug)]
pub struct Failure {
    /// Its number in the campaign.
    pub number: u64,
    /// Its text, after shrinking.
    pub source: String,
    /// What is wrong with that.
    pub finding: Finding,
}

struct Progress {
    programs: Range<u64>,
    failures: usize,
    tally: Tally,
}

struct Worker<'a> {
    campaign: &'a Campaign,
    engine: &'a Engine,
    progress: &'a Mutex<Progress>,
}

impl Campaign {
    /// Runs the campaign, and reports each failure as soon as it has been shrunk.
    ///
    /// # Panics
    ///
    /// If the engine or a thread cannot start.
    pub fn run(&self, report: impl Fn(Failure) + Sync) -> Tally {
        let engine = Engine::new().expect("the engine starts");
        let progress =
            Mutex::new(Progress { programs: self.programs.clone(), failures: 0, tally: Tally::default() });
        let worker = Worker { campaign: self, engine: &engine, progress: &progress };
        thread::scope(|scope| {
            for _ in 0..self.threads {
                let thread = thread::Builder::new().stack_size(Engine::THREAD_STACK_BYTES);
                thread.spawn_scoped(scope, || worker.work(&report)).expect("a thread starts");
            }
        });
        worker.progress().tally.clone()
    }

    /// The program with this `number`.
    pub fn program(&self, number: u64) -> Generated {
        let bytes = self.bytes(number);
        let draw = |skipped| saxc_generate::program(Unstructured::new(&bytes[skipped..]));
        let short =
            (0..INPUT_BYTES).map(draw).find(|program| program.source.lines().count() <= self.most_lines);
        short.unwrap_or_else(|| draw(INPUT_BYTES))
    }

    fn bytes(&self, number: u64) -> Vec<u8> {
        let start = mix(mix(self.seed).wrapping_add(number));
        let word = |index: u64| mix(start.wrapping_add(index.wrapping_mul(0x9e37_79b9_7f4a_7c15)));
        (1..).flat_map(|index| word(index).to_le_bytes()).take(INPUT_BYTES).collect()
    }

    fn ways_for(&self, number: u64, program: &Generated) -> Vec<Way> {
        let (c, mut wasm): (Vec<Way>, Vec<Way>) =
            self.ways.iter().partition(|way| way.options().target == Target::C);
        // Half the time, the ways that pass tags go to the programs that have any to pass.
        let is_polymorphic = program.features.contains(&Feature::Polymorphism);
        let suits = |way: &Way| match way.options() {
            options if is_polymorphic => !options.specialise || !options.optimise,
            options => options.specialise,
        };
        if self.ways_per_program < wasm.iter().copied().filter(suits).count() && number.is_multiple_of(2) {
            wasm.retain(suits);
        }
        let turn = |ways: &[Way], index: u64| ways[(index % ways.len() as u64) as usize];
        let count = self.ways_per_program.min(wasm.len()) as u64;
        let mut ways: Vec<_> = (0..count).map(|index| turn(&wasm, (mix(number) >> 1) + index)).collect();
        if !c.is_empty() && number.is_multiple_of(self.c_every) {
            ways.push(turn(&c, number / self.c_every));
        }
        ways
    }
}

/// The output function of SplitMix64. Unlike a crate's generator, it is the same in every version.
fn mix(word: u64) -> u64 {
    let word = (word ^ (word >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let word = (word ^ (word >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ (word >> 31)
}

impl Default for Campaign {
    fn default() -> Self {
        Self {
            seed: 0,
            programs: 0..1000,
            most_lines: 10_000,
            ways: WAYS.to_vec(),
            ways_per_program: 1,
            c_every: 200,
            mir_every: 3,
            threads: thread::available_parallelism().map_or(1, usize::from),
            most_failures: 1,
            shrink_attempts: 4000,
        }
    }
}

impl Worker<'_> {
    fn progress(&self) -> MutexGuard<'_, Progress> {
        self.progress.lock().expect("nothing panics with the lock")
    }

    fn next(&self) -> Option<u64> {
        let mut progress = self.progress();
        if progress.failures < self.campaign.most_failures { progress.programs.next() } else { None }
    }

    fn work(&self, report: &impl Fn(Failure)) {
        while let Some(number) = self.next() {
            let program = self.campaign.program(number);
            if let Err(finding) = self.examine(number, &program) {
                self.progress().failures += 1;
                report(self.shrink(number, program, finding));
            } else if let Err(failure) = self.examine_mutant(number) {
                self.progress().failures += 1;
                report(failure);
            }
        }
    }

    fn examine(&self, number: u64, generated: &Generated) -> Result<(), Finding> {
        let (program, ways) = (accepted(&generated.source)?, self.campaign.ways_for(number, generated));
        let Some(reference) = Reference::of(&program)? else {
            self.progress().tally.too_costly += 1;
            return ways.into_iter().try_for_each(|way| compiled(&program, way).map(drop));
        };
        if let Some(&way) = ways.first().filter(|_| number.is_multiple_of(self.campaign.mir_every)) {
            reference.compare_mir(&program, way)?;
        }
        for way in ways {
            let counters = reference.compare(&program, way, self.engine)?;
            self.progress().tally.record_run(way, &counters);
        }
        if number.is_multiple_of(SAMPLING) {
            let way = Some(WAYS[0]);
            let listings = guarded(way, || Tally::listings(&program))?;
            let listings = listings.map_err(|error| Finding::new(way, "does not compile", error))?;
            self.progress().tally.record_listings(&listings);
        }
        self.progress().tally.record_program(generated);
        Ok(())
    }

    fn examine_mutant(&self, number: u64) -> Result<(), Failure> {
        if number.is_multiple_of(SAMPLING) {
            let mutation = Mutation::ALL[(number / SAMPLING) as usize % Mutation::ALL.len()];
            let source = saxc_generate::mutant(Unstructured::new(&self.campaign.bytes(number)), mutation);
            rejected(&source).map_err(|finding| Failure { number, source, finding })?;
            self.progress().tally.mutants += 1;
        }
        Ok(())
    }

    fn reproduce(&self, generated: &Generated, way: Option<Way>) -> Result<(), Finding> {
        let program = accepted(&generated.source)?;
        match (Reference::of(&program)?, way) {
            (Some(reference), Some(way)) => {
                reference.compare(&program, way, self.engine)?;
                reference.compare_mir(&program, way)
            }
            (None, Some(way)) => compiled(&program, way).map(drop),
            (_, None) => Ok(()),
        }
    }

    fn shrink(&self, number: u64, program: Generated, mut finding: Finding) -> Failure {
        let smallest = saxc_generate::shrink(program, self.campaign.shrink_attempts, |candidate| {
            let again = self.reproduce(candidate, finding.way).err();
            let again = again.filter(|again| (again.way, again.kind) == (finding.way, finding.kind));
            again.map(|again| finding = again).is_some()
        });
        Failure { number, source: smallest.source, finding }
    }
}
