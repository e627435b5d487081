//! Runs MIR, and traps where compiled code would go wrong in silence.
//!
//! No cell is ever used twice, so each use of one that has been freed or popped is seen. Before counting, only linear
//! cells and the value stack are managed. After it, counts are carried out as a memory model would. There is no host:
//! standard input is empty, and there are no arguments, variables or files.

mod heap;
mod ops;
mod routines;

use cranelift_entity::EntityRef;
use smallvec::SmallVec;

use self::heap::{Heap, Scalar};
use crate::{Block, Failure, FuncId, Function, Module, Op, Terminator, Value};

/// Why a run stopped early.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// The program failed a check of its own.
    #[error("{}", .0.message())]
    Failed(Failure),
    /// The program stopped with this message.
    #[error("{}", String::from_utf8_lossy(.0))]
    Aborted(Vec<u8>),
    /// The program ended with this status.
    #[error("exit with status {0}")]
    Exited(u8),
    /// The run took too many steps, or made too much data.
    #[error("step limit exceeded")]
    OutOfSteps,
    /// The program needs a host.
    #[error("the interpreter of MIR has no host")]
    NoHost,
    /// The module is wrong, which is a fault in the compiler.
    #[error("{0}")]
    Trap(&'static str),
    /// The run ended with references to this many cells that were never given up.
    #[error("{0} cells leak")]
    Leak(usize),
}

/// What a run wrote, and how it ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// Standard output.
    pub stdout: Vec<u8>,
    /// Standard error.
    pub stderr: Vec<u8>,
    /// Whether it ran to its end.
    pub result: Result<(), Stop>,
}

type Step<T = ()> = Result<T, Stop>;
type Scalars = SmallVec<[Scalar; 4]>;

/// Runs the start function of a module that passes [`verify`](crate::verify)'s checks of structure and types.
pub fn interpret(module: &Module, most_steps: u64) -> Run {
    let (stdout, stderr) = Default::default();
    let mut machine =
        Machine { module, heap: Heap::new(&module.data), steps_left: most_steps, stdout, stderr };
    let result =
        module.start.map_or(Ok(()), |start| machine.run(start)).and_then(|()| machine.heap.check_for_leaks());
    Run { stdout: machine.stdout, stderr: machine.stderr, result }
}

struct Machine<'a> {
    module: &'a Module,
    heap: Heap<'a>,
    steps_left: u64,
    stdout: Vec<u8>,
    stderr: Vec<u8>,
}

struct Frame<'a> {
    function: &'a Function,
    values: Vec<Scalar>,
    block: Block,
    index: usize,
}

impl Frame<'_> {
    fn define(&mut self, values: &[Value], scalars: &[Scalar]) {
        for (value, &scalar) in values.iter().zip(scalars) {
            self.values[value.index()] = scalar;
        }
    }

    fn go_to(&mut self, block: Block, args: &[Scalar]) {
        (self.block, self.index) = (block, 0);
        self.define(&self.function.blocks[block].params, args);
    }
}

impl<'a> Machine<'a> {
    fn spend(&mut self, steps: usize) -> Step {
        self.steps_left = self.steps_left.checked_sub(steps as u64).ok_or(Stop::OutOfSteps)?;
        Ok(())
    }

    fn enter(&mut self, callee: FuncId, args: &[Scalar]) -> Step<Frame<'a>> {
        let function = &self.module.functions[callee];
        self.spend(function.value_count() / 16)?;
        let values = vec![Scalar::Undefined; function.value_count()];
        let mut frame = Frame { function, values, block: Function::ENTRY, index: 0 };
        frame.go_to(Function::ENTRY, args);
        Ok(frame)
    }

    fn operands(&self, frame: &Frame<'_>, values: &[Value]) -> Scalars {
        let scalar = |&value: &Value| match frame.function.as_constant(value) {
            Some(constant) => self.heap.constant(constant),
            None => frame.values[value.index()],
        };
        values.iter().map(scalar).collect()
    }

    fn run(&mut self, start: FuncId) -> Step {
        let (mut frame, mut callers) = (self.enter(start, &[])?, Vec::new());
        loop {
            self.spend(1)?;
            let data = &frame.function.blocks[frame.block];
            if let Some(inst) = data.insts.get(frame.index) {
                let args = self.operands(&frame, &inst.args);
                if let Op::Call(callee) = inst.op {
                    let callee = self.enter(callee, &args)?;
                    callers.push(std::mem::replace(&mut frame, callee));
                } else {
                    let results = self.operation(frame.function, inst, &args)?;
                    frame.define(&inst.results, &results);
                    frame.index += 1;
                }
                continue;
            }
            let args = self.operands(&frame, data.end.args());
            match data.end {
                Terminator::Jump(target, _) => frame.go_to(target, &args),
                Terminator::Switch(..) => {
                    let target = data.end.target_for(self.heap.case_of(args[0])?);
                    frame.go_to(target.ok_or(Stop::Trap("a switch has no such case"))?, &[]);
                }
                Terminator::TailCall(callee, _) => frame = self.enter(callee, &args)?,
                Terminator::Dispatch(method, _) => {
                    let code = self.module.data.ctors[self.heap.ctor_of(args[0])?].methods[method as usize];
                    frame = self.enter(code.ok_or(Stop::Trap("a closure has no such method"))?, &args)?;
                }
                Terminator::Return(_) => {
                    let Some(caller) = callers.pop() else { return Ok(()) };
                    frame = caller;
                    frame.define(&frame.function.blocks[frame.block].insts[frame.index].results, &args);
                    frame.index += 1;
                }
                Terminator::Unreachable => return Err(Stop::Trap("unreachable code is reached")),
            }
        }
    }
}
