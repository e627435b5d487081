//! Lowers one instruction.

use saxc_lir::{Local, Operand, Type};
use saxc_mir::{Block, Constant, CtorId, Failure, Field, Inst, Op, Place, Prim, Rep, Tenure};
use smallvec::{SmallVec, smallvec};

use super::Lowerer;
use super::glance::is_glance;
use crate::objects::{Construction, Reading, Scalar};
use crate::runtime::Runtime;
use crate::{arithmetic, host, routines};

/// How many instructions to look ahead for allocations that can share a check.
const RUN: usize = 24;

type Locals = SmallVec<[Local; 4]>;

impl Lowerer<'_, '_> {
    pub(super) fn inst(&mut self, block: Block, index: usize, inst: &Inst) {
        let results = match inst.op {
            Op::Call(callee) => {
                let args = self.arguments(callee, &inst.args);
                let results = self.e.code.call(self.e.linker.func(callee), args);
                let returned = results.into_iter().zip(&self.e.linker.mir.functions[callee].results);
                let scalars = returned.map(|(local, &rep)| Scalar { operand: local.into(), rep });
                scalars.zip(&inst.results).map(|(from, &to)| self.cast(from, self.function.rep(to))).collect()
            }
            _ => {
                let args = self.scalars(&inst.args);
                self.operation(block, index, inst, &args)
            }
        };
        // A routine that could not be linked gives no results. The emitter has kept the error.
        let mut results = results.into_iter();
        for &value in &inst.results {
            let ty = self.type_of(value);
            self.locals[value] = Some(results.next().unwrap_or_else(|| self.e.code.local(ty)));
        }
    }

    fn cast(&mut self, from: Scalar, to: Rep) -> Local {
        let converted = self.objects.convert(&mut self.e, from, to);
        self.e.code.copy(converted)
    }

    fn operation(&mut self, block: Block, index: usize, inst: &Inst, args: &[Scalar]) -> Locals {
        let reps: SmallVec<[Rep; 4]> = inst.results.iter().map(|&result| self.function.rep(result)).collect();
        let operands: SmallVec<[Operand; 4]> = args.iter().map(|arg| arg.operand).collect();
        let (objects, e) = (&mut *self.objects, &mut self.e);
        match inst.op {
            Op::Prim(prim) => {
                let result = self.type_of(inst.results[0]);
                return smallvec![arithmetic::lower(&mut self.e.code, prim, &operands, result)];
            }
            Op::Cast => return smallvec![self.cast(args[0], reps[0])],
            Op::FailIf(failure) => self.fail_if(operands[0], failure),
            Op::Construct(ctor, place) => return smallvec![self.construct(block, index, ctor, place, args)],
            Op::Project(ctor) | Op::Open(ctor) | Op::Salvage(ctor, _) => {
                let load = |(&rep, index)| objects.load(e, operands[0], Field { ctor, index }, rep);
                let fields = reps.iter().zip(0..).map(load).collect();
                if inst.op != Op::Project(ctor) {
                    objects.consume(e, operands[0], ctor, inst.op.token().map(|token| self.tokens[token]));
                }
                return fields;
            }
            Op::Get(field) => {
                let value = objects.load(e, operands[0], field, reps[0]);
                if !self.function.is_lent(inst.results[0]) {
                    objects.retain(e, Scalar { operand: value.into(), rep: reps[0] });
                }
                return smallvec![value];
            }
            Op::Set(field) => objects.replace(e, operands[0], field, args[1]),
            Op::Hole(field) => return objects.hole(e, operands[0], field)[..].into(),
            Op::Fill(ref fields, place) => return smallvec![self.fill(fields, place, args, reps[0])],
            Op::ArrayNew(class, place) => {
                return smallvec![objects.new_array(e, class, place, operands[0], &args[1..])];
            }
            Op::Length => return smallvec![objects.length(e, args[0])],
            Op::ArrayGet => {
                let mut rows = inst.results.iter().filter(|&&row| objects.is_counted(self.function.rep(row)));
                let is_glance = rows.all(|&row| is_glance(self.function, block, index, row));
                let reading = if is_glance { Reading::Glance } else { Reading::Copy };
                // A lent pointer is read as a number is.
                let as_read = |(&rep, &result)| if self.function.is_lent(result) { Rep::I32 } else { rep };
                let reps: SmallVec<[Rep; 4]> = reps.iter().zip(&inst.results).map(as_read).collect();
                return objects.element(e, args[0], operands[1], &reps, reading).into();
            }
            Op::ArrayTake => {
                let element = objects.element(e, args[0], operands[1], &reps[1..], Reading::Take);
                return std::iter::once(e.code.copy(operands[0])).chain(element).collect();
            }
            Op::ArraySet(place) => {
                let array = objects.unshare(e, args[0], place);
                objects.replace_element(
                    e,
                    Scalar { operand: array.into(), ..args[0] },
                    operands[1],
                    &args[2..],
                );
                return smallvec![array];
            }
            Op::BufferSet => objects.replace_element(e, args[0], operands[1], &args[2..]),
            Op::Routine(routine) => return routines::lower(e, objects, routine, args),
            Op::Import(import) => {
                let func = host::import(e, objects, import);
                return e.code.call(func, operands).into();
            }
            Op::Host(ref op) => return host::lower(e, objects, op, args, &reps).into(),
            Op::Mark => {
                let top = e.attempt(|library, code| library.global(code.module(), "stack_top"));
                return top.map(|top| e.code.global_get(top)).into_iter().collect();
            }
            Op::Pop => drop(e.call(Runtime::StackPop, &operands)),
            Op::Retain => objects.retain(e, args[0]),
            Op::Release => objects.release(e, args[0]),
            Op::Unpack(ref unpack) => {
                let fields: Vec<_> = args[1..].iter().copied().zip(unpack.keep.iter().copied()).collect();
                let token =
                    unpack.token.map(|token| (self.tokens[token], self.function.tokens[token].source));
                match unpack.is_sole {
                    true => objects.unpack_sole(e, operands[0], unpack.ctor, &fields, token),
                    false => objects.unpack(e, operands[0], unpack.ctor, &fields, token),
                }
            }
            Op::FreeToken(token) => {
                self.with_token(token, |this, reuse| this.objects.free_token(&mut this.e, &reuse))
            }
            Op::Call(_) => unreachable!("a call converts its own operands"),
        }
        Locals::new()
    }

    fn fill(&mut self, fields: &[Field], place: Place, args: &[Scalar], rep: Rep) -> Local {
        let &[weak, number, value, first] = args else { unreachable!("a fill has four operands") };
        let hole = [weak.operand, number.operand];
        let [later, at_first] = [first, value].map(|root| self.objects.convert(&mut self.e, root, rep));
        if self.objects.can_fill_no_hole(place) {
            self.objects.fill(&mut self.e, hole, fields, place, value);
            return self.e.code.select(weak.operand, later, at_first);
        }
        let root = self.e.code.copy(at_first);
        let none = self.objects.constant(&mut self.e, Rep::Weak, Constant::Bits(0));
        let is_first = arithmetic::lower(&mut self.e.code, Prim::Eq, &[weak.operand, none], Type::I32);
        let (filling, done) = (self.e.code.block(), self.e.code.block());
        self.e.code.branch(is_first, done, filling);
        self.e.code.switch_to(filling);
        self.objects.fill(&mut self.e, hole, fields, place, value);
        self.e.code.assign(root, later);
        self.e.code.join(done);
        root
    }

    fn fail_if(&mut self, condition: Operand, failure: Failure) {
        let (known, next) = (self.failures.get(&(failure, self.e.place)).copied(), self.e.code.block());
        let failed = known.unwrap_or_else(|| self.e.code.cold_block());
        self.e.code.branch(condition, failed, next);
        if self.failures.insert((failure, self.e.place), failed).is_none() {
            self.e.code.switch_to(failed);
            self.e.fail(failure);
        }
        self.e.code.switch_to(next);
    }

    fn construct(
        &mut self,
        block: Block,
        index: usize,
        ctor: CtorId,
        place: Place,
        fields: &[Scalar],
    ) -> Local {
        let insts = &self.function.blocks[block].insts;
        let hole = insts[index]
            .args
            .iter()
            .position(|&arg| self.function.as_constant(arg) == Some(Constant::Undefined));
        let mut followed_by: SmallVec<[CtorId; 8]> = SmallVec::new();
        for inst in insts[index + 1..].iter().take(RUN) {
            match inst.op {
                Op::Construct(ctor, Place::Heap | Place::Stack) => followed_by.push(ctor),
                Op::Prim(_) | Op::Cast | Op::Project(_) | Op::Hole(_) | Op::Retain | Op::Release => {}
                _ => break,
            }
        }
        let held: Vec<usize> = (0..fields.len())
            .filter(|&field| self.function.type_of(insts[index].args[field]).tenure == Tenure::Held)
            .collect();
        let place = if place == Place::Stack { place } else { Place::Heap };
        let cell =
            Construction { ctor, place, fields, held: &held, hole, reuse: None, followed_by: &followed_by };
        match insts[index].op.token() {
            None => self.objects.construct(&mut self.e, &cell),
            Some(token) => self.with_token(token, |this, reuse| {
                this.objects.construct(&mut this.e, &Construction { reuse: Some(reuse), ..cell })
            }),
        }
    }
}
