//! Which groups are built by a recursion that also pops.
//!
//! A recursive call under a constructor becomes a loop that makes the cell first. A compiler may not do so
//! where the cell is on a stack that is popped meanwhile, even by a callee that it has inlined.

use super::Grouped;
use super::garbage::Calls;
use crate::{Class, Command, Error, Function, Node, Options, Program, Signature, Size, Storage};

/// A program with some groups second class.
struct Tentative<'a, P: Program> {
    program: &'a P,
    group_of: &'a dyn Fn(P::Qualifier) -> usize,
    is_second: &'a [bool],
}

impl<P: Program> Program for Tentative<'_, P> {
    type Qualifier = P::Qualifier;

    fn size(&self) -> Size {
        self.program.size()
    }

    fn signature(&self, function: Function) -> Signature<P::Qualifier> {
        self.program.signature(function)
    }

    fn command(&self, node: Node) -> Command<P::Qualifier> {
        self.program.command(node)
    }

    fn class(&self, qualifier: P::Qualifier) -> Class {
        if self.is_second[(self.group_of)(qualifier)] { Class::Second } else { Class::First }
    }

    fn fits(&self, lower: P::Qualifier, upper: P::Qualifier) -> bool {
        self.class(lower) == Class::First || self.class(upper) == Class::Second
    }
}

pub(super) fn built_between_pops<P: Program>(
    program: &P,
    grouped: &Grouped<P::Qualifier>,
    calls: &Calls,
    is_second: &[bool],
) -> Result<Vec<usize>, Error> {
    let tree = grouped.tree;
    let mut recurses = vec![false; tree.bodies.len()];
    for step in tree.steps.iter().filter(|step| step.destination.is_some()) {
        recurses[step.function] |= is_second[grouped.of_step(step)] && calls.is_recursive(grouped, step);
    }
    if !recurses.contains(&true) {
        return Ok(Vec::new());
    }
    let tentative = Tentative { program, group_of: grouped.group_of, is_second };
    let plan = crate::plan(&tentative, Options::inferring(true))?;
    let pops = tree.steps.iter().filter(|step| plan.pops(step.node) || plan.handler_pops(step.node));
    let may_pop = calls.callers_of(pops.map(|step| step.function).collect());
    let mut built = Vec::new();
    for step in tree.steps.iter().filter(|step| recurses[step.function] && may_pop[step.function]) {
        if let Command::Make { storage, .. } | Command::Closure { storage, .. } = step.command
            && storage != Storage::None
            && is_second[grouped.of_step(step)]
        {
            built.push(grouped.of_step(step));
        }
    }
    Ok(built)
}
