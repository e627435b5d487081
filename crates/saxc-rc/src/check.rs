//! The checker: runs a plan abstractly along every path.
//!
//! It shares the pass's copy of the program and its sets, but uses no liveness and none of its
//! decisions. It follows which references and tokens are held, and demands the same ones on all paths
//! into a block, except where the program is bound to stop. It is stricter than it need be in one way:
//! a value may hold only one reference from one block to the next.

use rustc_hash::FxHashMap;
use saxc_graph::{Set, Sets};

use crate::body::{Body, Kind};
use crate::plan::Lender;
use crate::{Edit, Error, ErrorKind, Func, FunctionPlan, Plan, Program, Site, Token, Use, Value, read};

type Verdict<T = ()> = Result<T, ErrorKind>;

/// Shows that, on every path, the plan gives up each reference and token exactly once, and uses no value
/// after whatever kept it alive is gone.
///
/// # Errors
///
/// The first fault found in the program or the plan.
pub fn check(program: &impl Program, plan: &Plan) -> Result<(), Error> {
    let bodies = read::program(program)?;
    let start = |func| Site { block: program.entry_block(Func(func)), index: 0 };
    if bodies.len() != plan.functions.len() {
        let site = Site { block: crate::Block(0), index: 0 };
        return Err(Error { func: Func(0), site, kind: ErrorKind::OutOfRange });
    }
    for (body, own) in bodies.iter().zip(&plan.functions) {
        if !body.is_trivial() {
            Checker::new(body, own, &bodies, plan).run()?;
        } else if *own != FunctionPlan::default() {
            return Err(body.error(start(body.func), ErrorKind::OutOfRange));
        }
    }
    Ok(())
}

#[derive(Clone, Copy, Default)]
struct State {
    /// The values that hold a reference, and after them the tokens that are set.
    held: Set,
    /// The counted values, and after them the projections, whose definitions dominate this point.
    defined: Set,
}

/// What keeps a value alive when it holds no reference.
#[derive(Clone, Copy, Default)]
struct Support {
    caller: bool,
    container: Option<Value>,
    /// The indirect container that last proved to hold a reference, which saves walking long chains.
    shortcut: Option<Value>,
}

struct Checker<'a> {
    body: &'a Body,
    plan: &'a FunctionPlan,
    bodies: &'a [Body],
    plans: &'a Plan,
    sets: Sets,
    state: State,
    /// The references that values hold beyond their first.
    extra: FxHashMap<Value, u32>,
    supports: Vec<Support>,
    /// The op of each `project` and `open` so far.
    reads: FxHashMap<Site, usize>,
    /// The fields just read from an uncounted cell, which are alive until anything but a retain happens.
    fresh: &'a [Value],
}

impl<'a> Checker<'a> {
    fn new(body: &'a Body, plan: &'a FunctionPlan, bodies: &'a [Body], plans: &'a Plan) -> Self {
        let sets = Sets::new();
        let supports = vec![Support::default(); body.counted.len()];
        let (state, extra, reads) = Default::default();
        Self { body, plan, bodies, plans, sets, state, extra, supports, reads, fresh: &[] }
    }

    fn run(mut self) -> Result<(), Error> {
        let body = self.body;
        let mut must_stop = vec![false; body.blocks.len()];
        for (block, data) in body.blocks.iter().enumerate().rev() {
            let leaves = matches!(body.ops[data.terminator()].kind, Kind::Return | Kind::TailCall(_));
            must_stop[block] = !leaves && body.successors(block).all(|target| must_stop[target]);
        }
        let mut entries: Vec<Option<State>> = vec![None; body.blocks.len()];
        for (block, data) in body.blocks.iter().enumerate() {
            let at = |op| move |kind| body.error(data.site(op), kind);
            self.state = entries[block].unwrap_or_default();
            self.define_params(block).map_err(at(data.ops.start as usize))?;
            for op in data.ops.range() {
                let edits = self.plan.edits_before(data.site(op));
                edits.iter().try_for_each(|edit| self.edit(edit)).map_err(at(op))?;
                self.op(block, op).map_err(at(op))?;
            }
            let at_end = at(data.terminator());
            if let Some(&value) = self.extra.keys().min() {
                return Err(at_end(ErrorKind::Unbalanced(value)));
            }
            for target in body.successors(block) {
                let entry = entries[target].get_or_insert(self.state);
                if must_stop[target] {
                    entry.held = self.sets.intersection(entry.held, self.state.held);
                } else {
                    self.holds_exactly(entry.held).map_err(at_end)?;
                }
                entry.defined = self.sets.intersection(entry.defined, self.state.defined);
            }
        }
        Ok(())
    }

    fn define_params(&mut self, block: usize) -> Verdict {
        let body = self.body;
        // Lenders are looked at first, so that none is a parameter of the same block.
        for param in body.only_counted(body.params(block)) {
            match self.plan.lender(param) {
                Some(_) if block == 0 && body.pinned => return Err(ErrorKind::BadBorrow(param)),
                Some(Lender::Caller) => self.supports[param.index()].caller = true,
                Some(Lender::Local(lender)) => {
                    self.is_defined(lender).map_err(|_| ErrorKind::BadBorrow(param))?;
                    self.contain(param, lender);
                }
                None => self.gain(param),
            }
        }
        self.define(body.params(block));
        Ok(())
    }

    fn edit(&mut self, edit: &Edit) -> Verdict {
        if !matches!(edit, Edit::Retain(_)) {
            self.fresh = &[];
        }
        match *edit {
            Edit::Retain(value) if self.fresh.contains(&value) => {
                self.is_defined(value).map(|()| self.gain(value))
            }
            Edit::Retain(value) => self.is_alive(value).map(|()| self.gain(value)),
            Edit::Release(value) => self.spend(value),
            Edit::FreeToken(token) => self.spend_token(token),
            Edit::Unpack { cell, project, ref keep, token } => {
                let body = self.body;
                let op = *self.reads.get(&project).ok_or(ErrorKind::BadUnpack(cell))?;
                let fields = body.results(op);
                let dominates = self.sets.contains(self.state.defined, body.counted.len() + op);
                if !dominates || body.cell(op) != cell || keep.len() != fields.len() {
                    return Err(ErrorKind::BadUnpack(cell));
                }
                self.spend(cell)?;
                for (&field, _) in fields.iter().zip(keep).filter(|&(_, &is_kept)| is_kept) {
                    self.is_defined(field).map_err(|_| ErrorKind::BadUnpack(cell))?;
                    self.gain(field);
                }
                token.map_or(Ok(()), |token| self.set_token(token, project))
            }
        }
    }

    fn op(&mut self, block: usize, op: usize) -> Verdict {
        let (body, kind) = (self.body, self.body.ops[op].kind);
        let operands = || body.operands(op).iter().enumerate().filter(|(_, (v, _))| body.is_counted(*v));
        self.fresh = &[];
        // Whatever is consumed may be freed before what is only read has been read.
        for (position, &(value, how)) in operands() {
            if how != Use::Read && self.borrower(block, kind, position).is_none() {
                self.spend(value)?;
            }
        }
        for (position, &(value, how)) in operands() {
            match self.borrower(block, kind, position) {
                Some((param, lender)) if kind.is_terminator() => self.lend(value, param, lender)?,
                None if how != Use::Read => {}
                _ => self.is_alive(value)?,
            }
        }
        self.define(body.results(op));
        if !matches!(kind, Kind::Project(_)) {
            body.only_counted(body.results(op)).for_each(|result| self.gain(result));
        }
        let site = body.blocks[block].site(op);
        match (kind, self.plan.token(site)) {
            (Kind::Project(_), None) => self.project(site, op),
            (Kind::Open(_), token) => {
                self.reads.insert(site, op);
                token.map_or(Ok(()), |token| self.set_token(token, site))
            }
            (Kind::Construct(Some(class)), Some(token)) => {
                self.spend_token(token)?;
                let origin = body.ops[self.reads[&self.plan.origins[token.0 as usize]]].kind;
                let fits = origin == Kind::Project(class) || origin == Kind::Open(class);
                if fits { Ok(()) } else { Err(ErrorKind::BadToken(token)) }
            }
            (_, Some(token)) => Err(ErrorKind::BadToken(token)),
            (Kind::Return | Kind::TailCall(_), None) => self.holds_exactly(Set::EMPTY),
            _ => Ok(()),
        }
    }

    fn project(&mut self, site: Site, op: usize) -> Verdict {
        let body = self.body;
        self.reads.insert(site, op);
        self.state.defined = self.sets.with(self.state.defined, body.counted.len() + op);
        if body.is_counted(body.cell(op)) {
            body.only_counted(body.results(op)).for_each(|field| self.contain(field, body.cell(op)));
        } else {
            self.fresh = body.results(op);
        }
        Ok(())
    }

    /// The parameter that an operand is passed for, if that is borrowed.
    fn borrower(&self, block: usize, kind: Kind, position: usize) -> Option<(Value, Lender)> {
        let (param, plan) = match kind {
            Kind::Call(callee) | Kind::TailCall(callee) => {
                (self.bodies[callee.0 as usize].counted_param(position)?, self.plans.function(callee))
            }
            Kind::Jump => {
                let param = self.body.params(self.body.jump_target(block))[position];
                (self.body.is_counted(param).then_some(param)?, self.plan)
            }
            _ => return None,
        };
        Some((param, plan.lender(param)?))
    }

    fn lend(&self, value: Value, param: Value, lender: Lender) -> Verdict {
        self.is_defined(value)?;
        let mut containers = std::iter::successors(Some(value), |v| self.supports[v.index()].container);
        let is_covered = match lender {
            Lender::Caller => self.supports[value.index()].caller,
            Lender::Local(lender) => containers.any(|container| container == lender),
        };
        if is_covered { Ok(()) } else { Err(ErrorKind::BadBorrow(param)) }
    }

    fn contain(&mut self, value: Value, container: Value) {
        self.supports[value.index()] =
            Support { container: Some(container), ..self.supports[container.index()] };
    }

    fn define(&mut self, values: &[Value]) {
        for value in self.body.only_counted(values) {
            self.state.defined = self.sets.with(self.state.defined, value.index());
        }
    }

    fn is_defined(&self, value: Value) -> Verdict {
        let is_defined =
            value.index() < self.body.counted.len() && self.sets.contains(self.state.defined, value.index());
        if is_defined { Ok(()) } else { Err(ErrorKind::NotSsa(value)) }
    }

    fn is_alive(&mut self, value: Value) -> Verdict {
        self.is_defined(value)?;
        if self.supports[value.index()].caller {
            return Ok(());
        }
        let containers = std::iter::successors(Some(value), |v| self.supports[v.index()].container);
        let mut candidates = containers.flat_map(|v| [Some(v), self.supports[v.index()].shortcut]).flatten();
        let holder = candidates.find(|v| self.sets.contains(self.state.held, v.index()));
        self.supports[value.index()].shortcut = Some(holder.ok_or(ErrorKind::Dangling(value))?);
        Ok(())
    }

    fn gain(&mut self, value: Value) {
        if self.sets.contains(self.state.held, value.index()) {
            *self.extra.entry(value).or_default() += 1;
        }
        self.state.held = self.sets.with(self.state.held, value.index());
    }

    fn spend(&mut self, value: Value) -> Verdict {
        self.is_defined(value)?;
        match self.extra.remove(&value) {
            Some(1) => {}
            Some(count) => drop(self.extra.insert(value, count - 1)),
            None if self.sets.contains(self.state.held, value.index()) => {
                self.state.held = self.sets.without(self.state.held, value.index());
            }
            None => return Err(ErrorKind::NotOwned(value)),
        }
        Ok(())
    }

    fn set_token(&mut self, token: Token, origin: Site) -> Verdict {
        let item = self.body.counted.len() + token.0 as usize;
        if self.plan.origins.get(token.0 as usize) != Some(&origin)
            || self.sets.contains(self.state.held, item)
        {
            return Err(ErrorKind::BadToken(token));
        }
        self.state.held = self.sets.with(self.state.held, item);
        Ok(())
    }

    fn spend_token(&mut self, token: Token) -> Verdict {
        let item = self.body.counted.len() + token.0 as usize;
        if token.0 as usize >= self.plan.origins.len() || !self.sets.contains(self.state.held, item) {
            return Err(ErrorKind::BadToken(token));
        }
        self.state.held = self.sets.without(self.state.held, item);
        Ok(())
    }

    fn holds_exactly(&self, expected: Set) -> Verdict {
        let mut odd = self.sets.missing(self.state.held, expected, self.state.held);
        odd.extend(self.sets.missing(expected, self.state.held, expected));
        let Some(&item) = odd.first() else { return Ok(()) };
        Err(match item.checked_sub(self.body.counted.len()) {
            Some(token) => ErrorKind::BadToken(Token(token as u32)),
            None => ErrorKind::Unbalanced(Value(item as u32)),
        })
    }
}

#[cfg(test)]
mod tests;
