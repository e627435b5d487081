//! The passes that optimise one function: their names, and their order.

use std::fmt::{self, Display, Formatter};

use super::{cache_globals, forward, look_ahead, select, simplify, stride};
use crate::{Error, Func, Init, Module, Type};

/// An optimisation of one function. Each is right on any valid function, whichever others have run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Pass {
    /// Propagates copies and constants, and removes dead code and needless jumps.
    Propagate,
    /// Turns a branch that only chooses between values, or between matching stores, into selects.
    Select,
    /// Keeps globals in locals between calls.
    CacheGlobals,
    /// Removes redundant loads and stores.
    Forward,
    /// Does as `Propagate` to what the passes since have left.
    CleanUp,
    /// Lets a loop that walks lists guess their links.
    Stride,
    /// Lets a loop that merges lists fetch the next cell of each before it is needed.
    LookAhead,
}

impl Pass {
    /// Every pass, in the order in which they run.
    pub const ALL: &[Pass] = &[
        Pass::Propagate,
        Pass::Select,
        Pass::CacheGlobals,
        Pass::Forward,
        Pass::CleanUp,
        Pass::Stride,
        Pass::LookAhead,
    ];

    /// What messages and command lines call it.
    pub fn name(self) -> &'static str {
        match self {
            Pass::Propagate => "propagate",
            Pass::Select => "select",
            Pass::CacheGlobals => "cache_globals",
            Pass::Forward => "forward",
            Pass::CleanUp => "clean_up",
            Pass::Stride => "stride",
            Pass::LookAhead => "look_ahead",
        }
    }

    /// The pass of this name.
    pub fn named(name: &str) -> Option<Pass> {
        Pass::ALL.iter().copied().find(|pass| pass.name() == name)
    }

    /// Runs it on one valid function. Returns `false` only if it has changed nothing.
    pub fn run(self, module: &mut Module, func: Func) -> bool {
        let params = module.signature_of(func).params.len();
        let Some(body) = module.funcs[func].body_mut() else { return false };
        let changed = match self {
            Pass::Propagate | Pass::CleanUp => {
                simplify::simplify_body(body, params);
                true
            }
            Pass::Select => select::convert_branches(body),
            Pass::CacheGlobals => cache_globals::cache_globals(body, &module.globals),
            Pass::Forward => forward::forward_body(body),
            Pass::Stride => stride::guess_links(body),
            Pass::LookAhead => return run_look_ahead(module, func),
        };
        // The copies that these leave would hide that two addresses are the same.
        if changed && matches!(self, Pass::Select | Pass::CacheGlobals) {
            simplify::propagate(body, params);
        }
        changed
    }
}

/// This one adds a global to the module, the first time that it fires.
fn run_look_ahead(module: &mut Module, func: Func) -> bool {
    let merges = module.funcs[func].body().map(look_ahead::find_merges).unwrap_or_default();
    if merges.is_empty() {
        return false;
    }
    let known = module.globals.keys().rfind(|&global| module.globals[global].name == look_ahead::SINK);
    let sink = known.unwrap_or_else(|| module.add_global(look_ahead::SINK, Type::I32, Init::Zero));
    if let Some(body) = module.funcs[func].body_mut() {
        look_ahead::fetch_early(body, &merges, sink);
    }
    true
}

impl Display for Pass {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// Which of [`Pass::ALL`] to run. By default, all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Schedule {
    /// A bit for each pass.
    off: u32,
}

impl Schedule {
    /// The same, with one pass switched off.
    #[must_use]
    pub fn without(self, pass: Pass) -> Self {
        Schedule { off: self.off | 1 << pass as u32 }
    }

    /// The same, with every pass after `last` switched off.
    #[must_use]
    pub fn stopping_after(self, last: Pass) -> Self {
        Pass::ALL.iter().copied().skip_while(|&pass| pass != last).skip(1).fold(self, Self::without)
    }

    /// The passes that are on, in order.
    pub fn passes(self) -> impl Iterator<Item = Pass> {
        Pass::ALL.iter().copied().filter(move |&pass| self.off >> pass as u32 & 1 == 0)
    }

    /// Runs them on one function. It looks at no other body, so it can run as soon as this one is built.
    ///
    /// # Errors
    ///
    /// Only in a debug build, which verifies the function first and after each pass: the fault, and the name
    /// of the pass that made it.
    pub fn run(self, module: &mut Module, func: Func) -> Result<(), Error> {
        run_checked(module, func, self.passes(), Pass::run, cfg!(debug_assertions))
    }
}

fn run_checked(
    module: &mut Module,
    func: Func,
    passes: impl Iterator<Item = Pass>,
    run: impl Fn(Pass, &mut Module, Func) -> bool,
    verifies: bool,
) -> Result<(), Error> {
    if module.funcs[func].body().is_none() {
        return Ok(());
    }
    if verifies {
        module.verify_func(func).map_err(|fault| Error::Invalid(format!("before any pass: {fault}")))?;
    }
    for pass in passes {
        if run(pass, module, func) && verifies {
            module.verify_func(func).map_err(|fault| Error::Invalid(format!("after `{pass}`: {fault}")))?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Library, Terminator};

    #[test]
    fn passes_are_switched_off_by_name() {
        let named = |name| Pass::named(name).unwrap();
        let schedule = Schedule::default().without(named("select")).stopping_after(named("forward"));
        assert_eq!(
            Vec::from_iter(schedule.passes().map(Pass::name)),
            ["propagate", "cache_globals", "forward"]
        );
    }

    #[test]
    fn the_pass_that_breaks_a_function_is_named() {
        let (mut library, mut module) = (Library::new(), Module::new());
        library.add_source("test.lir", "fn one() -> i32 { return 1; }").unwrap();
        let func = library.func(&mut module, "one").unwrap();
        let faulty = |pass, module: &mut Module, func: Func| {
            if pass == Pass::Forward {
                let body = module.funcs[func].body_mut().unwrap();
                let entry = body.entry();
                body.blocks[entry].terminator = Terminator::Return(Vec::new());
            }
            true
        };
        let error = run_checked(&mut module, func, Schedule::default().passes(), faulty, true).unwrap_err();
        assert!(error.to_string().contains("after `forward`: `one`"), "{error}");
    }
}
