//! Types and operands.

use crate::{GcType, Local, Signature};

/// The type of a local, a global or a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Type {
    /// A 32-bit integer, address or truth value (zero is false).
    I32,
    /// A 64-bit integer.
    I64,
    /// A double.
    F64,
    /// Null, a 31-bit integer, or a struct or array of the engine: Wasm's `eqref`.
    Ref,
    /// A function of this signature. It is not a `Ref`: put it in a struct to make one.
    Func(Signature),
}

impl Type {
    /// Whether values of this type are the engine's, and so cannot be stored in linear memory.
    pub fn is_reference(self) -> bool {
        matches!(self, Type::Ref | Type::Func(_))
    }

    /// Zero or null. Function references have no constants.
    pub fn zero(self) -> Option<Operand> {
        match self {
            Type::I32 => Some(Operand::I32(0)),
            Type::I64 => Some(Operand::I64(0)),
            Type::F64 => Some(Operand::F64(0)),
            Type::Ref => Some(Operand::Null),
            Type::Func(_) => None,
        }
    }
}

/// The type of a function.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SignatureData {
    /// What it takes.
    pub params: Vec<Type>,
    /// What it returns.
    pub results: Vec<Type>,
}

/// How a field or an element is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Storage {
    /// A byte, read as a zero-extended `I32`.
    I8,
    /// A whole value.
    Value(Type),
}

impl Storage {
    /// The type that is read and written.
    pub fn value_type(self) -> Type {
        match self {
            Storage::I8 => Type::I32,
            Storage::Value(ty) => ty,
        }
    }
}

impl From<Type> for Storage {
    fn from(ty: Type) -> Self {
        Storage::Value(ty)
    }
}

/// A field of a struct.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    /// What it holds.
    pub storage: Storage,
    /// Whether it may be set after the struct is made.
    pub mutable: bool,
}

/// The shape of a [`GcType`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum GcTypeData {
    /// A struct.
    Struct {
        /// All its fields, starting with those of the supertype.
        fields: Vec<Field>,
        /// An earlier struct type that it extends.
        supertype: Option<GcType>,
    },
    /// A mutable array.
    Array(Storage),
}

/// A local or a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    /// The current value of a local.
    Local(Local),
    /// An `I32` constant.
    I32(i32),
    /// An `I64` constant.
    I64(i64),
    /// The bits of an `F64` constant.
    F64(u64),
    /// The null `Ref`.
    Null,
}

impl Operand {
    /// The local, unless this is a constant.
    pub fn as_local(self) -> Option<Local> {
        match self {
            Operand::Local(local) => Some(local),
            _ => None,
        }
    }

    /// The type, if this is a constant.
    pub fn constant_type(self) -> Option<Type> {
        match self {
            Operand::Local(_) => None,
            Operand::I32(_) => Some(Type::I32),
            Operand::I64(_) => Some(Type::I64),
            Operand::F64(_) => Some(Type::F64),
            Operand::Null => Some(Type::Ref),
        }
    }
}

macro_rules! operand_from {
    ($($from:ty: |$value:ident| $operand:expr;)*) => {$(
        impl From<$from> for Operand {
            fn from($value: $from) -> Self {
                $operand
            }
        }
    )*};
}

operand_from! {
    Local: |local| Operand::Local(local);
    &Local: |local| Operand::Local(*local);
    &Operand: |operand| *operand;
    bool: |truth| Operand::I32(truth.into());
    i32: |number| Operand::I32(number);
    u32: |number| Operand::I32(number as i32);
    i64: |number| Operand::I64(number);
    u64: |number| Operand::I64(number as i64);
    f64: |number| Operand::F64(number.to_bits());
}
