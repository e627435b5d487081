//! The operations. Each means what its namesake in WebAssembly means, except that misuse is not observable: a
//! division by zero, a wild address or a failed cast may trap, or may be optimised away.

use crate::{Func, GcType, Global, Operand, Signature, Type};

/// What an instruction does. The comments list its arguments, then its results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// `value -> value`
    Copy,
    /// `value -> value`
    Unary(UnaryOp),
    /// `left, right -> value`
    Binary(BinaryOp),
    /// `if_true, if_false, condition -> value`
    Select,
    /// `address -> value`
    Load(Access),
    /// `address, value`
    Store(Access),
    /// `-> value`
    GlobalGet(Global),
    /// `value`
    GlobalSet(Global),
    /// `arguments -> results`
    Call(Func),
    /// `arguments, function -> results`
    CallRef(Signature),
    /// `-> pages`
    MemorySize,
    /// `more_pages -> old_pages`, or -1 on failure
    MemoryGrow,
    /// `to, from, bytes`, in any region; the ranges may overlap
    MemoryCopy,
    /// `to, byte, bytes`, in any region
    MemoryFill,
    /// `fields -> struct`
    StructNew(GcType),
    /// `struct -> field`
    StructGet(GcType, u32),
    /// `struct, field`
    StructSet(GcType, u32),
    /// `element, length -> array`
    ArrayNew(GcType),
    /// `array, index -> element`
    ArrayGet(GcType),
    /// `array, index, element`
    ArraySet(GcType),
    /// `array -> length`
    ArrayLen(GcType),
    /// `to, to_index, from, from_index, length`
    ArrayCopy(GcType),
    /// `i32 -> ref`, keeping the low 31 bits
    RefI31,
    /// `ref -> i32`, sign-extended
    I31Get,
    /// `ref -> truth`
    RefIsNull,
    /// `ref -> truth`
    RefIsI31,
    /// `ref, ref -> truth`
    RefEq,
    /// `ref -> truth`: whether it is of this type or a subtype, and not null
    RefTest(GcType),
    /// `-> function`
    RefFunc(Func),
}

impl Op {
    /// Whether it must run even if nothing uses its results.
    pub fn has_effect(self) -> bool {
        use Op::*;
        self.is_call()
            || matches!(self, Store(_) | GlobalSet(_) | MemoryGrow | MemoryCopy | MemoryFill)
            || matches!(self, StructSet(..) | ArraySet(_) | ArrayCopy(_))
    }

    /// Whether its results depend on anything that an effect can change.
    pub fn reads_state(self) -> bool {
        use Op::*;
        self.is_call()
            || matches!(self, Load(_) | GlobalGet(_) | MemorySize | MemoryGrow | StructGet(..) | ArrayGet(_))
    }

    /// Whether it runs another function.
    pub fn is_call(self) -> bool {
        matches!(self, Op::Call(_) | Op::CallRef(_))
    }
}

/// A place in linear memory, relative to an unsigned address. Nothing need be aligned beyond four bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    /// What is stored there.
    pub width: Width,
    /// What it may overlap.
    pub region: Region,
    /// Added to the address; the sum must not wrap.
    pub offset: u32,
}

/// What a load or store moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Width {
    /// A byte, read as a zero-extended `I32`.
    I8,
    /// An `I32`.
    I32,
    /// An `I64`.
    I64,
    /// An `F64`.
    F64,
}

impl Width {
    /// The width that holds a whole value of `ty`; references have none.
    pub fn of(ty: Type) -> Option<Width> {
        match ty {
            Type::I32 => Some(Width::I32),
            Type::I64 => Some(Width::I64),
            Type::F64 => Some(Width::F64),
            Type::Ref | Type::Func(_) => None,
        }
    }

    /// The type that is read and written.
    pub fn value_type(self) -> Type {
        match self {
            Width::I8 | Width::I32 => Type::I32,
            Width::I64 => Type::I64,
            Width::F64 => Type::F64,
        }
    }

    /// The size in memory.
    pub fn bytes(self) -> u32 {
        match self {
            Width::I8 => 1,
            Width::I32 => 4,
            Width::I64 | Width::F64 => 8,
        }
    }
}

/// An alias region: within one function, accesses to different regions never overlap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Region {
    /// Cells, static data and everything else.
    Heap,
    /// The shadow stack.
    Shadow,
}

macro_rules! named_ops {
    ($(#[$doc:meta])* $ty:ident { $($op:ident $name:literal $meaning:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $ty {
            $(#[doc = $meaning] $op,)*
        }

        impl $ty {
            /// Every operator.
            pub const ALL: &[$ty] = &[$($ty::$op),*];

            /// How it is written in the text form.
            pub fn name(self) -> &'static str {
                match self {
                    $($ty::$op => $name,)*
                }
            }
        }
    };
}

named_ops! {
    /// An operator of one argument. "Integer" means `I32` or `I64`.
    UnaryOp {
        Eqz "eqz" "Whether an integer is zero.",
        Clz "clz" "The leading zeros of an integer.",
        Ctz "ctz" "The trailing zeros of an integer.",
        Popcnt "popcnt" "The one bits of an integer.",
        Neg "neg" "Flips the sign of an `F64`.",
        Abs "abs" "Clears the sign of an `F64`.",
        Sqrt "sqrt" "The square root of an `F64`.",
        Floor "floor" "Rounds an `F64` down.",
        Ceil "ceil" "Rounds an `F64` up.",
        Wrap "wrap" "The low half of an `I64`.",
        Extend "extend" "A signed `I32` as an `I64`.",
        ExtendU "extend_u" "An unsigned `I32` as an `I64`.",
        ToF64 "to_f64" "The `F64` nearest to a signed integer.",
        TruncI32 "trunc_i32" "An `F64` rounded towards zero to a signed `I32`, saturating; NaN gives 0.",
        TruncI64 "trunc_i64" "An `F64` rounded towards zero to a signed `I64`, saturating; NaN gives 0.",
        ToBits "to_bits" "The bits of an `F64` as an `I64`.",
        FromBits "from_bits" "The `F64` with the bits of an `I64`.",
    }
}

named_ops! {
    /// An operator of two arguments of one type. Integers wrap, and are signed unless the name ends in `U`.
    BinaryOp {
        Add "+" "Sum of any numbers.",
        Sub "-" "Difference of any numbers.",
        Mul "*" "Product of any numbers.",
        Div "/" "Quotient of any numbers. For integers, the divisor must not be 0, nor the quotient overflow.",
        DivU "/u" "Unsigned quotient.",
        Rem "%" "Remainder of integers, with the sign of the dividend; 0 for a divisor of -1.",
        RemU "%u" "Unsigned remainder.",
        And "&" "Bitwise and.",
        Or "|" "Bitwise or.",
        Xor "^" "Bitwise exclusive or.",
        Shl "<<" "Left shift. Counts are taken modulo the width.",
        Shr ">>" "Arithmetic right shift.",
        ShrU ">>u" "Logical right shift.",
        Eq "==" "Equality of any numbers.",
        Ne "!=" "Inequality of any numbers.",
        Lt "<" "Less than, of any numbers.",
        Le "<=" "At most, of any numbers.",
        Gt ">" "Greater than, of any numbers.",
        Ge ">=" "At least, of any numbers.",
        LtU "<u" "Unsigned less than.",
        LeU "<=u" "Unsigned at most.",
        GtU ">u" "Unsigned greater than.",
        GeU ">=u" "Unsigned at least.",
    }
}

impl BinaryOp {
    /// Whether the result is an `I32`, 0 or 1.
    pub fn is_comparison(self) -> bool {
        self.negated().is_some()
    }

    /// The comparison of integers that gives the opposite answer.
    pub fn negated(self) -> Option<BinaryOp> {
        use BinaryOp::*;
        let opposites = [(Eq, Ne), (Lt, Ge), (Gt, Le), (LtU, GeU), (GtU, LeU)];
        opposites.into_iter().find_map(|(a, b)| (self == a).then_some(b).or((self == b).then_some(a)))
    }

    /// The result, if both operands are integer constants for which it is defined.
    pub(crate) fn fold(self, left: Operand, right: Operand) -> Option<Operand> {
        use BinaryOp::*;
        macro_rules! fold {
            ($a:ident, $b:ident, $unsigned:ty) => {{
                let (ua, ub) = ($a as $unsigned, $b as $unsigned);
                Some(match self {
                    Add => $a.wrapping_add($b).into(),
                    Sub => $a.wrapping_sub($b).into(),
                    Mul => $a.wrapping_mul($b).into(),
                    Div => $a.checked_div($b)?.into(),
                    DivU => ua.checked_div(ub)?.into(),
                    Rem => $a.checked_rem($b)?.into(),
                    RemU => ua.checked_rem(ub)?.into(),
                    And => ($a & $b).into(),
                    Or => ($a | $b).into(),
                    Xor => ($a ^ $b).into(),
                    Shl => $a.wrapping_shl($b as u32).into(),
                    Shr => $a.wrapping_shr($b as u32).into(),
                    ShrU => ua.wrapping_shr($b as u32).into(),
                    Eq => ($a == $b).into(),
                    Ne => ($a != $b).into(),
                    Lt => ($a < $b).into(),
                    Le => ($a <= $b).into(),
                    Gt => ($a > $b).into(),
                    Ge => ($a >= $b).into(),
                    LtU => (ua < ub).into(),
                    LeU => (ua <= ub).into(),
                    GtU => (ua > ub).into(),
                    GeU => (ua >= ub).into(),
                })
            }};
        }
        match (left, right) {
            (Operand::I32(a), Operand::I32(b)) => fold!(a, b, u32),
            (Operand::I64(a), Operand::I64(b)) => fold!(a, b, u64),
            _ => None,
        }
    }
}
