//! The operations that the standard library declares with `external`.

use saxc::Builtin;

/// An operation that is not written in ML. Its arity is that of its declared type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    /// A Sax builtin that takes the same operands.
    Builtin(Builtin),
    Identity,
    And,
    Or,
    Not,
    Compare,
    /// `compare a b = 0`, which is how the library looks keys up.
    Equivalent,
    Relation(Relation),
    /// `==` if true, `!=` if false.
    Same(bool),
    /// Takes the functions that mix a header, `int`, `int64`, `float` and `string` into a hash, and a value.
    Hash,
    Ref,
    Deref,
    Assign,
    /// `incr` or `decr`.
    Step(i32),
    Force,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    Unequal,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Primitive {
    pub fn named(name: &[u8]) -> Option<Self> {
        Some(match name {
            b"%identity" => Self::Identity,
            b"%and" => Self::And,
            b"%or" => Self::Or,
            b"%not" => Self::Not,
            b"%compare" => Self::Compare,
            b"%equal" => Self::Relation(Relation::Equal),
            b"%unequal" => Self::Relation(Relation::Unequal),
            b"%less" => Self::Relation(Relation::Less),
            b"%less_or_equal" => Self::Relation(Relation::LessOrEqual),
            b"%greater" => Self::Relation(Relation::Greater),
            b"%greater_or_equal" => Self::Relation(Relation::GreaterOrEqual),
            b"%equivalent" => Self::Equivalent,
            b"%same" => Self::Same(true),
            b"%distinct" => Self::Same(false),
            b"%hash" => Self::Hash,
            b"%ref" => Self::Ref,
            b"%deref" => Self::Deref,
            b"%assign" => Self::Assign,
            b"%incr" => Self::Step(1),
            b"%decr" => Self::Step(-1),
            b"%force" => Self::Force,
            _ => Self::Builtin(Builtin::from_name(str::from_utf8(name).ok()?)?),
        })
    }
}
