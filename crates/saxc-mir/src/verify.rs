//! Checks the rules that every pass assumes and must keep.

mod ownership;
mod regions;
mod structure;
mod typing;

use crate::text::FunctionPrinter;
use crate::{Block, CallGraph, Cfg, Function, Module, Scope, Value};

/// The longest function that an error lists.
const LONGEST_LISTED: usize = 200;

/// A broken rule, which is a fault in the compiler.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("in `{function}`, {problem}\n  at {place}\n{listing}")]
pub struct VerifyError {
    function: String,
    problem: String,
    place: String,
    listing: String,
}

impl VerifyError {
    /// The rule that is broken, without the place.
    pub fn problem(&self) -> &str {
        &self.problem
    }
}

/// What is wrong. If it is wrong with a value, `rule` goes on from the value's name.
struct Problem {
    value: Option<Value>,
    rule: &'static str,
}

type Verdict<T = ()> = Result<T, Problem>;

fn require(holds: bool, rule: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(Problem { value: None, rule }) }
}

fn require_of(value: Value, holds: bool, rule: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(Problem { value: Some(value), rule }) }
}

/// A problem at an instruction, or at the terminator that follows the last.
struct Fault {
    block: Block,
    index: usize,
    problem: Problem,
}

fn at(block: Block, index: usize) -> impl Fn(Problem) -> Fault + Copy {
    move |problem| Fault { block, index, problem }
}

/// Checks every function that the roots reach.
///
/// # Errors
///
/// The first broken rule.
pub fn verify(module: &Module) -> Result<(), VerifyError> {
    CallGraph::new(module)
        .functions()
        .try_for_each(|id| verify_function(module.scope(), &module.functions[id]))
}

/// Checks one function, against the signatures of those that it calls.
///
/// # Errors
///
/// The first broken rule.
pub fn verify_function(scope: Scope<'_>, function: &Function) -> Result<(), VerifyError> {
    let cfg = Cfg::new(function);
    let checked = structure::check(function, &cfg)
        .and_then(|()| typing::check(scope, function, &cfg))
        .and_then(|()| ownership::check(scope, function, &cfg))
        .and_then(|()| regions::check(scope, function, &cfg));
    checked
        .map_err(|fault| FunctionPrinter::with(scope, function, |printer| fault.describe(function, &printer)))
}

impl Fault {
    fn describe(self, function: &Function, printer: &FunctionPrinter<'_>) -> VerifyError {
        let data = &function.blocks[self.block];
        let text =
            data.insts.get(self.index).map_or_else(|| printer.end(&data.end), |inst| printer.inst(inst));
        let subject = self.problem.value.map_or(String::new(), |value| printer.value(value) + " ");
        VerifyError {
            function: function.name.clone(),
            problem: subject + self.problem.rule,
            place: format!("{}: {text}", printer.block(self.block)),
            listing: if function.size() <= LONGEST_LISTED {
                printer.function(&function.name)
            } else {
                String::new()
            },
        }
    }
}
