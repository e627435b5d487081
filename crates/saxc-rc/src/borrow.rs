//! Decides which parameters of functions and blocks the caller keeps alive.
//!
//! This follows the inference of Lean ("Counting Immutable Beans", Ullrich and de Moura), as
//! reachability in one graph of implications. It departs from it in three ways. A field that is only
//! returned or stored does not make its cell owned; one that is updated or reused does. A
//! parameter that could be borrowed is owned all the same if no call has a use for the argument
//! afterwards, since a traversal that frees as it goes beats a second one that frees. And a cell
//! that could be reused is no reason to own a parameter that every caller keeps, nor, if it is only a
//! part of the parameter, one that any caller keeps: owning what is shared costs counts and saves no cell.

mod returned;
mod survey;

use self::returned::Returned;
use self::survey::Survey;
use crate::body::{Body, Kind};
use crate::lenders::Forest;
use crate::liveness::Liveness;
use crate::plan::Lender;
use crate::{Error, ErrorKind, Options, Site, Value};

/// Who holds the references in one function.
#[derive(Default)]
pub(crate) struct Ownership {
    pub forest: Forest,
    /// The parameters that the function's caller keeps alive, by value.
    pub from_caller: Vec<bool>,
    /// The blocks that are bound to stop, so that references and tokens may be abandoned on entry.
    pub doomed: Vec<bool>,
}

impl Ownership {
    pub fn lender(&self, param: Value) -> Option<Lender> {
        let local = self.forest.parent(param).map(Lender::Local);
        local.or(self.from_caller[param.index()].then_some(Lender::Caller))
    }

    pub fn borrowed_params(&self, body: &Body) -> Vec<(Value, Lender)> {
        let params = (0..body.blocks.len()).flat_map(|block| body.params(block));
        let mut borrowed: Vec<_> = params.filter_map(|&param| Some((param, self.lender(param)?))).collect();
        borrowed.sort_unstable_by_key(|&(param, _)| param);
        borrowed
    }
}

/// What may come to be known about a value.
#[derive(Clone, Copy)]
enum Fact {
    /// It is a root of the forest, and holds a reference.
    Owned,
    /// It, or something in it, is updated or reused if no other reference is left.
    Unique,
    /// Some caller would have to retain it if it were owned.
    Lent,
    /// Another function passes a counted value for it.
    Passed,
    /// On some path it may be the only reference.
    Sole,
    /// On some path it comes from a caller or a mutable place that keeps it.
    Kept,
}

const FACTS: usize = 6;

/// A function with more counted parameters borrows all that it can, or each of its exits would release them all.
const MOST_GIVEN_UP: usize = 6;

/// Why a value had better be unique.
#[derive(Clone, Copy, PartialEq)]
enum Reason {
    /// An update would otherwise copy all of it. The other facts are drawn as strictly.
    Need,
    /// A construction could take its cell.
    Wish,
}

#[derive(Clone, Copy)]
struct Edge {
    consequence: u32,
    /// The link to the premise's previous edge.
    previous: u32,
    /// Whether it leads from a field to its cell.
    is_outward: bool,
}

/// Implications between facts, each numbered `FACTS * value + fact` with values numbered program-wide.
#[derive(Default)]
struct Implications {
    /// The number of the first value of each function.
    bases: Vec<usize>,
    holds: Vec<bool>,
    /// For each fact, one more than the index of its latest edge.
    latest: Vec<u32>,
    edges: Vec<Edge>,
    pending: Vec<usize>,
    /// The `Unique` facts that are only wished for.
    wishes: Vec<usize>,
}

impl Implications {
    fn new(bodies: &[Body]) -> Self {
        let mut graph = Implications::default();
        let mut value_count = 0;
        for body in bodies {
            graph.bases.push(value_count);
            value_count += if body.counted.contains(&true) { body.counted.len() } else { 0 };
        }
        graph.holds = vec![false; FACTS * value_count];
        graph.latest = vec![0; FACTS * value_count];

        graph
    }

    fn node(&self, body: &Body, value: Value, fact: Fact) -> usize {
        FACTS * (self.bases[body.func as usize] + value.index()) + fact as usize
    }

    fn imply(&mut self, premise: usize, consequence: usize) {
        self.link(premise, Edge { consequence: consequence as u32, previous: 0, is_outward: false });
    }

    fn imply_outward(&mut self, premise: usize, consequence: usize) {
        self.link(premise, Edge { consequence: consequence as u32, previous: 0, is_outward: true });
    }

    fn link(&mut self, premise: usize, edge: Edge) {
        self.edges.push(Edge { previous: self.latest[premise], ..edge });
        self.latest[premise] = self.edges.len() as u32;
    }

    /// Whether a fact holds of the value that `node` is about.
    fn also_holds(&self, node: usize, fact: Fact) -> bool {
        self.holds[node - node % FACTS + fact as usize]
    }

    /// Draws all consequences of the pending facts. What is owned is never lent.
    fn propagate(&mut self, reason: Reason) {
        while let Some(node) = self.pending.pop() {
            let is_blocked = node % FACTS == Fact::Lent as usize && self.also_holds(node, Fact::Owned);
            let is_vain = reason == Reason::Wish
                && node % FACTS == Fact::Unique as usize
                && !self.also_holds(node, Fact::Sole);
            if is_blocked || is_vain || std::mem::replace(&mut self.holds[node], true) {
                continue;
            }
            let mut link = self.latest[node];
            while let Some(edge) = link.checked_sub(1) {
                let Edge { consequence, previous, is_outward } = self.edges[edge as usize];
                if !(reason == Reason::Wish
                    && is_outward
                    && self.also_holds(consequence as usize, Fact::Kept))
                {
                    self.pending.push(consequence as usize);
                }
                link = previous;
            }
        }
    }
}

pub(crate) fn infer(bodies: &[Body], options: Options) -> Result<Vec<Ownership>, Error> {
    let mut graph = Implications::new(bodies);
    let mut returned = None;
    let mut lent = Vec::new();
    let mut ownerships = Vec::with_capacity(bodies.len());
    for body in bodies {
        if body.is_trivial() {
            ownerships.push(Ownership::default());
            continue;
        }
        let liveness = liveness(body)?;
        let ownership = Ownership {
            forest: Forest::new(body, &liveness, options.borrow),
            from_caller: vec![false; body.counted.len()],
            doomed: doomed_blocks(body, &liveness),
        };
        if options.borrow && !ownership.forest.order.is_empty() {
            let (graph, lent) = (&mut graph, &mut lent);
            let returned = &*returned.get_or_insert_with(|| Returned::find(bodies));
            Survey::run(body, (bodies, returned), &ownership, &liveness, options.reuse, graph, lent);
        }
        ownerships.push(ownership);
    }
    if !options.borrow {
        return Ok(ownerships);
    }

    graph.propagate(Reason::Need);
    let params =
        || bodies.iter().flat_map(|b| (0..b.arity).filter_map(move |i| Some((b, b.counted_param(i)?))));
    let uncalled = params().filter(|&(body, param)| !graph.holds[graph.node(body, param, Fact::Passed)]);
    let uncalled: Vec<_> = uncalled.collect();
    graph.pending = uncalled.iter().map(|&(body, param)| graph.node(body, param, Fact::Sole)).collect();
    graph.propagate(Reason::Need);
    graph.pending = std::mem::take(&mut graph.wishes);
    graph.propagate(Reason::Wish);
    lent.extend(uncalled.iter().map(|&(body, param)| graph.node(body, param, Fact::Lent)));
    graph.pending = lent;
    graph.propagate(Reason::Need);
    let given_up = params().filter(|&(body, param)| !graph.holds[graph.node(body, param, Fact::Lent)]);
    let is_narrow = |body: &Body| body.only_counted(body.params(0)).nth(MOST_GIVEN_UP).is_none();
    let is_narrow: Vec<bool> = bodies.iter().map(|body| !body.is_trivial() && is_narrow(body)).collect();
    let given_up = given_up.filter(|(body, _)| is_narrow[body.func as usize]);
    graph.pending = given_up.map(|(body, param)| graph.node(body, param, Fact::Owned)).collect();
    graph.propagate(Reason::Need);

    for (body, ownership) in bodies.iter().zip(&mut ownerships) {
        for param in (0..body.blocks.len()).flat_map(|block| body.only_counted(body.params(block))) {
            ownership.from_caller[param.index()] = ownership.forest.parent(param).is_none()
                && !graph.holds[graph.node(body, param, Fact::Owned)];
        }
    }
    Ok(ownerships)
}

/// Computes liveness, which also shows whether each definition dominates its uses.
fn liveness(body: &Body) -> Result<Liveness, Error> {
    let mut count = 0;
    let slots = body.counted.iter().map(|&counted| {
        count += u32::from(counted);
        count.wrapping_sub(1)
    });
    let liveness = Liveness::new(body, slots.collect());
    if !liveness.live_in(0).is_empty() {
        let mut values = (0..body.counted.len() as u32).map(Value);
        if let Some(value) = values.find(|&v| body.is_counted(v) && liveness.has(liveness.live_in(0), v)) {
            return Err(body.error(Site { block: body.blocks[0].id, index: 0 }, ErrorKind::NotSsa(value)));
        }
    }
    Ok(liveness)
}

/// A join that needs counted values is not doomed, since its predecessors must agree on who holds them.
fn doomed_blocks(body: &Body, liveness: &Liveness) -> Vec<bool> {
    let mut doomed = vec![false; body.blocks.len()];
    for (block, data) in body.blocks.iter().enumerate().rev() {
        let stops = match body.ops[data.terminator()].kind {
            Kind::Jump | Kind::Branch => body.successors(block).all(|target| doomed[target]),
            kind => kind == Kind::Stop,
        };
        doomed[block] = stops && (!body.is_join(block) || liveness.live_in(block).is_empty());
    }
    doomed
}
