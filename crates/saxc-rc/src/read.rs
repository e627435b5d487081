//! Reads the client's program, checks its shape, orders its blocks and finds its loops.

use saxc_graph::{Cfg, Loops, Successors};

use crate::body::{BlockData, Body, Kind, Shape, Span};
use crate::{Block, BlockWriter, Error, ErrorKind, Func, Program, Site, Value};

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
    targets: Vec<Block>,
}

impl Reader {
    fn function(&mut self, program: &impl Program, func: Func) -> Result<Body, Error> {
        let body = &mut self.body;
        body.counted.clear();
        body.counted.extend((0..program.value_count(func)).map(|v| program.is_counted(func, Value(v))));
        body.blocks.clear();
        body.ops.clear();
        body.loads.clear();
        body.operands.clear();
        body.definitions.clear();
        let (count, entry) = (program.block_count(func), program.entry_block(func));
        check_range(func, entry, count)?;
        let cfg = Cfg::try_new(count as usize, entry.0, |id, out| self.block(program, func, Block(id), out))?;

        let read = &self.body;
        let trivial = Body { func: func.0, arity: read.params(0).len(), ..Body::default() };
        if !read.counted.contains(&true) && !read.ops.iter().any(|op| matches!(op.kind, Kind::Open(_))) {
            return Ok(trivial);
        }
        let mut blocks = read.blocks.clone();
        for block in &read.blocks {
            blocks[cfg.rank(block.id.0)] = *block;
        }
        let cfg = cfg.by_rank();
        let body = Body {
            pinned: program.is_pinned(func),
            counted: read.counted.clone(),
            blocks,
            ops: read.ops.clone(),
            loads: read.loads.clone(),
            operands: read.operands.clone(),
            definitions: read.definitions.clone(),
            shape: Some(Shape { loops: Loops::new(&cfg), cfg }),
            ..trivial
        };
        check_edges(&body)?;
        Ok(body)
    }

    fn block(
        &mut self,
        program: &impl Program,
        func: Func,
        id: Block,
        successors: &mut Successors<'_, u32>,
    ) -> Result<(), Error> {
        let Self { body, targets } = self;
        let first_op = body.ops.len();
        let mut writer = BlockWriter { body, targets, params: Span::default() };
        program.describe_block(func, id, &mut writer);
        let params = writer.params;
        let ops = &body.ops[first_op..];
        if ops.iter().position(|op| op.kind.is_terminator()).is_none_or(|first| first + 1 != ops.len()) {
            return Err(Error { func, site: Site { block: id, index: 0 }, kind: ErrorKind::Terminator });
        }
        body.blocks.push(BlockData { id, params, ops: Span::since(first_op, &body.ops) });
        targets.sort_unstable();
        targets.dedup();
        if let Some(&last) = targets.last() {
            check_range(func, last, program.block_count(func))?;
        }
        // The search goes from the last, so that the first comes first in the order.
        successors.extend(targets.drain(..).rev().map(|target| target.0));
        Ok(())
    }
}

fn check_range(func: Func, block: Block, count: u32) -> Result<(), Error> {
    let site = Site { block, index: 0 };
    if block.0 < count { Ok(()) } else { Err(Error { func, site, kind: ErrorKind::OutOfRange }) }
}

fn check_edges(body: &Body) -> Result<(), Error> {
    for (block, data) in body.blocks.iter().enumerate() {
        let kind = body.ops[data.terminator()].kind;
        let error = |kind| Err(body.error(data.site(data.terminator()), kind));
        if kind == Kind::Branch && body.successors(block).next().is_none() {
            return error(ErrorKind::Terminator);
        }
        for target in body.successors(block) {
            let is_plain = !body.is_join(target) && body.params(target).is_empty();
            if target == 0 || kind == Kind::Branch && !is_plain {
                return error(ErrorKind::UnsplitEdge(body.blocks[target].id));
            }
        }
    }
    match body.shape().loops.irreducible() {
        Some(header) => {
            Err(body.error(Site { block: body.blocks[header].id, index: 0 }, ErrorKind::Irreducible))
        }
        None => Ok(()),
    }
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
