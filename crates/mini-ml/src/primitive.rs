//! The operations that `external` can name.

use saxc::Builtin;

/// An operation that is not written in ML.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    /// A Sax builtin that takes the same operands, up to the width of `int`.
    Builtin(Builtin),
    /// The same, after a test that raises for a zero divisor or a bad index.
    Checked(Builtin),
    Identity,
    Ignore,
    Apply,
    ReverseApply,
    Raise,
    And,
    Or,
    Not,
    /// `succ` or `pred`.
    Offset(i8),
    Compare,
    /// `compare a b = 0`, which is how the library looks keys up.
    Equivalent,
    Relation(Relation),
    Hash,
    MakeMutable,
    Field(usize),
    SetField,
    /// `incr` or `decr`.
    Step(i8),
    IntSize,
    MaxInt,
    MinInt,
    ExceptionName,
    ExceptionId,
    ExceptionArguments,
    Location(Location),
    /// Whether the program can reach the value of the library that a literal string names.
    IsReached,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    Unequal,
    Same,
    Distinct,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Location {
    Text,
    File,
    Line,
    Module,
    Position,
    Function,
}

/// Each primitive with a type that every declaration of it must be an instance of, up to representation. A letter is
/// `a` or `b` for any type, `A` for an array of `a`, `i`nt, `f`loat, `c`har, `s`tring, b`y`tes, `t`ruth, `u`nit, `e`xn,
/// `l` for int32, `L` for int64, `n`ativeint, or `?` for what specialising checks. The last is the result.
const TABLE: &[(&str, Primitive, &str)] = {
    use self::Relation::*;
    use Primitive::{Builtin as Plain, *};
    use saxc::Builtin as B;
    &[
        ("identity", Identity, "??"),
        ("ignore", Ignore, "au"),
        ("opaque", Plain(B::Opaque), "aa"),
        ("apply", Apply, "???"),
        ("revapply", ReverseApply, "???"),
        ("raise", Raise, "ea"),
        ("raise_notrace", Raise, "ea"),
        ("reraise", Raise, "ea"),
        ("equal", Relation(Equal), "aat"),
        ("notequal", Relation(Unequal), "aat"),
        ("eq", Relation(Same), "aat"),
        ("noteq", Relation(Distinct), "aat"),
        ("lessthan", Relation(Less), "aat"),
        ("lessequal", Relation(LessOrEqual), "aat"),
        ("greaterthan", Relation(Greater), "aat"),
        ("greaterequal", Relation(GreaterOrEqual), "aat"),
        ("compare", Compare, "aai"),
        ("equivalent", Equivalent, "aat"),
        ("hash", Hash, "iilal"),
        ("boolnot", Not, "tt"),
        ("sequand", And, "ttt"),
        ("sequor", Or, "ttt"),
        ("negint", Plain(B::Neg), "ii"),
        ("succint", Offset(1), "ii"),
        ("predint", Offset(-1), "ii"),
        ("addint", Plain(B::Add), "iii"),
        ("subint", Plain(B::Sub), "iii"),
        ("mulint", Plain(B::Mul), "iii"),
        ("divint", Checked(B::Div), "iii"),
        ("modint", Checked(B::Rem), "iii"),
        ("andint", Plain(B::And), "iii"),
        ("orint", Plain(B::Or), "iii"),
        ("xorint", Plain(B::Xor), "iii"),
        ("lslint", Plain(B::Shl), "iii"),
        ("lsrint", Plain(B::Shru), "iii"),
        ("asrint", Plain(B::Shr), "iii"),
        ("negfloat", Plain(B::Neg), "ff"),
        ("absfloat", Plain(B::Abs), "ff"),
        ("addfloat", Plain(B::Add), "fff"),
        ("subfloat", Plain(B::Sub), "fff"),
        ("mulfloat", Plain(B::Mul), "fff"),
        ("divfloat", Plain(B::Div), "fff"),
        ("floatofint", Plain(B::Convert), "if"),
        ("intoffloat", Plain(B::Convert), "fi"),
        ("makemutable", MakeMutable, "??"),
        ("field0", Field(0), "??"),
        ("field1", Field(1), "??"),
        ("setfield0", SetField, "??u"),
        ("incr", Step(1), "?u"),
        ("decr", Step(-1), "?u"),
        ("array_length", Plain(B::BufferLen), "Ai"),
        ("array_safe_get", Checked(B::BufferGet), "Aia"),
        ("array_safe_set", Checked(B::BufferSet), "Aiau"),
        ("array_unsafe_get", Plain(B::BufferGet), "Aia"),
        ("array_unsafe_set", Plain(B::BufferSet), "Aiau"),
        ("string_length", Plain(B::StringLen), "si"),
        ("string_safe_get", Checked(B::StringGet), "sic"),
        ("string_unsafe_get", Plain(B::StringGet), "sic"),
        ("bytes_length", Plain(B::BytesLen), "yi"),
        ("bytes_safe_get", Checked(B::BytesGet), "yic"),
        ("bytes_safe_set", Checked(B::BytesSet), "yicu"),
        ("bytes_unsafe_get", Plain(B::BytesGet), "yic"),
        ("bytes_unsafe_set", Plain(B::BytesSet), "yicu"),
        ("int_size", IntSize, "ui"),
        ("max_int", MaxInt, "ui"),
        ("min_int", MinInt, "ui"),
        ("exn_name", ExceptionName, "es"),
        ("exn_id", ExceptionId, "ei"),
        ("loc_LOC", Location(self::Location::Text), ""),
        ("loc_FILE", Location(self::Location::File), ""),
        ("loc_LINE", Location(self::Location::Line), ""),
        ("loc_MODULE", Location(self::Location::Module), ""),
        ("loc_POS", Location(self::Location::Position), ""),
        ("loc_FUNCTION", Location(self::Location::Function), ""),
    ]
};

/// The operations of `%int32_..`, `%int64_..` and `%nativeint_..`, where `x` is that type.
const BOXED: &[(&str, Primitive, &str)] = {
    use Primitive::{Builtin as Plain, Checked};
    use saxc::Builtin as B;
    &[
        ("neg", Plain(B::Neg), "xx"),
        ("add", Plain(B::Add), "xxx"),
        ("sub", Plain(B::Sub), "xxx"),
        ("mul", Plain(B::Mul), "xxx"),
        ("div", Checked(B::Div), "xxx"),
        ("mod", Checked(B::Rem), "xxx"),
        ("and", Plain(B::And), "xxx"),
        ("or", Plain(B::Or), "xxx"),
        ("xor", Plain(B::Xor), "xxx"),
        ("lsl", Plain(B::Shl), "xix"),
        ("lsr", Plain(B::Shru), "xix"),
        ("asr", Plain(B::Shr), "xix"),
        ("of_int", Plain(B::Convert), "ix"),
        ("to_int", Plain(B::Convert), "xi"),
        ("of_int32", Plain(B::Convert), "lx"),
        ("to_int32", Plain(B::Convert), "xl"),
        ("of_nativeint", Plain(B::Convert), "nx"),
        ("to_nativeint", Plain(B::Convert), "xn"),
    ]
};

impl Relation {
    /// For `=` and `==`, true; for their opposites, false.
    pub fn asks_equal(self) -> Option<bool> {
        match self {
            Relation::Equal | Relation::Same => Some(true),
            Relation::Unequal | Relation::Distinct => Some(false),
            _ => None,
        }
    }
}

impl Primitive {
    /// One of OCaml's `%` primitives, with the letters of its type.
    pub fn named(name: &str) -> Option<(Primitive, String)> {
        let name = name.strip_prefix('%')?;
        let find = |table: &[(&str, Primitive, &str)], name: &str, letter: &str| {
            table.iter().find(|entry| entry.0 == name).map(|entry| (entry.1, entry.2.replace('x', letter)))
        };
        let mut prefixes = [("int32_", "l"), ("int64_", "L"), ("nativeint_", "n")].into_iter();
        find(TABLE, name, "")
            .or_else(|| prefixes.find_map(|(prefix, x)| find(BOXED, name.strip_prefix(prefix)?, x)))
    }

    /// One that only the library may name, and whose type is trusted.
    pub fn internal(name: &str) -> Option<Primitive> {
        match name {
            "%exn_arguments" => Some(Primitive::ExceptionArguments),
            "%is_reached" => Some(Primitive::IsReached),
            _ => Builtin::from_name(name).map(Self::Builtin),
        }
    }

    /// Whether the code depends on the types of the operands.
    pub fn needs_type(self) -> bool {
        matches!(self, Self::Compare | Self::Equivalent | Self::Relation(_) | Self::Hash | Self::Identity)
    }
}
