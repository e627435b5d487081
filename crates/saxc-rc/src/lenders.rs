//! Finds which values can be reached from which through immutable fields.
//!
//! The result is a forest. A field's parent is its cell. A block parameter has a parent if all its
//! arguments descend from one value that is live into the block, like the cursor of a loop over a
//! list that is needed afterwards. While a value is alive, its descendants need no counts.

use std::iter;

use crate::Value;
use crate::body::{Body, Kind};
use crate::liveness::Liveness;

/// How far up the forest a search goes. Giving up costs a retain, never correctness.
const SEARCH_DEPTH: usize = 32;

/// How often to try again after a back edge disproves a guess, before giving up on all loops.
const ROUNDS: usize = 4;

#[derive(Default)]
pub(crate) struct Forest {
    parents: Vec<Option<Value>>,
    /// The counted values, parents first, and the fields of one projection together.
    pub order: Vec<Value>,
}

impl Forest {
    pub fn new(body: &Body, liveness: &Liveness, lend_to_params: bool) -> Self {
        let mut forest = Self { parents: vec![None; body.counted.len()], order: Vec::new() };
        let mut arguments = Vec::new();
        for (block, data) in body.blocks.iter().enumerate() {
            forest.order.extend(body.only_counted(body.params(block)));
            for op in data.ops.range() {
                forest.order.extend(body.only_counted(body.results(op)));
                match body.ops[op].kind {
                    Kind::Project(_) if body.is_counted(body.cell(op)) => {
                        for field in body.only_counted(body.results(op)) {
                            forest.parents[field.index()] = Some(body.cell(op));
                        }
                    }
                    Kind::Jump if lend_to_params => {
                        let target = body.jump_target(block);
                        for (&param, &(value, _)) in body.params(target).iter().zip(body.operands(op)) {
                            if body.is_counted(param) && body.is_counted(value) {
                                arguments.push(Argument { target, param, is_back: target <= block, value });
                            }
                        }
                    }
                    _ => {}
                }
            }
        }
        arguments.sort_unstable();
        forest.adopt_params(body, liveness, &arguments);
        forest
    }

    pub fn parent(&self, value: Value) -> Option<Value> {
        self.parents[value.index()]
    }

    /// The value and its nearer ancestors.
    pub fn lineage(&self, value: Value) -> impl Iterator<Item = Value> {
        iter::successors(Some(value), |&value| self.parent(value)).take(SEARCH_DEPTH)
    }

    /// Guesses each parameter's parent from the forward edges, and sees if the back edges agree.
    fn adopt_params(&mut self, body: &Body, liveness: &Liveness, arguments: &[Argument]) {
        let mut params: Vec<&[Argument]> = arguments.chunk_by(|a, b| a.param == b.param).collect();
        for round in 0.. {
            for argument in arguments {
                self.parents[argument.param.index()] = None;
            }
            if round == ROUNDS {
                params.retain(|incoming| !body.shape().cfg.is_loop_header(incoming[0].target));
            }
            for incoming in &params {
                let forward = &incoming[..incoming.partition_point(|argument| !argument.is_back)];
                let Some(first) = forward.first() else { continue };
                let parent = self.lineage(first.value).find(|&ancestor| {
                    liveness.has(liveness.live_in(first.target), ancestor) && self.covers(ancestor, forward)
                });
                self.parents[first.param.index()] = parent;
            }
            let guesses = params.len();
            params.retain(|incoming| {
                self.parent(incoming[0].param).is_none_or(|parent| self.covers(parent, incoming))
            });
            if params.len() == guesses {
                return;
            }
        }
    }

    fn covers(&self, ancestor: Value, arguments: &[Argument]) -> bool {
        arguments.iter().all(|argument| self.lineage(argument.value).any(|value| value == ancestor))
    }
}

/// A counted value that a jump passes for a counted parameter.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Argument {
    target: usize,
    param: Value,
    is_back: bool,
    value: Value,
}
