//! Immutable arrays, as trees that share their branches.
//!
//! An update copies one path, so its cost does not depend on who else holds the array, and the interpreter
//! needs no notion of a last reference.

use std::ops::Range;

use crate::Failure;
use crate::heap::{Heap, Object, Value, ill_typed};

const BITS: u32 = 3;
const WIDTH: usize = 1 << BITS;

/// How many levels of branches an array needs. An array of one element is that element.
fn height(length: u32) -> u32 {
    length.next_power_of_two().ilog2().div_ceil(BITS)
}

/// Which child leads to `index`, from a branch that has `levels_below` it.
fn digit(index: usize, levels_below: u32) -> usize {
    (index >> (BITS * levels_below)) % WIDTH
}

pub(crate) fn check_index(index: i32, length: usize) -> Result<usize, Failure> {
    usize::try_from(index).ok().filter(|&index| index < length).ok_or(Failure::IndexOutOfBounds)
}

/// The `count` positions from `start`, which must all be below `length`.
pub(crate) fn check_range(start: Value, count: Value, length: usize) -> Result<Range<usize>, Failure> {
    match (usize::try_from(start.int()), usize::try_from(count.int())) {
        (Ok(start), Ok(count)) if start + count <= length => Ok(start..start + count),
        _ => Err(Failure::IndexOutOfBounds),
    }
}

impl Heap {
    pub(crate) fn array_new(&mut self, length: u32, element: Value) -> Value {
        let root =
            (0..height(length)).fold(element, |child, _| self.alloc(Object::Branch([child; WIDTH].into())));
        self.alloc(Object::Array { length, root })
    }

    pub(crate) fn array_length(&self, array: Value) -> u32 {
        self.array(array).0
    }

    pub(crate) fn array_get(&self, array: Value, index: i32) -> Result<Value, Failure> {
        let (length, root) = self.array(array);
        let index = check_index(index, length as usize)?;
        Ok((0..height(length)).rev().fold(root, |node, level| self.children(node)[digit(index, level)]))
    }

    pub(crate) fn array_set(&mut self, array: Value, index: i32, element: Value) -> Result<Value, Failure> {
        let (length, root) = self.array(array);
        let index = check_index(index, length as usize)?;
        let root = self.replace(root, height(length), index, element);
        Ok(self.alloc(Object::Array { length, root }))
    }

    /// Recurses on the height, which is at most 10.
    fn replace(&mut self, node: Value, height: u32, index: usize, element: Value) -> Value {
        let Some(below) = height.checked_sub(1) else { return element };
        let mut children: Box<[Value]> = self.children(node).into();
        let child = &mut children[digit(index, below)];
        *child = self.replace(*child, below, index, element);
        self.alloc(Object::Branch(children))
    }

    fn array(&self, array: Value) -> (u32, Value) {
        let &Object::Array { length, root } = self.get(array) else { ill_typed("an array") };
        (length, root)
    }

    fn children(&self, node: Value) -> &[Value] {
        let Object::Branch(children) = self.get(node) else { ill_typed("a branch") };
        children
    }
}
