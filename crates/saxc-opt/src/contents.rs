//! What mutable fields are known to hold, within one block. With it, updating one component of a
//! cell that holds a pair is one store.

use saxc_mir::{Field, Function, Value};

/// How many fields are remembered at once.
const CAPACITY: usize = 32;

#[derive(Default)]
pub(crate) struct Contents {
    /// A field, a cell, and what is there.
    known: Vec<(Field, Value, Value)>,
}

impl Contents {
    pub(crate) fn forget(&mut self) {
        self.known.clear();
    }

    fn remember(&mut self, fact: (Field, Value, Value)) {
        if self.known.len() == CAPACITY {
            self.known.remove(0);
        }
        self.known.push(fact);
    }

    /// Notes a read into `result`, and returns an earlier value that is the same.
    pub(crate) fn get(
        &mut self,
        field: Field,
        cell: Value,
        result: Value,
        function: &Function,
    ) -> Option<Value> {
        let earlier = self.known.iter().find(|fact| (fact.0, fact.1) == (field, cell)).map(|fact| fact.2);
        if earlier.is_none() {
            self.remember((field, cell, result));
        }
        earlier.filter(|&earlier| function.rep(earlier) == function.rep(result))
    }

    /// Notes a write, and returns whether it can change anything.
    pub(crate) fn set(&mut self, field: Field, cell: Value, value: Value) -> bool {
        let changes = !self.known.contains(&(field, cell, value));
        if changes {
            // Any other cell of the class could be this one.
            self.known.retain(|fact| fact.0 != field);
            self.remember((field, cell, value));
        }
        changes
    }
}
