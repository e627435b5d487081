//! A plain interpreter of the numeric part of LIR: the meaning that passes and back ends must keep.

use saxc_lir::{BinaryOp, Body, Func, Inst, Module, Op, Operand, PAGE_BYTES, Terminator, Type, UnaryOp};

/// Values are their bits, zero-extended.
struct Machine<'a> {
    module: &'a Module,
    globals: Vec<u64>,
    memory: Vec<u8>,
}

/// The results of a function without parameters, in a fresh instance.
pub fn run(module: &Module, func: Func) -> Vec<u64> {
    let globals =
        module.globals.keys().map(|global| value(module.initial_value(global).unwrap(), &[])).collect();
    Machine { module, globals, memory: vec![0; (module.memory.initial_pages() * PAGE_BYTES) as usize] }
        .call(func, Vec::new())
}

fn value(operand: Operand, locals: &[Option<u64>]) -> u64 {
    match operand {
        Operand::Local(local) => {
            locals[local.as_u32() as usize].expect("a local is read before it is assigned")
        }
        Operand::I32(number) => (number as u32).into(),
        Operand::I64(number) => number as u64,
        Operand::F64(bits) => bits,
        Operand::Null => panic!("not a number"),
    }
}

/// The operand that a copy or a select passes on.
fn moved(inst: &Inst, locals: &[Option<u64>]) -> Option<Operand> {
    match (inst.op, inst.args()) {
        (Op::Copy, &[from]) => Some(from),
        (Op::Select, &[yes, no, condition]) => Some(if value(condition, locals) != 0 { yes } else { no }),
        _ => None,
    }
}

impl Machine<'_> {
    fn call(&mut self, mut func: Func, mut args: Vec<u64>) -> Vec<u64> {
        'function: loop {
            let body = self.module.funcs[func].body().unwrap();
            let mut locals: Vec<_> = args.iter().copied().map(Some).collect();
            locals.resize(body.locals.len(), None);
            let mut block = body.entry();
            loop {
                for inst in &body.blocks[block].insts {
                    // A value that is unspecified may be moved about, so long as nothing depends on it.
                    if let Some(moved) = moved(inst, &locals) {
                        locals[inst.results()[0].as_u32() as usize] = match moved {
                            Operand::Local(local) => locals[local.as_u32() as usize],
                            constant => Some(value(constant, &[])),
                        };
                        continue;
                    }
                    let results =
                        self.execute(body, inst, inst.args().iter().map(|&it| value(it, &locals)).collect());
                    for (&local, bits) in inst.results().iter().zip(results) {
                        let mask = if body.locals[local] == Type::I32 { u32::MAX.into() } else { u64::MAX };
                        locals[local.as_u32() as usize] = Some(bits & mask);
                    }
                }
                let terminator = &body.blocks[block].terminator;
                args = terminator.args().iter().map(|&it| value(it, &locals)).collect();
                block = match terminator {
                    Terminator::Jump(target) => *target,
                    Terminator::Branch(_, targets) => targets[usize::from(args[0] == 0)],
                    Terminator::Switch(_, targets) => targets[(args[0] as usize).min(targets.len() - 1)],
                    Terminator::Return(_) => return args,
                    Terminator::TailCall(callee, _) => {
                        func = *callee;
                        continue 'function;
                    }
                    other => panic!("reached {other:?}"),
                };
            }
        }
    }

    fn execute(&mut self, body: &Body, inst: &Inst, args: Vec<u64>) -> Vec<u64> {
        let place = |offset: u32, bytes: u32| {
            let start = args[0] as usize + offset as usize;
            start..start + bytes as usize
        };
        vec![match inst.op {
            Op::Call(callee) => return self.call(callee, args),
            Op::Unary(op) => unary(op, body.type_of(inst.args()[0]), args[0]),
            Op::Binary(op) => binary(op, body.type_of(inst.args()[0]), args[0], args[1]),
            Op::Load(it) => self.memory[place(it.offset, it.width.bytes())]
                .iter()
                .rfold(0, |high, &low| high << 8 | u64::from(low)),
            Op::Store(it) => {
                let bytes = &args[1].to_le_bytes()[..it.width.bytes() as usize];
                self.memory[place(it.offset, it.width.bytes())].copy_from_slice(bytes);
                return Vec::new();
            }
            Op::MemorySize => self.memory.len() as u64 / u64::from(PAGE_BYTES),
            Op::GlobalGet(global) => self.globals[global.as_u32() as usize],
            Op::GlobalSet(global) => {
                self.globals[global.as_u32() as usize] = args[0];
                return Vec::new();
            }
            other => panic!("reached {other:?}"),
        }]
    }
}

fn width(ty: Type) -> u32 {
    if ty == Type::I32 { 32 } else { 64 }
}

fn signed(ty: Type, bits: u64) -> i64 {
    if ty == Type::I32 { (bits as i32).into() } else { bits as i64 }
}

fn unary(op: UnaryOp, ty: Type, a: u64) -> u64 {
    use UnaryOp::*;
    let x = f64::from_bits(a);
    match op {
        Eqz => (a == 0).into(),
        Clz => (a.leading_zeros() + width(ty) - 64).into(),
        Ctz => a.trailing_zeros().min(width(ty)).into(),
        Popcnt => a.count_ones().into(),
        Neg => (-x).to_bits(),
        Abs => x.abs().to_bits(),
        Sqrt => x.sqrt().to_bits(),
        Floor => x.floor().to_bits(),
        Ceil => x.ceil().to_bits(),
        Wrap | ExtendU | ToBits | FromBits => a,
        Extend => signed(ty, a) as u64,
        ToF64 => (signed(ty, a) as f64).to_bits(),
        TruncI32 => x as i32 as u64,
        TruncI64 => x as i64 as u64,
    }
}

fn binary(op: BinaryOp, ty: Type, a: u64, b: u64) -> u64 {
    use BinaryOp::*;
    let (x, y, count) = (f64::from_bits(a), f64::from_bits(b), b as u32 % width(ty));
    let order = match op {
        _ if ty == Type::F64 => x.partial_cmp(&y),
        LtU | LeU | GtU | GeU => a.partial_cmp(&b),
        _ => signed(ty, a).partial_cmp(&signed(ty, b)),
    };
    match (op, ty) {
        (Add, Type::F64) => (x + y).to_bits(),
        (Sub, Type::F64) => (x - y).to_bits(),
        (Mul, Type::F64) => (x * y).to_bits(),
        (Div, Type::F64) => (x / y).to_bits(),
        (Add, _) => a.wrapping_add(b),
        (Sub, _) => a.wrapping_sub(b),
        (Mul, _) => a.wrapping_mul(b),
        (Div, _) => (signed(ty, a) / signed(ty, b)) as u64,
        (Rem, _) => signed(ty, a).wrapping_rem(signed(ty, b)) as u64,
        (DivU, _) => a / b,
        (RemU, _) => a % b,
        (And, _) => a & b,
        (Or, _) => a | b,
        (Xor, _) => a ^ b,
        (Shl, _) => a << count,
        (Shr, _) => (signed(ty, a) >> count) as u64,
        (ShrU, _) => a >> count,
        (Eq, _) => order.is_some_and(|it| it.is_eq()).into(),
        (Ne, _) => order.is_none_or(|it| it.is_ne()).into(),
        (Lt | LtU, _) => order.is_some_and(|it| it.is_lt()).into(),
        (Le | LeU, _) => order.is_some_and(|it| it.is_le()).into(),
        (Gt | GtU, _) => order.is_some_and(|it| it.is_gt()).into(),
        (Ge | GeU, _) => order.is_some_and(|it| it.is_ge()).into(),
    }
}
