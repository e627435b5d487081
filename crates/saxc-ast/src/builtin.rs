//! The operations that are called like procs.

macro_rules! builtins {
    ($($(#[$doc:meta])* $variant:ident = $name:literal / $arity:literal,)*) => {
        /// An operation that is called like a proc. `_const_N` is not one: it is a literal.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Builtin {
            $($(#[$doc])* $variant,)*
        }

        impl Builtin {
            /// Every builtin.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The builtin called `name`, such as `_add_`.
            pub fn from_name(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => None,
                }
            }

            /// Its name in the source.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// How many operands it takes, not counting the destination.
            pub fn arity(self) -> usize {
                match self {
                    $(Self::$variant => $arity,)*
                }
            }
        }
    };
}

builtins! {
    /// The sum of two numbers; integers wrap.
    Add = "_add_" / 2,
    /// The difference of two numbers; integers wrap.
    Sub = "_sub_" / 2,
    /// The product of two numbers; integers wrap.
    Mul = "_mul_" / 2,
    /// The quotient. Integers truncate, wrap, and stop the program on zero.
    Div = "_div_" / 2,
    /// The negation of a number.
    Neg = "_neg_" / 1,
    /// The remainder of truncating integer division; stops the program on zero.
    Rem = "_rem_" / 2,
    /// Bitwise and.
    And = "_and_" / 2,
    /// Bitwise or.
    Or = "_or_" / 2,
    /// Bitwise exclusive or.
    Xor = "_xor_" / 2,
    /// Shifts left, by a count modulo the width.
    Shl = "_shl_" / 2,
    /// Shifts right, copying the sign.
    Shr = "_shr_" / 2,
    /// Shifts right, filling with zeros.
    Shru = "_shru_" / 2,
    /// Whether an integer is zero.
    Eqz = "_eqz_" / 1,
    /// Whether two numbers or strings are equal.
    Eq = "_eq_" / 2,
    /// Whether a number or string is less than another.
    Lt = "_lt_" / 2,
    /// Whether a number or string is at most another.
    Le = "_le_" / 2,
    /// The square root of an `f64`.
    Sqrt = "_sqrt_" / 1,
    /// The magnitude of an `f64`.
    Abs = "_abs_" / 1,
    /// Rounds an `f64` down.
    Floor = "_floor_" / 1,
    /// Rounds an `f64` up.
    Ceil = "_ceil_" / 1,
    /// Any number to any other. Narrowing wraps; `f64` to an integer saturates, and NaN gives 0.
    Convert = "_convert_" / 1,
    /// The bits of an `f64`, as an `i64`.
    ToBits = "_to_bits_" / 1,
    /// The `f64` with the bits of an `i64`.
    FromBits = "_from_bits_" / 1,
    /// A number as it prints.
    Show = "_show_" / 1,
    /// `x digits`: C's `%.*f`.
    ShowFixed = "_show_fixed_" / 2,
    /// `x digits`: C's `%.*e`.
    ShowExponent = "_show_exponent_" / 2,
    /// The number of bytes in a string.
    StringLen = "_string_len_" / 1,
    /// `s i`: one byte, from 0 to 255.
    StringGet = "_string_get_" / 2,
    /// One string after another.
    StringConcat = "_string_concat_" / 2,
    /// `s start length`: part of a string.
    StringSlice = "_string_slice_" / 3,
    /// The order of two strings, as -1, 0 or 1.
    StringCompare = "_string_compare_" / 2,
    /// The string that holds the low byte of an `int`.
    StringOfByte = "_string_of_byte_" / 1,
    /// The string of the low bytes of a `buffer[int]`.
    StringOfBuffer = "_string_of_buffer_" / 1,
    /// Writes a string to standard output.
    Print = "_print_" / 1,
    /// Stops the program with a message. Linear variables may be left unused.
    Abort = "_abort_" / 1,
    /// Ends the program with the low eight bits of an `int` as its status. Linear variables may be left unused.
    Exit = "_exit_" / 1,
    /// Writes a string to standard error.
    PrintError = "_print_error_" / 1,
    /// `length x`: an array filled with `x`.
    ArrayNew = "_array_new_" / 2,
    /// An array with no elements.
    ArrayEmpty = "_array_empty_" / 0,
    /// `a i`: one element.
    ArrayGet = "_array_get_" / 2,
    /// The length of an array.
    ArrayLen = "_array_len_" / 1,
    /// `a i x`: an array like `a`, with `x` at `i`.
    ArraySet = "_array_set_" / 3,
    /// `length x`: a buffer filled with `x`.
    BufferNew = "_buffer_new_" / 2,
    /// A buffer with no elements.
    BufferEmpty = "_buffer_empty_" / 0,
    /// `b i`: one element.
    BufferGet = "_buffer_get_" / 2,
    /// The length of a buffer.
    BufferLen = "_buffer_len_" / 1,
    /// `b i x`: stores `x` at `i`.
    BufferSet = "_buffer_set_" / 3,
    /// A cell that holds its operand.
    CellNew = "_cell_new_" / 1,
    /// What a cell holds.
    CellGet = "_cell_get_" / 1,
    /// `c x`: stores `x`.
    CellSet = "_cell_set_" / 2,
    /// Whether two cells, or two buffers, are one and the same.
    Same = "_same_" / 2,
    /// Whether two shared values are one and the same. Equal immutable values may or may not be.
    Identical = "_identical_" / 2,
    /// Its operand, of which the optimiser knows nothing.
    Opaque = "_opaque_" / 1,
    /// Whether an integer is less than another, both taken as unsigned.
    Ltu = "_ltu_" / 2,
    /// Whether an integer is at most another, both taken as unsigned.
    Leu = "_leu_" / 2,
    /// The unsigned quotient; stops the program on zero.
    Divu = "_divu_" / 2,
    /// The unsigned remainder; stops the program on zero.
    Remu = "_remu_" / 2,
    /// The number of leading zero bits.
    Clz = "_clz_" / 1,
    /// The number of trailing zero bits.
    Ctz = "_ctz_" / 1,
    /// The number of bits that are set.
    Popcnt = "_popcnt_" / 1,
    /// Whether the signed sum of two integers wraps.
    AddOverflows = "_add_overflows_" / 2,
    /// Whether the signed difference of two integers wraps.
    SubOverflows = "_sub_overflows_" / 2,
    /// Whether the signed product of two integers wraps.
    MulOverflows = "_mul_overflows_" / 2,
    /// `length byte`: bytes filled with the low byte of an `int`.
    BytesNew = "_bytes_new_" / 2,
    /// The number of bytes.
    BytesLen = "_bytes_len_" / 1,
    /// `b i`: one byte, from 0 to 255.
    BytesGet = "_bytes_get_" / 2,
    /// `b i byte`: stores the low byte of an `int` at `i`.
    BytesSet = "_bytes_set_" / 3,
    /// `target at source from length`: copies from bytes or a string. The ranges may overlap.
    BytesCopy = "_bytes_copy_" / 5,
    /// `target at length byte`: stores one byte throughout a range.
    BytesFill = "_bytes_fill_" / 4,
    /// `target at source from length`: copies elements. The ranges may overlap.
    BufferCopy = "_buffer_copy_" / 5,
    /// `target at length x`: stores `x` throughout a range.
    BufferFill = "_buffer_fill_" / 4,
    /// `b start length`: a string of what a range of bytes holds now.
    StringOfBytes = "_string_of_bytes_" / 3,
    /// `b start length`: stores some standard input, and gives how many bytes; 0 at the end.
    Read = "_read_" / 3,
    /// In a build with places, makes the next failure report where the last exception was raised.
    KeepTrace = "_keep_trace_" / 0,
    /// Writes out what has been printed.
    Flush = "_flush_" / 0,
    /// The number of arguments, the program's name included.
    ArgCount = "_arg_count_" / 0,
    /// One argument. Argument 0 is the program's name.
    Arg = "_arg_" / 1,
    /// The number of environment variables.
    EnvCount = "_env_count_" / 0,
    /// One environment variable, as `NAME=VALUE`.
    Env = "_env_" / 1,
    /// An `i64` of nanoseconds that never goes back.
    Clock = "_clock_" / 0,
    /// `path how`: a descriptor, or minus WASI's error number. `how` is 0 to read, 1 to write anew, 2 to append.
    FileOpen = "_file_open_" / 2,
    /// `descriptor b start length`: how many bytes were read, or minus the error number.
    FileRead = "_file_read_" / 4,
    /// `descriptor b start length`: how many bytes were written, or minus the error number.
    FileWrite = "_file_write_" / 4,
    /// Closes a descriptor, and gives 0 or minus the error number.
    FileClose = "_file_close_" / 1,
    /// Removes the file at a path, and gives 0 or minus the error number.
    FileRemove = "_file_remove_" / 1,
}
