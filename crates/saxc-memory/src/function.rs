//! Lowers one function: its control flow and its calls.

mod glance;
mod inst;
mod traces;
mod twins;

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;
use saxc_lir::{Error, Func, Local, Operand, Type};
use saxc_mir::{
    Block, Case, Cfg, Failure, FuncId, Function, Rep, Role, Terminator, Token, TokenOrigin, Value,
};
use smallvec::SmallVec;

use crate::cases::Cases;
use crate::emitter::{Bitmaps, Emitter, Linker};
use crate::objects::{Objects, Reuse, Scalar};

/// Past this size a function calls routines for its fast paths, or it would be slow to compile.
const HUGE: usize = 4000;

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
    locals: SecondaryMap<Value, Option<Local>>,
    blocks: SecondaryMap<Block, Option<saxc_lir::Block>>,
    tokens: PrimaryMap<Token, Local>,
    failures: FxHashMap<(Failure, Option<saxc_lir::Place>), saxc_lir::Block>,
    /// In a module with places, the site of the call whose exception the current block ends by testing.
    tested: Option<saxc_mir::Site>,
}

pub(crate) fn lower(
    linker: &mut Linker<'_>,
    lir: &mut saxc_lir::Module,
    objects: &mut dyn Objects,
    id: FuncId,
) -> Result<Lowered, Error> {
    let (function, func) = (&linker.mir.functions[id], linker.func(id));
    let mut e = Emitter::new(linker, lir, func);
    e.is_program = function.role != Role::Printer;
    let options = e.linker.options;
    e.compact = !options.optimise || options.favour_size || !e.is_program || function.size() > HUGE;
    let tokens = function.tokens.keys().map(|_| e.code.local(objects.type_of(Rep::Weak))).collect();
    let (locals, blocks) = (sized(function.value_count()), sized(function.blocks.len()));
    let mut lowerer = Lowerer {
        e,
        objects,
        function,
        locals,
        blocks,
        tokens,
        failures: FxHashMap::default(),
        tested: None,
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

impl Lowerer<'_, '_> {
    fn roots(&mut self) -> SecondaryMap<Local, Option<Operand>> {
        let mut roots = SecondaryMap::new();
        let values =
            self.locals.iter().filter_map(|(value, &local)| Some((local?, self.function.rep(value))));
        for (local, rep) in values.chain(self.tokens.values().map(|&token| (token, Rep::Weak))) {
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
        for (index, inst) in data.insts.iter().enumerate() {
            self.bind_tags();
            self.traced_inst(block, index, inst);
        }
        self.e.move_to(data.site);
        self.bind_tags();
        self.terminator(&data.end);
    }

    /// Once all the tags are defined, leaves a block in which to compute bitmaps from them.
    fn bind_tags(&mut self) {
        let tags = &self.function.tags;
        if self.e.tags.len() < tags.len()
            && tags
                .iter()
                .all(|&(_, tag)| self.locals[tag].is_some() || self.function.as_constant(tag).is_some())
        {
            self.e.tags = tags.iter().map(|&(var, tag)| (var, self.scalar(tag).operand)).collect();
            let (bitmaps, rest) = (self.e.code.block(), self.e.code.block());
            self.e.code.join(bitmaps);
            self.e.code.join(rest);
            self.e.bitmaps.block = Some(bitmaps);
        }
    }

    /// Runs `action` on the dead cell in a token.
    fn with_token<T>(&mut self, token: Token, action: impl FnOnce(&mut Self, Reuse<'_>) -> T) -> T {
        let TokenOrigin { source, ctor, ref fields } = self.function.tokens[token];
        let fields = self.scalars(fields);
        action(self, Reuse { token: self.tokens[token], source, ctor, fields: &fields })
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
                let merged = twins::merge(self.function, *value, cases);
                let mut targets = Cases::default();
                for (case, block) in merged {
                    match case {
                        Case::Is(number) => targets.listed.push((number, self.target(block))),
                        Case::Other => targets.otherwise = Some(self.target(block)),
                    }
                }
                self.trace_edges(&mut targets);
                let Rep::Ptr(class) = scalar.rep else {
                    return targets.branch_on(&mut self.e.code, scalar.operand);
                };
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
