//! Numbers, strings and effects.

use super::Generator;
use crate::Feature;
use crate::choices::when;
use crate::scope::{Dest, Name};
use crate::types::{Container, Kind, Mode, Type};

const INTS: &[i64] =
    &[1, 0, 2, 3, -1, 5, 7, 8, 31, 32, 33, 255, 4096, -64, 65537, 1 << 30, -(1 << 31), (1 << 31) - 1];
const LONGS: &[i64] = &[63, 64, 1 << 31, 1 << 32, -(1 << 32) - 5, 0x0123_4567_89ab_cdef, i64::MIN, i64::MAX];
const FLOATS: &[&str] = &[
    "1.0",
    "0.0",
    "-0.0",
    "0.5",
    "-2.5",
    "0.1",
    "3",
    "1e21",
    "1e-7",
    "123456.789",
    "2147483648.0",
    "-9.3e18",
    "1.7e308",
    "5e-324",
    "+inf",
    "-inf",
    "+nan",
];
const STRINGS: &[&str] =
    &["a", "", "ab", "four", "seven 7", r#"\"\\\n\t\x00\x7f\xff"#, "é */ %s ??/", "0123456789abcdefg"];

impl Generator<'_> {
    pub(super) fn literal_text(&mut self, ty: Type) -> String {
        match ty {
            Type::UNIT => "()".into(),
            Type::F64 => self.choose.one_of(FLOATS).into(),
            Type::STRING => format!("\"{}\"", self.choose.one_of(STRINGS)),
            Type::I64 if self.choose.chance(50) => self.choose.one_of(LONGS).to_string(),
            _ => self.choose.one_of(INTS).to_string(),
        }
    }

    /// An `int` with no bits outside `mask`.
    pub(super) fn small_number(&mut self, mask: usize) -> Name {
        if self.choose.chance(40) {
            let operands = [self.obtain(Type::INT), self.literal(Type::INT, mask)];
            return self.builtin(Type::INT, "and", &operands);
        }
        let number = mask - self.choose.below(mask + 1);
        self.literal(Type::INT, number)
    }

    fn takes_a_risk(&mut self) -> bool {
        let takes = self.choose.chance_if(self.allows(Feature::Failure), 30);
        self.reached.extend(takes.then_some(Feature::Failure));
        takes
    }

    pub(super) fn index_below(&mut self, bound: Name, seed: Name) -> Name {
        if self.takes_a_risk() {
            return seed;
        }
        if !self.choose.chance(75) {
            return self.literal(Type::INT, 0);
        }
        let mask = self.literal(Type::INT, i32::MAX);
        let positive = self.builtin(Type::INT, "and", &[seed, mask]);
        self.builtin(Type::INT, "rem", &[positive, bound])
    }

    pub(super) fn compute(&mut self) {
        let ty = self.number_type();
        let result = self.arithmetic(ty);
        self.bind(result, ty);
    }

    pub(super) fn arithmetic(&mut self, ty: Type) -> Name {
        self.note_type(ty);
        let (float, integer) = (when(ty == Type::F64, 1), when(ty != Type::F64, 1));
        let binary = [(3, "add"), (2, "sub"), (3, "mul"), (2, "div"), (2 * integer, "rem")];
        let bitwise = ["and", "or", "xor", "shl", "shr", "shru", "divu", "remu"].map(|name| (integer, name));
        let unary = [
            (1, "neg"),
            (3, "convert"),
            (float, "sqrt"),
            (float, "abs"),
            (float, "floor"),
            (float, "ceil"),
            (integer, "clz"),
            (integer, "ctz"),
            (integer, "popcnt"),
        ];
        let builtin =
            self.choose.weighted(&[&binary[..], &bitwise, &unary, &[(float, "from_bits")]].concat());
        let source = match builtin {
            "convert" => self.number_type(),
            "from_bits" => Type::I64,
            _ => ty,
        };
        let first = self.obtain(source);
        if builtin == "from_bits" || unary.iter().any(|entry| entry.1 == builtin) {
            return self.builtin(ty, builtin, &[first]);
        }
        let mut second = self.obtain(ty);
        if matches!(builtin, "div" | "rem" | "divu" | "remu") && ty != Type::F64 && !self.takes_a_risk() {
            let divisor = self.choose.one_of(&[1, -1, 2, 3, 8, 10, -7]);
            let divisor = self.literal(ty, divisor);
            second =
                if self.choose.chance(50) { self.builtin(ty, "or", &[second, divisor]) } else { divisor };
        }
        self.builtin(ty, builtin, &[first, second])
    }

    /// A boolean, which the caller must read.
    pub(super) fn test(&mut self, builtin: &str, operands: &[Name]) -> Name {
        let name = self.name();
        let operands = super::spaced(operands);
        self.line(format!("cut {name} : +{{'false : 1, 'true : 1}} call _{builtin}_ {name}{operands}"));
        name
    }

    pub(super) fn comparison(&mut self) -> Name {
        let ty = self.scalar_type();
        if ty == Type::UNIT || self.choose.chance(40) {
            let operands = [self.obtain(Type::INT), self.literal(Type::INT, 1)];
            let bit = self.builtin(Type::INT, "and", &operands);
            return self.test("eqz", &[bit]);
        }
        let builtins: &[&str] = match self.choose.chance_if(matches!(ty, Type::INT | Type::I64), 30) {
            true => &["ltu", "leu", "add_overflows", "sub_overflows", "mul_overflows", "identical"],
            false => &["lt", "le", "eq"],
        };
        let (builtin, operands) = (self.choose.one_of(builtins), self.operands(&[ty, ty], false));
        self.test(builtin, &operands)
    }

    pub(super) fn bind_truth(&mut self, test: Name) {
        let (dest, unit) = (self.fresh(Type::INT), self.name());
        let arms = format!("| 'false({unit}) => write {dest} 0 | 'true({unit}) => write {dest} 1");
        self.write(dest, format!("read {test} {{ {arms} }}"));
        self.bind(dest.name, Type::INT);
    }

    pub(super) fn compute_with_strings(&mut self) {
        self.note(Feature::String);
        let builtin = self.choose.weighted(&[
            (6, "string_concat"),
            (5, "string_slice"),
            (2, "string_compare"),
            (2, "string_of_byte"),
            (2, "show"),
            (when(self.allows(Feature::F64), 1), "show_fixed"),
            (when(self.allows(Feature::F64), 1), "show_exponent"),
            (when(self.allows(Feature::Buffer), 3), "string_of_buffer"),
        ]);
        let operands = match builtin {
            "string_slice" => self.slice_operands(),
            "string_of_byte" => vec![self.obtain(Type::INT)],
            "show" => {
                let ty = self.number_type();
                vec![self.obtain(ty)]
            }
            "show_fixed" | "show_exponent" => vec![self.obtain(Type::F64), self.small_number(15)],
            "string_of_buffer" => {
                let ty = self.types.intern(Kind::Container(Mode::Shared, Container::Buffer, Type::INT));
                vec![self.obtain(ty)]
            }
            _ => self.operands(&[Type::STRING; 2], false),
        };
        let ty = if builtin == "string_compare" { Type::INT } else { Type::STRING };
        let result = self.builtin(ty, builtin, &operands);
        self.bind(result, ty);
    }

    fn slice_operands(&mut self) -> Vec<Name> {
        let string = self.obtain(Type::STRING);
        let length = self.builtin(Type::INT, "string_len", &[string]);
        let [start, count] = self.range_within(length);
        vec![string, start, count]
    }

    /// Appends a few times, partly by way of a cell. Some of the strings on the way have a second owner, which must not see what follows.
    pub(super) fn append(&mut self) {
        self.note(Feature::Append);
        let mut text = self.obtain(Type::STRING);
        let ty = self.types.intern(Kind::Container(Mode::Shared, Container::Cell, Type::STRING));
        let cell = self.builtin(ty, "cell_new", &[text]);
        let [cell, alias] = [(); 2].map(|()| self.builtin(ty, "opaque", &[cell]));
        for _ in 0..3 + self.choose.below(3) {
            if self.choose.chance(40) {
                self.builtin(Type::UNIT, "cell_set", &[cell, text]);
                text = self.builtin(Type::STRING, "cell_get", &[alias]);
            }
            let more = if self.choose.chance(15) { text } else { self.obtain(Type::STRING) };
            text = self.builtin(Type::STRING, "string_concat", &[text, more]);
            if self.choose.chance(20) {
                self.bind(text, Type::STRING);
            }
        }
        self.builtin(Type::UNIT, "cell_set", &[cell, text]);
        self.bind(cell, ty);
    }

    /// Passes a value through `_opaque_`. If it is shared, it must come out identical.
    pub(super) fn hide(&mut self) {
        let Some(value) = self.take(|types, it| types.fits(it.ty, Mode::Linear)) else { return };
        self.note(Feature::Opaque);
        let name = self.builtin(value.ty, "opaque", &[value.name]);
        self.bind(name, value.ty);
        if self.types.fits(value.ty, Mode::Shared) {
            let is_identical = self.test("identical", &[name, value.name]);
            self.bind_truth(is_identical);
        }
    }

    pub(super) fn print(&mut self) {
        if self.choose.chance(50) {
            let number = self.obtain(Type::INT);
            return self.print_number(number);
        }
        self.note(Feature::Print);
        let (text, builtin) =
            (self.obtain(Type::STRING), self.choose.weighted(&[(5, "print"), (1, "print_error")]));
        self.builtin(Type::UNIT, builtin, &[text]);
    }

    pub(super) fn print_number(&mut self, number: Name) {
        self.note(Feature::Print);
        let text = self.builtin(Type::STRING, "show", &[number]);
        self.builtin(Type::UNIT, "print", &[text]);
    }

    /// Ends a block by ending the program.
    pub(super) fn stop(&mut self, dest: Dest) {
        self.note(Feature::Failure);
        let (builtin, ty) = self.choose.one_of(&[("abort", Type::STRING), ("exit", Type::INT)]);
        let operand = self.operand(ty, true);
        self.builtin_to(dest, builtin, &[operand]);
    }
}
