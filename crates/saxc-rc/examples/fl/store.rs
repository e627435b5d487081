//! The stack and memory of all three languages, and the operations on them (figures 2, 4, 10 and 11).

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use crate::ast::{Atom, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Val {
    Int(i64),
    Ref(usize),
    Nil,
    /// A variable of KL that is declared but not yet assigned.
    Undefined,
}

/// The paper's ⊥: the program used nil as an array, or went out of bounds.
#[derive(Debug, PartialEq, Eq)]
pub struct Stuck;

pub struct Array {
    pub elements: Vec<Val>,
    pub count: usize,
}

#[derive(Default)]
pub struct Store {
    /// FL neither counts nor frees, and copies at every update.
    is_counted: bool,
    pub stack: Vec<(String, Val)>,
    pub memory: BTreeMap<usize, Array>,
    /// References from outside the program.
    pub held: Vec<Val>,
    allocations: usize,
}

impl Store {
    pub fn new(is_counted: bool) -> Self {
        Self { is_counted, ..Self::default() }
    }

    pub fn allocate(&mut self, elements: Vec<Val>) -> Val {
        self.memory.insert(self.allocations, Array { elements, count: 1 });
        self.allocations += 1;
        Val::Ref(self.allocations - 1)
    }

    pub fn hold(&mut self, value: Val) {
        self.retain(value);
        self.held.push(value);
    }

    /// The topmost binding of a name.
    pub fn binding(&mut self, name: &str) -> &mut Val {
        &mut self.stack.iter_mut().rfind(|(bound, _)| bound == name).expect("programs are closed").1
    }

    /// A variable's value with a count of its own, which a marked variable hands over.
    pub fn take(&mut self, x: &Var) -> Val {
        let value = *self.binding(&x.name);
        match value {
            Val::Ref(_) if x.is_marked => *self.binding(&x.name) = Val::Nil,
            _ => self.retain(value),
        }
        value
    }

    pub fn take_int(&mut self, x: &Var) -> Result<i64, Stuck> {
        if let Val::Int(n) = self.take(x) { Ok(n) } else { Err(Stuck) }
    }

    pub fn release_variable(&mut self, name: &str) {
        let value = self.take(&Var { name: name.into(), is_marked: true });
        self.release(value);
    }

    /// Evaluates any atom but a call.
    pub fn evaluate(&mut self, atom: &Atom) -> Result<Val, Stuck> {
        Ok(match atom {
            Atom::Val(value) => *value,
            Atom::Var(x) => self.take(x),
            Atom::Plus(x, n) => Val::Int(self.take_int(x)?.wrapping_add(*n)),
            Atom::New(length, element) => self.allocate(vec![*element; *length]),
            Atom::Lookup(array, index) => {
                let (array, index) = self.take_place(array, index)?;
                let element = self.memory[&array].elements[index];
                self.retain(element);
                self.release(Val::Ref(array));
                element
            }
            Atom::Update(array, index, element) => {
                let (array, index) = self.take_place(array, index)?;
                let element = self.take(element);
                self.update(array, index, element)
            }
            Atom::Call(..) => unreachable!("each language has its own rule for calls"),
        })
    }

    fn take_place(&mut self, array: &Var, index: &Var) -> Result<(usize, usize), Stuck> {
        let Val::Ref(array) = self.take(array) else { return Err(Stuck) };
        let index = usize::try_from(self.take_int(index)?).map_err(|_| Stuck)?;
        if index < self.memory[&array].elements.len() { Ok((array, index)) } else { Err(Stuck) }
    }

    fn update(&mut self, array: usize, index: usize, element: Val) -> Val {
        let old = self.memory.get_mut(&array).expect("no reference dangles");
        if self.is_counted && old.count == 1 {
            let replaced = std::mem::replace(&mut old.elements[index], element);
            self.release(replaced);
            return Val::Ref(array);
        }
        let mut elements = old.elements.clone();
        elements.iter().for_each(|&copied| self.retain(copied));
        self.release(std::mem::replace(&mut elements[index], element));
        self.release(Val::Ref(array));
        self.allocate(elements)
    }

    fn counted(&mut self, value: Val) -> Option<(usize, &mut Array)> {
        let (Val::Ref(array), true) = (value, self.is_counted) else { return None };
        Some((array, self.memory.get_mut(&array).expect("no reference dangles")))
    }

    fn retain(&mut self, value: Val) {
        if let Some((_, array)) = self.counted(value) {
            array.count += 1;
        }
    }

    fn release(&mut self, value: Val) {
        let mut pending = vec![value];
        while let Some(value) = pending.pop() {
            let Some((number, array)) = self.counted(value) else { continue };
            array.count -= 1;
            if array.count == 0 {
                pending.append(&mut array.elements);
                self.memory.remove(&number);
            }
        }
    }
}

impl Display for Val {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(n) => write!(f, "{n}"),
            Self::Ref(array) => write!(f, "r{}", "'".repeat(*array)),
            Self::Nil => write!(f, "nil"),
            Self::Undefined => write!(f, "undef"),
        }
    }
}

/// The stack from the top, and then each array with its count.
impl Display for Store {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.stack.iter().rev().try_for_each(|(name, value)| write!(f, "{name}={value} "))?;
        write!(f, "|")?;
        for (&number, Array { elements, count }) in &self.memory {
            let elements: Vec<_> = elements.iter().map(Val::to_string).collect();
            write!(f, " {}=<{}>", Val::Ref(number), elements.join(","))?;
            if self.is_counted {
                write!(f, "#{count}")?;
            }
        }
        Ok(())
    }
}
