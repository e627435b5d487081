//! Cells that need not be made, and fields that need not be read.

use saxc_mir::{Block, Constant, CtorId, Form, Inst, Op, Ownership, Place, Static, Value, Values};
use smallvec::smallvec;

use super::Simplifier;

impl Simplifier<'_, '_> {
    /// A linear cell that has only just been opened need not be freed and made again.
    pub(super) fn reclose(&mut self, block: Block, construct: &Inst) -> Option<Value> {
        let Op::Construct(ctor, Place::Heap) = construct.op else { return None };
        let open = self.function.blocks[block].insts.last_mut()?;
        let is_same = open.op == Op::Open(ctor) && open.args.len() == 1 && open.results == construct.args;
        (is_same && !self.context.data.class_of(ctor).on_stack).then(|| {
            open.op = Op::Project(ctor);
            open.args[0]
        })
    }

    /// A cell that need not be made: static data, or the very cell that its fields came from.
    pub(super) fn construct(&mut self, ctor: CtorId, inst: &Inst) -> Option<Value> {
        let rep = self.function.rep(inst.results[0]);
        self.learn(inst.results[0]).ctor = Some(ctor);
        let class = self.context.data.class_of(ctor);
        if class.ownership == Ownership::Linear || class.form == Form::Mutable {
            return None;
        }
        let constant = |&arg: &Value| {
            let constant = self.function.as_constant(arg).filter(|&c| c != Constant::Undefined)?;
            Some((self.function.rep(arg), constant))
        };
        if let Some(fields) = inst.args.iter().map(constant).collect() {
            let id = self.context.data.intern(Static::Cell(ctor, fields));
            self.context.data.made_static.push((inst.site, id));
            return Some(self.function.constant(rep, Constant::Static(id)));
        }
        let source = inst.args.iter().find_map(|&arg| self.definition(arg))?;
        let unchanged = source.op == Op::Project(ctor)
            && source.results.iter().zip(&inst.args).all(|(&field, &arg)| self.resolve(field) == arg);
        (unchanged && !class.on_stack).then(|| source.args[0])
    }

    pub(super) fn fields(&mut self, cell: Value, ctor: CtorId) -> Option<Values> {
        if let Some(Constant::Static(id)) = self.function.as_constant(cell) {
            let Static::Cell(actual, fields) = &self.context.data.statics()[id] else { return None };
            let values = fields.iter().map(|&(rep, constant)| self.function.constant(rep, constant));
            return (*actual == ctor).then(|| values.collect());
        }
        let Inst { op: Op::Construct(actual, _), args, .. } = self.definition(cell)? else { return None };
        let complete = args.iter().all(|&arg| self.function.as_constant(arg) != Some(Constant::Undefined));
        (*actual == ctor && complete).then(|| args.iter().map(|&arg| self.resolve(arg)).collect())
    }

    /// Gives the results of a read the values that the cell is known to hold.
    pub(super) fn forward_fields(&mut self, block: Block, read: Inst, fields: &[Value]) {
        if let Op::Open(_) = read.op {
            // An earlier round has given its results other names.
            if read.args.len() > 1 {
                return self.keep(block, read);
            }
            let linear =
                fields.iter().filter(|&&field| self.context.data.is_linear(self.function.rep(field)));
            let args = read.args[..1].iter().chain(linear).copied().collect();
            let results = read.results.iter().map(|&result| self.function.value_like(result)).collect();
            self.keep(block, Inst { args, results, ..read.clone() });
        }
        for (&result, &field) in read.results.iter().zip(fields) {
            self.inst(
                block,
                Inst { op: Op::Cast, args: smallvec![field], results: smallvec![result], site: read.site },
            );
        }
    }
}
