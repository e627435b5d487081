//! Each linear cell, counted reference and token is given up once on every path, and is not used afterwards.
//! What is lent is only read, and only while its lender lives.
//!
//! A linear value that may be an immediate can be dropped with no instruction to show it. So its loss is an error
//! only where it is known to have a cell; the interpreter finds the rest, and a store that ends a lent load early.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;
use saxc_graph::{Set, Sets};

use super::{Fault, Verdict, at, require, require_of};
use crate::{
    Block, Case, Cfg, Function, Inst, Op, Place, Rep, Role, Scope, Tenure, Terminator, Token, Use, Value,
};

/// What is true on one path. Members are the numbers of values, and after them those of tokens.
#[derive(Clone, Copy, Default)]
struct State {
    /// What the function must still give up.
    owned: Set,
    /// Values that need no owner: those that are known to be immediates, or are no longer followed. None is also `owned`.
    exempt: Set,
    /// Linear values that are known to have a cell.
    with_cell: Set,
    /// Linear values that are inside a cell that the function has made. They may still be read.
    stored: Set,
}

/// What keeps a value alive while the function does not own it.
#[derive(Clone, Copy, Default, PartialEq)]
enum Lender {
    #[default]
    Nobody,
    Caller,
    Value(Value),
    /// An uncounted cell, from which it was read in this epoch.
    Moment(u32),
}

struct Checker<'a> {
    scope: Scope<'a>,
    function: &'a Function,
    /// For each value, whether it is counted, and then whether it is linear.
    is_counted: Vec<bool>,
    is_linear: Vec<bool>,
    /// The results of arithmetic.
    computed: EntitySet<Value>,
    sets: Sets,
    state: State,
    /// The references that values hold beyond their first. There are none from one block to the next.
    extra: FxHashMap<Value, u32>,
    lenders: SecondaryMap<Value, Lender>,
    /// The indirect lender that last proved to be owned, which saves walking long chains.
    shortcuts: SecondaryMap<Value, Option<Value>>,
    /// Counts the instructions other than retains and releases.
    epoch: u32,
}

pub(super) fn check(scope: Scope<'_>, function: &Function, cfg: &Cfg) -> Result<(), Fault> {
    let values = || (0..function.value_count()).map(Value::new);
    let is_variable = |value| function.as_constant(value).is_none();
    let is_linear =
        |value| scope.data.is_linear(function.rep(value)) && !scope.data.is_counted(function.rep(value));
    let is_counted =
        |value| scope.data.is_counted(function.rep(value)) && function.type_of(value).tenure != Tenure::Held;
    let mut checker = Checker {
        scope,
        function,
        is_counted: values().map(|value| is_variable(value) && is_counted(value)).collect(),
        is_linear: values().map(|value| is_variable(value) && is_linear(value)).collect(),
        computed: EntitySet::new(),
        sets: Sets::new(),
        state: State::default(),
        extra: FxHashMap::default(),
        lenders: SecondaryMap::new(),
        shortcuts: SecondaryMap::new(),
        epoch: 0,
    };
    checker.signature().map_err(at(Function::ENTRY, 0))?;
    if !checker.is_counted.contains(&true) && !checker.is_linear.contains(&true) && function.tokens.is_empty()
    {
        return Ok(());
    }
    let must_stop = dead_ends(function, cfg);
    let mut entries: SecondaryMap<Block, Option<State>> = SecondaryMap::new();
    for &block in cfg.order() {
        let data = &function.blocks[block];
        checker.state = entries[block].unwrap_or_default();
        for &param in data.params.iter().filter(|&&param| !function.is_lent(param)) {
            checker.gain(param);
        }
        for (index, inst) in data.insts.iter().enumerate() {
            checker.inst(inst).map_err(at(block, index))?;
        }
        let at_end = at(block, data.insts.len());
        checker.end(&data.end).map_err(at_end)?;
        for (position, target) in data.end.successors().enumerate() {
            let state = checker.along_edge(&data.end, position);
            entries[target] = Some(match entries[target] {
                None => state,
                Some(earlier) => checker.meet(earlier, state, must_stop.contains(target)).map_err(at_end)?,
            });
        }
    }
    Ok(())
}

/// The blocks from which the program is bound to stop.
fn dead_ends(function: &Function, cfg: &Cfg) -> EntitySet<Block> {
    let mut dead_ends = EntitySet::new();
    for &block in cfg.order().iter().rev() {
        let end = &function.blocks[block].end;
        let leaves =
            matches!(end, Terminator::Return(_) | Terminator::TailCall(..) | Terminator::Dispatch(..));
        if !leaves && end.successors().all(|next| dead_ends.contains(next)) {
            dead_ends.insert(block);
        }
    }
    dead_ends
}

impl Checker<'_> {
    fn is_tracked(&self, value: Value) -> bool {
        self.is_counted[value.index()] || self.is_linear[value.index()]
    }

    fn signature(&mut self) -> Verdict {
        let function = self.function;
        for &param in function.params().iter().filter(|&&param| function.is_lent(param)) {
            self.lenders[param] = Lender::Caller;
            let is_safe = !self.is_counted[param.index()] || function.base().is_none();
            require_of(param, is_safe, "is lent to a function that may pop what its caller holds")?;
            let has_unseen_callers = function.role == Role::Method && self.scope.data.code_references;
            require_of(param, !has_unseen_callers, "is lent by callers that cannot know it")?;
        }
        Ok(())
    }

    fn inst(&mut self, inst: &Inst) -> Verdict {
        match &inst.op {
            Op::Retain => {
                self.read(inst.args[0])?;
                let has_count = !self.scope.data.is_linear(self.function.rep(inst.args[0]));
                require_of(inst.args[0], has_count, "has no count, and is retained")?;
                self.gain(inst.args[0]);
                return Ok(());
            }
            &Op::Call(callee) => {
                let callee = &self.scope.functions[callee];
                self.pass(&inst.args, |position| callee.is_lent(callee.params()[position]))?;
            }
            Op::Open(_) | Op::Salvage(..) => {
                self.spend(inst.args[0])?;
                for &field in
                    inst.args[1..].iter().filter(|&&it| self.is_linear[it.index()]).collect::<Vec<_>>()
                {
                    require_of(field, !self.owns(field), "is owned both by the function and by a cell")?;
                    self.gain(field);
                }
            }
            Op::Unpack(unpack) => {
                self.spend(inst.args[0])?;
                for (&field, &is_kept) in inst.args[1..].iter().zip(&unpack.keep) {
                    let is_field =
                        self.lenders[field] == Lender::Value(inst.args[0]) || !self.is_tracked(field);
                    require_of(field, is_field, "was not read from the cell")?;
                    if is_kept {
                        self.gain(field);
                    }
                }
            }
            // The value may come back under its old name: out of a polymorphic scalar, or where a cast and its
            // inverse have been folded. So neither name is followed, and the interpreter must find their faults.
            Op::Cast if self.is_linear[inst.args[0].index()] => {
                self.spend(inst.args[0])?;
                self.state.exempt = self.sets.with(self.state.exempt, inst.args[0].index());
                if self.is_linear[inst.results[0].index()] {
                    self.state.exempt = self.sets.with(self.state.exempt, inst.results[0].index());
                }
            }
            op => self.pass(&inst.args, |position| op.operand_use(position) == Use::Read)?,
        }
        // No release frees a cell that has no count, and so none ends a loan from one.
        self.epoch += u32::from(!matches!(inst.op, Op::Release));
        self.results(inst);
        match (inst.op.token(), &inst.op) {
            (Some(token), Op::Construct(..) | Op::FreeToken(_)) => self.spend_token(token),
            (Some(token), _) => self.set_token(token),
            (None, _) => Ok(()),
        }
    }

    fn results(&mut self, inst: &Inst) {
        match inst.op {
            Op::Prim(_) => drop(self.computed.insert(inst.results[0])),
            Op::Project(_) => {
                let cell = inst.args[0];
                let lender = match self.function.as_constant(cell) {
                    Some(_) => Lender::Caller,
                    None if self.is_tracked(cell) => Lender::Value(cell),
                    None => Lender::Moment(self.epoch),
                };
                for &field in &inst.results {
                    self.lenders[field] = lender;
                }
                self.note_cell(cell);
            }
            Op::Open(_) | Op::Salvage(..) if inst.args.len() > 1 => {
                for &field in inst.results.iter().filter(|it| self.is_counted[it.index()]).collect::<Vec<_>>()
                {
                    self.gain(field);
                }
            }
            _ => {
                for &result in &inst.results {
                    match inst.op {
                        Op::Get(_) | Op::ArrayGet if self.function.is_lent(result) => {
                            self.lenders[result] = Lender::Value(inst.args[0]);
                        }
                        _ => self.gain(result),
                    }
                }
            }
        }
        if let Op::Construct(_, place) = inst.op {
            self.note_cell(inst.results[0]);
            for &field in inst.args.iter().filter(|it| self.is_linear[it.index()] && place != Place::Stack) {
                self.state.stored = self.sets.with(self.state.stored, field.index());
            }
        }
    }

    fn end(&mut self, end: &Terminator) -> Verdict {
        let function = self.function;
        match end {
            Terminator::Jump(target, args) => {
                let params = &function.blocks[*target].params;
                self.pass(args, |position| function.is_lent(params[position]))?;
                for (&param, &arg) in params.iter().zip(args).filter(|&(&param, _)| function.is_lent(param)) {
                    if matches!(self.lenders[param], Lender::Nobody) && param != arg {
                        self.lenders[param] =
                            if self.is_tracked(arg) { Lender::Value(arg) } else { Lender::Caller };
                    }
                }
            }
            &Terminator::Switch(value, _) => self.read(value)?,
            Terminator::Return(args) | Terminator::Dispatch(_, args) => self.pass(args, |_| false)?,
            Terminator::TailCall(callee, args) => {
                let callee = &self.scope.functions[*callee];
                self.pass(args, |position| callee.is_lent(callee.params()[position]))?;
                for (&arg, _) in args.iter().zip(callee.params()).filter(|&(_, &param)| callee.is_lent(param))
                {
                    require_of(arg, !self.owns(arg), "is lent to a tail call, and so is never freed")?;
                }
            }
            Terminator::Unreachable => {
                self.extra.clear();
                return Ok(());
            }
        }
        self.epoch += 1;
        if let Some(&value) = self.extra.keys().min() {
            return require_of(value, false, "has two references at the end of a block");
        }
        match end.successor(0) {
            Some(_) => Ok(()),
            None => self.none_leaks(self.state.owned, self.state),
        }
    }

    /// The state on the way to a successor, with what a switch has found out.
    fn along_edge(&mut self, end: &Terminator, position: usize) -> State {
        let mut state = self.state;
        // The tag of an unboxed sum may say that a scalar beside it is not in use.
        if matches!(*end, Terminator::Switch(tag, _) if self.function.rep(tag) == Rep::I32 && !self.computed.contains(tag))
        {
            state.with_cell = Set::EMPTY;
        }
        if let Terminator::Switch(value, cases) = end
            && let (Rep::Ptr(class), Case::Is(index)) = (self.function.rep(*value), cases[position].0)
            && self.is_tracked(*value)
        {
            if index < self.scope.data.classes[class].immediates {
                state.owned = self.sets.without(state.owned, value.index());
                state.exempt = self.sets.with(state.exempt, value.index());
            } else {
                state.with_cell = self.sets.with(state.with_cell, value.index());
            }
        }
        state
    }

    /// Paths that meet must own the same, unless the program is bound to stop.
    fn meet(&mut self, a: State, b: State, must_stop: bool) -> Verdict<State> {
        let mut owned = self.sets.intersection(a.owned, b.owned);
        for (one, other) in [(a, b), (b, a)] {
            let surplus = self.sets.difference(one.owned, other.owned);
            let excused = self.sets.intersection(surplus, other.exempt);
            let lost = self.sets.difference(surplus, excused);
            owned = self.sets.union(owned, excused);
            if !must_stop {
                self.none_leaks(lost, one)?;
            }
        }
        Ok(State {
            owned,
            exempt: self.sets.intersection(a.exempt, b.exempt),
            with_cell: self.sets.intersection(a.with_cell, b.with_cell),
            stored: self.sets.union(a.stored, b.stored),
        })
    }

    fn none_leaks(&self, lost: Set, state: State) -> Verdict {
        for member in self.sets.members(lost) {
            require(member < self.is_counted.len(), "a token is neither used nor freed")?;
            let leaks = self.is_counted[member] || self.sets.contains(state.with_cell, member);
            require_of(Value::new(member), !leaks, "leaks")?;
        }
        Ok(())
    }

    /// What is given up may be freed before what is only read has been read.
    fn pass(&mut self, args: &[Value], is_read: impl Fn(usize) -> bool) -> Verdict {
        for (position, &arg) in args.iter().enumerate() {
            if !is_read(position) {
                self.spend(arg)?;
            }
        }
        (0..args.len())
            .filter(|&position| is_read(position))
            .try_for_each(|position| self.read(args[position]))
    }

    fn owns(&self, value: Value) -> bool {
        self.sets.contains(self.state.owned, value.index())
    }

    fn is_exempt(&self, value: Value) -> bool {
        self.sets.contains(self.state.exempt, value.index())
    }

    fn note_cell(&mut self, value: Value) {
        if self.is_linear[value.index()] {
            self.state.with_cell = self.sets.with(self.state.with_cell, value.index());
        }
    }

    fn read(&mut self, value: Value) -> Verdict {
        let mut holder = value;
        loop {
            let is_stored = self.sets.contains(self.state.stored, holder.index());
            if !self.is_tracked(holder) || self.owns(holder) || is_stored || self.is_exempt(holder) {
                break;
            }
            holder = match (self.shortcuts[holder], self.lenders[holder]) {
                (Some(far), _) if self.owns(far) || self.lenders[far] == Lender::Caller && far != holder => {
                    far
                }
                (_, Lender::Value(lender)) => lender,
                (_, Lender::Caller) => break,
                (_, Lender::Moment(epoch)) if epoch == self.epoch => break,
                _ => return require_of(value, false, "is used after what kept it alive has gone"),
            };
        }
        self.shortcuts[value] = Some(holder);
        Ok(())
    }

    fn gain(&mut self, value: Value) {
        if !self.is_tracked(value) || self.is_exempt(value) {
            return;
        }
        if self.owns(value) {
            *self.extra.entry(value).or_default() += 1;
        }
        self.state.owned = self.sets.with(self.state.owned, value.index());
        self.state.stored = self.sets.without(self.state.stored, value.index());
    }

    fn spend(&mut self, value: Value) -> Verdict {
        if !self.is_tracked(value) || self.is_exempt(value) {
            return Ok(());
        }
        match self.extra.remove(&value) {
            Some(1) => {}
            Some(count) => drop(self.extra.insert(value, count - 1)),
            None => {
                require_of(value, self.owns(value), "is given away, but is not owned")?;
                self.state.owned = self.sets.without(self.state.owned, value.index());
            }
        }
        Ok(())
    }

    fn set_token(&mut self, token: Token) -> Verdict {
        let member = self.is_counted.len() + token.index();
        require(!self.sets.contains(self.state.owned, member), "the token is already set")?;
        self.state.owned = self.sets.with(self.state.owned, member);
        Ok(())
    }

    fn spend_token(&mut self, token: Token) -> Verdict {
        let member = self.is_counted.len() + token.index();
        require(self.sets.contains(self.state.owned, member), "the token is not set")?;
        self.state.owned = self.sets.without(self.state.owned, member);
        Ok(())
    }
}
