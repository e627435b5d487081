//! The builtins, with their checks made explicit so that the optimiser can remove them.

mod identity;
mod ranges;

use saxc_core::{Builtin, CmdId, VarId};
use saxc_layout::Ty;
use saxc_mir::{Failure, Op, Place, Prim, Rep, Routine, Value, Values};
use smallvec::smallvec;

use crate::body::BodyBuilder;

/// One more than the longest array.
const LENGTH_LIMIT: u32 = 1 << 28;

impl BodyBuilder<'_, '_> {
    /// The scalars of the result, unless the builtin does not return.
    pub(crate) fn builtin(&mut self, cmd: CmdId, op: Builtin, args: &[VarId], ty: Ty) -> Option<Values> {
        let scalars: Values = args.iter().flat_map(|&arg| self.scalars(arg)).collect();
        let op = match op {
            Builtin::Add => Op::Prim(Prim::Add),
            Builtin::Sub => Op::Prim(Prim::Sub),
            Builtin::Mul => Op::Prim(Prim::Mul),
            Builtin::Div => self.division(Prim::Div, scalars[1]),
            Builtin::Rem => self.division(Prim::Rem, scalars[1]),
            Builtin::Divu => self.division(Prim::DivUnsigned, scalars[1]),
            Builtin::Remu => self.division(Prim::RemUnsigned, scalars[1]),
            Builtin::Clz => Op::Prim(Prim::Clz),
            Builtin::Ctz => Op::Prim(Prim::Ctz),
            Builtin::Popcnt => Op::Prim(Prim::Popcnt),
            Builtin::Neg => Op::Prim(Prim::Neg),
            Builtin::And => Op::Prim(Prim::And),
            Builtin::Or => Op::Prim(Prim::Or),
            Builtin::Xor => Op::Prim(Prim::Xor),
            Builtin::Shl => Op::Prim(Prim::Shl),
            Builtin::Shr => Op::Prim(Prim::Shr),
            Builtin::Shru => Op::Prim(Prim::ShrUnsigned),
            Builtin::Sqrt => Op::Prim(Prim::Sqrt),
            Builtin::Abs => Op::Prim(Prim::Abs),
            Builtin::Floor => Op::Prim(Prim::Floor),
            Builtin::Ceil => Op::Prim(Prim::Ceil),
            Builtin::Convert => Op::Prim(Prim::Convert),
            Builtin::ToBits | Builtin::FromBits => Op::Prim(Prim::Reinterpret),
            Builtin::Eqz
            | Builtin::Eq
            | Builtin::Lt
            | Builtin::Le
            | Builtin::Ltu
            | Builtin::Leu
            | Builtin::AddOverflows
            | Builtin::SubOverflows
            | Builtin::MulOverflows
            | Builtin::Same
            | Builtin::Identical => {
                let truth = self.comparison(op, &scalars);
                return Some(self.at.boolean(self.input.layout, &mut self.flattener.module.data, truth, ty));
            }
            Builtin::Show => Op::Routine(Routine::Show),
            Builtin::ShowFixed => Op::Routine(Routine::ShowFixed),
            Builtin::ShowExponent => Op::Routine(Routine::ShowExponent),
            Builtin::StringConcat => Op::Routine(Routine::Concat),
            Builtin::StringCompare => Op::Routine(Routine::Compare),
            Builtin::StringOfByte => Op::Routine(Routine::StringOfByte),
            Builtin::StringOfBuffer => Op::Routine(Routine::StringOfBuffer),
            Builtin::StringSlice | Builtin::StringOfBytes => self.on_range(Routine::Slice, &scalars),
            Builtin::Opaque => return Some(self.opaque(&scalars)),
            Builtin::BytesNew => Op::Routine(Routine::BytesNew),
            Builtin::BytesGet | Builtin::BytesSet => {
                self.check_index(scalars[0], scalars[1]);
                Op::Routine(if op == Builtin::BytesGet { Routine::BytesGet } else { Routine::BytesSet })
            }
            Builtin::BytesFill => self.on_range(Routine::BytesFill, &scalars),
            Builtin::BytesCopy => {
                self.check_copy(&scalars);
                Op::Routine(Routine::BytesCopy)
            }
            Builtin::BufferCopy => {
                self.copy_elements(self.type_of(args[0]), &scalars);
                return Some(Values::new());
            }
            Builtin::BufferFill => {
                self.fill_elements(&scalars);
                return Some(Values::new());
            }
            Builtin::KeepTrace if self.input.traces => Op::Routine(Routine::KeepTrace),
            Builtin::KeepTrace => return Some(Values::new()),
            Builtin::Flush => Op::Routine(Routine::Flush),
            Builtin::Read => self.on_range(Routine::Read, &scalars),
            Builtin::ArgCount => Op::Routine(Routine::ArgCount),
            Builtin::Arg => self.listed(Routine::Arg, Routine::ArgCount, scalars[0]),
            Builtin::EnvCount => Op::Routine(Routine::EnvCount),
            Builtin::Env => self.listed(Routine::Env, Routine::EnvCount, scalars[0]),
            Builtin::Clock => Op::Routine(Routine::Clock),
            Builtin::FileOpen => Op::Routine(Routine::FileOpen),
            Builtin::FileRead => self.on_range(Routine::FileRead, &scalars[1..]),
            Builtin::FileWrite => self.on_range(Routine::FileWrite, &scalars[1..]),
            Builtin::FileClose => Op::Routine(Routine::FileClose),
            Builtin::FileRemove => Op::Routine(Routine::FileRemove),
            Builtin::Print => Op::Routine(Routine::Print),
            Builtin::PrintError => Op::Routine(Routine::PrintError),
            Builtin::Abort | Builtin::Exit => {
                let routine = if op == Builtin::Abort { Routine::Abort } else { Routine::Exit };
                self.at.push(Op::Routine(routine), &scalars, &[]);
                return None;
            }
            Builtin::StringLen | Builtin::BytesLen | Builtin::ArrayLen | Builtin::BufferLen => Op::Length,
            Builtin::StringGet => {
                self.check_index(scalars[0], scalars[1]);
                Op::ArrayGet
            }
            Builtin::ArrayNew
            | Builtin::ArrayEmpty
            | Builtin::ArrayGet
            | Builtin::ArraySet
            | Builtin::BufferNew
            | Builtin::BufferEmpty
            | Builtin::BufferGet
            | Builtin::BufferSet => return Some(self.array(op, args, scalars, ty, self.place(cmd))),
            Builtin::CellNew => {
                let (ctor, place) = (self.only_ctor(ty), self.place(cmd));
                let data = &mut self.flattener.module.data;
                let fields = self.at.padded(&scalars, data.ctors[ctor].fields.len());
                return Some(smallvec![self.at.construct(data, ctor, &fields, place)]);
            }
            Builtin::CellGet => {
                let ctor = self.only_ctor(self.type_of(args[0]));
                return Some(self.at.get_fields(ctor, scalars[0], 0, self.input.layout.reps(ty)));
            }
            Builtin::CellSet => {
                self.at.set_fields(self.only_ctor(self.type_of(args[0])), scalars[0], 0, &scalars[1..]);
                return Some(Values::new());
            }
            _ => unreachable!("`{}` has no translation", op.name()),
        };
        Some(self.at.push(op, &scalars, self.input.layout.reps(ty)))
    }

    fn fail_if(&mut self, failure: Failure, prim: Prim, args: [Value; 2]) {
        let condition = self.at.prim(prim, &args);
        self.at.push(Op::FailIf(failure), &[condition], &[]);
    }

    fn division(&mut self, prim: Prim, divisor: Value) -> Op {
        let rep = self.at.function.rep(divisor);
        if rep != Rep::F64 {
            let zero = self.at.function.bits(rep, 0);
            self.fail_if(Failure::DivisionByZero, Prim::Eq, [divisor, zero]);
        }
        Op::Prim(prim)
    }

    fn check_index(&mut self, array: Value, index: Value) {
        let length = self.at.push(Op::Length, &[array], &[Rep::I32])[0];
        self.fail_if(Failure::OutOfBounds, Prim::GeUnsigned, [index, length]);
    }

    /// A routine that gives one of as many strings as `count` says.
    fn listed(&mut self, routine: Routine, count: Routine, index: Value) -> Op {
        let count = self.at.push(Op::Routine(count), &[], &[Rep::I32])[0];
        self.fail_if(Failure::OutOfBounds, Prim::GeUnsigned, [index, count]);
        Op::Routine(routine)
    }

    fn comparison(&mut self, op: Builtin, operands: &[Value]) -> Value {
        let prim = match op {
            Builtin::Lt => Prim::Lt,
            Builtin::Le => Prim::Le,
            Builtin::AddOverflows => Prim::AddOverflows,
            Builtin::SubOverflows => Prim::SubOverflows,
            Builtin::MulOverflows => Prim::MulOverflows,
            Builtin::Leu => return self.at.prim(Prim::GeUnsigned, &[operands[1], operands[0]]),
            Builtin::Identical => return self.identical(operands),
            _ => Prim::Eq,
        };
        let left = match self.at.function.rep(operands[0]) {
            _ if op == Builtin::Eqz => operands[0],
            // This is the comparison that checks an index, so a client's own check replaces that one.
            _ if op == Builtin::Ltu => self.at.prim(Prim::GeUnsigned, operands),
            Rep::Ptr(_) if op == Builtin::Eq => {
                return self.at.push(Op::Routine(Routine::Equal), operands, &[Rep::I32])[0];
            }
            Rep::Ptr(_) if op != Builtin::Same => {
                self.at.push(Op::Routine(Routine::Compare), operands, &[Rep::I32])[0]
            }
            _ => return self.at.prim(prim, operands),
        };
        let zero = self.at.function.bits(self.at.function.rep(left), 0);
        self.at.prim(prim, &[left, zero])
    }

    fn array(
        &mut self,
        op: Builtin,
        args: &[VarId],
        mut scalars: Values,
        result: Ty,
        place: Place,
    ) -> Values {
        let layout = self.input.layout;
        let reads = matches!(op, Builtin::ArrayGet | Builtin::BufferGet | Builtin::BufferSet);
        let array = if reads { self.type_of(args[0]) } else { result };
        let element = layout.reps_in(layout.slot(array, 0));
        let class = layout.cells(array).expect("an array has cells");
        self.flattener.module.data.classes[class].on_stack |= place == Place::Stack;
        // An element with no scalars is padded, and so is all of an empty array's first element.
        let mut pad = |this: &mut Self, leading: usize| {
            scalars.resize(scalars.len().max(leading), this.at.function.int(0));
            scalars
                .extend(element[scalars.len() - leading..].iter().map(|&rep| this.at.function.bits(rep, 0)));
            scalars.clone()
        };
        match op {
            Builtin::ArrayGet | Builtin::BufferGet => {
                self.check_index(scalars[0], scalars[1]);
                self.at.push_padded(Op::ArrayGet, &scalars, layout.reps(result), element.len())
            }
            Builtin::ArraySet | Builtin::BufferSet => {
                let scalars = pad(self, 2);
                self.check_index(scalars[0], scalars[1]);
                let op = if op == Builtin::ArraySet { Op::ArraySet(place) } else { Op::BufferSet };
                self.at.push(op, &scalars, layout.reps(result))
            }
            _ => {
                let scalars = pad(self, 1);
                let limit = self.at.function.int(LENGTH_LIMIT);
                self.fail_if(Failure::InvalidLength, Prim::GeUnsigned, [scalars[0], limit]);
                self.at.push(Op::ArrayNew(class, place), &scalars, &[Rep::Ptr(class)])
            }
        }
    }
}
