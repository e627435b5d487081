//! The meaning of builtins.

use std::cmp::Ordering;
use std::mem;
use std::sync::Arc;

use saxc_core::{Builtin, Label, TypeId};

use crate::array::{check_index, check_range};
use crate::heap::{Object, Value, ill_typed};
use crate::machine::Machine;
use crate::{Failure, numbers};

/// Arrays and buffers are shorter than this.
const ELEMENT_LIMIT: u32 = 1 << 28;

fn check_length(length: i32) -> Result<u32, Failure> {
    u32::try_from(length).ok().filter(|&length| length < ELEMENT_LIMIT).ok_or(Failure::InvalidLength)
}

pub(crate) fn range_of<T>(whole: &mut [T], start: Value, count: Value) -> Result<&mut [T], Failure> {
    let range = check_range(start, count, whole.len())?;
    Ok(&mut whole[range])
}

impl Machine<'_> {
    pub(crate) fn builtin(&mut self, op: Builtin, args: &[Value], result: TypeId) -> Result<Value, Failure> {
        use Builtin::*;
        Ok(match op {
            Add | Sub | Mul | Div | Rem | And | Or | Xor | Shl | Shr | Shru | Divu | Remu => {
                numbers::arithmetic(op, args[0], args[1])?
            }
            Ltu | Leu | AddOverflows | SubOverflows | MulOverflows => {
                self.boolean(numbers::test(op, args[0], args[1]))
            }
            Clz | Ctz | Popcnt => numbers::count_bits(op, args[0]),
            Neg => numbers::negate(args[0]),
            Eqz => self.boolean(matches!(args[0], Value::Int(0) | Value::I64(0))),
            Eq => self.boolean(self.compare(args[0], args[1]).is_some_and(Ordering::is_eq)),
            Lt => self.boolean(self.compare(args[0], args[1]).is_some_and(Ordering::is_lt)),
            Le => self.boolean(self.compare(args[0], args[1]).is_some_and(Ordering::is_le)),
            Sqrt => Value::F64(args[0].f64().sqrt()),
            Abs => Value::F64(args[0].f64().abs()),
            Floor => Value::F64(args[0].f64().floor()),
            Ceil => Value::F64(args[0].f64().ceil()),
            Convert => numbers::convert(args[0], self.types.unfold(result)),
            ToBits => Value::I64(args[0].f64().to_bits().cast_signed()),
            FromBits => match args[0] {
                Value::I64(bits) => Value::F64(f64::from_bits(bits.cast_unsigned())),
                _ => ill_typed("an i64"),
            },

            Show => self.string(numbers::show(args[0]).as_bytes()),
            ShowFixed => self.string(numbers::show_fixed(args[0].f64(), args[1].int()).as_bytes()),
            ShowExponent => self.string(numbers::show_exponent(args[0].f64(), args[1].int()).as_bytes()),
            StringLen | BytesLen => Value::Int(self.heap.string(args[0]).len() as i32),
            StringGet | BytesGet => {
                let bytes = self.heap.string(args[0]);
                Value::Int(bytes[check_index(args[1].int(), bytes.len())?].into())
            }
            StringConcat => self.concatenate(args[0], args[1])?,
            StringSlice | StringOfBytes => {
                let whole = self.heap.string(args[0]);
                let part = Arc::from(&whole[check_range(args[1], args[2], whole.len())?]);
                self.heap.alloc(Object::String(part))
            }
            StringCompare => Value::Int(self.heap.string(args[0]).cmp(self.heap.string(args[1])) as i32),
            StringOfByte => self.string([args[0].int() as u8]),
            StringOfBuffer => {
                let bytes: Vec<u8> = self.buffer(args[0]).iter().map(|byte| byte.int() as u8).collect();
                self.string(bytes)
            }
            Print => {
                self.output.write_all(self.heap.string(args[0]))?;
                Value::Unit
            }
            PrintError => {
                self.output.flush()?;
                self.errors.write_all(self.heap.string(args[0]))?;
                Value::Unit
            }
            Exit => return Err(Failure::Exited(args[0].int() as u8)),
            Abort => return Err(Failure::Aborted(self.heap.string(args[0]).to_vec())),

            ArrayNew => self.heap.array_new(check_length(args[0].int())?, args[1]),
            ArrayEmpty => self.heap.array_new(0, Value::Unit),
            ArrayGet => self.heap.array_get(args[0], args[1].int())?,
            ArrayLen => Value::Int(self.heap.array_length(args[0]) as i32),
            ArraySet => self.heap.array_set(args[0], args[1].int(), args[2])?,

            BufferNew => {
                let length = check_length(args[0].int())? as usize;
                self.check_room(length as u64 * mem::size_of::<Value>() as u64)?;
                self.heap.alloc(Object::Buffer(vec![args[1]; length].into()))
            }
            BufferEmpty => self.heap.alloc(Object::Buffer([].into())),
            BufferGet => *self.element(args[0], args[1].int())?,
            BufferLen => Value::Int(self.buffer(args[0]).len() as i32),
            BufferSet => {
                *self.element(args[0], args[1].int())? = args[2];
                Value::Unit
            }

            CellNew => self.heap.alloc(Object::Cell(args[0])),
            CellGet => *self.cell(args[0]),
            CellSet => {
                *self.cell(args[0]) = args[1];
                Value::Unit
            }
            Same => self.boolean(args[0].address() == args[1].address()),
            Identical => self.boolean(self.identical(args[0], args[1])),
            Opaque => args[0],
            KeepTrace => Value::Unit,

            BytesNew => {
                let length = usize::try_from(args[0].int()).map_err(|_| Failure::InvalidLength)?;
                self.check_room(length as u64)?;
                self.heap.alloc(Object::Bytes(vec![args[1].int() as u8; length].into()))
            }
            BytesSet => {
                let bytes = self.heap.bytes_mut(args[0]);
                bytes[check_index(args[1].int(), bytes.len())?] = args[2].int() as u8;
                Value::Unit
            }
            BytesCopy | BufferCopy => {
                self.copy(op, args)?;
                Value::Unit
            }
            BytesFill => {
                range_of(self.heap.bytes_mut(args[0]), args[1], args[2])?.fill(args[3].int() as u8);
                Value::Unit
            }
            BufferFill => {
                range_of(self.buffer(args[0]), args[1], args[2])?.fill(args[3]);
                Value::Unit
            }

            Read | Flush | ArgCount | Arg | EnvCount | Env | Clock | FileOpen | FileRead | FileWrite
            | FileClose | FileRemove => self.ask_host(op, args)?,
            _ => unreachable!("`{}` is missing from the interpreter", op.name()),
        })
    }

    fn boolean(&mut self, holds: bool) -> Value {
        self.heap.alloc(Object::Alternative(if holds { Label::TRUE } else { Label::FALSE }, Value::Unit))
    }

    fn compare(&self, left: Value, right: Value) -> Option<Ordering> {
        match (left, right) {
            (Value::Int(a), Value::Int(b)) => Some(a.cmp(&b)),
            (Value::I64(a), Value::I64(b)) => Some(a.cmp(&b)),
            (Value::F64(a), Value::F64(b)) => a.partial_cmp(&b),
            _ => Some(self.heap.string(left).cmp(self.heap.string(right))),
        }
    }

    pub(crate) fn string(&mut self, bytes: impl Into<Arc<[u8]>>) -> Value {
        self.heap.alloc(Object::String(bytes.into()))
    }

    fn concatenate(&mut self, left: Value, right: Value) -> Result<Value, Failure> {
        let parts = [self.heap.string(left), self.heap.string(right)];
        let length = i32::try_from(parts[0].len() + parts[1].len()).map_err(|_| Failure::InvalidLength)?;
        self.check_room(length as u64)?;
        Ok(self.string(parts.concat()))
    }

    /// Copies `length` elements or bytes, as if through a third place.
    fn copy(&mut self, op: Builtin, args: &[Value]) -> Result<(), Failure> {
        let &[target, at, source, from, length] = args else { ill_typed("five operands") };
        if op == Builtin::BytesCopy {
            let source = self.heap.string(source);
            let part = source[check_range(from, length, source.len())?].to_vec();
            range_of(self.heap.bytes_mut(target), at, length)?.copy_from_slice(&part);
        } else {
            let part = range_of(self.buffer(source), from, length)?.to_vec();
            range_of(self.buffer(target), at, length)?.copy_from_slice(&part);
        }
        Ok(())
    }

    /// Alternatives with nothing in them have no identity, as in compiled code.
    fn identical(&self, left: Value, right: Value) -> bool {
        match (left, right) {
            (Value::Unit, _) => true,
            (Value::F64(a), Value::F64(b)) => a.to_bits() == b.to_bits(),
            (Value::Object(a), Value::Object(b)) => match (self.heap.get(left), self.heap.get(right)) {
                (Object::Alternative(a, Value::Unit), Object::Alternative(b, Value::Unit)) => a == b,
                _ => a == b,
            },
            _ => self.compare(left, right) == Some(Ordering::Equal),
        }
    }

    /// Refuses an object that alone would pass the limit, before the host is asked for it.
    fn check_room(&self, bytes: u64) -> Result<(), Failure> {
        if bytes > self.limits.memory_bytes { Err(Failure::OutOfMemory) } else { Ok(()) }
    }

    fn buffer(&mut self, buffer: Value) -> &mut [Value] {
        let Object::Buffer(elements) = self.heap.get_mut(buffer) else { ill_typed("a buffer") };
        elements
    }

    fn element(&mut self, buffer: Value, index: i32) -> Result<&mut Value, Failure> {
        let elements = self.buffer(buffer);
        Ok(&mut elements[check_index(index, elements.len())?])
    }

    fn cell(&mut self, cell: Value) -> &mut Value {
        let Object::Cell(content) = self.heap.get_mut(cell) else { ill_typed("a cell") };
        content
    }
}
