//! The mechanics of inlining: copying a callee's blocks into its caller.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;
use saxc_mir::{
    Block, BlockData, Cfg, FuncId, Function, Inlinings, Inst, Op, Rep, Site, Terminator, Value, ValueType,
    Values,
};

/// A call that could be replaced by the callee's body.
pub(crate) struct CallSite<'a> {
    pub callee: FuncId,
    pub args: &'a [Value],
    pub block: Block,
    pub is_tail: bool,
}

/// What to put in the place of a call.
pub(crate) struct Choice<'a> {
    pub body: &'a Function,
    /// Whether tail calls of one callee jump to one copy.
    pub shared: bool,
}

/// A polymorphic body can move only to where its type variables have the same tags.
pub(crate) fn tags_agree(caller: &Function, callee: &Function, call: &CallSite<'_>) -> bool {
    callee.tags.iter().all(|&(var, tag)| {
        let position = callee.params().iter().position(|&param| param == tag);
        position.is_some_and(|position| caller.tags.contains(&(var, call.args[position])))
    })
}

/// Inlines each call for which `choose` gives a body. Returns whether there was one.
pub(crate) fn inline_calls<'b>(
    function: &mut Function,
    inlinings: Option<&Inlinings>,
    mut choose: impl FnMut(&Function, CallSite<'_>) -> Option<Choice<'b>>,
) -> bool {
    let original = function.blocks.len();
    let mut copies: FxHashMap<(FuncId, Vec<Rep>), Block> = FxHashMap::default();
    for block in (0..original).map(Block::new) {
        let data = &mut function.blocks[block];
        let has_calls = data.insts.iter().any(|inst| matches!(inst.op, Op::Call(_)));
        if !has_calls && !matches!(data.end, Terminator::TailCall(..)) {
            continue;
        }
        let (insts, end, site) = (std::mem::take(&mut data.insts), std::mem::take(&mut data.end), data.site);
        let mut current = block;
        for inst in insts {
            let body = match inst.op {
                Op::Call(callee) => {
                    choose(function, CallSite { callee, args: &inst.args, block, is_tail: false })
                }
                _ => None,
            };
            let Some(Choice { body, .. }) = body else {
                function.blocks[current].insts.push(inst);
                continue;
            };
            let join = function.new_block(&[]);
            function.blocks[join].params = inst.results;
            Splice::run(
                function,
                body,
                &inst.args,
                Replaced { site: inst.site, inlinings },
                current,
                Some(join),
            );
            current = join;
        }
        if let Terminator::TailCall(callee, args) = &end
            && let Some(Choice { body, shared }) =
                choose(function, CallSite { callee: *callee, args, block, is_tail: true })
        {
            let reps = function.reps(args);
            // An opaque value must be cast at once, and not passed round first.
            if !shared || reps.contains(&Rep::Opaque) {
                Splice::run(function, body, args, Replaced { site, inlinings }, current, None);
                continue;
            }
            let copy = *copies.entry((*callee, reps)).or_insert_with_key(|(_, reps)| {
                let copy = function.new_block(&[]);
                let types = body
                    .params()
                    .iter()
                    .zip(reps)
                    .map(|(&param, &rep)| ValueType { rep, ..body.type_of(param) });
                function.blocks[copy].params = types.map(|ty| function.new_value(ty)).collect();
                Splice::run(
                    function,
                    body,
                    &function.blocks[copy].params.clone(),
                    Replaced { site, inlinings },
                    copy,
                    None,
                );
                copy
            });
            function.blocks[current].end = Terminator::Jump(copy, args.clone());
        } else {
            (function.blocks[current].end, function.blocks[current].site) = (end, site);
        }
    }
    function.blocks.len() > original
}

/// The call that a body replaces.
#[derive(Clone, Copy)]
struct Replaced<'a> {
    site: Site,
    inlinings: Option<&'a Inlinings>,
}

impl Replaced<'_> {
    fn inherit(self, own: &mut Site, is_call: bool) {
        match self.inlinings {
            Some(inlinings) => *own = inlinings.inside(*own, self.site),
            // A call that the compiler made up, in a guard or a wrapper, stands for the one that is replaced.
            None if is_call && *own == Site::NONE => *own = self.site,
            None => {}
        }
    }
}

struct Splice<'a> {
    caller: &'a mut Function,
    callee: &'a Function,
    values: Vec<Option<Value>>,
    /// Where the callee's results go, unless they are the caller's.
    join: Option<Block>,
}

impl Splice<'_> {
    fn run(
        caller: &mut Function,
        callee: &Function,
        args: &[Value],
        call: Replaced<'_>,
        from: Block,
        join: Option<Block>,
    ) {
        let mut splice = Splice { caller, callee, values: vec![None; callee.value_count()], join };
        for (&param, &arg) in callee.params().iter().zip(args) {
            let rep = callee.rep(param);
            let value = if rep == Rep::Opaque { arg } else { splice.cast(from, arg, rep) };
            splice.values[param.index()] = Some(value);
        }
        let first = splice.caller.blocks.len();
        let moved = |block: Block| Block::new(first + block.index());
        for _ in 0..callee.blocks.len() {
            splice.caller.blocks.push(BlockData::default());
        }
        splice.caller.blocks[from].end = Terminator::Jump(moved(Function::ENTRY), Values::new());
        for block in Cfg::order_of(callee) {
            let mut data = callee.blocks[block].clone();
            if block == Function::ENTRY {
                data.params.clear();
            }
            for value in
                data.params.iter_mut().chain(data.insts.iter_mut().flat_map(|inst| &mut inst.results))
            {
                *value = splice.value(*value);
            }
            for inst in &mut data.insts {
                call.inherit(&mut inst.site, matches!(inst.op, Op::Call(_)));
            }
            call.inherit(&mut data.site, matches!(data.end, Terminator::TailCall(..)));
            data.map_uses(|value| splice.value(value));
            data.end.map_successors(moved);
            splice.caller.blocks[moved(block)] = data;
            splice.redirect_exit(moved(block));
        }
    }

    fn value(&mut self, value: Value) -> Value {
        let rep = self.callee.rep(value);
        *self.values[value.index()].get_or_insert_with(|| match self.callee.as_constant(value) {
            Some(constant) => self.caller.constant(rep, constant),
            None => self.caller.new_value(self.callee.type_of(value)),
        })
    }

    fn cast(&mut self, block: Block, value: Value, rep: Rep) -> Value {
        if self.caller.rep(value) == rep {
            return value;
        }
        self.caller.push(block, Op::Cast, &[value], &[rep], Site::NONE)[0]
    }

    fn redirect_exit(&mut self, block: Block) {
        let Some(join) = self.join else { return };
        let site = self.caller.blocks[block].site;
        let params = self.caller.blocks[join].params.clone();
        let results: Values = match std::mem::take(&mut self.caller.blocks[block].end) {
            Terminator::Return(values) => values
                .iter()
                .zip(params)
                .map(|(&v, param)| self.cast(block, v, self.caller.rep(param)))
                .collect(),
            Terminator::TailCall(callee, args) => {
                let results: Values = params.iter().map(|&param| self.caller.value_like(param)).collect();
                self.caller.blocks[block].insts.push(Inst {
                    op: Op::Call(callee),
                    args,
                    results: results.clone(),
                    site,
                });
                results
            }
            inner => return self.caller.blocks[block].end = inner,
        };
        self.caller.blocks[block].end = Terminator::Jump(join, results);
    }
}
