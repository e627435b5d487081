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
    /// `(s, t)`: the two strings joined, in the memory of the first if that has room and no other owner.
    Concat = "concat" (Bytes, Bytes) -> (Bytes) allocates consumes,
    /// `(s, start, length)`: the string of a part of a string or of bytes, whose bounds have been checked.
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
    /// `(bytes, length)`: stops the program with that many of the bytes as its message.
    AbortPart = "abort_part" (Bytes, I32) -> () stops,
    /// `(status)`: ends the program.
    Exit = "exit" (I32) -> () stops,
    /// `(s)`: writes the bytes to standard error.
    PrintError = "print_error" (Bytes) -> (),
    /// `()`: starts the trace of an exception, at this instruction's site.
    NoteRaise = "note_raise" () -> (),
    /// `()`: makes the last exception's trace that of the next failure.
    KeepTrace = "keep_trace" () -> (),
    /// `(x)`: the same scalar, of which nothing may be assumed.
    Opaque = "opaque" (Scalar) -> (Scalar) consumes,
    /// `(x, y)`: whether two polymorphic scalars have the same bits.
    Identical = "identical" (Scalar, Scalar) -> (I32),
    /// `(length, byte)`: new mutable bytes. Fails if the length is negative.
    BytesNew = "bytes_new" (I32, I32) -> (Bytes) allocates,
    /// `(bytes, index)`: one byte. Like all indices and ranges here, it has been checked.
    BytesGet = "bytes_get" (Bytes, I32) -> (I32),
    /// `(bytes, index, byte)`: replaces one byte.
    BytesSet = "bytes_set" (Bytes, I32, I32) -> (),
    /// `(target, at, source, from, length)`: copies bytes, which may overlap.
    BytesCopy = "bytes_copy" (Bytes, I32, Bytes, I32, I32) -> (),
    /// `(target, at, length, byte)`: replaces a range with one byte.
    BytesFill = "bytes_fill" (Bytes, I32, I32, I32) -> (),
    /// `(target, at, source, from, length)`: copies elements that hold only numbers, and may overlap.
    NumbersCopy = "numbers_copy" (Array, I32, Array, I32, I32) -> (),
    /// `()`: writes out what has been printed.
    Flush = "flush" () -> (),
    /// `(bytes, start, length)`: how many bytes of standard input it stored. Fails if it cannot read.
    Read = "read" (Bytes, I32, I32) -> (I32),
    /// `()`: the number of arguments.
    ArgCount = "arg_count" () -> (I32),
    /// `(index)`: an argument.
    Arg = "arg" (I32) -> (Bytes) allocates,
    /// `()`: the number of environment variables.
    EnvCount = "env_count" () -> (I32),
    /// `(index)`: an environment variable.
    Env = "env" (I32) -> (Bytes) allocates,
    /// `()`: nanoseconds that never go back.
    Clock = "clock" () -> (I64),
    /// `(path, how)`: a descriptor. This and the other routines for files give minus an error number if they fail.
    FileOpen = "file_open" (Bytes, I32) -> (I32),
    /// `(descriptor, bytes, start, length)`: how many bytes it read.
    FileRead = "file_read" (I32, Bytes, I32, I32) -> (I32),
    /// `(descriptor, bytes, start, length)`: how many bytes it wrote.
    FileWrite = "file_write" (I32, Bytes, I32, I32) -> (I32),
    /// `(descriptor)`: 0.
    FileClose = "file_close" (I32) -> (I32),
    /// `(path)`: 0.
    FileRemove = "file_remove" (Bytes) -> (I32),
}
