//! Values, and the mark-and-sweep heap that holds the large ones.

use std::mem;
use std::sync::Arc;

use cranelift_entity::{EntitySet, PrimaryMap, entity_impl};
use saxc_core::{CmdId, Label};

/// The heap is not collected while it is smaller than this.
const MIN_THRESHOLD_BYTES: u64 = 256 << 10;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct Address(u32);
entity_impl!(Address);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Value {
    Unit,
    Int(i32),
    I64(i64),
    F64(f64),
    Object(Address),
}

pub(crate) enum Object {
    Free,
    Pair(Value, Value),
    Alternative(Label, Value),
    String(Arc<[u8]>),
    Bytes(Box<[u8]>),
    /// A function or lazy record, or the code of a thunk.
    Closure {
        code: CmdId,
        captures: Box<[Value]>,
    },
    Thunk(Thunk),
    Array {
        length: u32,
        root: Value,
    },
    /// A node of an array's tree.
    Branch(Box<[Value]>),
    Cell(Value),
    Buffer(Box<[Value]>),
}

#[derive(Clone, Copy)]
pub(crate) enum Thunk {
    Delayed(Value),
    Running,
    Done(Value),
    Raised(Value),
}

#[derive(Default)]
pub(crate) struct Heap {
    objects: PrimaryMap<Address, Object>,
    free: Vec<Address>,
    /// The size of all objects that have not been swept.
    bytes: u64,
    threshold: u64,
}

/// The checker rules out every call of this.
pub(crate) fn ill_typed(expected: &str) -> ! {
    panic!("the program is ill-typed: expected {expected}")
}

impl Value {
    pub(crate) fn int(self) -> i32 {
        let Self::Int(n) = self else { ill_typed("an int") };
        n
    }

    pub(crate) fn f64(self) -> f64 {
        let Self::F64(x) = self else { ill_typed("an f64") };
        x
    }

    pub(crate) fn address(self) -> Address {
        let Self::Object(address) = self else { ill_typed("an object") };
        address
    }
}

impl Object {
    fn bytes(&self) -> u64 {
        let outside = match self {
            Self::String(bytes) => bytes.len(),
            Self::Bytes(bytes) => bytes.len(),
            Self::Closure { captures: values, .. } | Self::Branch(values) | Self::Buffer(values) => {
                mem::size_of_val(&**values)
            }
            _ => 0,
        };
        (mem::size_of::<Self>() + outside) as u64
    }

    fn for_each_child(&self, mut visit: impl FnMut(Value)) {
        match *self {
            Self::Free | Self::String(_) | Self::Bytes(_) | Self::Thunk(Thunk::Running) => {}
            Self::Pair(first, second) => [first, second].into_iter().for_each(visit),
            Self::Alternative(_, value)
            | Self::Thunk(Thunk::Delayed(value) | Thunk::Done(value) | Thunk::Raised(value))
            | Self::Array { root: value, .. }
            | Self::Cell(value) => visit(value),
            Self::Closure { captures: ref values, .. }
            | Self::Branch(ref values)
            | Self::Buffer(ref values) => values.iter().copied().for_each(visit),
        }
    }
}

impl Heap {
    /// Never collects, so values in the caller's hands stay valid.
    pub(crate) fn alloc(&mut self, object: Object) -> Value {
        self.bytes += object.bytes();
        Value::Object(match self.free.pop() {
            Some(address) => {
                self.objects[address] = object;
                address
            }
            None => self.objects.push(object),
        })
    }

    pub(crate) fn get(&self, value: Value) -> &Object {
        &self.objects[value.address()]
    }

    /// The caller must keep the object's size.
    pub(crate) fn get_mut(&mut self, value: Value) -> &mut Object {
        &mut self.objects[value.address()]
    }

    /// The contents of a string, or of mutable bytes.
    pub(crate) fn string(&self, value: Value) -> &[u8] {
        match self.get(value) {
            Object::String(bytes) => bytes,
            Object::Bytes(bytes) => bytes,
            _ => ill_typed("a string"),
        }
    }

    pub(crate) fn bytes_mut(&mut self, value: Value) -> &mut [u8] {
        let Object::Bytes(bytes) = self.get_mut(value) else { ill_typed("bytes") };
        bytes
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.bytes
    }

    pub(crate) fn wants_collection(&self) -> bool {
        self.bytes > self.threshold
    }

    /// Frees all that `roots` do not reach. The heap may then grow a little past `limit_bytes`, so that a
    /// nearly full one is not collected all the time.
    pub(crate) fn collect(&mut self, roots: impl Iterator<Item = Value>, limit_bytes: u64) {
        let mut reached = EntitySet::with_capacity(self.objects.len());
        let mut pending: Vec<Value> = roots.collect();
        let root_bytes = mem::size_of_val(&*pending) as u64;
        while let Some(value) = pending.pop() {
            if let Value::Object(address) = value
                && reached.insert(address)
            {
                self.objects[address].for_each_child(|child| pending.push(child));
            }
        }
        self.free.clear();
        self.bytes = 0;
        for (address, object) in self.objects.iter_mut().rev() {
            if reached.contains(address) {
                self.bytes += object.bytes();
            } else {
                *object = Object::Free;
                self.free.push(address);
            }
        }
        // The next collection must be paid for by as much allocation as it has roots and slots to visit.
        let table_bytes = (self.objects.len() * mem::size_of::<Object>()) as u64;
        let wanted = (2 * self.bytes + root_bytes).max(table_bytes).max(MIN_THRESHOLD_BYTES);
        self.threshold = wanted.min(limit_bytes.saturating_add(limit_bytes / 8));
    }
}
