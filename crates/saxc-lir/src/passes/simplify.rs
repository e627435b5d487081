//! Cheap clean-up after a naive lowering: copies, constants, dead code and needless jumps.
//!
//! It needs no liveness, only counts of reads and assignments, so it is linear in a function of any size.

use cranelift_entity::EntityRef;

use super::control;
use crate::{BinaryOp, Body, Inst, Local, Op, Operand, UnaryOp};

pub(super) fn simplify_body(body: &mut Body, params: usize) {
    control::tidy(body);
    let mut reads = count_reads(body);
    assign_directly(body, &reads);
    let decided = propagate_counting(body, params, &mut reads);
    let emptied = remove_dead_code(body, reads);
    if decided || emptied {
        control::tidy(body);
    }
}

fn count_reads(body: &Body) -> Vec<u32> {
    let mut reads = vec![0; body.locals.len()];
    for data in body.blocks.values() {
        for inst in &data.insts {
            inst.uses().for_each(|local| reads[local.index()] += 1);
        }
        data.terminator.uses().for_each(|local| reads[local.index()] += 1);
    }
    reads
}

/// Turns `t = op; x = t` into `x = op`, if nothing else reads `t`.
fn assign_directly(body: &mut Body, reads: &[u32]) {
    for data in body.blocks.values_mut().filter(|data| data.insts.len() > 1) {
        data.insts.dedup_by(|copy, previous| {
            let (Op::Copy, &[Operand::Local(from)], &[to]) = (copy.op, copy.args(), copy.results()) else {
                return false;
            };
            let is_only_reader = reads[from.index()] == 1 && !previous.results.contains(&to);
            let result = previous.results.iter_mut().find(|result| is_only_reader && **result == from);
            result.map(|result| *result = to).is_some()
        });
    }
}

#[derive(Clone, Copy, Default)]
struct Fact {
    assignments: u32,
    /// When the walk last assigned the local.
    time: u32,
    /// What it was then made a copy of.
    copy_of: Option<Operand>,
    /// Whether that holds everywhere, and not just in the block.
    lasting: bool,
}

pub(super) fn propagate(body: &mut Body, params: usize) {
    propagate_counting(body, params, &mut vec![0; body.locals.len()]);
}

/// Also counts the reads that remain. Returns whether a branch was decided.
fn propagate_counting(body: &mut Body, params: usize, reads: &mut [u32]) -> bool {
    reads.fill(0);
    let mut facts = vec![Fact::default(); body.locals.len()];
    facts[..params].iter_mut().for_each(|fact| fact.assignments = 1);
    for inst in body.insts() {
        inst.results.iter().for_each(|result| facts[result.index()].assignments += 1);
    }

    let (mut now, mut decided) = (0, false);
    for data in body.blocks.values_mut() {
        let block_start = now;
        let replace = |args: &mut [Operand], facts: &[Fact]| {
            for arg in args {
                let Some(fact) = arg.as_local().map(|local| &facts[local.index()]) else { continue };
                let Some(source) = fact.copy_of else { continue };
                let source_is_unchanged =
                    source.as_local().is_none_or(|it| facts[it.index()].time < fact.time);
                if fact.lasting || (fact.time > block_start && source_is_unchanged) {
                    *arg = source;
                }
            }
        };
        for inst in &mut data.insts {
            replace(&mut inst.args, &facts);
            if let Some(value) = fold(inst) {
                *inst = Inst::copy(inst.results[0], value);
            }
            inst.uses().for_each(|local| reads[local.index()] += 1);
            now += 1;
            let copy_of = matches!(inst.op, Op::Copy).then(|| inst.args[0]);
            let is_fixed = |local: Local| local.index() < params && facts[local.index()].assignments == 1;
            let source_is_fixed = copy_of.is_some_and(|source| source.as_local().is_none_or(is_fixed));
            for result in &inst.results {
                let fact = &mut facts[result.index()];
                *fact =
                    Fact { time: now, copy_of, lasting: source_is_fixed && fact.assignments == 1, ..*fact };
            }
        }
        replace(data.terminator.args_mut(), &facts);
        decided |= control::decide(&mut data.terminator);
        data.terminator.uses().for_each(|local| reads[local.index()] += 1);
    }
    decided
}

/// An operand that equals the result.
fn fold(inst: &Inst) -> Option<Operand> {
    use BinaryOp::{Add, Mul, Or, Shl, Shr, ShrU, Sub, Xor};
    use Operand::{I32, I64};
    match (inst.op, inst.args()) {
        (Op::Binary(Add | Sub | Or | Xor | Shl | Shr | ShrU), &[value, I32(0) | I64(0)])
        | (Op::Binary(Add | Or | Xor), &[I32(0) | I64(0), value])
        | (Op::Binary(Mul), &[value, I32(1) | I64(1)]) => Some(value),
        (Op::Binary(op), &[left, right]) => op.fold(left, right),
        (Op::Unary(UnaryOp::Eqz), &[I32(number)]) => Some((number == 0).into()),
        (Op::Unary(UnaryOp::Extend), &[I32(number)]) => Some(I64(number.into())),
        (Op::Unary(UnaryOp::ExtendU), &[I32(number)]) => Some(I64((number as u32).into())),
        (Op::Select, &[yes, no, I32(truth)]) => Some(if truth != 0 { yes } else { no }),
        _ => None,
    }
}

/// Goes backwards, so that what only dead code reads dies too. Returns whether a block became empty.
fn remove_dead_code(body: &mut Body, mut reads: Vec<u32>) -> bool {
    let mut emptied = false;
    for data in body.blocks.values_mut().rev().filter(|data| !data.insts.is_empty()) {
        let mut first_kept = data.insts.len();
        for index in (0..data.insts.len()).rev() {
            let inst = &data.insts[index];
            let is_idle = matches!(inst.op, Op::Copy) && inst.args[0] == inst.results[0].into();
            if is_idle || (!inst.op.has_effect() && inst.results.iter().all(|it| reads[it.index()] == 0)) {
                inst.uses().for_each(|local| reads[local.index()] -= 1);
            } else {
                first_kept -= 1;
                if index != first_kept {
                    data.insts.swap(index, first_kept);
                }
            }
        }
        if first_kept > 0 {
            data.insts.drain(..first_kept);
            emptied |= data.insts.is_empty();
        }
    }
    emptied
}
