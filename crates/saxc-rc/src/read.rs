//! Reads the client's program, checks its shape, orders its blocks and finds its loops.

use crate::body::{BlockData, Body, Kind, Span};
use crate::{Block, BlockWriter, Error, ErrorKind, Func, Program, Site, Value};

const UNSEEN: u32 = u32::MAX;

pub(crate) fn program(program: &impl Program) -> Result<Vec<Body>, Error> {
    let mut reader = Reader::default();
    let bodies: Vec<Body> = (0..program.function_count())
        .map(|func| reader.function(program, Func(func)))
        .collect::<Result<_, _>>()?;
    for body in &bodies {
        check_ops(body, &bodies)?;
    }
    Ok(bodies)
}

/// Buffers that serve one function after another.
#[derive(Default)]
struct Reader {
    body: Body,
    /// For each of the client's blocks, its place in reverse postorder once that is known.
    position: Vec<u32>,
    /// The blocks being searched, each with how many of its successors are still to visit.
    path: Vec<(BlockData, u32)>,
}

impl Reader {
    fn function(&mut self, program: &impl Program, func: Func) -> Result<Body, Error> {
        let body = &mut self.body;
        body.func = func.0;
        body.pinned = program.is_pinned(func);
        body.counted.clear();
        body.counted.extend((0..program.value_count(func)).map(|v| program.is_counted(func, Value(v))));
        body.blocks.clear();
        body.ops.clear();
        body.operands.clear();
        body.definitions.clear();
        body.successors.clear();
        self.search(program, func)?;

        let body = &mut self.body;
        body.blocks.reverse();
        body.arity = body.params(0).len();
        if !body.counted.contains(&true) && !body.ops.iter().any(|op| matches!(op.kind, Kind::Open(_))) {
            return Ok(Body { func: func.0, arity: body.arity, ..Body::default() });
        }
        for (position, block) in body.blocks.iter().enumerate() {
            self.position[block.id.0 as usize] = position as u32;
        }
        for target in &mut body.successors {
            *target = self.position[*target as usize];
        }
        count_predecessors(body)?;
        find_loops(body)?;
        Ok(body.clone())
    }

    /// Reads the reachable blocks, and lists them in postorder.
    fn search(&mut self, program: &impl Program, func: Func) -> Result<(), Error> {
        self.position.clear();
        self.position.resize(program.block_count(func) as usize, UNSEEN);
        self.visit(program, func, program.entry_block(func))?;
        while let Some((block, remaining)) = self.path.last_mut() {
            if *remaining == 0 {
                self.body.blocks.push(*block);
                self.path.pop();
            } else {
                *remaining -= 1;
                let target = self.body.successors[(block.successors.start + *remaining) as usize];
                self.visit(program, func, Block(target))?;
            }
        }
        Ok(())
    }

    fn visit(&mut self, program: &impl Program, func: Func, id: Block) -> Result<(), Error> {
        let error = |kind| Error { func, site: Site { block: id, index: 0 }, kind };
        let position = self.position.get_mut(id.0 as usize).ok_or(error(ErrorKind::OutOfRange))?;
        if std::mem::replace(position, 0) != UNSEEN {
            return Ok(());
        }
        let body = &mut self.body;
        let (first_op, first_successor) = (body.ops.len(), body.successors.len());
        let mut writer = BlockWriter { body, params: Span::default() };
        program.describe_block(func, id, &mut writer);
        let params = writer.params;
        let ops = &body.ops[first_op..];
        if ops.iter().position(|op| op.kind.is_terminator()).is_none_or(|first| first + 1 != ops.len()) {
            return Err(error(ErrorKind::Terminator));
        }
        if body.successors.len() > first_successor + 1 {
            let mut targets = body.successors.split_off(first_successor);
            targets.sort_unstable();
            targets.dedup();
            body.successors.append(&mut targets);
        }
        let successors = Span::since(first_successor, &body.successors);
        let ops = Span::since(first_op, &body.ops);
        let block = BlockData {
            id,
            params,
            ops,
            successors,
            predecessor_count: 0,
            is_header: false,
            enclosing: None,
        };
        self.path.push((block, successors.end - successors.start));
        Ok(())
    }
}

fn count_predecessors(body: &mut Body) -> Result<(), Error> {
    for &target in &body.successors {
        body.blocks[target as usize].predecessor_count += 1;
    }
    for (block, data) in body.blocks.iter().enumerate() {
        let kind = body.ops[data.terminator()].kind;
        let error = |kind| Err(body.error(data.site(data.terminator()), kind));
        if kind == Kind::Branch && data.successors.range().is_empty() {
            return error(ErrorKind::Terminator);
        }
        for target in body.successors(block) {
            let is_plain = body.blocks[target].predecessor_count == 1 && body.params(target).is_empty();
            if target == 0 || kind == Kind::Branch && !is_plain {
                return error(ErrorKind::UnsplitEdge(body.blocks[target].id));
            }
        }
    }
    Ok(())
}

/// Finds loops from the inside out, collapsing each into its header with union-find.
fn find_loops(body: &mut Body) -> Result<(), Error> {
    let count = body.blocks.len();
    let edges = || (0..count).flat_map(|from| body.successors(from).map(move |to| (to, from)));
    if edges().all(|(to, from)| to > from) {
        return Ok(());
    }
    let mut edges: Vec<(usize, usize)> = edges().collect();
    edges.sort_unstable();
    let predecessors = |block: usize| {
        let first = edges.partition_point(|&(to, _)| to < block);
        edges[first..].iter().take_while(move |&&(to, _)| to == block).map(|&(_, from)| from)
    };
    let mut leader: Vec<usize> = (0..count).collect();
    let mut pending = Vec::new();
    for &(header, latch) in edges.iter().rev().filter(|&&(to, from)| to <= from) {
        body.blocks[header].is_header = true;
        pending.push(latch);
        while let Some(mut block) = pending.pop() {
            while leader[block] != block {
                leader[block] = leader[leader[block]];
                block = leader[block];
            }
            if block < header {
                let site = Site { block: body.blocks[header].id, index: 0 };
                return Err(body.error(site, ErrorKind::Irreducible));
            }
            if block != header {
                leader[block] = header;
                body.blocks[block].enclosing = Some(header as u32);
                pending.extend(predecessors(block));
            }
        }
    }
    Ok(())
}

/// Checks the ranges of values and callees, that no value is defined twice, and arities.
fn check_ops(body: &Body, bodies: &[Body]) -> Result<(), Error> {
    let mut defined = vec![false; body.counted.len()];
    let mut define = |values: &[Value]| {
        values.iter().try_for_each(|&value| {
            let seen = defined.get_mut(value.index()).ok_or(ErrorKind::OutOfRange)?;
            if std::mem::replace(seen, true) { Err(ErrorKind::NotSsa(value)) } else { Ok(()) }
        })
    };
    for (block, data) in body.blocks.iter().enumerate() {
        define(body.params(block)).map_err(|kind| body.error(Site { block: data.id, index: 0 }, kind))?;
        for op in data.ops.range() {
            define(body.results(op))
                .and_then(|()| check_operands(body, block, op, bodies))
                .map_err(|kind| body.error(data.site(op), kind))?;
        }
    }
    Ok(())
}

fn check_operands(body: &Body, block: usize, op: usize, bodies: &[Body]) -> Result<(), ErrorKind> {
    let operands = body.operands(op);
    if operands.iter().any(|(value, _)| value.index() >= body.counted.len()) {
        return Err(ErrorKind::OutOfRange);
    }
    let arity = match body.ops[op].kind {
        Kind::Call(callee) | Kind::TailCall(callee) => {
            bodies.get(callee.0 as usize).ok_or(ErrorKind::OutOfRange)?.arity
        }
        Kind::Jump => body.params(body.jump_target(block)).len(),
        Kind::Open(_) if body.is_counted(body.cell(op)) => {
            return Err(ErrorKind::OpensCounted(body.cell(op)));
        }
        _ => return Ok(()),
    };
    if arity == operands.len() { Ok(()) } else { Err(ErrorKind::Arity) }
}
