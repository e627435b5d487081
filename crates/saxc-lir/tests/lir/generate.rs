//! Random programs that end, over random reducible graphs. The tests of the back ends use them too.

use saxc_lir::analysis::Cfg;
use saxc_lir::{
    BinaryOp, Block, Builder, Func, Global, Inst, Local, Module, Op, Operand, Region, Terminator, Type,
    UnaryOp, Width,
};

const TYPES: [Type; 4] = [Type::I32, Type::I32, Type::I64, Type::F64];
const REGION_BYTES: u32 = 32;
const CELLS: u32 = 6;

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.bits() as usize % limit
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    fn types(&mut self, most: usize) -> Vec<Type> {
        (0..self.below(most + 1)).map(|_| self.pick(&TYPES)).collect()
    }
}

struct Generator {
    random: Random,
    funcs: Vec<Func>,
    globals: Vec<Global>,
    /// Every call and every round of a loop spends one.
    fuel: Global,
    /// Collects values on the way, so that a wrong one shows in the end.
    trace: Global,
    /// The address of the heap; the shadow stack follows it.
    memory: u32,
    locals: Vec<Local>,
    pointer: Local,
    /// The address of [`CELLS`] cells, each a link and a number.
    cells: u32,
}

/// Adds a program with globals and memory of its own, and returns a function from nothing to a hash of its work.
pub fn add_program(module: &mut Module, seed: u64) -> Func {
    let mut random = Random(seed);
    let results = [random.types(4), random.types(1)];
    let declare =
        |index: usize| module.declare_func(format!("f{index}"), &random.types(5), &results[index / 3]);
    let mut it = Generator {
        funcs: (0..4).map(declare).collect(),
        globals: TYPES.map(|ty| module.add_global("state", ty, saxc_lir::Init::Zero)).into(),
        fuel: module.add_global("fuel", Type::I32, 60),
        trace: module.add_global("trace", Type::I64, 0_i64),
        memory: module.memory.reserve(2 * REGION_BYTES, 8),
        cells: module.memory.reserve(8 * CELLS, 8),
        locals: Vec::new(),
        pointer: Local::from_u32(0),
        random,
    };
    it.funcs.clone().into_iter().for_each(|func| it.function(module, func));

    let main = module.declare_func("main", &[], &[Type::I64]);
    let mut builder = Builder::new(module, main);
    let b = &mut builder;
    it.locals.clear();
    let mut observed = Vec::new();
    for func in it.funcs.clone() {
        b.global_set(it.fuel, 40);
        let args = it.arguments(b, func);
        observed.extend(b.call(func, args));
    }
    observed.extend(it.globals.iter().map(|&global| b.global_get(global)));
    for (region, start) in [(Region::Heap, it.memory), (Region::Shadow, it.memory + REGION_BYTES)] {
        observed
            .extend((0..REGION_BYTES).step_by(8).map(|offset| b.load_in(region, Width::I64, start, offset)));
    }
    observed.into_iter().for_each(|value| it.observe(b, value.into()));
    let hash = b.global_get(it.trace);
    b.ret([hash]);
    builder.finish();
    main
}

impl Generator {
    fn function(&mut self, module: &mut Module, func: Func) {
        let results = module.signature_of(func).results.clone();
        let mut b = Builder::new(module, func);
        self.locals = b.params();
        for ty in TYPES {
            let value = self.operand(&b, ty);
            self.locals.push(b.copy(value));
        }
        self.pointer = b.copy(self.memory);
        let blocks: Vec<Block> = (0..1 + self.random.below(12))
            .map(|_| if self.random.below(6) == 0 { b.cold_block() } else { b.block() })
            .collect();
        let (has_fuel, last) = (self.spend_fuel(&mut b), b.block());
        b.branch(has_fuel, blocks[0], last);
        let mut latches = Vec::new();
        for (index, &block) in blocks.iter().enumerate() {
            b.switch_to(block);
            (0..self.random.below(7)).for_each(|_| self.statement(&mut b));
            match self.random.below(8) {
                0 | 1 => self.fork(&mut b),
                2 => self.walk(&mut b),
                _ => {}
            }
            let block = b.current_block().unwrap();
            let later = [&blocks[index + 1..blocks.len().min(index + 5)], &[last]].concat();
            latches.extend(self.terminator(&mut b, &later, &results).then_some(block));
        }
        b.switch_to(last);
        self.leave(&mut b, &results);
        b.finish();

        // An edge to a dominator keeps the graph reducible.
        let body = module.funcs[func].body_mut().unwrap();
        let cfg = Cfg::new(body);
        for latch in latches {
            let mut header = (0..self.random.below(4)).fold(latch, |block, _| cfg.dominator(block));
            while header != body.entry() && !blocks.contains(&header) {
                header = cfg.dominator(header);
            }
            body.blocks[latch].terminator.successors_mut()[0] = header;
        }
    }

    /// Two sides that meet at once, often with as many stores.
    fn fork(&mut self, b: &mut Builder) {
        let (sides, join) = ([b.block(), b.block()], b.block());
        let (condition, stores) = (self.comparison(b), self.random.below(3));
        b.branch(condition, sides[0], sides[1]);
        for side in sides {
            b.switch_to(side);
            for _ in 0..self.random.below(3) {
                let ty = self.random.pick(&TYPES);
                let value = self.operand(b, ty);
                let value =
                    if self.random.below(2) == 0 { value } else { self.arithmetic(b, ty, value).into() };
                self.keep(b, value);
            }
            for _ in 0..stores + usize::from(self.random.below(8) == 0) {
                let address = self.random.pick(&[self.pointer.into(), Operand::from(self.memory)]);
                let width = self.random.pick(&[Width::I32, Width::I32, Width::I32, Width::I8]);
                b.store(width, address, 4 * self.random.below(3) as u32, self.operand(b, Type::I32));
            }
            b.jump(join);
        }
        b.switch_to(join);
    }

    /// Links the cells, at even steps or with gaps, and walks them with one pointer or two. Two may take turns.
    fn walk(&mut self, b: &mut Builder) {
        for cell in 0..CELLS {
            let next = cell + self.random.pick(&[1, 1, 1, 2]);
            b.store(Width::I32, self.cells, 8 * cell, if next < CELLS { self.cells + 8 * next } else { 0 });
        }
        let pointers: Vec<Local> =
            (0..=self.random.below(2) as u32).map(|n| b.copy(self.cells + 8 * n)).collect();
        let (hash, top, done) = (b.copy(0), b.block(), b.block());
        let take_turns = pointers.len() == 2 && self.random.below(4) > 0;
        b.join(top);
        for &pointer in &pointers {
            let more = b.block();
            b.branch(pointer, more, done);
            b.switch_to(more);
            let (next, shifted) = (b.load(Width::I32, pointer, 0), b.mul(hash, 31));
            let mixed = b.add(shifted, pointer);
            let is_behind = b.ge_u(pointers[0], pointer);
            let moves = if pointer == pointers[0] {
                b.ge_u(pointers[pointers.len() - 1], pointer)
            } else {
                is_behind
            };
            let next = if take_turns { b.select(moves, next, pointer) } else { next };
            b.assign_all([(hash, Operand::from(mixed)), (pointer, next.into())]);
        }
        b.jump(top);
        b.switch_to(done);
        self.observe(b, hash.into());
    }

    /// Returns whether the first target may be turned into a back edge.
    fn terminator(&mut self, b: &mut Builder, later: &[Block], results: &[Type]) -> bool {
        let (value, other) = (self.operand(b, Type::I32), self.random.pick(later));
        match self.random.below(12) {
            0 => self.leave(b, results),
            1 | 2 => b.jump(later[0]),
            3 => {
                let callee = self.random.pick(&self.funcs);
                let callee =
                    if b.module().signature_of(callee).results == results { callee } else { b.func() };
                let args = self.arguments(b, callee);
                b.tail_call(callee, args);
            }
            4 | 5 => {
                let index = b.binary(BinaryOp::RemU, value, 13);
                let cases: Vec<Block> = (0..self.random.below(12)).map(|_| self.random.pick(later)).collect();
                b.switch(index, &cases, other);
            }
            6..=8 => {
                let mut targets = [later[0], other];
                targets.rotate_left(self.random.below(2));
                let condition = self.comparison(b);
                b.terminate(Terminator::Branch(condition.into(), targets));
            }
            _ => {
                let fuel = self.spend_fuel(b);
                let not_yet = b.binary(BinaryOp::RemU, fuel, 4);
                b.branch(not_yet, later[0], later[0]);
                return true;
            }
        }
        false
    }

    /// Returns what is left, or 0.
    fn spend_fuel(&mut self, b: &mut Builder) -> Local {
        let fuel = b.global_get(self.fuel);
        let any = b.ne(fuel, 0);
        let left = b.sub(fuel, any);
        b.global_set(self.fuel, left);
        left
    }

    fn leave(&mut self, b: &mut Builder, results: &[Type]) {
        let values: Vec<Operand> = results.iter().map(|&ty| self.operand(b, ty)).collect();
        b.ret(values);
    }

    fn operand(&mut self, b: &Builder, ty: Type) -> Operand {
        let locals: Vec<Local> = self.locals.iter().copied().filter(|local| b.type_of(local) == ty).collect();
        if !locals.is_empty() && self.random.below(5) > 0 {
            return self.random.pick(&locals).into();
        }
        let bits = self.random.bits() as i64;
        let number = self.random.pick(&[0, 1, -1, 33, i32::MIN.into(), i64::MIN, bits, bits >> 40]);
        match ty {
            Type::I32 => (number as i32).into(),
            Type::I64 => number.into(),
            _ => self.random.pick(&[number as f64, number as f64 / 7.0, -0.5, f64::INFINITY]).into(),
        }
    }

    fn arguments(&mut self, b: &mut Builder, callee: Func) -> Vec<Operand> {
        b.module().signature_of(callee).params.clone().into_iter().map(|ty| self.operand(b, ty)).collect()
    }

    fn observe(&mut self, b: &mut Builder, value: Operand) {
        let value = match b.type_of(value) {
            Type::I32 => b.unary(UnaryOp::ExtendU, value),
            Type::I64 => b.copy(value),
            // Not its bits: those of a NaN may differ.
            _ => b.unary(UnaryOp::TruncI64, value),
        };
        let trace = b.global_get(self.trace);
        let trace = b.mul(trace, 1_000_003);
        let trace = b.add(trace, value);
        b.global_set(self.trace, trace);
    }

    fn keep(&mut self, b: &mut Builder, value: Operand) {
        if let Operand::Local(local) = self.operand(b, b.type_of(value)) {
            b.assign(local, value);
        }
    }

    fn statement(&mut self, b: &mut Builder) {
        let ty = self.random.pick(&TYPES);
        let (value, global) = (self.operand(b, ty), self.random.pick(&self.globals));
        let (region, start) = self.random.pick(&[(Region::Heap, 0), (Region::Shadow, REGION_BYTES)]);
        let address =
            self.random.pick(&[self.pointer.into(), self.pointer.into(), Operand::from(self.memory + 4)]);
        let offset = start + 4 * self.random.below(3) as u32;
        let width = self.random.pick(&[Width::I8, Width::I32, Width::I32, Width::I64]);
        let result = match self.random.below(16) {
            0 => return self.keep(b, value),
            1 | 2 => return self.observe(b, value),
            3 => b.global_get(global),
            4 => {
                let ty = b.module().globals[global].ty;
                return b.global_set(global, self.operand(b, ty));
            }
            5..=7 => return b.store_in(region, width, address, offset, self.operand(b, width.value_type())),
            8..=10 => b.load_in(region, width, address, offset),
            11 => {
                let shift = b.and(self.operand(b, Type::I32), 12);
                let args = [shift.into(), self.memory.into()];
                return b.push(Inst::new(Op::Binary(BinaryOp::Add), &args, &[self.pointer]));
            }
            12 => {
                let callee = self.random.pick(&self.funcs);
                let args = self.arguments(b, callee);
                return b.call(callee, args).into_iter().for_each(|result| self.keep(b, result.into()));
            }
            _ => self.arithmetic(b, ty, value),
        };
        if self.random.below(2) == 0 {
            self.observe(b, result.into());
        }
        self.keep(b, result.into());
    }

    fn comparison(&mut self, b: &mut Builder) -> Local {
        use BinaryOp::*;
        let ty = self.random.pick(&TYPES);
        let ops = [Eq, Ne, Lt, Le, Gt, Ge, LtU, LeU, GtU, GeU];
        let op = self.random.pick(&ops[..if ty == Type::F64 { 6 } else { 10 }]);
        b.binary(op, self.operand(b, ty), self.operand(b, ty))
    }

    fn arithmetic(&mut self, b: &mut Builder, ty: Type, value: Operand) -> Local {
        use {BinaryOp::*, UnaryOp::*};
        let other = self.operand(b, ty);
        match (self.random.below(6), ty) {
            (0, _) => {
                let condition = self.comparison(b);
                b.select(condition, value, other)
            }
            (1 | 2, Type::I32) => {
                b.unary(self.random.pick(&[Eqz, Clz, Ctz, Popcnt, Extend, ExtendU, ToF64]), value)
            }
            (1 | 2, Type::I64) => b.unary(self.random.pick(&[Eqz, Clz, Ctz, Popcnt, Wrap, ToF64]), value),
            (1 | 2, _) => {
                b.unary(self.random.pick(&[Neg, Abs, Sqrt, Floor, Ceil, TruncI32, TruncI64]), value)
            }
            (_, Type::F64) => b.binary(self.random.pick(&[Add, Sub, Mul, Div]), value, other),
            (3, _) => {
                let op = self.random.pick(&[Div, DivU, Rem, RemU]);
                let divisor = if op == Div { b.shr_u(other, 1) } else { b.copy(other) };
                let divisor = b.or(divisor, 1);
                b.binary(op, value, divisor)
            }
            _ => b.binary(self.random.pick(&[Add, Sub, Mul, And, Or, Xor, Shl, Shr, ShrU]), value, other),
        }
    }
}
