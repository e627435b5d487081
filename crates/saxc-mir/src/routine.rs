//! The work that run-time routines do.

/// What an operand or a result of a [`Routine`] may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    /// A 32-bit integer.
    I32,
    /// A 64-bit integer.
    I64,
    /// A double.
    F64,
    /// Any of those three.
    Number,
    /// A run of bytes.
    Bytes,
    /// An array or a buffer.
    Array,
    /// Any scalar.
    Scalar,
    /// Any number of scalars. It comes last.
    Rest,
}

/// What a [`Routine`] takes, gives and does. It owns its results.
#[derive(Clone, Copy, Debug)]
pub struct RoutineSignature {
    /// Its operands.
    pub params: &'static [Sort],
    /// Its results.
    pub results: &'static [Sort],
    /// Whether it may take memory from the heap.
    pub allocates: bool,
    /// Whether it takes over its first operand. It only reads the others.
    pub consumes: bool,
    /// Whether it ends the program.
    pub stops: bool,
}

impl RoutineSignature {
    const PLAIN: Self = Self { params: &[], results: &[], allocates: false, consumes: false, stops: false };
}

macro_rules! routines {
    ($($(#[$doc:meta])* $variant:ident = $name:literal ($($param:ident),*) -> ($($result:ident),*) $($fact:ident)*,)*) => {
        /// Work that a run-time routine does.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Routine {
            $($(#[$doc])* $variant,)*
        }

        impl Routine {
            /// Every one.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name in the text form.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// What it takes, gives and does.
            pub fn signature(self) -> RoutineSignature {
                match self {
                    $(Self::$variant => RoutineSignature {
                        params: &[$(Sort::$param),*],
                        results: &[$(Sort::$result),*],
                        $($fact: true,)*
                        ..RoutineSignature::PLAIN
                    },)*
                }
            }
        }
    };
}

routines! {
    /// `(s, t)`: the two strings joined.
    Concat = "concat" (Bytes, Bytes) -> (Bytes) allocates,
    /// `(s, start, length)`: a part of a string, whose bounds have been checked.
    Slice = "slice" (Bytes, I32, I32) -> (Bytes) allocates,
    /// `(s, t)`: -1, 0 or 1.
    Compare = "compare" (Bytes, Bytes) -> (I32),
    /// `(s, t)`: whether they are the same.
    Equal = "equal" (Bytes, Bytes) -> (I32),
    /// `(n)`: the string of one byte.
    StringOfByte = "string_of_byte" (I32) -> (Bytes) allocates,
    /// `(buffer)`: the low bytes of its integers.
    StringOfBuffer = "string_of_buffer" (Array) -> (Bytes) allocates,
    /// `(number)`: its text, as it prints.
    Show = "show" (Number) -> (Bytes) allocates,
    /// `(x, digits)`: as C's `%.*f`.
    ShowFixed = "show_fixed" (F64, I32) -> (Bytes) allocates,
    /// `(x, digits)`: as C's `%.*e`.
    ShowExponent = "show_exponent" (F64, I32) -> (Bytes) allocates,
    /// `(s)`: writes the bytes to standard output.
    Print = "print" (Bytes) -> (),
    /// `(s)`: writes a string with escapes.
    PrintEscaped = "print_escaped" (Bytes) -> (),
    /// `(number)`: writes its text.
    PrintNumber = "print_number" (Number) -> (),
    /// `(byte)`: writes one byte.
    PrintByte = "print_byte" (I32) -> (),
    /// `(s)`: stops the program with this message.
    Abort = "abort" (Bytes) -> () stops,
    /// `(status)`: ends the program.
    Exit = "exit" (I32) -> () stops,
    /// `(s)`: writes the bytes to standard error.
    PrintError = "print_error" (Bytes) -> (),
}
