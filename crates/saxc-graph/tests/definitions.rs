//! Each analysis against its definition, on random graphs.

use std::collections::BTreeSet;

use proptest::collection::vec;
use proptest::prelude::*;
use saxc_graph::{Cfg, Liveness, Loops, Set, Sets, reverse_postorder};

type Edges = Vec<Vec<usize>>;

fn graphs() -> impl Strategy<Value = Edges> {
    (1..10usize).prop_flat_map(|count| vec(vec(0..count, 0..3), count))
}

fn analyse(edges: &Edges) -> Cfg<usize> {
    Cfg::new(edges.len(), 0, |block: usize| edges[block].clone())
}

/// The blocks on paths from `start` that do not touch `avoided`.
fn reach(edges: &Edges, start: usize, avoided: Option<usize>) -> BTreeSet<usize> {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![start]);
    while let Some(block) = pending.pop() {
        if Some(block) != avoided && seen.insert(block) {
            pending.extend(&edges[block]);
        }
    }
    seen
}

fn dominates(edges: &Edges, above: usize, block: usize) -> bool {
    !reach(edges, 0, Some(above)).contains(&block)
}

proptest! {
    #[test]
    fn order_and_edges(edges in graphs()) {
        let cfg = analyse(&edges);
        assert_eq!(BTreeSet::from_iter(cfg.order().iter().copied()), reach(&edges, 0, None));
        assert_eq!(cfg.order(), reverse_postorder(edges.len(), 0, |block: usize| edges[block].clone()));
        let ranked = cfg.by_rank();
        for &block in cfg.order() {
            assert_eq!(cfg.successors(block), edges[block]);
            let into = |&from: &usize| edges[from].iter().filter(move |&&to| to == block).map(move |_| from);
            assert_eq!(cfg.predecessors(block), Vec::from_iter(cfg.order().iter().flat_map(into)));
            assert!(cfg.latches(block).iter().all(|latch| reach(&edges, block, None).contains(latch)));
            let ranks = Vec::from_iter(cfg.predecessors(block).iter().map(|&from| cfg.rank(from)));
            assert_eq!(ranked.predecessors(cfg.rank(block)), ranks);
        }
    }

    #[test]
    fn dominators_and_loops(edges in graphs()) {
        let cfg = analyse(&edges);
        let (loops, tree, blocks) = (Loops::new(&cfg), cfg.dominators(), cfg.order());
        let is_natural = |&header: &usize| cfg.latches(header).iter().all(|&l| dominates(&edges, header, l));
        assert_eq!(loops.irreducible().is_none(), blocks.iter().all(is_natural));
        if loops.irreducible().is_some() {
            return Ok(());
        }
        for (&a, &b) in blocks.iter().flat_map(|a| blocks.iter().map(move |b| (a, b))) {
            assert_eq!(tree.dominates(a, b), dominates(&edges, a, b));
            let lowest = blocks.iter().rfind(|&&c| dominates(&edges, c, a) && dominates(&edges, c, b));
            assert_eq!(Some(&tree.common(a, b)), lowest);
            let returns = cfg.latches(a).iter().any(|latch| reach(&edges, b, Some(a)).contains(latch));
            assert_eq!(loops.contains(a, b), a == b || returns);
            assert_eq!(loops.around(b).any(|header| header == a), cfg.is_loop_header(a) && loops.contains(a, b));
        }
    }

    /// Variable `v` is assigned at the start of block `v`, and read at the end of the blocks that list it.
    #[test]
    fn liveness(edges in graphs(), reads in vec(vec(0..10usize, 0..3), 10), is_ssa: bool) {
        let cfg = analyse(&edges);
        let loops = Loops::new(&cfg);
        let mut reads = reads;
        if is_ssa {
            for (block, read) in reads.iter_mut().enumerate() {
                read.retain(|&variable| dominates(&edges, variable, block));
            }
        }
        let mut sets = Sets::new();
        let mut last_given = vec![Set::EMPTY; edges.len()];
        let transfer = |sets: &mut Sets, block: usize, live| {
            last_given[block] = live;
            let live = sets.with_all(live, &reads[block]);
            sets.without(live, block)
        };
        let liveness = if is_ssa && loops.irreducible().is_none() {
            Liveness::of_ssa(&cfg, &loops, &mut sets, transfer)
        } else {
            Liveness::new(&cfg, &mut sets, transfer)
        };
        for &block in cfg.order() {
            let is_live = |v: &usize| reach(&edges, block, Some(*v)).iter().any(|&b| reads[b].contains(v));
            assert_eq!(sets.members(liveness.live_in(block)), Vec::from_iter((0..10).filter(is_live)));
            let live_out = liveness.live_out(&cfg, &mut sets, block);
            assert!(sets.equal(last_given[block], live_out));
        }
    }
}

#[test]
fn sets_agree_with_ordered_sets() {
    for limit in [64, 65, 300, 5000, u32::MAX as usize] {
        let mut sets = Sets::new();
        let mut all = vec![(Set::EMPTY, BTreeSet::new())];
        for step in 1..600usize {
            let pick = |salt: usize| step.wrapping_mul(2_654_435_761).wrapping_mul(salt) >> 7;
            let (a, old) = all[all.len() - 1 - pick(3) % all.len().min(3)].clone();
            let (b, other) = all[pick(5) % all.len()].clone();
            let item = pick(7) % limit;
            assert_eq!(sets.contains(a, item), old.contains(&item));
            assert!(old.iter().all(|&member| sets.contains(a, member)));
            assert_eq!(sets.first_from(a, item), old.range(item..).next().copied());
            assert_eq!((sets.first(a), sets.last(a)), (old.first().copied(), old.last().copied()));
            assert_eq!(sets.equal(a, b), old == other);
            let (set, model) = match step % 16 {
                0 => (sets.intersection(a, b), &old & &other),
                1 => (sets.difference(a, b), &old - &other),
                2..5 => (sets.union(a, b), &old | &other),
                5..7 => (sets.without(a, item), &old - &BTreeSet::from([item])),
                _ => (sets.with(a, item), &old | &BTreeSet::from([item])),
            };
            assert_eq!(sets.members(set), Vec::from_iter(model.iter().copied()));
            let rebuilt = sets.with_all(Set::EMPTY, &sets.members(set));
            assert!(sets.equal(set, rebuilt));
            let among = all[pick(11) % all.len()].clone();
            assert_eq!(sets.missing(a, b, among.0), Vec::from_iter(&(&old - &other) & &among.1));
            assert_eq!(set == a, model == old);
            all.push((set, model));
        }
    }
}

#[test]
fn loops_nested_a_hundred_thousand_deep() {
    // Block `k` heads a loop whose latch is block `2 * DEPTH - 1 - k`.
    const DEPTH: usize = 100_000;
    let successors = |block: usize| {
        let back = (block >= DEPTH).then(|| 2 * DEPTH - 1 - block);
        back.into_iter().chain((block + 1 < 2 * DEPTH).then_some(block + 1))
    };
    let cfg = Cfg::new(2 * DEPTH, 0, successors);
    assert_eq!(Loops::new(&cfg).around(DEPTH).count(), DEPTH);
    assert_eq!(cfg.dominators().common(2 * DEPTH - 1, 5), 5);
}
