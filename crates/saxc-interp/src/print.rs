//! How values print.

use std::io;

use crate::heap::{Object, Value, ill_typed};
use crate::machine::Machine;
use crate::{Failure, numbers};

enum Piece {
    Value(Value),
    Text(&'static str),
    /// The elements of an array from this index on, and its closing bracket.
    Elements(Value, u32),
}

impl Machine<'_> {
    pub(crate) fn print(&mut self, value: Value) -> Result<(), Failure> {
        self.spell(value, |machine, text| Ok(machine.output.write_all(text)?))
    }

    /// The text that `value` prints as.
    pub(crate) fn show(&mut self, value: Value) -> Result<Vec<u8>, Failure> {
        let mut whole = Vec::new();
        self.spell(value, |machine, text| {
            whole.extend_from_slice(text);
            if whole.len() as u64 > machine.limits.memory_bytes { Err(Failure::OutOfMemory) } else { Ok(()) }
        })?;
        Ok(whole)
    }

    fn spell(
        &mut self,
        value: Value,
        mut emit: impl FnMut(&mut Self, &[u8]) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let (mut pending, mut output) = (vec![Piece::Value(value)], Vec::new());
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Value(value) => {
                    // Sharing can make a value exponentially larger than the run that built it.
                    self.count_step()?;
                    self.open(value, &mut pending, &mut output)?;
                }
                Piece::Text(text) => output.extend_from_slice(text.as_bytes()),
                Piece::Elements(array, index) if index == self.heap.array_length(array) => {
                    output.push(b']');
                }
                Piece::Elements(array, index) => {
                    let element = self.heap.array_get(array, index as i32)?;
                    let separator = Piece::Text(if index == 0 { "" } else { ", " });
                    pending.extend([Piece::Elements(array, index + 1), Piece::Value(element), separator]);
                }
            }
            emit(self, &output)?;
            output.clear();
        }
        Ok(())
    }

    /// Writes the start of `value`, and leaves the rest on `pending`, last piece first.
    fn open(&self, value: Value, pending: &mut Vec<Piece>, output: &mut dyn io::Write) -> io::Result<()> {
        let object = match value {
            Value::Unit => return output.write_all(b"()"),
            Value::Object(_) => self.heap.get(value),
            number => return output.write_all(numbers::show(number).as_bytes()),
        };
        let text = match *object {
            Object::Pair(first, second) => {
                pending.extend([
                    Piece::Text(")"),
                    Piece::Value(second),
                    Piece::Text(", "),
                    Piece::Value(first),
                ]);
                "("
            }
            Object::Alternative(label, payload) => {
                pending.push(Piece::Value(payload));
                return write!(output, "'{} ", self.types.label_name(label));
            }
            Object::Array { .. } => {
                pending.push(Piece::Elements(value, 0));
                "["
            }
            Object::String(ref bytes) => return quote(bytes, output),
            Object::Closure { code, .. } if self.is_record(code) => "<record>",
            Object::Closure { .. } => "<fun>",
            Object::Thunk(_) => "<lazy>",
            Object::Bytes(_) => "<bytes>",
            Object::Cell(_) => "<cell>",
            Object::Buffer(_) => "<buffer>",
            Object::Free | Object::Branch(_) => ill_typed("a value"),
        };
        output.write_all(text.as_bytes())
    }
}

fn quote(bytes: &[u8], output: &mut dyn io::Write) -> io::Result<()> {
    output.write_all(b"\"")?;
    for &byte in bytes {
        match byte {
            b'\n' => output.write_all(b"\\n")?,
            b'\t' => output.write_all(b"\\t")?,
            b'"' | b'\\' => output.write_all(&[b'\\', byte])?,
            0..32 | 127 => write!(output, "\\x{byte:02x}")?,
            _ => output.write_all(&[byte])?,
        }
    }
    output.write_all(b"\"")
}
