//! The failure `uncaught exception V`.
//!
//! A [printer](crate::printer) writes the message into a global buffer, and has let go of the exception before the
//! program stops. The buffer is kept for the next failure, so a host that carries on loses no memory.

use saxc_mir::{FuncId, Function, Op, Prim, Rep, Role, Routine, Terminator, Value, Values};
use smallvec::smallvec;

use crate::exceptions::{Raised, convention};
use crate::memo::Global;
use crate::values::Cursor;
use crate::{Flattener, printer};

/// The fields of the global.
const BUFFER: u32 = 0;
const CAPACITY: u32 = 1;
const LENGTH: u32 = 2;

/// The functions that add to the message.
#[derive(Clone, Copy)]
pub(crate) struct Message {
    /// `(string, start, length)`.
    append: FuncId,
    /// `(string)`: as inside a string literal.
    pub append_escaped: FuncId,
}

#[derive(Clone, Copy)]
pub(crate) struct Uncaught {
    /// `(exception)`: writes the message.
    describe: FuncId,
    /// `()`: stops the program with it.
    fail: FuncId,
}

impl Uncaught {
    /// Stops the program on the path where a call has raised.
    pub(crate) fn report(self, at: &mut Cursor<'_>, raised: Option<Raised>) {
        at.if_raised(raised, |at, exception| {
            at.push(Op::Call(self.describe), &[exception], &[]);
            at.push(Op::Call(self.fail), &[], &[]);
            // Never reached; but on a path that is seen to stop, nothing would be released.
            let zeros = at.zeros(&at.function.results.clone());
            at.end(Terminator::Return(zeros));
        });
    }
}

impl Message {
    pub(crate) fn append(self, at: &mut Cursor<'_>, string: Value) {
        let (start, length) = (at.function.int(0), at.push(Op::Length, &[string], &[Rep::I32])[0]);
        at.push(Op::Call(self.append), &[string, start, length], &[]);
    }
}

impl Flattener<'_> {
    pub(crate) fn uncaught(&mut self) -> Uncaught {
        if let Some(uncaught) = self.uncaught {
            return uncaught;
        }
        let bytes = Rep::Ptr(self.strings);
        let global = self.add_global("message", vec![bytes, Rep::I32, Rep::I32]);
        let append = self.helper("append", &[bytes, Rep::I32, Rep::I32], |_, at, params| {
            define_append(at, global, params);
        });
        let append_escaped = self.helper("append_escaped", &[bytes], |this, at, params| {
            this.define_append_escaped(at, append, params[0]);
        });
        let exception = Rep::Ptr(convention(self.input.layout).class);
        let describe = self.helper("describe", &[exception], |this, at, params| {
            let (cell, empty) = (global.address(at), at.function.int(0));
            at.set_fields(global.ctor, cell, LENGTH, &[empty]);
            printer::describe_exception(this, at, Message { append, append_escaped }, params[0]);
            at.return_values(&[]);
        });
        let fail = self.helper("fail", &[], |_, at, _| {
            let cell = global.address(at);
            let fields = at.get_fields(global.ctor, cell, BUFFER, &[bytes, Rep::I32, Rep::I32]);
            at.push(
                Op::Routine(Routine::AbortPart),
                &[fields[BUFFER as usize], fields[LENGTH as usize]],
                &[],
            );
        });
        *self.uncaught.insert(Uncaught { describe, fail })
    }

    fn helper(
        &mut self,
        name: &str,
        params: &[Rep],
        body: impl FnOnce(&mut Self, &mut Cursor<'_>, &[Value]),
    ) -> FuncId {
        let mut function = Function::new(name.into(), Role::Printer, params, Vec::new());
        let params = function.params().clone();
        body(self, &mut Cursor::new(&mut function), &params);
        self.module.functions.push(function)
    }

    fn define_append_escaped(&mut self, at: &mut Cursor<'_>, append: FuncId, string: Value) {
        // The escapes are slices of this.
        let table = at.text(&mut self.module.data, self.strings, br#"0123456789abcdef\n\t\"\\\x"#);
        let [zero, one, two, four, fifteen, last_control] = [0, 1, 2, 4, 15, 31].map(|n| at.function.int(n));
        let header = at.function.new_block(&[Rep::I32]);
        at.end(Terminator::Jump(header, smallvec![zero]));
        at.block = header;
        let index = at.function.blocks[header].params[0];
        let length = at.push(Op::Length, &[string], &[Rep::I32])[0];
        let is_done = at.prim(Prim::Eq, &[index, length]);
        let (more, done) = at.function.branch(header, is_done);
        at.block = done;
        at.return_values(&[]);

        at.block = more;
        let (byte, next) =
            (at.push(Op::ArrayGet, &[string, index], &[Rep::I32])[0], at.prim(Prim::Add, &[index, one]));
        let finish = |at: &mut Cursor<'_>, pieces: &[[Value; 3]]| {
            for piece in pieces {
                at.push(Op::Call(append), piece, &[]);
            }
            at.end(Terminator::Jump(header, smallvec![next]));
        };
        let (named, other) = at.switch_or(byte, b"\n\t\"\\".map(u32::from));
        for (block, start) in named.into_iter().zip([16, 18, 20, 22]) {
            at.block = block;
            let start = at.function.int(start);
            finish(at, &[[table, start, two]]);
        }
        at.block = other;
        let (delete, hex) = (at.function.int(127), at.function.int(24));
        let tests = [at.prim(Prim::Le, &[byte, last_control]), at.prim(Prim::Eq, &[byte, delete])];
        let is_control = at.prim(Prim::Or, &tests);
        let (plain, control) = at.function.branch(other, is_control);
        at.block = plain;
        finish(at, &[[string, index, one]]);
        at.block = control;
        let (high, low) = (at.prim(Prim::Shr, &[byte, four]), at.prim(Prim::And, &[byte, fifteen]));
        finish(at, &[[table, hex, two], [table, high, one], [table, low, one]]);
    }
}

/// The buffer doubles when it is full.
fn define_append(at: &mut Cursor<'_>, global: Global, params: &[Value]) {
    let &[string, start, count] = params else { unreachable!("`append` has three parameters") };
    let (cell, bytes, zero) = (global.address(at), at.function.rep(string), at.function.int(0));
    let sizes = at.get_fields(global.ctor, cell, CAPACITY, &[Rep::I32; 2]);
    let (capacity, length) = (sizes[0], sizes[1]);
    let total = at.prim(Prim::Add, &[length, count]);
    let has_room = at.prim(Prim::Lt, &[total, capacity]);
    let (full, roomy) = at.function.branch(at.block, has_room);
    let ready = at.function.new_block(&[]);
    at.block = roomy;
    at.end(Terminator::Jump(ready, Values::new()));

    at.block = full;
    let capacity = at.prim(Prim::Add, &[total, total]);
    let larger = at.push(Op::Routine(Routine::BytesNew), &[capacity, zero], &[bytes])[0];
    // Before the first piece there may be no buffer to copy.
    let (empty, filled) = at.switch_or(length, [0]);
    let copied = at.function.new_block(&[]);
    at.block = filled;
    let old = at.get_fields(global.ctor, cell, BUFFER, &[bytes])[0];
    at.push(Op::Routine(Routine::BytesCopy), &[larger, zero, old, zero, length], &[]);
    for block in [filled, empty[0]] {
        at.block = block;
        at.end(Terminator::Jump(copied, Values::new()));
    }
    at.block = copied;
    at.set_fields(global.ctor, cell, BUFFER, &[larger, capacity]);
    at.end(Terminator::Jump(ready, Values::new()));

    at.block = ready;
    let buffer = at.get_fields(global.ctor, cell, BUFFER, &[bytes])[0];
    at.push(Op::Routine(Routine::BytesCopy), &[buffer, length, string, start, count], &[]);
    at.set_fields(global.ctor, cell, LENGTH, &[total]);
    at.return_values(&[]);
}
