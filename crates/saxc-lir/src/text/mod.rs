//! A text form for run-time routines, and a [`Library`] that links them on demand.
//!
//! ```
//! use saxc_lir::{Library, Module};
//!
//! let mut library = Library::new();
//! library.define_const("COUNTING", false);
//! library.add_source("example.lir", "
//!     global calls: i32;
//!
//!     fn sum_bytes(from: i32, length: i32) -> i32 {
//!         if COUNTING { calls += 1; }
//!         let sum = 0;
//!         let end = from + length;
//!         while from <u end {
//!             sum += load8(from);
//!             from += 1;
//!         }
//!         return sum;
//!     }
//!
//!     fn main() -> i32 { return sum_bytes(\"abc\"); }
//! ")?;
//! let mut module = Module::new();
//! library.func(&mut module, "main")?;
//! assert_eq!((module.funcs.len(), module.globals.len()), (2, 0));
//! # Ok::<(), saxc_lir::Error>(())
//! ```
//!
//! # Items
//!
//! All sources share one name space, in any order. Types are `i32`, `i64`, `f64` and `ref`. Comments start with `//`.
//!
//! | Item | Meaning |
//! |---|---|
//! | `fn f(a: i32) -> i32 { .. }` | A function; also `-> (i32, i64)`, or no arrow |
//! | `inline fn f(..) { .. }` | Expanded at each call, with constant arguments folded. Its parameters are read-only |
//! | `import "module" "name" fn f(a: i32);` | An imported function |
//! | `global g: i32 = 4;` | A global, zero without `=`. `= data_end` is the end of all static data |
//! | `const N = 2 * M;` | A constant |
//! | `data d = "text";` | A constant: the address of these bytes |
//! | `reserve r = 4 * N;` | A constant: the address of this many zeroed bytes, aligned to 8 |
//! | `struct S { a: i32, mut b: ref }` | A struct type; `struct T: S { c: i8 }` extends it |
//! | `array A: i8;` | An array type |
//!
//! # Statements
//!
//! | Statement | Meaning |
//! |---|---|
//! | `let x = e;` `let x: i64, y = a, b;` | New variables, in scope to the end of the block |
//! | `x = e;` `x += e;` `x, y = y, x;` | Assigns variables or globals; any binary operator may come before `=` |
//! | `if c { .. } else if d { .. } else { .. }` | With a constant condition, the other side is neither read nor linked |
//! | `while c { .. }` `loop { .. }` `break;` `continue;` | Loops |
//! | `return a, b;` `become f(x);` `unreachable;` | Return, tail call, trap. The rest of the block is skipped |
//! | `cold;` | Control seldom gets here. Code that ends in `unreachable` is cold anyway |
//! | `f(x);` | Drops the results |
//!
//! # Expressions
//!
//! From loosest to tightest: `||`, `&&`, comparisons, `|`, `^`, `&`, shifts, `+ -`, `* / %`, then prefix `- ! ~`. The
//! unsigned operators are `<u <=u >u >=u /u %u >>u`. Both operands have one type, except that an `i64` may be shifted
//! by an `i32`. `&&` and `||` skip their right side, and do not link it if the left side is a constant that decides.
//!
//! Literals are `12`, `0xff`, `1_000`, `'a'`, `1.5`, `null`, `true` and `false`. Integer constants are computed in 64
//! bits and take the type that their use wants, or else `i32` if they fit. A string, with the escapes
//! `\n \t \0 \\ \" \' \xhh`, is two values: its address and its length. Strings and calls with several results spread
//! out in a list, as in `put_bytes("hi")` and `let address, length = format_i32(n);`.
//!
//! | Intrinsics | Meaning |
//! |---|---|
//! | `load8 load32 load64 load_f64` `(address)` or `(address, OFFSET)` | Read the heap |
//! | `store8 store32 store64 store_f64` `(address, value)` or `(address, OFFSET, value)` | Write the heap |
//! | `shadow_load32`, `shadow_store32`, .. | The same in [`Region::Shadow`](crate::Region::Shadow) |
//! | `clz ctz popcnt eqz neg abs sqrt floor ceil` | [`UnaryOp`](crate::UnaryOp)s |
//! | `wrap extend extend_u to_f64 trunc_i32 trunc_i64 to_bits from_bits` | Conversions |
//! | `select(condition, a, b)` | One of two values, both computed |
//! | `memory_size() memory_grow(pages) memory_copy(to, from, bytes) memory_fill(to, byte, bytes)` | Whole memory |
//! | `struct_new(S, fields..) struct_get(S, field, r) struct_set(S, field, r, value)` | Structs; a field is a name or number |
//! | `array_new(A, element, length) array_get(A, r, i) array_set(A, r, i, element) array_len(A, r)` | Arrays |
//! | `array_copy(A, to, to_index, from, from_index, length)` | |
//! | `ref_i31 i31_get ref_is_null ref_is_i31 ref_eq ref_test(S, r)` | References |

mod calls;
mod compiler;
mod expressions;
mod items;
mod lexer;
mod sources;
mod statements;

use compiler::{Compiler, Value};
use items::{Item, Linked};
use sources::Sources;

use crate::{Builder, Error, Func, GcType, Global, Local, Module, Operand};

/// Sources of routines, and a record of what has been linked from them into one module.
///
/// Asking for a name compiles that item and all that it reaches, once. What the client defines hides what a source
/// defines, and a later source hides an earlier one; neither changes code that is linked already.
///
/// Every method that links fails with [`Error::Link`] on an unknown name or bad text.
#[derive(Default)]
pub struct Library {
    sources: Sources,
    linked: Linked,
}

impl Library {
    /// A library with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes the items of `text` available. Messages call it `file`.
    ///
    /// # Errors
    ///
    /// The text is not a list of items. Their insides are checked only when they are linked.
    pub fn add_source(&mut self, file: &str, text: &str) -> Result<(), Error> {
        self.sources.add(file, text)
    }

    /// Supplies an integer or truth constant.
    pub fn define_const(&mut self, name: &str, value: impl Into<i64>) {
        self.linked.define(name, Item::Constant(Value::Integer(value.into())));
    }

    /// Supplies a function, whose body may come later.
    pub fn define_func(&mut self, name: &str, func: Func) {
        self.linked.define(name, Item::Func { func, inline: false });
    }

    /// Supplies a global.
    pub fn define_global(&mut self, name: &str, global: Global) {
        self.linked.define(name, Item::Global(global));
    }

    /// Supplies a struct or array type.
    pub fn define_gc_type(&mut self, name: &str, ty: GcType) {
        self.linked.define(name, Item::GcType(ty));
    }

    /// Whether `name` has been defined, or linked as an item of its own.
    pub fn is_linked(&self, name: &str) -> bool {
        self.linked.get(name).is_some()
    }

    /// Links a function.
    pub fn func(&mut self, module: &mut Module, name: &str) -> Result<Func, Error> {
        self.link(&mut Builder::detached(module), |compiler| compiler.func(name))
    }

    /// Links a global.
    pub fn global(&mut self, module: &mut Module, name: &str) -> Result<Global, Error> {
        self.link(&mut Builder::detached(module), |compiler| compiler.global(name))
    }

    /// Links a struct or array type.
    pub fn gc_type(&mut self, module: &mut Module, name: &str) -> Result<GcType, Error> {
        self.link(&mut Builder::detached(module), |compiler| compiler.gc_type(name))
    }

    /// The value of a `const`, or the address of a `data` or `reserve`, as 32 bits.
    pub fn constant(&mut self, module: &mut Module, name: &str) -> Result<u32, Error> {
        self.link(&mut Builder::detached(module), |compiler| {
            let value = compiler.variable(name)?;
            compiler.unsigned(value)
        })
    }

    /// Appends a call to a function, or its body if it is `inline`, and returns new locals that hold its results.
    pub fn call(&mut self, builder: &mut Builder, name: &str, args: &[Operand]) -> Result<Vec<Local>, Error> {
        self.link(builder, |compiler| compiler.call(name, args.iter().copied().map(Value::Operand).collect()))
    }

    fn link<'s, T>(
        &'s mut self,
        builder: &mut Builder,
        action: impl FnOnce(&mut Compiler<'s, '_, '_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut compiler = Compiler::new(self.sources.nowhere(), &mut self.linked, builder, 0);
        let result = action(&mut compiler)?;
        compiler.compile_pending()?;
        Ok(result)
    }
}
