//! Copies and fills, of bytes and of buffers.

use super::Generator;
use crate::Feature;
use crate::scope::{Name, Variable};
use crate::types::{Container, Kind, Mode, Type};

impl Generator<'_> {
    fn up_to(&mut self, most: Name) -> Name {
        let (one, seed) = (self.literal(Type::INT, 1), self.obtain(Type::INT));
        let bound = self.builtin(Type::INT, "add", &[most, one]);
        self.index_below(bound, seed)
    }

    /// A start and a count.
    pub(super) fn range_within(&mut self, length: Name) -> [Name; 2] {
        let start = self.up_to(length);
        let rest = self.builtin(Type::INT, "sub", &[length, start]);
        [start, self.up_to(rest)]
    }

    /// Copies a range of `source` to a `target` that is at least `room` long, if it fits there.
    fn copy_range(&mut self, builtin: &str, [target, room]: [Name; 2], [source, length]: [Name; 2]) {
        let [from, longest] = self.range_within(length);
        // No more than either.
        let count = self.builtin(Type::INT, "and", &[longest, room]);
        let spare = self.builtin(Type::INT, "sub", &[room, count]);
        let at = self.up_to(spare);
        self.builtin(Type::UNIT, builtin, &[target, at, source, from, count]);
    }

    /// `value` may be stored in `buffer`; and so may the elements of any other, if they are `safe`.
    pub(super) fn edit_buffer(&mut self, buffer: Variable, value: Name, is_safe: bool) {
        self.note(Feature::BufferRange);
        let length = self.builtin(Type::INT, "buffer_len", &[buffer.name]);
        if self.choose.chance(40) {
            let [at, count] = self.range_within(length);
            self.builtin(Type::UNIT, "buffer_fill", &[buffer.name, at, count, value]);
            return;
        }
        let source = self.take(|_, it| is_safe && it.ty == buffer.ty).map_or(buffer.name, |other| other.name);
        let source_length = self.builtin(Type::INT, "buffer_len", &[source]);
        self.copy_range("buffer_copy", [buffer.name, length], [source, source_length]);
    }

    /// The new buffer is younger than all that goes into it, so it closes no cycle.
    pub(super) fn edit_new_buffer(&mut self) {
        self.note(Feature::Buffer);
        let element = self.element_type(Mode::Shared, 1);
        let ty = self.types.intern(Kind::Container(Mode::Shared, Container::Buffer, element));
        let [first, second] = [(); 2].map(|()| self.obtain(element));
        let [length, index] = [5, 1 + self.choose.below(3)].map(|number| self.literal(Type::INT, number));
        let name = self.builtin(ty, "buffer_new", &[length, first]);
        self.builtin(Type::UNIT, "buffer_set", &[name, index, second]);
        let buffer = Variable { name, ty, pending: true, smaller: false };
        self.edit_buffer(buffer, second, true);
        self.bind(name, ty);
    }

    /// Makes bytes, changes them under two names, and reads them between the changes.
    pub(super) fn edit_bytes(&mut self) {
        self.note(Feature::Bytes);
        let ty = self.types.intern(Kind::Primitive("bytes"));
        let (length, byte) = (self.choose.one_of(&[15, 1, 3, 7, 31, 63, 300]), self.obtain(Type::INT));
        let length = self.literal(Type::INT, length);
        let first = self.builtin(ty, "bytes_new", &[length, byte]);
        let names = [first, self.builtin(ty, "opaque", &[first])];
        let seed = self.obtain(Type::INT);
        let index = self.index_below(length, seed);
        for _ in 0..2 + self.choose.below(3) {
            let (bytes, byte) = (self.choose.one_of(&names), self.obtain(Type::INT));
            match self.choose.below(4) {
                0 => _ = self.builtin(Type::UNIT, "bytes_set", &[bytes, index, byte]),
                1 => {
                    let [at, count] = self.range_within(length);
                    self.builtin(Type::UNIT, "bytes_fill", &[bytes, at, count, byte]);
                }
                2 => self.copy_range("bytes_copy", [bytes, length], [first, length]),
                _ => {
                    let text = self.obtain(Type::STRING);
                    let text_length = self.builtin(Type::INT, "string_len", &[text]);
                    self.copy_range("bytes_copy", [bytes, length], [text, text_length]);
                }
            }
            let read = self.builtin(Type::INT, "bytes_get", &[first, index]);
            self.bind(read, Type::INT);
        }
        let (start, length) = (self.literal(Type::INT, 0), self.builtin(Type::INT, "bytes_len", &[first]));
        let text = self.builtin(Type::STRING, "string_of_bytes", &[first, start, length]);
        self.bind(text, Type::STRING);
    }
}
