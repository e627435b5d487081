//! The graph is reducible, each value is defined once and before its uses, and no edge of a switch is shared.

use cranelift_entity::EntityRef;

use super::{Fault, Verdict, at, require, require_of};
use crate::{Block, Case, Cfg, Function, Rep, Terminator, Value};

pub(super) fn check(function: &Function, cfg: &Cfg) -> Result<(), Fault> {
    let mut checker = Checker { function, cfg, homes: vec![None; function.value_count()] };
    for &block in cfg.order() {
        let data = &function.blocks[block];
        checker.define(block, &data.params).map_err(at(block, 0))?;
        for (index, inst) in data.insts.iter().enumerate() {
            checker.uses(block, &inst.args).map_err(at(block, index))?;
            if let Some(token) = inst.op.token() {
                let origin = function.tokens.get(token);
                require(origin.is_some(), "the token is not declared").map_err(at(block, index))?;
            }
            checker.define(block, &inst.results).map_err(at(block, index))?;
        }
        checker.end(block, &data.end).map_err(at(block, data.insts.len()))?;
    }
    Ok(())
}

struct Checker<'a> {
    function: &'a Function,
    cfg: &'a Cfg,
    /// The block that defines each value seen so far.
    homes: Vec<Option<Block>>,
}

impl Checker<'_> {
    fn define(&mut self, block: Block, values: &[Value]) -> Verdict {
        for &value in values {
            let is_new = self.homes[value.index()].replace(block).is_none();
            require_of(value, is_new && self.function.as_constant(value).is_none(), "is defined twice")?;
            if let Rep::Any(var) = self.function.rep(value) {
                let has_tag = self.function.tags.iter().any(|tag| tag.0 == var);
                require_of(value, has_tag, "is of a type variable that has no tag")?;
            }
        }
        Ok(())
    }

    fn uses(&self, block: Block, values: &[Value]) -> Verdict {
        for &value in values {
            let is_defined = self.homes[value.index()].is_some_and(|home| self.cfg.dominates(home, block));
            require_of(value, is_defined || self.function.as_constant(value).is_some(), "is not in scope")?;
        }
        Ok(())
    }

    fn end(&self, block: Block, end: &Terminator) -> Verdict {
        self.uses(block, end.args())?;
        if block == Function::ENTRY {
            self.function.tags.iter().try_for_each(|&(_, tag)| self.uses(block, &[tag]))?;
        }
        for target in end.successors() {
            require(target != Function::ENTRY, "nothing may go to the entry block")?;
            let is_reducible = !self.cfg.is_back_edge(block, target) || self.cfg.dominates(target, block);
            require(is_reducible, "a loop has two entries")?;
        }
        let Terminator::Switch(_, cases) = end else { return Ok(()) };
        for &(_, target) in cases {
            require(self.cfg.predecessors(target).len() == 1, "a case shares its block")?;
            require(self.function.blocks[target].params.is_empty(), "a case has parameters")?;
        }
        require(cases.iter().rev().skip(1).all(|case| case.0 != Case::Other), "the default is not last")?;
        let mut keys: Vec<Case> = cases.iter().map(|case| case.0).collect();
        keys.sort_unstable();
        require(keys.windows(2).all(|pair| pair[0] != pair[1]), "a case is repeated")
    }
}
