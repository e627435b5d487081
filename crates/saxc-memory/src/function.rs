//! Lowers one function: its control flow, its calls, and the edits of its plan of counts.

mod inst;
mod twins;

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;
use saxc_lir::{Error, Func, Local, Operand, Type};
use saxc_mir::{Block, Case, Cfg, Failure, FuncId, Function, Inst, Op, Rep, Role, Terminator, Value};
use saxc_rc::{Edit, FunctionPlan, Token};
use smallvec::SmallVec;

use crate::cases::Cases;
use crate::counts::{Counts, site};
use crate::emitter::{Bitmaps, Emitter, Linker};
use crate::objects::{Objects, Reuse, Scalar, TokenSource};

/// Past this size a function calls routines for its fast paths, or it would be slow to compile.
const HUGE: usize = 3000;

/// What the later stages need to know about a function.
pub(crate) struct Lowered {
    pub func: Func,
    pub bitmaps: Bitmaps,
    /// For each local that may hold a reference, the tag that says whether it does.
    pub roots: SecondaryMap<Local, Option<Operand>>,
}

struct Lowerer<'a, 'm> {
    e: Emitter<'a, 'm>,
    objects: &'a mut dyn Objects,
    function: &'m Function,
    plan: &'a FunctionPlan,
    held: &'a EntitySet<Value>,
    locals: SecondaryMap<Value, Option<Local>>,
    blocks: SecondaryMap<Block, Option<saxc_lir::Block>>,
    tokens: Vec<Local>,
    token_sources: Vec<TokenSource>,
    failures: FxHashMap<Failure, saxc_lir::Block>,
    /// For each case of a switch on an immediate, the value that is one there.
    immediates: SecondaryMap<Block, Option<Value>>,
}

pub(crate) fn lower(
    linker: &mut Linker<'_>,
    lir: &mut saxc_lir::Module,
    objects: &mut dyn Objects,
    id: FuncId,
    counts: &Counts,
) -> Result<Lowered, Error> {
    let (plan, held) = (counts.of(id), &counts.held[id]);
    let (function, func) = (&linker.mir.functions[id], linker.func(id));
    let mut e = Emitter::new(linker, lir, func);
    e.is_program = function.role != Role::Printer;
    e.compact = !e.linker.options.optimise || !e.is_program || function.size() > HUGE;
    let tokens = plan.token_origins().iter().map(|_| e.code.local(objects.type_of(Rep::Weak))).collect();
    let (locals, blocks) = (sized(function.value_count()), sized(function.blocks.len()));
    let (failures, immediates) = Default::default();
    let mut lowerer = Lowerer {
        e,
        objects,
        function,
        plan,
        held,
        locals,
        blocks,
        tokens,
        token_sources: token_sources(function, plan),
        failures,
        immediates,
    };
    for (position, &param) in function.params().iter().enumerate() {
        lowerer.locals[param] = Some(lowerer.e.code.param(position));
    }
    lowerer.blocks[Function::ENTRY] = lowerer.e.code.current_block();
    Cfg::order_of(function).into_iter().for_each(|block| lowerer.block(block));
    let roots = if lowerer.objects.is_root(Rep::Weak) { lowerer.roots() } else { SecondaryMap::new() };
    Ok(Lowered { func, bitmaps: lowerer.e.finish()?, roots })
}

/// Growing a table entry by entry would cost more than filling it.
fn sized<K: EntityRef, V: Clone + Default>(len: usize) -> SecondaryMap<K, V> {
    let mut table = SecondaryMap::new();
    table.resize(len);
    table
}

fn token_sources(function: &Function, plan: &FunctionPlan) -> Vec<TokenSource> {
    let source = |origin: &saxc_rc::Site| match function.blocks[Block::from_u32(origin.block.0)].insts
        [origin.index as usize]
        .op
    {
        Op::Open(_) => TokenSource::Linear,
        _ => TokenSource::UniqueOrCopy,
    };
    let mut sources: Vec<TokenSource> = plan.token_origins().iter().map(source).collect();
    for (_, edit) in plan.edits() {
        if let Edit::FreeToken(token) = edit
            && let source @ TokenSource::UniqueOrCopy = &mut sources[token.0 as usize]
        {
            *source = TokenSource::UniqueOrNull;
        }
    }
    sources
}

impl<'m> Lowerer<'_, 'm> {
    fn roots(&mut self) -> SecondaryMap<Local, Option<Operand>> {
        let mut roots = SecondaryMap::new();
        let values =
            self.locals.iter().filter_map(|(value, &local)| Some((local?, self.function.rep(value))));
        for (local, rep) in values.chain(self.tokens.iter().map(|&token| (token, Rep::Weak))) {
            if self.objects.is_root(rep) {
                roots[local] = Some(if let Rep::Any(var) = rep { self.e.tag(var) } else { 1.into() });
            }
        }
        roots
    }

    fn scalar(&mut self, value: Value) -> Scalar {
        let rep = self.function.rep(value);
        let operand = match self.function.as_constant(value) {
            Some(constant) => self.objects.constant(&mut self.e, rep, constant),
            None => self.locals[value].expect("a value is defined before it is used").into(),
        };
        Scalar { operand, rep }
    }

    fn scalars(&mut self, values: &[Value]) -> SmallVec<[Scalar; 4]> {
        let mut scalars = SmallVec::new();
        values.iter().for_each(|&value| scalars.push(self.scalar(value)));
        scalars
    }

    /// The operands for places of other representations.
    fn converted(&mut self, values: &[Value], reps: impl IntoIterator<Item = Rep>) -> Vec<Operand> {
        let convert = |(&value, rep)| {
            let scalar = self.scalar(value);
            self.objects.convert(&mut self.e, scalar, rep)
        };
        values.iter().zip(reps).map(convert).collect()
    }

    fn arguments(&mut self, callee: FuncId, args: &[Value]) -> Vec<Operand> {
        let callee = &self.e.linker.mir.functions[callee];
        self.converted(args, callee.params().iter().map(|&param| callee.rep(param)))
    }

    fn target(&mut self, block: Block) -> saxc_lir::Block {
        *self.blocks[block].get_or_insert_with(|| {
            for &param in &self.function.blocks[block].params {
                self.locals[param] = Some(self.e.code.local(self.objects.type_of(self.function.rep(param))));
            }
            self.e.code.block()
        })
    }

    fn block(&mut self, block: Block) {
        // Nothing goes to a case that was merged with its twin.
        let (data, Some(target)) = (&self.function.blocks[block], self.blocks[block]) else { return };
        self.e.code.switch_to(target);
        if matches!(data.end, Terminator::Unreachable) && block != Function::ENTRY {
            self.e.code.mark_cold();
        }
        // A closure reads its captured tags first, and an unused argument cannot be released before that.
        let mut waiting = Vec::new();
        for index in 0..=data.insts.len() {
            if !self.has_tags() {
                self.bind_tags();
            }
            for edit in
                std::mem::take(&mut waiting).into_iter().chain(self.plan.edits_before(site(block, index)))
            {
                match edit {
                    Edit::Release(_) if !self.has_tags() && index < data.insts.len() => waiting.push(edit),
                    _ => self.edit(edit, self.immediates[block]),
                }
            }
            match data.insts.get(index) {
                Some(inst) => self.inst(block, index, inst),
                None => self.terminator(&data.end),
            }
        }
    }

    fn has_tags(&self) -> bool {
        self.e.tags.len() == self.function.tags.len()
    }

    /// Once all the tags are defined, leaves a block in which to compute bitmaps from them.
    fn bind_tags(&mut self) {
        let tags = &self.function.tags;
        if tags.iter().all(|&(_, tag)| self.locals[tag].is_some() || self.function.as_constant(tag).is_some())
        {
            self.e.tags = tags.iter().map(|&(var, tag)| (var, self.scalar(tag).operand)).collect();
            let (bitmaps, rest) = (self.e.code.block(), self.e.code.block());
            self.e.code.join(bitmaps);
            self.e.code.join(rest);
            self.e.bitmaps.block = Some(bitmaps);
        }
    }

    fn inst_at(&self, site: saxc_rc::Site) -> &'m Inst {
        &self.function.blocks[Block::from_u32(site.block.0)].insts[site.index as usize]
    }

    /// Runs `action` on the dead cell in a token.
    fn with_token<T>(&mut self, token: Token, action: impl FnOnce(&mut Self, Reuse<'_>) -> T) -> T {
        let origin = self.inst_at(self.plan.token_origins()[token.0 as usize]);
        let (Op::Project(ctor) | Op::Open(ctor)) = origin.op else {
            unreachable!("only a read makes a token")
        };
        let (fields, source) = (self.scalars(&origin.results), self.token_sources[token.0 as usize]);
        action(self, Reuse { token: self.tokens[token.0 as usize], source, ctor, fields: &fields })
    }

    fn edit(&mut self, edit: &Edit, immediate: Option<Value>) {
        match *edit {
            Edit::Retain(value) | Edit::Release(value) if Some(Value::from_u32(value.0)) == immediate => {}
            Edit::Retain(value) => {
                let value = self.scalar(Value::from_u32(value.0));
                self.objects.retain(&mut self.e, value);
            }
            Edit::Release(value) => {
                let value = self.scalar(Value::from_u32(value.0));
                self.objects.release(&mut self.e, value);
            }
            Edit::FreeToken(token) => {
                self.with_token(token, |this, reuse| this.objects.free_token(&mut this.e, &reuse))
            }
            Edit::Unpack { cell, project, ref keep, token } => {
                let (cell, project) = (self.scalar(Value::from_u32(cell.0)), self.inst_at(project));
                let Op::Project(ctor) = project.op else { unreachable!("only a projected cell is unpacked") };
                let fields: Vec<_> =
                    self.scalars(&project.results).into_iter().zip(keep.iter().copied()).collect();
                let token =
                    token.map(|token| (self.tokens[token.0 as usize], self.token_sources[token.0 as usize]));
                self.objects.unpack(&mut self.e, cell.operand, ctor, &fields, token);
            }
        }
    }

    fn terminator(&mut self, end: &Terminator) {
        match end {
            Terminator::Jump(block, args) => {
                let (target, args) = (self.target(*block), self.scalars(args));
                let params =
                    self.function.blocks[*block].params.iter().filter_map(|&param| self.locals[param]);
                self.e.code.assign_all(params.zip(args.iter().map(|arg| arg.operand)));
                self.e.code.jump(target);
            }
            Terminator::Switch(value, cases) => {
                let scalar = self.scalar(*value);
                let merged = twins::merge(self.function, self.plan, *value, cases);
                let mut targets = Cases::default();
                for (case, block) in merged {
                    match case {
                        Case::Is(number) => targets.listed.push((number, self.target(block))),
                        Case::Other => targets.otherwise = Some(self.target(block)),
                    }
                }
                let Rep::Ptr(class) = scalar.rep else {
                    return targets.branch_on(&mut self.e.code, scalar.operand);
                };
                let immediates =
                    cases.iter().filter(|case| case.0 < Case::Is(self.e.data.classes[class].immediates));
                immediates.for_each(|&(_, block)| self.immediates[block] = Some(*value));
                self.objects.switch(&mut self.e, class, scalar.operand, &targets);
            }
            Terminator::Return(values) => {
                let values = self.converted(values, self.function.results.iter().copied());
                self.e.code.ret(values);
            }
            Terminator::TailCall(callee, args) => {
                let args = self.arguments(*callee, args);
                self.e.code.tail_call(self.e.linker.func(*callee), args);
            }
            Terminator::Dispatch(method, args) => {
                let args = self.scalars(args);
                self.objects.dispatch(&mut self.e, *method, &args);
            }
            Terminator::Unreachable => self.e.code.unreachable(),
        }
    }

    fn type_of(&self, value: Value) -> Type {
        self.objects.type_of(self.function.rep(value))
    }
}
