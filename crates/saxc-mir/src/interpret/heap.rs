//! Cells that remember how they ended.

use cranelift_entity::EntityRef;

use super::{Step, Stop};
use crate::{Class, ClassId, Constant, Counting, CtorId, Data, Form, Ownership, Place, Static};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scalar {
    /// A number, an immediate or a mark.
    Bits(u64),
    Cell(usize),
    Undefined,
}

impl Scalar {
    pub(super) fn bits(self) -> Step<u64> {
        match self {
            Self::Bits(bits) => Ok(bits),
            _ => Err(Stop::Trap("what is not a number is used as one")),
        }
    }

    pub(super) fn size(self) -> Step<usize> {
        Ok(self.bits()? as u32 as usize)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Static,
    OnHeap,
    OnStack,
    Freed,
    Popped,
}

pub(super) struct Object {
    pub class: ClassId,
    ctor: Option<CtorId>,
    /// Its fields, the scalars of its elements, or its bytes.
    pub scalars: Vec<Scalar>,
    state: State,
    count: usize,
}

/// What a pop has to undo.
enum Pushed {
    Cell(usize),
    /// A reference that a cell on the stack holds.
    Parked(Scalar),
}

pub(super) struct Heap<'a> {
    data: &'a Data,
    /// Static data comes first.
    objects: Vec<Object>,
    stack: Vec<Pushed>,
}

impl<'a> Heap<'a> {
    pub(super) fn new(data: &'a Data) -> Self {
        let mut heap = Self { data, objects: Vec::new(), stack: Vec::new() };
        for value in data.statics().values() {
            let (class, ctor, scalars) = match value {
                Static::Cell(ctor, fields) => (
                    data.ctors[*ctor].class,
                    Some(*ctor),
                    fields.iter().map(|it| heap.constant(it.1)).collect(),
                ),
                Static::Bytes(class, bytes) => {
                    (*class, None, bytes.iter().map(|&it| Scalar::Bits(it.into())).collect())
                }
            };
            heap.objects.push(Object { class, ctor, scalars, state: State::Static, count: 0 });
        }
        heap
    }

    /// Cells know their own classes, so a tag says nothing.
    pub(super) fn constant(&self, constant: Constant) -> Scalar {
        match constant {
            Constant::Bits(bits) => Scalar::Bits(bits),
            Constant::Static(id) => Scalar::Cell(id.index()),
            Constant::TagOf(_) => Scalar::Bits(0),
            Constant::Undefined => Scalar::Undefined,
        }
    }

    pub(super) fn make(
        &mut self,
        class: ClassId,
        ctor: Option<CtorId>,
        scalars: Vec<Scalar>,
        place: Place,
    ) -> Scalar {
        let (id, state) =
            (self.objects.len(), if place == Place::Stack { State::OnStack } else { State::OnHeap });
        self.stack.extend((place == Place::Stack).then_some(Pushed::Cell(id)));
        self.objects.push(Object { class, ctor, scalars, state, count: 1 });
        Scalar::Cell(id)
    }

    pub(super) fn object(&mut self, cell: Scalar) -> Step<&mut Object> {
        let Scalar::Cell(id) = cell else { return Err(Stop::Trap("what is not a cell is used as one")) };
        match self.objects[id].state {
            State::Freed => Err(Stop::Trap("a cell is used after it was freed")),
            State::Popped => Err(Stop::Trap("a cell is used after it was popped")),
            _ => Ok(&mut self.objects[id]),
        }
    }

    pub(super) fn class(&mut self, cell: Scalar) -> Step<&'a Class> {
        let data = self.data;
        Ok(&data.classes[self.object(cell)?.class])
    }

    pub(super) fn ctor_of(&mut self, cell: Scalar) -> Step<CtorId> {
        self.object(cell)?.ctor.ok_or(Stop::Trap("an array has no constructor"))
    }

    pub(super) fn case_of(&mut self, scalar: Scalar) -> Step<u32> {
        match scalar {
            Scalar::Bits(bits) => Ok(bits as u32),
            _ => self.ctor_of(scalar).map(|ctor| self.data.ctors[ctor].index),
        }
    }

    pub(super) fn fields(&mut self, cell: Scalar, ctor: CtorId) -> Step<&mut Vec<Scalar>> {
        match self.object(cell)? {
            object if object.ctor == Some(ctor) => Ok(&mut object.scalars),
            _ => Err(Stop::Trap("a cell is read as another constructor")),
        }
    }

    /// Frees the cell alone, and not what it holds.
    pub(super) fn free(&mut self, cell: Scalar) -> Step {
        let object = self.object(cell)?;
        if object.state == State::Static {
            return Err(Stop::Trap("static data is freed"));
        }
        (object.state, object.scalars) = (State::Freed, Vec::new());
        Ok(())
    }

    /// The object, if its count means anything: constructors on the stack live until their pop.
    fn counted(&mut self, scalar: Scalar) -> Step<Option<&mut Object>> {
        let (Scalar::Cell(id), data) = (scalar, self.data) else { return Ok(None) };
        let class = &data.classes[self.objects[id].class];
        if !class.counted {
            return Ok(None);
        }
        let object = self.object(scalar)?;
        let is_immortal = object.state == State::OnStack && matches!(class.form, Form::Sum | Form::Closure);
        Ok((object.state != State::Static && !is_immortal).then_some(object))
    }

    pub(super) fn is_unique(&mut self, scalar: Scalar) -> Step<bool> {
        Ok(self.counted(scalar)?.is_some_and(|object| object.count == 1))
    }

    pub(super) fn is_on_stack(&mut self, cell: Scalar) -> Step<bool> {
        Ok(self.object(cell)?.state == State::OnStack)
    }

    pub(super) fn retain(&mut self, scalar: Scalar) -> Step {
        let data = self.data;
        let Some(object) = self.counted(scalar)? else { return Ok(()) };
        object.count += 1;
        match data.classes[object.class].ownership {
            Ownership::Linear => Err(Stop::Trap("a cell without a count gains a second reference")),
            _ => Ok(()),
        }
    }

    pub(super) fn release(&mut self, scalar: Scalar) -> Step {
        let mut work = Vec::from_iter((self.data.counting == Counting::Precise).then_some(scalar));
        while let Some(scalar) = work.pop() {
            let Some(object) = self.counted(scalar)? else { continue };
            object.count -= 1;
            if object.count == 0 {
                work.append(&mut object.scalars);
                object.state = State::Freed;
            }
        }
        Ok(())
    }

    pub(super) fn park(&mut self, scalar: Scalar) {
        self.stack.push(Pushed::Parked(scalar));
    }

    pub(super) fn mark(&self) -> Scalar {
        Scalar::Bits(self.stack.len() as u64)
    }

    pub(super) fn pop(&mut self, mark: usize) -> Step {
        if mark > self.stack.len() {
            return Err(Stop::Trap("a mark is used after it was popped"));
        }
        let popped = self.stack.split_off(mark);
        for entry in popped.iter().rev() {
            if let Pushed::Parked(scalar) = *entry {
                self.release(scalar)?;
            }
        }
        for entry in popped {
            if let Pushed::Cell(id) = entry {
                self.objects[id].state = State::Popped;
            }
        }
        Ok(())
    }

    /// What a global or a cycle holds is no leak: each of its references is in some cell.
    pub(super) fn check_for_leaks(&self) -> Step {
        let mut references = vec![0; self.objects.len()];
        for scalar in self.objects.iter().flat_map(|object| &object.scalars) {
            if let Scalar::Cell(id) = *scalar {
                references[id] += 1;
            }
        }
        let leaks = |&(object, references): &(&Object, usize)| {
            let class = &self.data.classes[object.class];
            let is_precise = class.counted && self.data.counting == Counting::Precise;
            match object.state {
                State::OnHeap if is_precise || class.ownership == Ownership::Linear => {
                    object.count > references
                }
                state => state == State::OnStack,
            }
        };
        match self.objects.iter().zip(references).filter(leaks).count() {
            0 => Ok(()),
            count => Err(Stop::Leak(count)),
        }
    }
}
