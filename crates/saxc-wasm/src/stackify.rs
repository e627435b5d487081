//! From the three-address code of a block to stack code.
//!
//! The code is made backwards, with a stack of the operands that are still wanted. If the operand on top is computed
//! by the instruction just before, and nothing else reads it, that instruction supplies it and no local is needed.
//! Instructions never change order, and no local is set inside an expression, so this is always safe.

use cranelift_entity::EntityRef;
use saxc_lir::analysis::Liveness;
use saxc_lir::{BinaryOp, Block, Body, GcType, Inst, Local, Op, Operand, Type, UnaryOp};

use crate::code::Code;

#[derive(Clone, Copy, Default)]
struct Demand {
    /// The block in which code already made, or a successor, reads the local's current value.
    live_in: Option<Block>,
    /// How often it is on the stack of wanted operands.
    wanted: u32,
}

pub(crate) struct Stackifier<'a> {
    body: &'a Body,
    liveness: &'a Liveness,
    demand: Vec<Demand>,
    has_places: bool,
    /// Each with the type that it must be cast to.
    wanted: Vec<(Operand, Option<GcType>)>,
}

impl<'a> Stackifier<'a> {
    pub fn new(body: &'a Body, liveness: &'a Liveness) -> Self {
        let has_places = body.insts().any(|inst| inst.place().is_some());
        Stackifier {
            body,
            liveness,
            has_places,
            demand: vec![Demand::default(); body.locals.len()],
            wanted: Vec::new(),
        }
    }

    /// Appends code that runs `block` and leaves the operands of its terminator on the stack.
    pub fn append_block(&mut self, block: Block, code: &mut Vec<Code>) {
        let (data, start) = (&self.body.blocks[block], code.len());
        for local in self.liveness.live_out(self.body, block) {
            self.demand[local.index()].live_in = Some(block);
        }
        data.terminator.args().iter().for_each(|&arg| self.want(arg, None));
        for inst in data.insts.iter().rev() {
            if self.supply_until(block, Some(inst), code) || self.set_results(block, inst, code) {
                self.operation(inst, code);
            }
        }
        self.supply_until(block, None, code);
        code[start..].reverse();
    }

    fn want(&mut self, operand: Operand, cast: Option<GcType>) {
        if let Some(local) = operand.as_local() {
            self.demand[local.index()].wanted += 1;
        }
        self.wanted.push((operand, cast));
    }

    /// Pushes wanted operands, and returns true at one that `inst` can leave on the stack.
    fn supply_until(&mut self, block: Block, inst: Option<&Inst>, code: &mut Vec<Code>) -> bool {
        while let Some((operand, cast)) = self.wanted.pop() {
            code.extend(cast.map(Code::Cast));
            if let Some(local) = operand.as_local() {
                let demand = &mut self.demand[local.index()];
                demand.wanted -= 1;
                let is_only_read = demand.wanted == 0 && demand.live_in != Some(block);
                if is_only_read && inst.is_some_and(|inst| inst.results() == [local]) {
                    return true;
                }
                demand.live_in = Some(block);
            }
            code.push(Code::Push(operand));
        }
        false
    }

    /// Returns whether the instruction is needed at all.
    fn set_results(&mut self, block: Block, inst: &Inst, code: &mut Vec<Code>) -> bool {
        let is_live = |demand: &[Demand], local: Local| demand[local.index()].live_in == Some(block);
        if !inst.op.has_effect() && !inst.results().iter().any(|&result| is_live(&self.demand, result)) {
            return false;
        }
        for &result in inst.results() {
            code.push(if is_live(&self.demand, result) { Code::Set(result) } else { Code::Drop });
            self.demand[result.index()].live_in = None;
        }
        true
    }

    fn operation(&mut self, inst: &Inst, code: &mut Vec<Code>) {
        let (op, args) = match (inst.op, inst.args()) {
            (Op::Binary(BinaryOp::Eq), [_, Operand::I32(0) | Operand::I64(0)]) => {
                (Op::Unary(UnaryOp::Eqz), &inst.args()[..1])
            }
            whole => whole,
        };
        if op != Op::Copy {
            code.push(Code::Op(op, args.first().map_or(Type::I32, |&first| self.body.type_of(first))));
            // A call with no place must not seem to have that of the code before it.
            if inst.place().is_some() || self.has_places && matches!(op, Op::Call(_) | Op::CallRef(_)) {
                code.push(Code::Place(inst.place()));
            }
        }
        for (index, &arg) in args.iter().enumerate() {
            self.want(arg, cast_of_argument(op, index));
        }
    }
}

fn cast_of_argument(op: Op, index: usize) -> Option<GcType> {
    match (op, index) {
        (Op::StructGet(ty, _) | Op::StructSet(ty, _), 0)
        | (Op::ArrayGet(ty) | Op::ArraySet(ty) | Op::ArrayLen(ty), 0)
        | (Op::ArrayCopy(ty), 0 | 2) => Some(ty),
        _ => None,
    }
}

/// Shortens the condition that `code` ends with, which need only be zero or not, and negates it if asked.
pub(crate) fn finish_condition(code: &mut Vec<Code>, mut negate: bool) {
    const EQZ: Code = Code::Op(Op::Unary(UnaryOp::Eqz), Type::I32);
    loop {
        match code[..] {
            [.., Code::Place(_)] => _ = code.pop(),
            [.., Code::Push(Operand::I32(0)), Code::Place(_), Code::Op(Op::Binary(BinaryOp::Ne), _)] => {
                code.truncate(code.len() - 3)
            }
            [.., Code::Op(Op::Unary(UnaryOp::Eqz), Type::I32)] => {
                code.pop();
                negate = !negate;
            }
            [.., Code::Push(Operand::I32(0)), Code::Op(Op::Binary(BinaryOp::Ne), _)] => {
                code.truncate(code.len() - 2)
            }
            _ => break,
        }
    }
    if !negate {
        return;
    }
    if let Some(Code::Op(Op::Binary(op), Type::I32 | Type::I64)) = code.last_mut()
        && let Some(opposite) = op.negated()
    {
        *op = opposite;
    } else {
        code.push(EQZ);
    }
}
