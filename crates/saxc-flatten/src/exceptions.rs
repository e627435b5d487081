//! The convention for exceptions. A function that can raise has one more result, which its callers test, so the
//! exceptional edge is an ordinary edge.

use saxc_layout::{Exceptions, Layout, Slot};
use saxc_mir::{Block, Data, FuncId, Function, Module, Op, Place, Rep, Role, Terminator, Value, Values};
use smallvec::smallvec;

use crate::Flattener;
use crate::values::Cursor;

/// What the caller of a function needs to know of it.
#[derive(Clone)]
pub(crate) struct Callee {
    pub id: FuncId,
    /// With the exception, if it can raise.
    results: Vec<Rep>,
    pub raises: bool,
}

impl Callee {
    pub(crate) fn of(module: &Module, id: FuncId) -> Self {
        Self { id, results: module.functions[id].results.clone(), raises: module.functions[id].raises }
    }
}

/// The start of the path on which a call has raised.
#[derive(Clone, Copy)]
pub(crate) struct Raised {
    pub block: Block,
    pub exception: Value,
}

pub(crate) fn convention(layout: &Layout) -> Exceptions {
    layout.exceptions().expect("exceptions have a layout if anything raises")
}

impl Flattener<'_> {
    /// A function with no body yet, for the proc or method whose result is in this place.
    pub(crate) fn new_function(
        &mut self,
        name: String,
        role: Role,
        params: &[Rep],
        result: Slot,
    ) -> Function {
        let layout = self.input.layout;
        let mut function = Function::new(name, role, params, layout.stored(result).to_vec());
        if layout.raises(result) {
            self.allow_zeros(&function.results);
            function.results.push(Rep::Ptr(convention(layout).class));
            function.raises = true;
        }
        function
    }

    /// Lets a zero stand in for each of `reps`.
    pub(crate) fn allow_zeros(&mut self, reps: &[Rep]) {
        for rep in reps {
            if let Rep::Ptr(class) = *rep {
                self.module.data.classes[class].nullable = true;
            }
        }
    }
}

impl Cursor<'_> {
    /// Calls a function whose results are wanted as `reps`, and carries on where it has not raised.
    pub(crate) fn call(&mut self, callee: &Callee, args: &[Value], reps: &[Rep]) -> (Values, Option<Raised>) {
        if !callee.raises {
            return (self.push_padded(Op::Call(callee.id), args, reps, callee.results.len()), None);
        }
        // A polymorphic result cannot be unboxed until it is known to be there.
        let mut results = self.push(Op::Call(callee.id), args, &callee.results);
        let exception = results.pop().expect("a function that raises has a result for it");
        let (returned, block) = self.switch_or(exception, [0]);
        self.block = returned[0];
        let cast = |(&value, &rep): (&Value, &Rep)| match self.function.rep(value) {
            same if same == rep => value,
            _ => self.push(Op::Cast, &[value], &[rep])[0],
        };
        (results.iter().zip(reps).map(cast).collect(), Some(Raised { block, exception }))
    }

    /// Runs `action` on the path where a call has raised, if it can.
    pub(crate) fn if_raised(&mut self, raised: Option<Raised>, action: impl FnOnce(&mut Self, Value)) {
        if let Some(Raised { block, exception }) = raised {
            let returned = std::mem::replace(&mut self.block, block);
            action(self, exception);
            self.block = returned;
        }
    }

    /// Returns from the function, with no exception.
    pub(crate) fn return_values(&mut self, values: &[Value]) {
        let exception = self.function.results.last().copied().filter(|_| self.function.raises);
        let mut results = self.padded(values, self.function.results.len() - usize::from(exception.is_some()));
        results.extend(exception.map(|rep| self.function.bits(rep, 0)));
        self.end(Terminator::Return(results));
    }

    /// Returns from the function, with nothing but an exception.
    pub(crate) fn return_exception(&mut self, exception: Value) {
        let mut results = self.zeros(&self.function.results.clone());
        results.pop();
        results.push(exception);
        self.end(Terminator::Return(results));
    }

    /// The one scalar as which a value of the type of exceptions travels.
    pub(crate) fn wrap_exception(&mut self, layout: &Layout, data: &mut Data, scalars: &[Value]) -> Value {
        match convention(layout).wrapper {
            Some(wrapper) => self.construct(data, wrapper, scalars, Place::Heap),
            None => scalars[0],
        }
    }

    pub(crate) fn unwrap_exception(&mut self, layout: &Layout, data: &Data, exception: Value) -> Values {
        match convention(layout) {
            Exceptions { wrapper: Some(wrapper), ty, .. } => {
                self.fields(data, wrapper, exception, layout.reps(ty))
            }
            _ => smallvec![exception],
        }
    }
}
