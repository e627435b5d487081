//! Places retains, releases and unpacks.
//!
//! One rule decides everything: a value holds a reference exactly while it is live and none of its
//! ancestors in the [forest](crate::lenders) is, unless the caller keeps its root alive. That depends
//! on liveness alone, so all paths into a block agree. When an owner dies, its nearest live
//! descendants take over, by an unpack where its fields are at hand and by retains otherwise.
//!
//! Last uses and early release are those of Courant, Séré and Shankar, "The Correctness of a Code
//! Generator for a Functional Language", where every variable owns its value. Unpacking is the drop
//! specialisation of Koka's Perceus.

mod numbering;

use std::ops::Range;

use self::numbering::Numbering;
use saxc_graph::{Set, Sets};

use crate::body::{Body, Kind};
use crate::borrow::Ownership;
use crate::liveness::Liveness;
use crate::{Edit, Site, Use, Value};

/// How many dead cells inside a dying one are unpacked with it. Below that, live values are retained.
const NESTED_UNPACKS: usize = 8;

/// How many projections of one cell compete to be the one that it is unpacked with.
const RIVAL_PROJECTIONS: usize = 4;

pub(crate) struct Placed {
    /// The op that the edit precedes, and the same as the client sees it.
    pub op: usize,
    pub site: Site,
    pub edit: Edit,
    /// For an unpack, the op of its projection.
    pub project: Option<usize>,
    /// For a nested unpack, the edit and the field that it got its reference from.
    pub outer: Option<(usize, usize)>,
    /// Whether a release would do as well, if this unpack turns out to keep nothing.
    pub may_release: bool,
}

impl Placed {
    pub fn new(body: &Body, block: usize, op: usize, edit: Edit) -> Self {
        let site = body.blocks[block].site(op);
        Self { op, site, edit, project: None, outer: None, may_release: false }
    }
}

#[derive(Clone, Copy, Default)]
struct State {
    owned: Set,
    /// The projections that dominate this point.
    projected: Set,
    /// What was live before the branch that led here.
    before_branch: Set,
}

struct Placer<'a> {
    body: &'a Body,
    ownership: &'a Ownership,
    numbering: Numbering,
    live: Liveness,
    projections: Sets,
    state: State,
    /// The block and op before which edits go.
    at: (usize, usize),
    edits: Vec<Placed>,
    /// The counted operands of the current op, and whether it consumes each.
    operands: Vec<(Value, bool)>,
    dying: Vec<Dying>,
}

/// A cell that is about to be unpacked.
struct Dying {
    project: (usize, Site),
    /// The dying cell that it is a field of, and which field.
    outer: Option<(usize, usize)>,
    keep: Vec<bool>,
}

/// Returns the edits in order of block and op.
pub(crate) fn edits(body: &Body, ownership: &Ownership, bodies: &[Body], all: &[Ownership]) -> Vec<Placed> {
    if ownership.forest.order.is_empty() {
        return Vec::new();
    }
    let (numbering, slots) = Numbering::new(body, &ownership.forest);
    let mut placer = Placer {
        body,
        ownership,
        live: Liveness::new(body, slots),
        projections: Sets::new(),
        numbering,
        state: State::default(),
        at: (0, 0),
        edits: Vec::new(),
        operands: Vec::new(),
        dying: Vec::new(),
    };
    let mut entries: Vec<Option<State>> = vec![None; body.blocks.len()];
    for (block, data) in body.blocks.iter().enumerate() {
        placer.enter(block, entries[block].unwrap_or_default());
        for op in data.ops.range() {
            placer.op(block, op, |position| match body.ops[op].kind {
                Kind::Call(callee) | Kind::TailCall(callee) => {
                    let callee = callee.0 as usize;
                    bodies[callee].counted_param(position).is_some_and(|p| all[callee].lender(p).is_some())
                }
                Kind::Jump => ownership.lender(body.params(body.jump_target(block))[position]).is_some(),
                _ => body.operands(op)[position].1 == Use::Read,
            });
        }
        for target in body.successors(block).filter(|&target| target > block) {
            let entry = entries[target].get_or_insert(placer.state);
            entry.projected = placer.projections.intersection(entry.projected, placer.state.projected);
        }
    }
    placer.edits
}

/// Takes back the unpacks that were made in the hope of a token, and sorts the edits by site.
pub(crate) fn finish(mut edits: Vec<Placed>) -> (Vec<Site>, Vec<Edit>) {
    let mut is_needed = vec![true; edits.len()];
    for index in (0..edits.len()).rev() {
        let Edit::Unpack { cell, ref keep, token: None, .. } = edits[index].edit else { continue };
        if keep.contains(&true) {
            continue;
        }
        if let Some((outer, field)) = edits[index].outer {
            is_needed[index] = false;
            if let Edit::Unpack { keep, .. } = &mut edits[outer].edit {
                keep[field] = false;
            }
        } else if edits[index].may_release {
            edits[index].edit = Edit::Release(cell);
        }
    }
    let needed = edits.into_iter().zip(is_needed).filter(|&(_, is_needed)| is_needed);
    let mut edits: Vec<_> = needed.map(|(placed, _)| (placed.site, placed.edit)).collect();
    edits.sort_by_key(|&(site, _)| site);
    edits.into_iter().unzip()
}

impl Placer<'_> {
    fn enter(&mut self, block: usize, entry: State) {
        let (body, data) = (self.body, &self.body.blocks[block]);
        self.state = State { before_branch: Set::EMPTY, ..entry };
        self.at = (block, data.ops.start as usize);
        let live = self.live.at_start[block];
        if !self.ownership.doomed[block] {
            for slot in self.live.sets.missing(entry.before_branch, live, entry.owned) {
                self.release_if_dead(self.numbering.values[slot], live);
            }
        } else if self.body.is_join(block) {
            self.state.owned = Set::EMPTY;
        }
        for param in body.only_counted(body.params(block)) {
            if self.ownership.lender(param).is_none() {
                self.own(param);
                self.release_if_dead(param, live);
            }
        }
    }

    fn op(&mut self, block: usize, op: usize, is_lent: impl Fn(usize) -> bool) {
        let (body, kind) = (self.body, self.body.ops[op].kind);
        let mut operands = std::mem::take(&mut self.operands);
        operands.clear();
        let counted = body.operands(op).iter().enumerate().filter(|(_, (value, _))| body.is_counted(*value));
        operands.extend(counted.map(|(position, &(value, _))| (value, !is_lent(position))));

        // What a jump or a tail call lends is kept alive by the caller or by a value that stays live.
        let after = self.live.after[op];
        let mut during = after;
        if !matches!(kind, Kind::Jump | Kind::TailCall(_)) {
            for &(value, _) in operands.iter().filter(|(_, is_consumed)| !is_consumed) {
                during = self.live.sets.with(during, self.live.slot(value));
            }
        }
        self.at = (block, op);
        for &(value, _) in operands.iter().filter(|(_, is_consumed)| *is_consumed) {
            self.consume(value, during);
        }

        if kind == Kind::Branch {
            self.state.before_branch = during;
        } else if !kind.is_terminator() {
            self.at = (block, op + 1);
            self.define_results(op, after);
            for value in operands.iter().map(|&(value, _)| value).chain(body.only_counted(body.results(op))) {
                self.release_if_dead(value, after);
            }
        }
        self.operands = operands;
    }

    /// Finds a reference for an op to take, given what must outlive that.
    fn consume(&mut self, value: Value, live: Set) {
        if self.is_owned(value) && !self.live.has(live, value) {
            self.disown(value);
            self.retain_live(self.descendants(value), live);
        } else {
            self.emit(Edit::Retain(value));
        }
    }

    fn define_results(&mut self, op: usize, live: Set) {
        let body = self.body;
        let is_project = matches!(body.ops[op].kind, Kind::Project(_));
        if is_project && body.is_counted(body.cell(op)) {
            let number = self.numbering.projection_number(self.live.slot(body.cell(op)), op);
            self.state.projected = self.projections.with(self.state.projected, number);
            return;
        }
        for result in body.only_counted(body.results(op)) {
            if !is_project {
                self.own(result);
            } else if self.live.has(live, result) {
                self.emit(Edit::Retain(result));
                self.own(result);
            }
        }
    }

    fn release_if_dead(&mut self, value: Value, live: Set) {
        let (block, op) = self.at;
        let is_about_to_stop = self.ownership.doomed[block] && self.body.ops[op].kind == Kind::Stop;
        if !self.is_owned(value) || self.live.has(live, value) || is_about_to_stop {
            return;
        }
        self.disown(value);
        let Some(project) = self.best_projection(value, live) else {
            self.retain_live(self.descendants(value), live);
            return self.emit(Edit::Release(value));
        };
        // All the retains go first, so that they do not depend on an unpack that is taken back.
        let mut dying = std::mem::take(&mut self.dying);
        dying.push(Dying { project, outer: None, keep: Vec::new() });
        let mut next = 0;
        while next < dying.len() {
            self.choose_fields(&mut dying, next, live);
            next += 1;
        }
        let (body, first) = (self.body, self.edits.len());
        for Dying { project: (project, site), outer, keep } in dying.drain(..) {
            self.edits.push(Placed {
                project: Some(project),
                outer: outer.map(|(index, field)| (first + index, field)),
                may_release: body.only_counted(body.results(project)).next().is_some(),
                ..Placed::new(
                    body,
                    block,
                    op,
                    Edit::Unpack { cell: body.cell(project), project: site, keep, token: None },
                )
            });
        }
        self.dying = dying;
    }

    /// Keeps the live fields of a dying cell, and the dead ones that can be unpacked in their turn.
    fn choose_fields(&mut self, dying: &mut Vec<Dying>, index: usize, live: Set) {
        let (body, (project, _)) = (self.body, dying[index].project);
        let fields = body.results(project);
        let mut keep = vec![false; fields.len()];
        let mut uncovered = self.descendants(body.cell(project));
        for (position, &field) in fields.iter().enumerate().filter(|&(_, &field)| body.is_counted(field)) {
            if self.live.has(live, field) {
                self.own(field);
            } else if dying.len() <= NESTED_UNPACKS
                && let Some(project) = self.best_projection(field, live)
            {
                dying.push(Dying { project, outer: Some((index, position)), keep: Vec::new() });
            } else {
                continue;
            }
            keep[position] = true;
            self.retain_live(uncovered.start..self.live.slot(field), live);
            uncovered.start = self.descendants(field).end;
        }
        self.retain_live(uncovered, live);
        dying[index].keep = keep;
    }

    /// The projection of the cell with most fields that are live or hold something live.
    fn best_projection(&self, cell: Value, live: Set) -> Option<(usize, Site)> {
        self.dominating_projections(cell).take(RIVAL_PROJECTIONS).max_by_key(|&(project, _)| {
            let family = |field| self.live.slot(field)..self.descendants(field).end;
            let fields = self.body.only_counted(self.body.results(project));
            fields.filter(|&field| first_in(&self.live.sets, live, family(field)).is_some()).count()
        })
    }

    fn dominating_projections(&self, cell: Value) -> impl Iterator<Item = (usize, Site)> {
        let mut numbers = self.numbering.projections_of(self.live.slot(cell));
        std::iter::from_fn(move || {
            let number = first_in(&self.projections, self.state.projected, numbers.clone())?;
            numbers.start = number + 1;
            let (_, op, site) = self.numbering.projections[number];
            Some((op, site))
        })
    }

    /// Gives a reference to each live value among the slots that has no live ancestor there.
    fn retain_live(&mut self, mut slots: Range<usize>, live: Set) {
        while let Some(slot) = first_in(&self.live.sets, live, slots.clone()) {
            let value = self.numbering.values[slot];
            self.emit(Edit::Retain(value));
            self.own(value);
            slots.start = self.descendants(value).end;
        }
    }

    fn descendants(&self, value: Value) -> Range<usize> {
        self.numbering.descendants(self.live.slot(value))
    }

    fn is_owned(&self, value: Value) -> bool {
        self.live.has(self.state.owned, value)
    }

    fn own(&mut self, value: Value) {
        self.state.owned = self.live.sets.with(self.state.owned, self.live.slot(value));
    }

    fn disown(&mut self, value: Value) {
        self.state.owned = self.live.sets.without(self.state.owned, self.live.slot(value));
    }

    fn emit(&mut self, edit: Edit) {
        self.edits.push(Placed::new(self.body, self.at.0, self.at.1, edit));
    }
}

/// The least member within a range.
fn first_in(sets: &Sets, set: Set, range: Range<usize>) -> Option<usize> {
    if range.is_empty() { None } else { sets.first_from(set, range.start).filter(|&first| first < range.end) }
}
