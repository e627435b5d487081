//! Follows which entries of the operand stack may be references.

use walrus::ir::{Instr, LoadKind};
use walrus::{Module, ValType};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Operand {
    Constant,
    Number,
    /// It may be a reference, or an address computed from one.
    Suspect,
}

impl Operand {
    /// A value of which only the type is known.
    pub fn of_type(ty: ValType) -> Self {
        if ty == ValType::I32 { Self::Suspect } else { Self::Number }
    }
}

/// Each operand, and whether it or one below it is suspect.
#[derive(Default)]
pub(crate) struct Operands(Vec<(Operand, bool)>);

impl Operands {
    pub fn height(&self) -> usize {
        self.0.len()
    }

    pub fn has_suspect(&self) -> bool {
        self.0.last().is_some_and(|&(_, has_suspect)| has_suspect)
    }

    pub fn push(&mut self, operand: Operand) {
        self.0.push((operand, operand == Operand::Suspect || self.has_suspect()));
    }

    /// Pops operands, and returns the most doubtful.
    pub fn pop(&mut self, count: usize) -> Operand {
        let popped = self.0.drain(self.0.len().saturating_sub(count)..);
        popped.map(|(operand, _)| operand).max().unwrap_or(Operand::Number)
    }

    /// Replaces everything above a height with values of these types.
    pub fn reset(&mut self, height: usize, types: &[ValType]) {
        self.0.truncate(height);
        types.iter().for_each(|&ty| self.push(Operand::of_type(ty)));
    }

    /// Applies an instruction that has nothing to do with control or locals, or returns `None`.
    pub fn apply(&mut self, module: &Module, instr: &Instr) -> Option<()> {
        use Instr::*;
        let (number, suspect) = (Some(Operand::Number), Some(Operand::Suspect));
        let mut computed = |count| (0, Some(self.pop(count).max(Operand::Number)));
        let (taken, result) = match instr {
            Const(_) => (0, Some(Operand::Constant)),
            GlobalGet(get) => (0, Some(Operand::of_type(module.globals.get(get.global).ty))),
            Load(load) => (1, if matches!(load.kind, LoadKind::I32 { .. }) { suspect } else { number }),
            AtomicRmw(_) => (2, suspect),
            Cmpxchg(_) => (3, suspect),
            Unop(_) => computed(1),
            Binop(_) | I8x16Swizzle(_) | I8x16Shuffle(_) => computed(2),
            TernOp(_) | V128Bitselect(_) | Select(_) => computed(3),
            LoadSimd(load) => simd_effect(load.kind),
            MemorySize(_) | TableSize(_) | RefNull(_) | RefFunc(_) => (0, number),
            MemoryGrow(_) | TableGet(_) | RefIsNull(_) | RefAsNonNull(_) => (1, number),
            TableGrow(_) | AtomicNotify(_) => (2, number),
            AtomicWait(_) => (3, number),
            DataDrop(_) | ElemDrop(_) | AtomicFence(_) => (0, None),
            GlobalSet(_) | Drop(_) => (1, None),
            Store(_) | TableSet(_) => (2, None),
            MemoryInit(_) | MemoryCopy(_) | MemoryFill(_) | TableInit(_) | TableCopy(_) | TableFill(_) => {
                (3, None)
            }
            I64Add128(_) | I64Sub128(_) => (2, None),
            I64MulWideS(_) | I64MulWideU(_) => (0, None),
            _ => return None,
        };
        self.pop(taken);
        result.into_iter().for_each(|result| self.push(result));
        Some(())
    }
}

fn simd_effect(kind: walrus::ir::LoadSimdKind) -> (usize, Option<Operand>) {
    use walrus::ir::LoadSimdKind::*;
    match kind {
        V128Store8Lane(_) | V128Store16Lane(_) | V128Store32Lane(_) | V128Store64Lane(_) => (2, None),
        V128Load8Lane(_) | V128Load16Lane(_) | V128Load32Lane(_) | V128Load64Lane(_) => {
            (2, Some(Operand::Number))
        }
        _ => (1, Some(Operand::Number)),
    }
}
