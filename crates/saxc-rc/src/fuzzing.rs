//! Random programs, and the property that the checker accepts every plan for them.

use arbitrary::{Arbitrary, Result, Unstructured};

use crate::{Block, BlockWriter, Func, Options, Program, SizeClass, Use, Value};

/// How deeply branches, joins and loops nest.
const DEPTH: u32 = 7;

/// Plans a random program with each choice of options, and checks the plans.
///
/// # Errors
///
/// If the bytes do not make a program.
///
/// # Panics
///
/// If the pass refuses the program, or the checker a plan.
pub fn check_random_program(bytes: &mut Unstructured<'_>) -> Result<()> {
    let program = RandomProgram::arbitrary(bytes)?;
    for (borrow, reuse) in [(true, true), (true, false), (false, true), (false, false)] {
        let plan = crate::plan(&program, Options { borrow, reuse })
            .unwrap_or_else(|error| panic!("{error}\n{program:?}"));
        crate::check(&program, &plan).unwrap_or_else(|error| panic!("{error}\n{program:?}\n{plan:?}"));
    }
    Ok(())
}

/// A well-formed program with branches, joins, nested loops, exceptional edges and every kind of instruction.
#[derive(Debug)]
pub struct RandomProgram {
    functions: Vec<Function>,
}

#[derive(Debug)]
struct Function {
    pinned: bool,
    counted: Vec<bool>,
    /// The parameters and instructions of each block.
    blocks: Vec<(Vec<Value>, Vec<Inst>)>,
}

#[derive(Debug)]
enum Inst {
    Plain(Vec<(Value, Use)>, Vec<Value>),
    Project(Value, SizeClass, Vec<Value>),
    Open(Value, SizeClass, Vec<Value>),
    Construct(Option<SizeClass>, Vec<Value>, Value),
    Call(Func, Vec<Value>, Vec<Value>),
    Jump(Block, Vec<Value>),
    Branch(Vec<Value>, Vec<Block>),
    Return(Vec<Value>),
    TailCall(Func, Vec<Value>),
    Stop(Vec<Value>),
}

impl<'a> Arbitrary<'a> for RandomProgram {
    fn arbitrary(bytes: &mut Unstructured<'a>) -> Result<Self> {
        let count = bytes.int_in_range(1..=4)?;
        let arities: Vec<usize> = (0..count).map(|_| bytes.int_in_range(0..=3)).collect::<Result<_>>()?;
        let mut functions = Vec::new();
        for &arity in &arities {
            // Value 0 is an uncounted constant, so that there is always something to use.
            let function = Function { pinned: bytes.ratio(1, 4)?, counted: vec![false], blocks: Vec::new() };
            let (scope, targets) = (vec![Value(0)], Vec::new());
            let mut generator = Generator { bytes, arities: &arities, function, scope, targets };
            let entry = generator.new_block(arity)?;
            generator.function.blocks[0].1.push(Inst::Plain(Vec::new(), vec![Value(0)]));
            generator.fill(entry, DEPTH)?;
            functions.push(generator.function);
        }
        Ok(Self { functions })
    }
}

struct Generator<'a, 'b> {
    bytes: &'b mut Unstructured<'a>,
    arities: &'b [usize],
    function: Function,
    /// The values that dominate the block being filled, and the joins and loops that it may go to.
    scope: Vec<Value>,
    targets: Vec<Block>,
}

impl Generator<'_, '_> {
    fn define(&mut self, count: usize) -> Result<Vec<Value>> {
        let mut define = || {
            self.function.counted.push(self.bytes.ratio(5, 6)?);
            Ok(Value(self.function.counted.len() as u32 - 1))
        };
        (0..count).map(|_| define()).collect()
    }

    fn new_block(&mut self, arity: usize) -> Result<Block> {
        let params = self.define(arity)?;
        self.function.blocks.push((params, Vec::new()));
        Ok(Block(self.function.blocks.len() as u32 - 1))
    }

    /// Picks values, recent ones more often.
    fn pick(&mut self, count: usize) -> Result<Vec<Value>> {
        let mut pick = || {
            let window = if self.bytes.arbitrary()? { 4 } else { usize::MAX };
            self.bytes.choose(&self.scope[self.scope.len().saturating_sub(window)..]).copied()
        };
        (0..count).map(|_| pick()).collect()
    }

    fn callee(&mut self) -> Result<(Func, Vec<Value>)> {
        let callee = self.bytes.choose_index(self.arities.len())?;
        Ok((Func(callee as u32), self.pick(self.arities[callee])?))
    }

    fn jump(&mut self, target: Block) -> Result<Inst> {
        Ok(Inst::Jump(target, self.pick(self.function.blocks[target.0 as usize].0.len())?))
    }

    fn instruction(&mut self) -> Result<Inst> {
        let (few, class) = (self.bytes.int_in_range(0..=3)?, SizeClass(self.bytes.int_in_range(0..=1)?));
        let first_result = self.function.counted.len() as u32;
        let inst = match self.bytes.int_in_range(0..=9)? {
            0 | 1 => {
                let uses = [Use::Read, Use::Read, Use::Read, Use::Consume, Use::Store];
                let operands = self.pick(few)?.into_iter().map(|v| Ok((v, *self.bytes.choose(&uses)?)));
                Inst::Plain(operands.collect::<Result<_>>()?, self.define(class.0 as usize)?)
            }
            2..=5 => Inst::Project(self.pick(1)?[0], class, self.define(few)?),
            6 => Inst::Open(Value(0), class, self.define(few)?),
            7 | 8 => {
                Inst::Construct(self.bytes.ratio(7, 8)?.then_some(class), self.pick(few)?, self.define(1)?[0])
            }
            _ => {
                let (callee, arguments) = self.callee()?;
                Inst::Call(callee, arguments, self.define(few)?)
            }
        };
        self.scope.extend((first_result..self.function.counted.len() as u32).map(Value));
        Ok(inst)
    }

    fn fill(&mut self, block: Block, depth: u32) -> Result<()> {
        let (index, outer_scope) = (block.0 as usize, self.scope.len());
        self.scope.extend(&self.function.blocks[index].0);
        for _ in 0..self.bytes.int_in_range(0..=3)? {
            let inst = self.instruction()?;
            self.function.blocks[index].1.push(inst);
        }
        let terminator = self.terminator(block, depth)?;
        self.function.blocks[index].1.push(terminator);
        self.scope.truncate(outer_scope);
        Ok(())
    }

    /// Ends `block` with a call and a test of its last result, the exception. If there is one, the other results
    /// are dropped, and it goes to an enclosing join, which stands for a handler, or else is returned.
    fn raising_call(&mut self, block: Block, depth: u32) -> Result<Inst> {
        let ((callee, arguments), count) = (self.callee()?, self.bytes.int_in_range(1..=3)?);
        let results = self.define(count)?;
        let exception = results[count - 1];
        self.function.counted[exception.index()] = true;
        self.function.blocks[block.0 as usize].1.push(Inst::Call(callee, arguments, results.clone()));

        let (returned, raised) = (self.new_block(0)?, self.new_block(0)?);
        let unwind = match self.targets.last().copied() {
            Some(handler) if self.bytes.arbitrary()? => {
                let arity = self.function.blocks[handler.0 as usize].0.len();
                Inst::Jump(handler, [exception].into_iter().chain(self.pick(arity)?).take(arity).collect())
            }
            _ => Inst::Return(vec![Value(0), exception]),
        };
        self.function.blocks[raised.0 as usize].1.push(unwind);
        self.scope.extend(&results[..count - 1]);
        self.fill(returned, depth - 1)?;
        Ok(Inst::Branch(vec![exception], vec![returned, raised]))
    }

    fn terminator(&mut self, block: Block, depth: u32) -> Result<Inst> {
        let few = self.bytes.int_in_range(0..=2)?;
        Ok(match self.bytes.int_in_range(0..=if depth == 0 { 6 } else { 17 })? {
            1 => Inst::Stop(self.pick(few)?),
            2 => self.callee().map(|(callee, arguments)| Inst::TailCall(callee, arguments))?,
            3..=6 if !self.targets.is_empty() => {
                let target = *self.bytes.choose(&self.targets)?;
                self.jump(target)?
            }
            7..=11 => {
                let arms = (0..2 + few / 2).map(|_| self.new_block(0)).collect::<Result<Vec<_>>>()?;
                arms.iter().try_for_each(|&arm| self.fill(arm, depth - 1))?;
                Inst::Branch(self.pick(few)?, arms)
            }
            16 | 17 => self.raising_call(block, depth)?,
            choice @ 12.. => {
                let target = self.new_block(few)?;
                let first = if choice < 14 { target } else { self.new_block(0)? };
                self.targets.push(target);
                self.fill(first, depth - 1)?;
                self.targets.pop();
                // The target is a loop if it came first, and otherwise a join.
                if first != target {
                    self.fill(target, depth - 1)?;
                }
                self.jump(first)?
            }
            _ => Inst::Return(self.pick(few)?),
        })
    }
}

impl Program for RandomProgram {
    fn function_count(&self) -> u32 {
        self.functions.len() as u32
    }

    fn is_pinned(&self, func: Func) -> bool {
        self.functions[func.0 as usize].pinned
    }

    fn value_count(&self, func: Func) -> u32 {
        self.functions[func.0 as usize].counted.len() as u32
    }

    fn is_counted(&self, func: Func, value: Value) -> bool {
        self.functions[func.0 as usize].counted[value.index()]
    }

    fn block_count(&self, func: Func) -> u32 {
        self.functions[func.0 as usize].blocks.len() as u32
    }

    fn describe_block(&self, func: Func, block: Block, out: &mut BlockWriter<'_>) {
        fn each<T: Copy>(items: &[T]) -> impl Iterator<Item = T> {
            items.iter().copied()
        }
        let (params, insts) = &self.functions[func.0 as usize].blocks[block.0 as usize];
        out.params(each(params));
        for inst in insts {
            match inst {
                Inst::Plain(operands, results) => out.plain(each(operands), each(results)),
                Inst::Project(cell, class, fields) => out.project(*cell, *class, each(fields)),
                Inst::Open(cell, class, fields) => out.open(*cell, *class, each(fields)),
                Inst::Construct(class, fields, cell) => out.construct(*class, each(fields), *cell),
                Inst::Call(callee, arguments, results) => out.call(*callee, each(arguments), each(results)),
                Inst::Jump(target, arguments) => out.jump(*target, each(arguments)),
                Inst::Branch(reads, targets) => out.branch(each(reads), each(targets)),
                Inst::Return(values) => out.ret(each(values)),
                Inst::TailCall(callee, arguments) => out.tail_call(*callee, each(arguments)),
                Inst::Stop(reads) => out.stop(each(reads)),
            }
        }
    }
}
