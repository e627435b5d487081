//! The machine's instructions, and how the pass sees them.

use saxc_shadow_stack::{
    Block, BlockWriter, Function, Kind, Local, Options, Plan, Width, check, may_collect, plan,
};

#[derive(Clone, Copy)]
pub enum Op {
    /// Push a constant, or a copy of what is this far below the top, on the B stack.
    PushI(i64),
    PushB(usize),
    PopB,
    Add,
    AddI(i64),
    PushA(u32),
    PopA,
    /// Push the empty list, which is a static node.
    Nil,
    /// Make a list from the tops of the B and A stacks, or take one apart.
    Cons,
    Uncons,
    Jmp(u32),
    /// Pop the B stack, and jump if that was zero.
    JmpZero(u32),
    /// Jump if the top of the A stack is the empty list.
    JmpNil(u32),
    Jsr(usize),
    Rtn,
}

pub struct Procedure {
    pub a_params: u32,
    pub a_results: u32,
    pub ops: Vec<Op>,
}

/// A procedure with its plan. Each instruction is a block of its own.
pub struct Compiled<'a> {
    pub procedure: &'a Procedure,
    /// The height of the A stack before each instruction that can be reached.
    pub heights: Vec<u32>,
    pub plan: Plan,
}

pub fn compile(program: &[Procedure], options: Options) -> Vec<Compiled<'_>> {
    let ops = || {
        (0..).zip(program).flat_map(|(caller, procedure)| procedure.ops.iter().map(move |op| (caller, op)))
    };
    let allocators = ops().filter(|(_, op)| matches!(op, Op::Cons)).map(|(caller, _)| caller);
    let calls =
        ops().filter_map(|(caller, op)| if let Op::Jsr(to) = *op { Some((caller, to as u32)) } else { None });
    let collects = may_collect(program.len() as u32, allocators, calls).expect("callees exist");
    let compile = |procedure| {
        let view = View { program, collects: &collects, procedure, heights: heights(program, procedure) };
        let plan = plan(&view, options).expect("jumps stay in the procedure");
        check(&view, &plan).expect("the plan is safe");
        Compiled { procedure, heights: view.heights, plan }
    };
    program.iter().map(compile).collect()
}

impl Op {
    /// How many places of the A stack the instruction takes, and how many it leaves in their stead.
    fn a_effect(self, program: &[Procedure]) -> (u32, u32) {
        match self {
            Op::PushA(_) | Op::Nil => (0, 1),
            Op::PopA => (1, 0),
            Op::Cons | Op::Uncons => (1, 1),
            Op::Jsr(to) => (program[to].a_params, program[to].a_results),
            _ => (0, 0),
        }
    }

    fn successors(self, at: u32) -> Vec<u32> {
        match self {
            Op::Rtn => Vec::new(),
            Op::Jmp(target) => vec![target],
            Op::JmpZero(target) | Op::JmpNil(target) => vec![at + 1, target],
            _ => vec![at + 1],
        }
    }
}

fn heights(program: &[Procedure], procedure: &Procedure) -> Vec<u32> {
    let mut heights = vec![None; procedure.ops.len()];
    let mut pending = vec![(0, procedure.a_params)];
    while let Some((at, height)) = pending.pop() {
        if heights[at as usize].replace(height).is_none() {
            let op = procedure.ops[at as usize];
            let (taken, left) = op.a_effect(program);
            pending.extend(op.successors(at).into_iter().map(|next| (next, height - taken + left)));
        }
    }
    heights.into_iter().map(Option::unwrap_or_default).collect()
}

struct View<'a> {
    program: &'a [Procedure],
    collects: &'a [bool],
    procedure: &'a Procedure,
    heights: Vec<u32>,
}

impl Function for View<'_> {
    fn local_count(&self) -> u32 {
        self.heights.iter().copied().max().unwrap_or(0)
    }

    fn width(&self, _: Local) -> Option<Width> {
        Some(Width::One)
    }

    fn block_count(&self) -> u32 {
        self.procedure.ops.len() as u32
    }

    fn describe_block(&self, Block(at): Block, out: &mut BlockWriter<'_>) {
        let (op, height) = (self.procedure.ops[at as usize], self.heights[at as usize]);
        let top = |count: u32| (height - count..height).map(Local);
        match op {
            Op::PushA(depth) => out.inst(Kind::Plain, [Local(height - 1 - depth)], [Local(height)]),
            Op::Nil => out.inst(Kind::Static, [], [Local(height)]),
            Op::Uncons => out.inst(Kind::Plain, top(1), top(1)),
            Op::JmpNil(_) => out.inst(Kind::Plain, top(1), []),
            Op::Rtn => out.inst(Kind::Plain, top(self.procedure.a_results), []),
            Op::Cons => {
                // The allocation comes first, so the tail must survive it.
                out.inst(Kind::Collect, [], []);
                out.inst(Kind::Plain, top(1), top(1));
            }
            Op::Jsr(to) => {
                let Procedure { a_params, a_results, .. } = self.program[to];
                let kind = if self.collects[to] { Kind::Collect } else { Kind::Call };
                out.inst(kind, top(a_params), (0..a_results).map(|i| Local(height - a_params + i)));
            }
            _ => {}
        }
        out.successors(op.successors(at).into_iter().map(Block));
    }
}
