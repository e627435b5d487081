//! Borrows through mutable fields and elements.
//!
//! Assumes precise counts, in which what is loaded from a cell, an array or a buffer comes with a reference of its
//! own. The place that it came from keeps it alive until that is written, or until the function gives up the object
//! that the place was reached from. So the load is a *loan*: its retain is put off until just before either happens,
//! or the value is given away. On a path where the value is released first, both go.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;
use saxc_mir::{
    Block, Case, Cfg, Function, Inst, Op, Rep, Scope, Site, Slots, Tenure, Terminator, Use, Value, Values,
    Writes,
};
use smallvec::smallvec;

/// The most loans at once, and the most objects that one may depend on.
const MOST_LOANS: usize = 16;
const MOST_LENDERS: usize = 12;
/// How often to start again because a loan has not lasted round a loop, before none may enter one.
const ATTEMPTS: usize = 3;

#[derive(Clone)]
struct Loan {
    value: Value,
    /// A store to any of these ends it.
    places: Slots,
    /// So does giving up any of these.
    lenders: Values,
    /// Whether the value is known to be an immediate, and so needs no retain.
    is_moot: bool,
}

struct Lender<'a> {
    scope: Scope<'a>,
    function: &'a Function,
    writes: &'a Writes,
    cfg: &'a Cfg,
    in_loops: &'a SecondaryMap<Block, Slots>,
    /// The loans that must not enter a loop, unless none may.
    barred: Option<&'a FxHashSet<(Value, Block)>>,
    /// What each value that may have no reference of its own was read from.
    parents: SecondaryMap<Value, Option<Value>>,
    loans: Vec<Loan>,
    /// The loans at the end of each block, or at the start of a loop.
    exits: SecondaryMap<Block, Vec<Loan>>,
    entries: SecondaryMap<Block, Vec<Value>>,
    insts: SecondaryMap<Block, Vec<Inst>>,
    lent: Vec<Value>,
    /// The loans that have ended inside a loop that they entered.
    broken: Vec<(Value, Block)>,
}

/// The new instructions of each block, and the results of loads that have no reference of their own.
pub(super) struct Loans {
    insts: SecondaryMap<Block, Vec<Inst>>,
    lent: Vec<Value>,
}

impl Loans {
    pub(super) fn find(scope: Scope<'_>, function: &Function, writes: &Writes) -> Option<Self> {
        let loads_a_reference = |inst: &Inst| {
            inst.op.is_load() && inst.results.iter().any(|&it| scope.data.is_counted(function.rep(it)))
        };
        if !function.insts().any(loads_a_reference) {
            return None;
        }
        let cfg = &Cfg::new(function);
        let (in_loops, mut barred) = (&writes.in_loops(function, cfg), FxHashSet::default());
        for attempt in 0.. {
            let (parents, loans, exits, entries, insts, lent, broken) = Default::default();
            let barring = Some(&barred).filter(|_| attempt < ATTEMPTS);
            let mut lender = Lender {
                scope,
                function,
                writes,
                cfg,
                in_loops,
                barred: barring,
                parents,
                loans,
                exits,
                entries,
                insts,
                lent,
                broken,
            };
            for &block in cfg.order() {
                lender.block(block);
            }
            let Lender { insts, lent, broken, .. } = lender;
            if broken.is_empty() {
                return Some(Self { insts, lent });
            }
            barred.extend(broken);
        }
        None
    }

    pub(super) fn apply(mut self, function: &mut Function) {
        for block in Cfg::order_of(function) {
            function.blocks[block].insts = std::mem::take(&mut self.insts[block]);
        }
        for value in self.lent {
            function.set_tenure(value, Tenure::Lent);
        }
    }
}

fn retain(value: Value, site: Site) -> Inst {
    Inst { op: Op::Retain, args: smallvec![value], results: Values::new(), site }
}

impl Lender<'_> {
    fn block(&mut self, block: Block) {
        self.enter(block);
        let (function, data) = (self.function, &self.function.blocks[block]);
        let mut out = Vec::with_capacity(data.insts.len());
        for inst in &data.insts {
            self.inst(inst, &mut out);
        }
        let params = match data.end {
            Terminator::Jump(target, _) => Some((function, &function.blocks[target].params)),
            Terminator::TailCall(callee, _) => {
                Some((&self.scope.functions[callee], self.scope.functions[callee].params()))
            }
            _ => None,
        };
        let is_read = |position: usize| params.is_some_and(|(owner, params)| owner.is_lent(params[position]));
        if !matches!(data.end, Terminator::Switch(..)) {
            self.give_up(data.end.args(), is_read, data.site, &mut out);
        }
        if let Terminator::Jump(target, args) = &data.end {
            for (&param, &arg) in function.blocks[*target].params.iter().zip(args) {
                if function.is_lent(param)
                    && function.as_constant(arg).is_none()
                    && !self.cfg.is_back_edge(block, *target)
                {
                    self.parents[param].get_or_insert(arg);
                }
            }
            if self.cfg.is_back_edge(block, *target) {
                let has_ended = |&&value: &&Value| self.loans.iter().all(|loan| loan.value != value);
                self.broken
                    .extend(self.entries[*target].iter().filter(has_ended).map(|&value| (value, *target)));
            }
        }
        (self.insts[block], self.exits[block]) = (out, std::mem::take(&mut self.loans));
    }

    /// A loan goes on only if it does on every way in. On the others it is settled before the jump.
    fn enter(&mut self, block: Block) {
        let from = self.cfg.forward_predecessors(block);
        self.loans = from.first().map(|&first| self.exits[first].clone()).unwrap_or_default();
        if let Some(Terminator::Switch(value, cases)) =
            from.first().map(|&first| &self.function.blocks[first].end)
        {
            if let (Rep::Ptr(class), Some(loan)) =
                (self.function.rep(*value), self.loans.iter_mut().find(|it| it.value == *value))
            {
                let immediates = Case::Is(self.scope.data.classes[class].immediates);
                loan.is_moot |= cases
                    .iter()
                    .take_while(|_| cases.len() <= MOST_LOANS)
                    .any(|case| case.1 == block && case.0 < immediates);
            }
            return;
        }
        for &other in from.iter().skip(1) {
            self.loans.retain_mut(|loan| {
                let Some(twin) = self.exits[other].iter().find(|twin| twin.value == loan.value) else {
                    return false;
                };
                let fresh: Values =
                    twin.lenders.iter().copied().filter(|it| !loan.lenders.contains(it)).collect();
                loan.lenders.extend(fresh);
                (loan.places, loan.is_moot) = (loan.places | twin.places, loan.is_moot && twin.is_moot);
                true
            });
        }
        if self.cfg.is_loop_header(block) {
            let may_enter =
                |loan: &Loan| self.barred.is_some_and(|barred| !barred.contains(&(loan.value, block)));
            self.loans.retain(|loan| may_enter(loan) && !loan.places.overlaps(self.in_loops[block]));
            self.entries[block] = self.loans.iter().map(|loan| loan.value).collect();
        }
        for &from in from {
            let ended = self.exits[from]
                .iter()
                .filter(|it| !it.is_moot && self.loans.iter().all(|loan| loan.value != it.value));
            self.insts[from].extend(ended.map(|loan| retain(loan.value, self.function.blocks[from].site)));
        }
    }

    fn inst(&mut self, inst: &Inst, out: &mut Vec<Inst>) {
        let position =
            inst.args.first().and_then(|&first| self.loans.iter().position(|loan| loan.value == first));
        match (&inst.op, position) {
            (Op::Release, Some(position)) => return drop(self.loans.remove(position)),
            // The place holds the cell too, so it is not unique.
            (Op::Unpack(unpack), Some(position)) if unpack.token.is_none() => {
                let loan = self.loans.remove(position);
                for (&value, _) in inst.args[1..].iter().zip(&unpack.keep).filter(|(_, is_kept)| **is_kept) {
                    match self.loans.len() < MOST_LOANS {
                        true => self.loans.push(Loan { value, ..loan.clone() }),
                        false => out.push(retain(value, inst.site)),
                    }
                }
                return;
            }
            _ => {}
        }
        let callee = inst.op.callee().map(|callee| &self.scope.functions[callee]);
        let is_read = |position| match callee {
            Some(callee) => callee.is_lent(callee.params()[position]),
            None => inst.op.operand_use(position) == Use::Read,
        };
        self.give_up(&inst.args, is_read, inst.site, out);
        let written = self.writes.written_by(self.function, inst);
        let pops = inst.op.may_pop() && inst.args.iter().any(|&arg| self.function.rep(arg) == Rep::Mark);
        let ends_all = pops || matches!(inst.op, Op::Host(_));
        self.settle(|loan| ends_all || loan.places.overlaps(written), inst.site, out);
        out.push(inst.clone());
        if matches!(inst.op, Op::Project(_)) || inst.op.is_load() {
            for &result in &inst.results {
                self.parents[result] = Some(inst.args[0]);
                if inst.op.is_load() {
                    self.lend(inst, result);
                }
            }
        }
    }

    fn lend(&mut self, load: &Inst, value: Value) {
        let Rep::Ptr(class) = self.function.rep(value) else { return };
        if !self.scope.data.classes[class].counted || self.loans.len() == MOST_LOANS {
            return;
        }
        let is_final =
            matches!(load.op, Op::Get(field) if self.scope.data.class_of(field.ctor).is_written_once);
        let places = if is_final { Slots::default() } else { self.writes.place_of(self.function, load) };
        let mut loan = Loan { value, places, lenders: Values::new(), is_moot: false };
        let mut next = Some(load.args[0]).filter(|&object| self.function.as_constant(object).is_none());
        while let Some(object) = next {
            if loan.lenders.len() >= MOST_LENDERS {
                return;
            }
            if let Some(outer) = self.loans.iter().find(|outer| outer.value == object) {
                loan.places = loan.places | outer.places;
                loan.lenders.extend_from_slice(&outer.lenders);
                break;
            }
            loan.lenders.push(object);
            next = self.parents[object];
        }
        self.loans.push(loan);
        self.lent.push(value);
    }

    /// Settles the loans of the operands that are given away, and those that depend on them. An operand that has
    /// just been retained for the purpose is not lost.
    fn give_up(&mut self, args: &[Value], is_read: impl Fn(usize) -> bool, site: Site, out: &mut Vec<Inst>) {
        if self.loans.is_empty() {
            return;
        }
        let retains = out.iter().rev().take_while(|inst| inst.op == Op::Retain).take(MOST_LOANS);
        let mut spare: Values = retains.map(|inst| inst.args[0]).collect();
        for (_, &arg) in args.iter().enumerate().filter(|&(position, _)| !is_read(position)) {
            match spare.iter().position(|&it| it == arg) {
                Some(position) => drop(spare.swap_remove(position)),
                None => self.settle(|loan| loan.value == arg || loan.lenders.contains(&arg), site, out),
            }
        }
    }

    fn settle(&mut self, ends: impl Fn(&Loan) -> bool, site: Site, out: &mut Vec<Inst>) {
        let ended = self.loans.extract_if(.., |loan| ends(loan));
        out.extend(ended.filter(|loan| !loan.is_moot).map(|loan| retain(loan.value, site)));
    }
}
