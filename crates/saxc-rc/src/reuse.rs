//! Pairs dead cells with constructions of the same class.
//!
//! A forward sweep offers each construction the cells that have died on every path to it and are not
//! yet taken. Liveness of the chosen tokens then says which deaths keep their memory, and on which
//! branches it is freed. The plan grows by at most one edit for each token and branch, where pushing
//! reuse into copies of the continuation can grow exponentially.

use rustc_hash::{FxHashMap, FxHashSet};
use saxc_graph::{Liveness, Sets};

use crate::body::{Body, Kind, Shape, Span};
use crate::borrow::Ownership;
use crate::place::Placed;
use crate::{Edit, FunctionPlan, Site, SizeClass, Token};

/// How many dead cells are on offer at once. The oldest gives way.
const OFFERS: usize = 32;

/// A dead cell, known by the `project` or `open` that read it.
#[derive(Clone, Copy)]
struct Offer {
    origin: u32,
    block: u32,
    class: SizeClass,
}

/// Something that happens to a dead cell's memory.
#[derive(Clone, Copy)]
enum Event {
    Unpack { edit: usize },
    Open { op: usize },
    Construct { op: usize },
}

struct Pairing<'a> {
    body: &'a Body,
    /// The classes that the function constructs.
    classes: FxHashSet<SizeClass>,
    /// For each op, the block that it is in.
    block_of: Vec<u32>,
    /// The origins that some construction has a field in common with.
    is_sought: Vec<bool>,
    available: Vec<Offer>,
    /// What happens to each origin, block by block.
    events: Vec<(usize, Event)>,
    tokens: FxHashMap<usize, Token>,
    origins: Vec<Site>,
}

/// Gives tokens to the unpacks among `edits`, adds the edits that free them, and returns the rest.
pub(crate) fn pair(body: &Body, ownership: &Ownership, edits: &mut Vec<Placed>) -> FunctionPlan {
    let Some(mut pairing) = Pairing::new(body) else { return FunctionPlan::default() };
    let mut entries: Vec<Option<Span>> = vec![None; body.blocks.len()];
    let mut saved: Vec<Offer> = Vec::new();
    let mut block_events = Vec::with_capacity(body.blocks.len());
    let mut upcoming = edits.iter().enumerate().peekable();
    for (block, data) in body.blocks.iter().enumerate() {
        pairing.available.clear();
        pairing.available.extend(&saved[entries[block].unwrap_or_default().range()]);
        let first_event = pairing.events.len();
        for op in data.ops.range() {
            while let Some((edit, placed)) = upcoming.next_if(|(_, placed)| placed.op == op) {
                if let Some(project) = placed.project {
                    pairing.offer(project, Event::Unpack { edit });
                }
            }
            match body.ops[op].kind {
                Kind::Open(_) => pairing.offer(op, Event::Open { op }),
                Kind::Construct(Some(class)) => pairing.take(block, op, class),
                _ => {}
            }
        }
        block_events.push(Span::since(first_event, &pairing.events));
        let exit = Span::append(&mut saved, pairing.available.iter().copied());
        for target in body.successors(block).filter(|&target| target > block && !ownership.doomed[target]) {
            entries[target] = Some(match entries[target] {
                None => exit,
                Some(entry) => {
                    let others = &saved[entry.range()];
                    pairing.available.retain(|offer| others.iter().any(|other| other.origin == offer.origin));
                    Span::append(&mut saved, pairing.available.iter().copied())
                }
            });
        }
    }
    if pairing.origins.is_empty() {
        return FunctionPlan::default();
    }
    pairing.settle(ownership, &block_events, edits)
}

impl<'a> Pairing<'a> {
    fn new(body: &'a Body) -> Option<Self> {
        let class = |op: usize| if let Kind::Construct(class) = body.ops[op].kind { class } else { None };
        let classes: FxHashSet<_> = (0..body.ops.len()).filter_map(class).collect();
        if classes.is_empty() {
            return None;
        }
        let mut block_of = vec![0; body.ops.len()];
        let mut read_at = vec![None; body.counted.len()];
        let mut is_sought = vec![false; body.ops.len()];
        for (block, data) in body.blocks.iter().enumerate() {
            for op in data.ops.range() {
                block_of[op] = block as u32;
                match body.ops[op].kind {
                    Kind::Project(_) | Kind::Open(_) => {
                        for (position, field) in body.results(op).iter().enumerate() {
                            read_at[field.index()] = Some((op as u32, position as u32));
                        }
                    }
                    Kind::Construct(Some(_)) => {
                        for (position, (field, _)) in body.operands(op).iter().enumerate() {
                            if let Some((origin, from)) = read_at[field.index()] {
                                is_sought[origin as usize] |= from as usize == position;
                            }
                        }
                    }
                    _ => {}
                }
            }
        }
        let (available, events, tokens, origins) = Default::default();
        Some(Self { body, classes, block_of, is_sought, available, events, tokens, origins })
    }

    fn offer(&mut self, origin: usize, event: Event) {
        let (Kind::Project(class) | Kind::Open(class)) = self.body.ops[origin].kind else { return };
        if self.classes.contains(&class) {
            if self.available.len() == OFFERS {
                self.available.remove(0);
            }
            self.available.push(Offer { origin: origin as u32, block: self.block_of[origin], class });
            self.events.push((origin, event));
        }
    }

    /// Takes the cell with most unchanged fields. Among equals it takes one that no other construction
    /// would prefer, then one that is certainly there, then the latest.
    fn take(&mut self, block: usize, op: usize, class: SizeClass) {
        let body = self.body;
        // A cell that was read before a loop can wait until after it, but cannot serve every round.
        let header = body.shape().loops.innermost(block).unwrap_or(0);
        let fits = |(_, offer): &(usize, &Offer)| offer.class == class && offer.block as usize >= header;
        let best = self.available.iter().enumerate().filter(fits).max_by_key(|(_, offer)| {
            let origin = offer.origin as usize;
            let fields = body.results(origin).iter().zip(body.operands(op));
            let unchanged = fields.filter(|(old, (new, _))| *old == new).count();
            (unchanged, !self.is_sought[origin], matches!(body.ops[origin].kind, Kind::Open(_)))
        });
        if let Some((index, _)) = best {
            let offer = self.available.remove(index);
            let origin = offer.origin as usize;
            self.tokens.entry(origin).or_insert_with(|| {
                self.origins.push(body.blocks[offer.block as usize].site(origin));
                Token(self.origins.len() as u32 - 1)
            });
            self.events.push((origin, Event::Construct { op }));
        }
    }

    fn settle(self, ownership: &Ownership, block_events: &[Span], edits: &mut Vec<Placed>) -> FunctionPlan {
        let body = self.body;
        let mut sets = Sets::new();
        let mut in_use: Vec<Option<Token>> = vec![None; self.events.len()];
        let Shape { cfg, loops } = body.shape();
        let liveness = Liveness::of_ssa(cfg, loops, &mut sets, |sets, block, mut live| {
            for index in block_events[block].range().rev() {
                let (origin, event) = self.events[index];
                let Some(&token) = self.tokens.get(&origin) else { continue };
                let item = token.0 as usize;
                let is_taken = matches!(event, Event::Construct { .. });
                in_use[index] = (is_taken || sets.contains(live, item)).then_some(token);
                live = if is_taken { sets.with(live, item) } else { sets.without(live, item) };
            }
            live
        });
        let mut tokens = Vec::new();
        for (&(_, event), chosen) in self.events.iter().zip(in_use) {
            match event {
                Event::Unpack { edit } => {
                    if let Edit::Unpack { token, .. } = &mut edits[edit].edit {
                        *token = chosen;
                    }
                }
                Event::Open { op } | Event::Construct { op } => {
                    tokens.extend(chosen.map(|t| (body.blocks[self.block_of[op] as usize].site(op), t)));
                }
            }
        }
        tokens.sort_unstable();
        for block in 0..body.blocks.len() {
            let live = liveness.live_out(cfg, &mut sets, block);
            for target in body.successors(block).filter(|&target| !ownership.doomed[target]) {
                let first_op = body.blocks[target].ops.start as usize;
                for token in sets.missing(live, liveness.live_in(target), live) {
                    edits.push(Placed::new(body, target, first_op, Edit::FreeToken(Token(token as u32))));
                }
            }
        }
        FunctionPlan { tokens, origins: self.origins, ..FunctionPlan::default() }
    }
}
