//! Keeps what a program has printed from being lost when the engine's stack runs out.
//!
//! A module cannot catch that trap. A host that knows of [`FLUSH_EXPORT`] calls it afterwards, and once beforehand to
//! say that it will. For any other host, the module flushes before each call that may recurse while output may be
//! waiting. Only functions that print can have output waiting, so the others are left as they are.

use cranelift_entity::{EntitySet, SecondaryMap};
use saxc_lir::analysis::recursive_functions;
use saxc_lir::{Body, Error, Func, Inst, Module, Op, Terminator};

use crate::emitter::Linker;
use crate::runtime::Runtime;

/// The export that writes out what has been printed so far. A host calls it before all else, and after a trap.
pub const FLUSH_EXPORT: &str = "_flush";
/// The export of a library that flushes, and makes `stack exhausted` its last failure. See
/// [`Options::backend_catches_overflow`](crate::Options::backend_catches_overflow).
pub const OVERFLOW_EXPORT: &str = "saxc_overflow";

pub(crate) fn keep_output(linker: &mut Linker<'_>, lir: &mut Module) -> Result<(), Error> {
    let is_caught = linker.options.backend_catches_overflow;
    if is_caught && !linker.mir.exports.is_empty() {
        let report = linker.library.func(lir, Runtime::ReportOverflow.name())?;
        lir.export_func(OVERFLOW_EXPORT, report);
    }
    if linker.library.is_linked(Runtime::Flush.name()) {
        let flushes_early = !is_caught && add_early_flushes(linker, lir)?;
        let flush = if flushes_early { Runtime::FlushForHost } else { Runtime::Flush };
        let flush = linker.library.func(lir, flush.name())?;
        lir.export_func(FLUSH_EXPORT, flush);
    }
    Ok(())
}

/// What a call runs.
#[derive(Clone, Copy)]
enum Callee {
    Known(Func),
    /// Any function that a reference is taken to.
    Unknown,
}

/// The callee of each instruction of a block, and then that of its terminator.
fn callees(block: &saxc_lir::BlockData) -> impl Iterator<Item = Option<Callee>> {
    let last = match block.terminator {
        Terminator::TailCall(func, _) => Some(Callee::Known(func)),
        Terminator::TailCallRef(..) => Some(Callee::Unknown),
        _ => None,
    };
    let callee = |inst: &Inst| match inst.op {
        Op::Call(func) => Some(Callee::Known(func)),
        Op::CallRef(_) => Some(Callee::Unknown),
        _ => None,
    };
    block.insts.iter().map(callee).chain([last])
}

/// The call graph, backwards.
#[derive(Default)]
struct Callers {
    of_known: SecondaryMap<Func, Vec<Func>>,
    of_unknown: Vec<Func>,
    referenced: EntitySet<Func>,
}

/// Some functions, and all that can reach them.
#[derive(Default)]
struct Reach {
    known: EntitySet<Func>,
    unknown: bool,
}

impl Reach {
    fn has(&self, callee: Callee) -> bool {
        match callee {
            Callee::Known(func) => self.known.contains(func),
            Callee::Unknown => self.unknown,
        }
    }
}

impl Callers {
    fn new(lir: &Module) -> Self {
        let mut callers = Self::default();
        for (func, body) in lir.funcs.iter().filter_map(|(func, function)| Some((func, function.body()?))) {
            for callee in body.blocks.values().flat_map(callees).flatten() {
                match callee {
                    Callee::Known(callee) => callers.of_known[callee].push(func),
                    Callee::Unknown => callers.of_unknown.push(func),
                }
            }
            for inst in body.insts() {
                if let Op::RefFunc(referenced) = inst.op {
                    callers.referenced.insert(referenced);
                }
            }
        }
        callers
    }

    fn reach(&self, mut work: Vec<Func>) -> Reach {
        let mut reach = Reach::default();
        while let Some(func) = work.pop() {
            if reach.known.insert(func) {
                work.extend(&self.of_known[func]);
                if self.referenced.contains(func) && !std::mem::replace(&mut reach.unknown, true) {
                    work.extend(&self.of_unknown);
                }
            }
        }
        reach
    }
}

/// Returns whether any was needed.
fn add_early_flushes(linker: &mut Linker<'_>, lir: &mut Module) -> Result<bool, Error> {
    let mut printers = Vec::new();
    for routine in [Runtime::PutByte, Runtime::PutText] {
        if linker.library.is_linked(routine.name()) {
            printers.push(linker.library.func(lir, routine.name())?);
        }
    }
    // The routines' own recursion is shallow.
    let (callers, recursive) = (Callers::new(lir), recursive_functions(lir));
    let program = || linker.funcs.values().flatten().copied();
    let prints = callers.reach(printers);
    let recurses = callers.reach(program().filter(|&func| recursive.contains(func)).collect());
    let mut is_needed = false;
    for func in program().filter(|&func| prints.known.contains(func) && recurses.known.contains(func)) {
        let places = lir.funcs[func].body().map_or(Vec::new(), |body| risky_calls(body, &prints, &recurses));
        // From the end of each block, so that what is inserted moves no call that is still to come.
        for (block, index) in places.into_iter().rev() {
            let flush = linker.library.func(lir, Runtime::FlushEarly.name())?;
            let body = lir.funcs[func].body_mut().expect("it has calls");
            body.blocks[block].insts.insert(index, Inst::new(Op::Call(flush), &[], &[]));
            is_needed = true;
        }
    }
    Ok(is_needed)
}

/// The calls that may recurse with output waiting, in order. None is waiting on entry, since the caller saw to that.
fn risky_calls(body: &Body, prints: &Reach, recurses: &Reach) -> Vec<(saxc_lir::Block, usize)> {
    let mut places = Vec::new();
    let mut work: Vec<_> = body.blocks.keys().map(|block| (block, false)).collect();
    let mut entered_waiting = EntitySet::new();
    while let Some((block, mut is_waiting)) = work.pop() {
        for (index, callee) in callees(&body.blocks[block]).enumerate() {
            let Some(callee) = callee else { continue };
            if recurses.has(callee) && std::mem::take(&mut is_waiting) {
                places.push((block, index));
            }
            is_waiting |= prints.has(callee);
        }
        for &next in body.blocks[block].terminator.successors().iter() {
            if is_waiting && entered_waiting.insert(next) {
                work.push((next, true));
            }
        }
    }
    places.sort_unstable();
    places.dedup();
    places
}
