//! Which parameters can end up in their function's results, whole or in part.

use super::{Fact, Implications};
use crate::Value;
use crate::body::{Body, Kind};

/// The values that may flow to a result of their function.
pub(super) struct Returned(Implications);

impl Returned {
    pub fn find(bodies: &[Body]) -> Self {
        let mut graph = Implications::new(bodies);
        for body in bodies.iter().filter(|body| body.counted.contains(&true)) {
            for (block, data) in body.blocks.iter().enumerate() {
                for op in data.ops.range() {
                    let hub = body.results(op).first().map(|&first| node(&graph, body, first));
                    for &result in body.results(op).iter().filter(|&&result| body.is_counted(result)) {
                        hub.inspect(|&hub| graph.imply(node(&graph, body, result), hub));
                    }
                    for (position, &(value, _)) in body.operands(op).iter().enumerate() {
                        let premise = match body.ops[op].kind {
                            Kind::Call(callee) | Kind::TailCall(callee) if body.is_counted(value) => {
                                let callee = &bodies[callee.0 as usize];
                                callee.counted_param(position).map(|param| node(&graph, callee, param))
                            }
                            Kind::Jump => {
                                Some(node(&graph, body, body.params(body.jump_target(block))[position]))
                            }
                            Kind::Branch | Kind::Stop => continue,
                            Kind::Plain | Kind::Project(_) | Kind::Open(_) | Kind::Construct(_) => hub,
                            _ => None,
                        };
                        match premise {
                            Some(premise) => graph.imply(premise, node(&graph, body, value)),
                            None => graph.pending.push(node(&graph, body, value)),
                        }
                    }
                }
            }
        }
        graph.propagate(super::Reason::Need);
        Self(graph)
    }

    /// Whether the argument at this position may be part of what `callee` returns.
    pub fn argument(&self, callee: &Body, position: usize) -> bool {
        callee.counted_param(position).is_none_or(|param| self.0.holds[node(&self.0, callee, param)])
    }
}

/// This graph has one fact to a value, and any kind will do for it.
fn node(graph: &Implications, body: &Body, value: Value) -> usize {
    graph.node(body, value, Fact::Unique)
}
