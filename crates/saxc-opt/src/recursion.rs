//! Turns a function's calls of itself into a loop: tail calls, calls under constructors (tail
//! recursion modulo constructors), and calls under an associative operation.
//!
//! Each result of the function is treated alone, so a function that builds two lists at once, in a
//! pair, becomes a loop too. For a result under constructors the loop carries the first cell, and
//! the hole in the latest one, which is zero until there is one. For a result under an operation it
//! carries an accumulator. A number that goes into a cell beside a pointer, and is then replaced by a
//! constant, gets a hole of its own: that is how a sum with a number beside its pointer is built.

use rustc_hash::FxHashMap;
use saxc_mir::{
    Block, Constant, Field, Form, Function, Inst, Op, Place, Prim, Rep, Role, Site, Terminator, Value, Values,
};

use crate::{Context, endless};

/// How far to follow tail calls when showing that they cannot come back.
const TAIL_SEARCH: usize = 32;

/// What surrounds one result of a recursive call.
#[derive(Clone, Copy, PartialEq)]
enum Around {
    Nothing,
    Operation(Prim),
    Cells(Place),
}

/// A block that ends in a recursive call and whatever surrounds it.
struct Recursion {
    block: Block,
    /// The index of the call, unless it is a tail call.
    call: Option<usize>,
    around: Vec<Around>,
}

/// What the loop carries for one result.
enum Carried {
    Nothing,
    Accumulator(Prim, Value),
    Cells { first: Value, hole: [Value; 2], fill: Op },
}

/// Returns whether a loop was made.
pub(crate) fn close_loops(function: &mut Function, context: &Context<'_>) -> bool {
    let params = function.params().clone();
    let movable = function.tags.iter().all(|(_, tag)| params.contains(tag)) && !function.has_opaque_params();
    if !movable || function.role == Role::Printer || !function.callees().any(|callee| callee == context.id) {
        return false;
    }
    let (may_surround, is_endless) =
        (other_tail_calls_end(function, context), endless::is_endless(function, context));
    let pops = function.base().is_some() || function.insts().any(|inst| inst.op == Op::Pop);
    let mut around = vec![Around::Nothing; function.results.len()];
    let mut recursions: Vec<Recursion> =
        function.blocks.keys().filter_map(|b| find(function, context, b)).collect();
    recursions.retain(|recursion| {
        let fits = |(&new, &old): (&Around, &Around)| match new {
            Around::Nothing => true,
            // A cell that is pushed earlier than it was could be popped too early, here or by a callee.
            Around::Cells(Place::Stack) if pops => false,
            _ => may_surround && (old == Around::Nothing || old == new),
        };
        let fits =
            !(is_endless && recursion.call.is_some()) && recursion.around.iter().zip(&around).all(fits);
        if fits {
            let surrounded =
                recursion.around.iter().zip(&mut around).filter(|(new, _)| **new != Around::Nothing);
            for (new, old) in surrounded {
                *old = *new;
            }
        }
        fits
    });
    if !recursions.is_empty() {
        Loop::build(function, &recursions, &around);
    }
    !recursions.is_empty()
}

/// Work that is left for after the loop costs the function its other tail calls. That is harmless
/// only if they are on no cycle with it.
fn other_tail_calls_end(function: &Function, context: &Context<'_>) -> bool {
    let mut seen: Vec<_> = function.tail_callees().filter(|&callee| callee != context.id).collect();
    if !seen.is_empty() && function.results.contains(&Rep::Opaque) {
        return false;
    }
    let mut next = 0;
    while let Some(&id) = seen.get(next) {
        let callee = &context.functions[id];
        let too_far = next > TAIL_SEARCH || callee.blocks.len() > TAIL_SEARCH * TAIL_SEARCH;
        if id == context.id || too_far || matches!(callee.role, Role::Dispatcher(_)) {
            return false;
        }
        for further in callee.tail_callees() {
            if !seen.contains(&further) {
                seen.push(further);
            }
        }
        next += 1;
    }
    true
}

fn find(function: &Function, context: &Context<'_>, block: Block) -> Option<Recursion> {
    let data = &function.blocks[block];
    let (args, call, around) = match &data.end {
        Terminator::TailCall(callee, args) if *callee == context.id => {
            (args, None, vec![Around::Nothing; function.results.len()])
        }
        Terminator::Return(returned) => {
            let index = data.insts.iter().rposition(|inst| !can_precede_call(function, inst))?;
            let call = Some(&data.insts[index]).filter(|inst| inst.op == Op::Call(context.id))?;
            (
                &call.args,
                Some(index),
                surroundings(function, context, call, &data.insts[index + 1..], returned)?,
            )
        }
        _ => return None,
    };
    let same_types = function.params().iter().zip(args).all(|(&param, &arg)| {
        function.rep(param) == function.rep(arg)
            && (param == arg || function.tags.iter().all(|tag| tag.1 != param))
    });
    same_types.then_some(Recursion { block, call, around })
}

fn can_precede_call(function: &Function, inst: &Inst) -> bool {
    match inst.op {
        Op::Prim(_) | Op::Construct(..) | Op::Project(_) | Op::Length => true,
        // The call may be reading the cell.
        Op::Open(_) => !function.has_lent_params(),
        Op::Cast => function.rep(inst.args[0]) != Rep::Weak,
        _ => false,
    }
}

/// Follows each result of `call` through `after`. Each must lead, by one path, to its own place
/// among the `returned` values.
fn surroundings(
    function: &Function,
    context: &Context<'_>,
    call: &Inst,
    after: &[Inst],
    returned: &[Value],
) -> Option<Vec<Around>> {
    let mut around = vec![Around::Nothing; call.results.len()];
    let mut ends = call.results.clone();
    let mut positions: FxHashMap<Value, usize> = ends.iter().copied().zip(0..).collect();
    for inst in after {
        let mut carrying = inst.args.iter().enumerate().filter(|(_, arg)| positions.contains_key(arg));
        let Some((operand, &arg)) = carrying.next() else { continue };
        let beside: Vec<Value> = carrying.map(|(_, &arg)| arg).collect();
        let position = positions[&arg];
        let rep = function.rep(call.results[position]);
        let step = match inst.op {
            Op::Prim(_) if !matches!(rep, Rep::I32 | Rep::I64) => return None,
            Op::Prim(Prim::Sub) if operand == 0 => Around::Operation(Prim::Add),
            Op::Prim(prim) if prim.is_associative() => Around::Operation(prim),
            Op::Construct(ctor, place) if context.data.class_of(ctor).form != Form::Mutable => {
                Around::Cells(place)
            }
            _ => return None,
        };
        let typed = matches!(step, Around::Operation(_)) || matches!(rep, Rep::Ptr(_));
        let consistent = around[position] == Around::Nothing || around[position] == step;
        if ends[position] != arg || !consistent || !typed {
            return None;
        }
        for number in beside {
            let position = positions[&number];
            let is_fresh = around[position] == Around::Nothing && function.rep(number).is_number();
            if !matches!(step, Around::Cells(_))
                || !is_fresh
                || function.as_bits(returned[position]).is_none()
            {
                return None;
            }
            (around[position], ends[position]) = (step, returned[position]);
        }
        (around[position], ends[position]) = (step, inst.results[0]);
        positions.insert(inst.results[0], position);
    }
    (ends[..] == *returned && function.reps(returned) == function.reps(&call.results)).then_some(around)
}

struct Loop<'a> {
    function: &'a mut Function,
    header: Block,
    carried: Vec<Carried>,
}

impl Loop<'_> {
    fn build(function: &mut Function, recursions: &[Recursion], around: &[Around]) {
        let blocks: Vec<Block> = function.blocks.keys().collect();
        let outer = function.params().clone();
        let header = function.new_block(&[]);
        function.blocks[header].params = outer.iter().map(|&param| function.value_like(param)).collect();
        let inner: FxHashMap<Value, Value> =
            outer.iter().copied().zip(function.blocks[header].params.iter().copied()).collect();
        for &block in &blocks {
            function.blocks[block].map_uses(|value| inner.get(&value).copied().unwrap_or(value));
        }
        let mut initial = outer;
        let mut this = Loop { function, header, carried: Vec::new() };
        for (position, &around) in around.iter().enumerate() {
            let carried = this.carry(position, around, recursions, &mut initial);
            this.carried.push(carried);
        }
        let mut recursions = recursions.iter().peekable();
        for block in blocks {
            match recursions.next_if(|recursion| recursion.block == block) {
                Some(recursion) => this.repeat(recursion),
                None if around.iter().any(|&around| around != Around::Nothing) => this.finish(block),
                None => {}
            }
        }
        let entry = &mut function.blocks[Function::ENTRY];
        let (insts, site) = (std::mem::take(&mut entry.insts), entry.site);
        let end = std::mem::replace(&mut entry.end, Terminator::Jump(header, initial));
        let header = &mut function.blocks[header];
        (header.insts, header.end, header.site) = (insts, end, site);
    }

    /// Adds the loop's parameters for one result, and their first values to `initial`.
    fn carry(
        &mut self,
        position: usize,
        around: Around,
        recursions: &[Recursion],
        initial: &mut Values,
    ) -> Carried {
        let mut fields = Vec::new();
        let mut rep = Rep::I32;
        for recursion in recursions.iter().filter(|recursion| recursion.around[position] != Around::Nothing) {
            let insts = &self.function.blocks[recursion.block].insts[recursion.call.unwrap_or(0)..];
            let result = insts[0].results[position];
            rep = self.function.rep(result);
            fields.extend(insts.iter().find_map(|inst| field_holding(inst, result)));
        }
        fields.sort_unstable_by_key(|field| (field.ctor, field.index));
        fields.dedup();
        let mut param = |rep, bits| {
            let value = self.function.new_value(rep);
            self.function.blocks[self.header].params.push(value);
            initial.push(self.function.bits(rep, bits));
            value
        };
        match around {
            Around::Nothing => Carried::Nothing,
            Around::Operation(Prim::Mul) => Carried::Accumulator(Prim::Mul, param(rep, 1)),
            Around::Operation(Prim::And) => Carried::Accumulator(Prim::And, param(rep, u64::MAX)),
            Around::Operation(prim) => Carried::Accumulator(prim, param(rep, 0)),
            Around::Cells(place) => Carried::Cells {
                first: param(if rep.is_number() { rep } else { Rep::Weak }, 0),
                hole: [param(Rep::Weak, 0), param(Rep::I32, 0)],
                fill: Op::Fill(fields.into(), place),
            },
        }
    }

    /// Does the work around a recursive call before it, and replaces the call by a jump.
    fn repeat(&mut self, recursion: &Recursion) {
        let block = recursion.block;
        let returned = Values::from(self.function.blocks[block].end.args());
        let mut holes: FxHashMap<usize, Values> = FxHashMap::default();
        let mut next = returned.clone();
        if let Some(index) = recursion.call {
            let mut after = self.function.blocks[block].insts.split_off(index);
            let call = after.remove(0);
            for mut inst in after {
                let mut fields = Vec::new();
                for (position, &result) in call.results.iter().enumerate() {
                    let Some(operand) = inst.args.iter().position(|&arg| arg == result) else { continue };
                    fields
                        .extend(field_holding(&inst, result).map(|field| (position, field, inst.results[0])));
                    inst.args[operand] = match self.carried[position] {
                        Carried::Accumulator(_, accumulator) => accumulator,
                        _ => self.function.constant(self.function.rep(result), Constant::Undefined),
                    };
                }
                self.function.blocks[block].insts.push(inst);
                for (position, field, made) in fields {
                    let hole = self.function.push(
                        block,
                        Op::Hole(field),
                        &[made],
                        &[Rep::Weak, Rep::I32],
                        call.site,
                    );
                    holes.insert(position, hole);
                }
            }
            next = call.args;
        }
        for (position, &around) in recursion.around.iter().enumerate() {
            match (&self.carried[position], around) {
                (Carried::Nothing, _) => {}
                (Carried::Accumulator(_, accumulator), Around::Nothing) => next.push(*accumulator),
                (Carried::Accumulator(..), _) => next.push(returned[position]),
                (Carried::Cells { first, hole, .. }, Around::Nothing) => {
                    next.extend([*first, hole[0], hole[1]])
                }
                (&Carried::Cells { first, .. }, _) => {
                    next.push(self.attach(block, position, returned[position], self.function.rep(first)));
                    next.extend_from_slice(&holes[&position]);
                }
            }
        }
        self.function.blocks[block].end = Terminator::Jump(self.header, next);
    }

    /// Makes an exit of the function deliver its results to what the loop has built.
    fn finish(&mut self, block: Block) {
        let site = self.function.blocks[block].site;
        let mut values = match self.function.blocks[block].end.clone() {
            Terminator::Return(values) => values,
            Terminator::TailCall(callee, args) => {
                self.function.push(block, Op::Call(callee), &args, &self.function.results.clone(), site)
            }
            _ => return,
        };
        // A number is stored before the pointer ahead of it takes over the cells, and may let them go.
        for (position, value) in values.iter_mut().enumerate().rev() {
            let rep = self.function.rep(*value);
            *value = match self.carried[position] {
                Carried::Nothing => *value,
                Carried::Accumulator(prim, accumulator) => {
                    self.function.push(block, Op::Prim(prim), &[accumulator, *value], &[rep], site)[0]
                }
                Carried::Cells { .. } => self.attach(block, position, *value, rep),
            };
        }
        self.function.blocks[block].end = Terminator::Return(values);
    }

    /// Puts `value` in the hole if there is one, and returns the first cell, as `rep`.
    fn attach(&mut self, block: Block, position: usize, value: Value, rep: Rep) -> Value {
        let Carried::Cells { first, hole, fill } = &self.carried[position] else { return value };
        self.function.push(block, fill.clone(), &[hole[0], hole[1], value, *first], &[rep], Site::NONE)[0]
    }
}

fn field_holding(inst: &Inst, value: Value) -> Option<Field> {
    let Op::Construct(ctor, _) = inst.op else { return None };
    Some(Field { ctor, index: inst.args.iter().position(|&arg| arg == value)? as u32 })
}
