//! Checks the invariants that every pass assumes.

use cranelift_entity::EntityRef;

use crate::{Block, CallGraph, Cfg, Function, Inst, Module, Op, Rep, Terminator, Value};

/// A broken invariant, which is a fault in the compiler.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("malformed MIR in `{function}`, {block}: {problem}")]
pub struct VerifyError {
    function: String,
    block: Block,
    problem: String,
}

/// Checks every function that the roots reach.
pub fn verify(module: &Module) -> Result<(), VerifyError> {
    for id in CallGraph::new(module).functions() {
        let function = &module.functions[id];
        let mut verifier =
            Verifier { module, function, cfg: Cfg::new(function), homes: vec![None; function.value_count()] };
        for block in Cfg::order_of(function) {
            let located = |problem| VerifyError { function: function.name.clone(), block, problem };
            verifier.block(block).map_err(located)?;
        }
    }
    Ok(())
}

struct Verifier<'a> {
    module: &'a Module,
    function: &'a Function,
    cfg: Cfg,
    /// The block that defines each value seen so far.
    homes: Vec<Option<Block>>,
}

fn require(holds: bool, problem: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(problem.into()) }
}

impl Verifier<'_> {
    fn block(&mut self, block: Block) -> Result<(), String> {
        let data = &self.function.blocks[block];
        self.define(block, &data.params)?;
        for inst in &data.insts {
            self.uses(block, &inst.args)?;
            self.arity(inst)?;
            self.define(block, &inst.results)?;
        }
        self.uses(block, data.end.args())?;
        if block == Function::ENTRY {
            self.function.tags.iter().try_for_each(|&(_, tag)| self.uses(block, &[tag]))?;
        }
        self.end(block, &data.end)
    }

    fn define(&mut self, block: Block, values: &[Value]) -> Result<(), String> {
        for &value in values {
            if self.homes[value.index()].replace(block).is_some()
                || self.function.as_constant(value).is_some()
            {
                return Err(format!("{value} is defined twice"));
            }
            if let Rep::Any(var) = self.function.rep(value) {
                require(self.function.tags.iter().any(|tag| tag.0 == var), "a type variable has no tag")?;
            }
        }
        Ok(())
    }

    fn uses(&self, block: Block, values: &[Value]) -> Result<(), String> {
        let in_scope = |&value: &Value| {
            self.function.as_constant(value).is_some()
                || self.homes[value.index()].is_some_and(|home| self.cfg.dominates(home, block))
        };
        values
            .iter()
            .find(|value| !in_scope(value))
            .map_or(Ok(()), |value| Err(format!("{value} is not in scope")))
    }

    fn arity(&self, inst: &Inst) -> Result<(), String> {
        let fields = |ctor| self.module.data.ctors[ctor].fields.len();
        let expected = match inst.op {
            Op::Construct(ctor, _) => (fields(ctor), 1),
            Op::Project(ctor) | Op::Open(ctor) => (inst.args.len().max(1), fields(ctor)),
            Op::Call(callee) => {
                let callee = &self.module.functions[callee];
                (callee.params().len(), callee.results.len())
            }
            _ => return Ok(()),
        };
        require((inst.args.len(), inst.results.len()) == expected, "wrong number of operands or results")
    }

    fn end(&self, block: Block, end: &Terminator) -> Result<(), String> {
        let function = self.function;
        match end {
            Terminator::Jump(target, args) => {
                require(*target != Function::ENTRY, "a jump to the entry block")?;
                let reducible = !self.cfg.is_back_edge(block, *target) || self.cfg.dominates(*target, block);
                require(reducible, "a loop with two entries")?;
                let params = &function.blocks[*target].params;
                require(function.reps(args) == function.reps(params), "a jump does not match its target")
            }
            Terminator::Switch(_, cases) => cases.iter().try_for_each(|&(_, target)| {
                let private = self.cfg.predecessors(target).len() == 1;
                require(private && function.blocks[target].params.is_empty(), "a case shares its block")
            }),
            Terminator::Return(values) => {
                require(values.len() == function.results.len(), "wrong number of results")
            }
            Terminator::TailCall(callee, args) => {
                let callee = &self.module.functions[*callee];
                require(callee.params().len() == args.len(), "wrong number of arguments")?;
                require(callee.results == function.results, "a tail call to a function with other results")
            }
            Terminator::Dispatch(..) | Terminator::Unreachable => Ok(()),
        }
    }
}
