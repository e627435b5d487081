//! Functions, their blocks and their values.

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

use crate::{
    Case, Cfg, Constant, Data, Effects, Inst, Op, Rep, Site, Terminator, Token, TokenOrigin, Values,
};

/// Names a scalar within a function.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(u32);
entity_impl!(Value, "v");

/// Names a block within a function.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Block(u32);
entity_impl!(Block, "b");

/// Names a [`Function`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FuncId(u32);
entity_impl!(FuncId, "f");

/// A straight run of instructions.
#[derive(Clone, Debug)]
pub struct BlockData {
    /// What a jump to it defines.
    pub params: Values,
    /// Its instructions.
    pub insts: Vec<Inst>,
    /// How it ends.
    pub end: Terminator,
    /// Where the terminator came from.
    pub site: Site,
}

impl Default for BlockData {
    #[inline]
    fn default() -> Self {
        Self { params: Values::new(), insts: Vec::new(), end: Terminator::Unreachable, site: Site::NONE }
    }
}

impl BlockData {
    /// Every use of a value in the block.
    pub fn uses(&self) -> impl Iterator<Item = Value> + '_ {
        self.insts.iter().flat_map(|inst| inst.args.iter()).chain(self.end.args()).copied()
    }

    /// Its parameters, and the results of its instructions.
    pub fn definitions(&self) -> impl Iterator<Item = Value> + '_ {
        self.params.iter().chain(self.insts.iter().flat_map(|inst| &inst.results)).copied()
    }

    /// Replaces every use of a value in the block.
    pub fn map_uses(&mut self, mut rename: impl FnMut(Value) -> Value) {
        for value in self.insts.iter_mut().flat_map(|inst| inst.args.iter_mut()).chain(self.end.args_mut()) {
            *value = rename(*value);
        }
    }
}

/// What a function is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The body of a proc.
    Proc,
    /// A method of a closure, which is its first parameter.
    Method,
    /// Calls this method of the closure that is its first parameter.
    Dispatcher(u32),
    /// Runs entry points and prints their results. It is not worth optimising, and what it
    /// allocates is not the program's.
    Printer,
}

/// Who answers for the cell behind a value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Tenure {
    /// A parameter is the function's to give away or free. What an instruction defines is as the instruction says.
    #[default]
    Owned,
    /// A parameter that may only be read, since whoever passed it still owns it; or the result of a load that has
    /// no reference of its own, and lives for as long as it stays where it was.
    Lent,
    /// A field that a cell on the value stack keeps alive. It is not counted, and another such cell may share it.
    Held,
}

/// What is declared of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ValueType {
    /// What it holds.
    pub rep: Rep,
    /// Who answers for it.
    pub tenure: Tenure,
    /// Whether a parameter, a field that is read or the result of a call may point to the value stack. Of other
    /// values, that follows from their operands.
    pub second_class: bool,
}

impl From<Rep> for ValueType {
    fn from(rep: Rep) -> Self {
        Self { rep, tenure: Tenure::Owned, second_class: false }
    }
}

#[derive(Clone, Copy, Debug)]
struct ValueData {
    ty: ValueType,
    constant: Option<Constant>,
}

/// A control-flow graph in SSA form. Constants are values that no instruction defines.
#[derive(Clone, Debug)]
pub struct Function {
    /// Its name, for people to read. It need not be unique.
    pub name: String,
    /// What it is for.
    pub role: Role,
    /// What it returns.
    pub results: Vec<Rep>,
    /// The bit tag of each type variable of a [`Rep::Any`]. The entry block defines them.
    pub tags: Vec<(u32, Value)>,
    /// What a call of it may do.
    pub effects: Effects,
    /// Whether it may raise. Its last result is then the exception, or else the immediate 0. With an exception,
    /// the others are fit only to be dropped.
    pub raises: bool,
    /// Whether it makes a promise, and so is kept even if nothing calls it.
    pub promised: bool,
    /// A hint that it seldom runs, and is not worth inlining.
    pub is_cold: bool,
    /// Its blocks, starting with [`Function::ENTRY`]. Some may be unreachable.
    pub blocks: PrimaryMap<Block, BlockData>,
    /// Where each of its tokens comes from.
    pub tokens: PrimaryMap<Token, TokenOrigin>,
    values: PrimaryMap<Value, ValueData>,
    constants: FxHashMap<(Rep, Constant), Value>,
}

impl Function {
    /// The block whose parameters are the function's.
    pub const ENTRY: Block = Block(0);

    /// A function with an empty entry block.
    pub fn new(name: String, role: Role, params: &[Rep], results: Vec<Rep>) -> Self {
        let mut function = Self {
            name,
            role,
            results,
            tags: Vec::new(),
            effects: Effects::default(),
            raises: false,
            tokens: PrimaryMap::new(),
            promised: false,
            is_cold: false,
            blocks: PrimaryMap::new(),
            values: PrimaryMap::new(),
            constants: FxHashMap::default(),
        };
        function.new_block(params);
        function
    }

    /// A function that is declared alike, and has no body.
    #[must_use]
    pub fn signature(&self) -> Self {
        let mut signature = Self::new(self.name.clone(), self.role, &[], self.results.clone());
        (signature.effects, signature.raises, signature.promised) =
            (self.effects, self.raises, self.promised);
        signature.is_cold = self.is_cold;
        for &param in self.params() {
            let param = signature.new_value(self.type_of(param));
            signature.blocks[Self::ENTRY].params.push(param);
        }
        signature
    }

    /// The facts about it that are one word each in the text form.
    pub(crate) fn flags(&mut self) -> [(&'static str, &mut bool); 5] {
        [
            ("pushes", &mut self.effects.pushes),
            ("allocates", &mut self.effects.allocates),
            ("raises", &mut self.raises),
            ("cold", &mut self.is_cold),
            ("promised", &mut self.promised),
        ]
    }

    /// A copy with the same values, for blocks to be added to.
    #[must_use]
    pub fn without_blocks(&self) -> Self {
        Self {
            name: self.name.clone(),
            results: self.results.clone(),
            tags: self.tags.clone(),
            tokens: self.tokens.clone(),
            blocks: PrimaryMap::with_capacity(self.blocks.len()),
            values: self.values.clone(),
            constants: self.constants.clone(),
            ..*self
        }
    }

    /// Its parameters.
    #[inline]
    pub fn params(&self) -> &Values {
        &self.blocks[Self::ENTRY].params
    }

    /// Whether any parameter is [`Rep::Opaque`].
    pub fn has_opaque_params(&self) -> bool {
        self.params().iter().any(|&param| self.rep(param) == Rep::Opaque)
    }

    /// How many values have been made, dead ones included.
    pub fn value_count(&self) -> usize {
        self.values.len()
    }

    /// What a value holds.
    #[inline]
    pub fn rep(&self, value: Value) -> Rep {
        self.values[value].ty.rep
    }

    /// What is declared of a value.
    #[inline]
    pub fn type_of(&self, value: Value) -> ValueType {
        self.values[value].ty
    }

    /// Declares who answers for a value.
    pub fn set_tenure(&mut self, value: Value, tenure: Tenure) {
        self.values[value].ty.tenure = tenure;
    }

    /// Declares that a value may point to the value stack.
    pub fn set_second_class(&mut self, value: Value) {
        self.values[value].ty.second_class = true;
    }

    /// Whether a parameter may only be read.
    pub fn is_lent(&self, value: Value) -> bool {
        self.type_of(value).tenure == Tenure::Lent
    }

    /// Whether any parameter may only be read.
    pub fn has_lent_params(&self) -> bool {
        self.params().iter().any(|&param| self.is_lent(param))
    }

    /// The height that its caller lets it pop to, which may be below the top of the stack at its entry.
    pub fn base(&self) -> Option<Value> {
        self.params().iter().copied().find(|&param| self.rep(param) == Rep::Mark)
    }

    /// What each value holds.
    pub fn reps(&self, values: &[Value]) -> Vec<Rep> {
        values.iter().map(|&value| self.rep(value)).collect()
    }

    /// The constant that a value is, if it is one.
    #[inline]
    pub fn as_constant(&self, value: Value) -> Option<Constant> {
        self.values[value].constant
    }

    /// The bits of a value that is a constant number or immediate.
    #[inline]
    pub fn as_bits(&self, value: Value) -> Option<u64> {
        match self.as_constant(value) {
            Some(Constant::Bits(bits)) => Some(bits),
            _ => None,
        }
    }

    /// A value for an instruction or a block to define.
    #[inline]
    pub fn new_value(&mut self, ty: impl Into<ValueType>) -> Value {
        self.values.push(ValueData { ty: ty.into(), constant: None })
    }

    /// A new value of which the same is declared as of `value`.
    #[inline]
    pub fn value_like(&mut self, value: Value) -> Value {
        self.new_value(self.type_of(value))
    }

    /// A new value for each of `reps`.
    pub fn new_values(&mut self, reps: &[Rep]) -> Values {
        let mut values = Values::new();
        reps.iter().for_each(|&rep| values.push(self.new_value(rep)));
        values
    }

    /// The value of a constant.
    pub fn constant(&mut self, rep: Rep, constant: Constant) -> Value {
        let data = ValueData { ty: rep.into(), constant: Some(constant) };
        *self.constants.entry((rep, constant)).or_insert_with(|| self.values.push(data))
    }

    /// The value of a constant number or immediate, cut to the width of `rep`.
    pub fn bits(&mut self, rep: Rep, bits: u64) -> Value {
        let narrow = matches!(rep, Rep::I32 | Rep::Ptr(_));
        self.constant(rep, Constant::Bits(if narrow { bits & 0xffff_ffff } else { bits }))
    }

    /// The value of a constant 32-bit integer.
    pub fn int(&mut self, n: u32) -> Value {
        self.bits(Rep::I32, n.into())
    }

    /// Adds an empty block with fresh parameters.
    pub fn new_block(&mut self, params: &[Rep]) -> Block {
        let params = self.new_values(params);
        self.blocks.push(BlockData { params, ..BlockData::default() })
    }

    /// Appends an instruction to a block, and returns its fresh results.
    pub fn push(&mut self, block: Block, op: Op, args: &[Value], results: &[Rep], site: Site) -> Values {
        let results = self.new_values(results);
        let inst = Inst { op, args: Values::from_slice(args), results: Values::from_slice(&results), site };
        self.blocks[block].insts.push(inst);
        results
    }

    /// Ends a block with a choice by a condition, and returns the blocks for 0 and for 1.
    pub fn branch(&mut self, block: Block, condition: Value) -> (Block, Block) {
        let (no, yes) = (self.new_block(&[]), self.new_block(&[]));
        self.blocks[block].end = Terminator::Switch(condition, vec![(Case::Is(0), no), (Case::Is(1), yes)]);
        (no, yes)
    }

    /// Every instruction, in no useful order.
    pub fn insts(&self) -> impl Iterator<Item = &Inst> {
        self.blocks.values().flat_map(|block| &block.insts)
    }

    /// The callee of each call and tail call.
    pub fn callees(&self) -> impl Iterator<Item = FuncId> + '_ {
        self.insts().filter_map(|inst| inst.op.callee()).chain(self.tail_callees())
    }

    /// The callee of each tail call.
    pub fn tail_callees(&self) -> impl Iterator<Item = FuncId> + '_ {
        self.blocks.values().filter_map(|block| block.end.callee())
    }

    /// The methods that its dispatches may go to.
    pub fn dispatched<'a>(&'a self, data: &'a Data) -> impl Iterator<Item = FuncId> + 'a {
        let dispatches = self.blocks.values().filter_map(|block| match &block.end {
            Terminator::Dispatch(method, args) => match self.rep(*args.first()?) {
                Rep::Ptr(class) => Some((&data.classes[class].ctors, *method as usize)),
                _ => None,
            },
            _ => None,
        });
        dispatches.flat_map(move |(ctors, method)| {
            ctors.iter().filter_map(move |&it| *data.ctors[it].methods.get(method)?)
        })
    }

    /// Whether any jump goes to an earlier block, as one in every loop must. Once a function is optimised, no
    /// other does.
    pub fn may_loop(&self) -> bool {
        self.blocks.iter().any(|(block, data)| matches!(data.end, Terminator::Jump(next, _) if next <= block))
    }

    /// [`Cfg::has_loop`], without building the graph where [`Self::may_loop`] rules a loop out.
    pub fn has_loop(&self) -> bool {
        self.may_loop() && Cfg::new(self).has_loop()
    }

    /// A rough measure of its code.
    pub fn size(&self) -> usize {
        self.blocks.values().map(|block| block.insts.len() + 1).sum()
    }
}
