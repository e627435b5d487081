//! The verifier: indices, types and reducibility.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashSet;

use crate::analysis::Cfg;
use crate::print::{InstText, List};
use crate::{
    Body, Definition, Error, Exported, Func, Function, GcTypeData, Inst, Module, Op, Operand, Terminator,
    Type,
};

type Checked = Result<(), String>;

fn require(holds: bool, fault: &str) -> Checked {
    if holds { Ok(()) } else { Err(fault.into()) }
}

impl Module {
    /// Checks that every index names something, every function has code, every operand has the right type, and
    /// every loop has one way in. Passes and back ends assume all this.
    ///
    /// # Errors
    ///
    /// The first fault, with the function, block and instruction that has it.
    pub fn verify(&self) -> Result<(), Error> {
        self.memory.check().and_then(|()| self.check_types()).map_err(Error::Invalid)?;
        self.check_globals().and_then(|()| self.check_exports()).map_err(Error::Invalid)?;
        self.funcs.keys().try_for_each(|func| self.verify_func(func)).map_err(Error::Invalid)
    }

    pub(crate) fn verify_func(&self, func: Func) -> Checked {
        let function = &self.funcs[func];
        self.check_function(function).map_err(|fault| format!("`{}`: {fault}", function.name))
    }

    fn check_type(&self, ty: Type) -> Checked {
        require(!matches!(ty, Type::Func(id) if !self.signatures().is_valid(id)), "unknown signature")
    }

    fn check_types(&self) -> Checked {
        for (id, signature) in self.signatures() {
            let mut types = signature.params.iter().chain(&signature.results);
            require(!types.any(|&ty| matches!(ty, Type::Func(inner) if inner >= id)), "unknown signature")?;
        }
        for (id, data) in &self.gc_types {
            match data {
                GcTypeData::Array(element) => self.check_type(element.value_type())?,
                GcTypeData::Struct { fields, supertype } => {
                    fields.iter().try_for_each(|field| self.check_type(field.storage.value_type()))?;
                    let extends =
                        |base| base < id && self.fields(base).is_some_and(|base| fields.starts_with(base));
                    if !supertype.is_none_or(extends) {
                        return Err(format!("{id} does not extend an earlier struct"));
                    }
                }
            }
        }
        Ok(())
    }

    fn check_globals(&self) -> Checked {
        for (global, data) in &self.globals {
            self.check_type(data.ty)?;
            if self.initial_value(global).is_some_and(|value| value.constant_type() != Some(data.ty)) {
                return Err(format!(
                    "global `{}` does not start with a constant of type {}",
                    data.name, data.ty
                ));
            }
        }
        Ok(())
    }

    fn check_exports(&self) -> Checked {
        let mut names = FxHashSet::from_iter(["memory"]);
        for export in &self.exports {
            if !names.insert(&export.name) {
                return Err(format!("two exports are named `{}`", export.name));
            }
            let exists = match export.item {
                Exported::Func(func) => self.funcs.is_valid(func),
                Exported::Global(global) => self.globals.is_valid(global),
            };
            require(exists, "an export names nothing")?;
        }
        Ok(())
    }

    fn check_function(&self, function: &Function) -> Checked {
        let signature = self.signatures().get(function.signature).ok_or("unknown signature")?;
        let body = match &function.definition {
            Definition::Missing => return Err("declared, but never given a body".into()),
            Definition::Import { .. } => return Ok(()),
            Definition::Body(body) => body,
        };
        require(!body.blocks.is_empty(), "no entry block")?;
        require(
            body.locals.values().as_slice().starts_with(&signature.params),
            "parameters are not the first locals",
        )?;
        body.locals.values().try_for_each(|&ty| self.check_type(ty))?;
        for (block, data) in &body.blocks {
            for inst in &data.insts {
                self.check_inst(body, inst)
                    .map_err(|fault| format!("{block}: `{}`: {fault}", InstText(self, inst)))?;
            }
            self.check_terminator(body, &data.terminator, &signature.results)
                .map_err(|fault| format!("{block}: terminator: {fault}"))?;
        }
        check_reducible(body)
    }

    fn check_inst(&self, body: &Body, inst: &Inst) -> Checked {
        let first = inst.args.first().map_or(Ok(Type::I32), |&arg| type_of(body, arg))?;
        let ty = self.op_type(inst.op, first).ok_or("no such operation on these operands")?;
        check_operands(body, inst.args.iter().copied(), &ty.params, "arguments")?;
        check_operands(body, inst.results.iter().map(Into::into), &ty.results, "results")?;
        if inst.results.len() > 1 {
            let mut results = inst.results.clone();
            results.sort_unstable();
            require(results.windows(2).all(|pair| pair[0] != pair[1]), "a local is assigned twice")?;
        }
        Ok(())
    }

    fn check_terminator(&self, body: &Body, terminator: &Terminator, results: &[Type]) -> Checked {
        let known = terminator.successors().iter().all(|target| target.index() < body.blocks.len());
        require(known, "unknown block")?;
        let check_args =
            |expected| check_operands(body, terminator.args().iter().copied(), expected, "operands");
        let call = match *terminator {
            Terminator::Jump(_) | Terminator::Unreachable => return Ok(()),
            Terminator::Switch(_, ref targets) if targets.is_empty() => return Err("no targets".into()),
            Terminator::Branch(..) | Terminator::Switch(..) => return check_args(&[Type::I32]),
            Terminator::Return(_) => return check_args(results),
            Terminator::TailCall(callee, _) => Op::Call(callee),
            Terminator::TailCallRef(signature, _) => Op::CallRef(signature),
        };
        let ty = self.op_type(call, Type::I32).ok_or("unknown callee")?;
        require(ty.results[..] == *results, "the callee of a tail call has other results")?;
        check_args(&ty.params)
    }
}

fn type_of(body: &Body, operand: Operand) -> Result<Type, String> {
    match operand {
        Operand::Local(local) if !body.locals.is_valid(local) => Err(format!("unknown local {local}")),
        _ => Ok(body.type_of(operand)),
    }
}

fn check_operands(
    body: &Body,
    operands: impl Iterator<Item = Operand> + Clone,
    expected: &[Type],
    what: &str,
) -> Checked {
    let types = operands.map(|operand| type_of(body, operand));
    if types.clone().eq(expected.iter().map(|&ty| Ok(ty))) {
        return Ok(());
    }
    let found = types.collect::<Result<Vec<_>, _>>()?;
    Err(format!("expected {what} ({}), found ({})", List(expected), List(&found)))
}

fn check_reducible(body: &Body) -> Checked {
    let cfg = Cfg::new(body);
    for &block in cfg.order() {
        if cfg
            .predecessors(block)
            .iter()
            .any(|&from| cfg.is_back_edge(from, block) && !cfg.dominates(block, from))
        {
            return Err(format!("the loop through {block} has more than one way in"));
        }
    }
    Ok(())
}
