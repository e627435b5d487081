//! Arithmetic.

/// Which representations a [`Prim`] takes and gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Typing {
    /// This many numbers of one representation, giving another.
    Numbers(usize),
    /// This many integers of one representation, giving another.
    Integers(usize),
    /// A double, giving another.
    Float,
    /// Two numbers of one representation, giving 0 or 1.
    CompareNumbers,
    /// Two integers of one representation, giving 0 or 1.
    CompareIntegers,
    /// Two numbers, or two cells, giving 0 or 1.
    CompareAny,
    /// A number, giving a number of any representation.
    Conversion,
}

macro_rules! prims {
    ($($(#[$doc:meta])* $variant:ident = $name:literal $typing:expr,)*) => {
        /// Arithmetic, at the representation of the operands.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[allow(missing_docs, reason = "the names are the usual ones")]
        pub enum Prim {
            $($(#[$doc])* $variant,)*
        }

        impl Prim {
            /// Every one.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name in the text form.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// What it takes and gives.
            pub fn typing(self) -> Typing {
                use Typing::*;
                match self {
                    $(Self::$variant => $typing,)*
                }
            }
        }
    };
}

prims! {
    Add = "add" Numbers(2),
    Sub = "sub" Numbers(2),
    Mul = "mul" Numbers(2),
    /// The divisor is not zero. The least integer over -1 wraps.
    Div = "div" Numbers(2),
    /// The divisor is not zero.
    Rem = "rem" Integers(2),
    /// The divisor is not zero.
    DivUnsigned = "div_u" Integers(2),
    /// The divisor is not zero.
    RemUnsigned = "rem_u" Integers(2),
    And = "and" Integers(2),
    Or = "or" Integers(2),
    Xor = "xor" Integers(2),
    Shl = "shl" Integers(2),
    Shr = "shr" Integers(2),
    ShrUnsigned = "shr_u" Integers(2),
    /// Also compares the identity of two cells, or a cell with zero.
    Eq = "eq" CompareAny,
    Lt = "lt" CompareNumbers,
    Le = "le" CompareNumbers,
    GeUnsigned = "ge_u" CompareIntegers,
    /// Whether the signed sum wraps.
    AddOverflows = "add_overflows" CompareIntegers,
    /// Whether the signed difference wraps.
    SubOverflows = "sub_overflows" CompareIntegers,
    /// Whether the signed product wraps.
    MulOverflows = "mul_overflows" CompareIntegers,
    Clz = "clz" Integers(1),
    Ctz = "ctz" Integers(1),
    Popcnt = "popcnt" Integers(1),
    Neg = "neg" Numbers(1),
    Sqrt = "sqrt" Float,
    Abs = "abs" Float,
    Floor = "floor" Float,
    Ceil = "ceil" Float,
    /// The nearest number in the result's representation.
    Convert = "convert" Conversion,
    /// The same bits in the result's representation.
    Reinterpret = "reinterpret" Conversion,
}

impl Prim {
    /// Whether integer operands can be regrouped and reordered.
    pub fn is_associative(self) -> bool {
        matches!(self, Prim::Add | Prim::Mul | Prim::And | Prim::Or | Prim::Xor)
    }

    /// Whether it may be done only where its divisor has been checked.
    pub fn is_division(self) -> bool {
        matches!(self, Prim::Div | Prim::Rem | Prim::DivUnsigned | Prim::RemUnsigned)
    }

    /// Whether the result is 0 or 1.
    pub fn is_comparison(self) -> bool {
        matches!(self.typing(), Typing::CompareNumbers | Typing::CompareIntegers | Typing::CompareAny)
    }
}
