//! Makes and takes apart pairs and sums, whichever way they are laid out.

use saxc_core::Label;
use saxc_layout::{Layout, Slot, Storage, Ty};
use saxc_mir::{
    Block, Case, ClassId, Constant, CtorId, Data, Field, Function, Op, Ownership, Place, Prim, Rep, Site,
    Static, Terminator, Value, Values,
};
use smallvec::smallvec;

/// The end of a block that is being written.
pub(crate) struct Cursor<'a> {
    pub function: &'a mut Function,
    pub block: Block,
    pub site: Site,
}

impl<'a> Cursor<'a> {
    pub(crate) fn new(function: &'a mut Function) -> Self {
        Self { function, block: Function::ENTRY, site: Site::NONE }
    }

    pub(crate) fn push(&mut self, op: Op, args: &[Value], results: &[Rep]) -> Values {
        self.function.push(self.block, op, args, results, self.site)
    }

    pub(crate) fn prim(&mut self, prim: Prim, args: &[Value]) -> Value {
        let rep = if prim.is_comparison() { Rep::I32 } else { self.function.rep(args[0]) };
        self.push(Op::Prim(prim), args, &[rep])[0]
    }

    pub(crate) fn end(&mut self, end: Terminator) {
        let block = &mut self.function.blocks[self.block];
        (block.end, block.site) = (end, self.site);
    }

    /// Ends the block, and returns a block for each of `cases` and one for all else.
    pub(crate) fn switch_or(
        &mut self,
        value: Value,
        cases: impl IntoIterator<Item = u32>,
    ) -> (Vec<Block>, Block) {
        let mut cases: Vec<_> =
            cases.into_iter().map(|it| (Case::Is(it), self.function.new_block(&[]))).collect();
        let (blocks, other) = (cases.iter().map(|case| case.1).collect(), self.function.new_block(&[]));
        cases.push((Case::Other, other));
        self.end(Terminator::Switch(value, cases));
        (blocks, other)
    }

    pub(crate) fn zeros(&mut self, reps: &[Rep]) -> Values {
        reps.iter().map(|&rep| self.function.bits(rep, 0)).collect()
    }

    pub(crate) fn get_fields(&mut self, ctor: CtorId, cell: Value, first: u32, reps: &[Rep]) -> Values {
        let get = |(&rep, index)| self.push(Op::Get(Field { ctor, index }), &[cell], &[rep])[0];
        reps.iter().zip(first..).map(get).collect()
    }

    pub(crate) fn set_fields(&mut self, ctor: CtorId, cell: Value, first: u32, values: &[Value]) {
        for (&value, index) in values.iter().zip(first..) {
            self.push(Op::Set(Field { ctor, index }), &[cell, value], &[]);
        }
    }

    /// Pads a value with no scalars, if it is going where `width` are expected.
    pub(crate) fn padded(&mut self, values: &[Value], width: usize) -> Values {
        if values.len() < width { smallvec![self.function.int(0)] } else { values.into() }
    }

    /// Appends an operation with `width` results, and returns them as `reps` without any padding.
    pub(crate) fn push_padded(&mut self, op: Op, args: &[Value], reps: &[Rep], width: usize) -> Values {
        let mut values = self.push(op, args, if reps.len() < width { &[Rep::I32] } else { reps });
        values.truncate(reps.len());
        values
    }

    pub(crate) fn text(&mut self, data: &mut Data, strings: ClassId, text: &[u8]) -> Value {
        let text = data.intern(Static::Bytes(strings, text.into()));
        self.function.constant(Rep::Ptr(strings), Constant::Static(text))
    }

    pub(crate) fn construct(
        &mut self,
        data: &mut Data,
        ctor: CtorId,
        fields: &[Value],
        place: Place,
    ) -> Value {
        let class = data.ctors[ctor].class;
        if data.is_immediate(ctor) {
            return self.function.bits(Rep::Ptr(class), data.ctors[ctor].index.into());
        }
        data.classes[class].on_stack |= place == Place::Stack;
        self.push(Op::Construct(ctor, place), fields, &[Rep::Ptr(class)])[0]
    }

    pub(crate) fn fields(&mut self, data: &Data, ctor: CtorId, cell: Value, reps: &[Rep]) -> Values {
        match data.class_of(ctor).ownership {
            _ if data.is_immediate(ctor) => Values::new(),
            Ownership::Linear => self.push(Op::Open(ctor), &[cell], reps),
            Ownership::Shared | Ownership::Stack => self.push(Op::Project(ctor), &[cell], reps),
        }
    }

    pub(crate) fn pair(&mut self, layout: &Layout, data: &mut Data, ty: Ty, parts: [&[Value]; 2]) -> Values {
        let mut scalars = Values::new();
        for (n, part) in parts.into_iter().enumerate() {
            scalars.extend(self.padded(part, layout.reps_in(layout.slot(ty, n)).len()));
        }
        match layout.cells(ty) {
            Some(class) => {
                smallvec![self.construct(data, data.classes[class].ctors[0], &scalars, Place::Heap)]
            }
            None => scalars,
        }
    }

    pub(crate) fn components(&mut self, layout: &Layout, data: &Data, ty: Ty, pair: &[Value]) -> [Values; 2] {
        let slots = [layout.slot(ty, 0), layout.slot(ty, 1)];
        let scalars = match layout.cells(ty) {
            Some(class) => {
                let reps = slots.map(|slot| layout.reps_in(slot)).concat();
                self.fields(data, data.classes[class].ctors[0], pair[0], &reps)
            }
            None => pair.into(),
        };
        let (first, second) = scalars.split_at(layout.reps_in(slots[0]).len());
        [(first, slots[0]), (second, slots[1])]
            .map(|(part, slot)| part[..layout.reps(layout.content(slot)).len()].into())
    }

    /// Makes the alternative of the sum `ty` whose payload goes in `slot`.
    pub(crate) fn inject(
        &mut self,
        layout: &Layout,
        data: &mut Data,
        (ty, slot): (Ty, Slot),
        payload: &[Value],
        place: Place,
    ) -> Values {
        let (variant, reps) = (layout.variant(slot), layout.reps(ty));
        let mut scalars = self.zeros(reps);
        match variant.storage {
            Storage::Beside(_) => {
                scalars[0] = self.function.bits(reps[0], variant.index.into());
                scalars[1] = self.carried_as(payload[0], reps[1]);
            }
            Storage::Inline(ref positions) => {
                if variant.index > 0 {
                    scalars[0] = self.function.int(variant.index);
                }
                positions.iter().zip(payload).for_each(|(&position, &value)| scalars[position] = value);
            }
            // The stack plan expects an empty alternative to need no cell, so mere padding is static.
            Storage::Boxed(ctor)
                if payload.is_empty()
                    && layout.is_padded(slot)
                    && data.class_of(ctor).ownership != Ownership::Linear =>
            {
                let cell = data.intern(Static::Cell(ctor, vec![(Rep::I32, Constant::Bits(0))]));
                scalars[0] = self.function.constant(reps[0], Constant::Static(cell));
            }
            Storage::Boxed(ctor) => {
                let fields = self.padded(payload, data.ctors[ctor].fields.len());
                scalars[0] = self.construct(data, ctor, &fields, place);
            }
        }
        scalars
    }

    /// A number on its way into or out of the scalar that a sum has beside its pointer.
    fn carried_as(&mut self, number: Value, rep: Rep) -> Value {
        let prim = match (self.function.rep(number), rep) {
            (from, to) if from == to => return number,
            (Rep::F64, _) | (_, Rep::F64) => Prim::Reinterpret,
            _ => Prim::Convert,
        };
        self.push(Op::Prim(prim), &[number], &[rep])[0]
    }

    /// The sum `ty`, as `'true` or `'false` according to a comparison.
    pub(crate) fn boolean(&mut self, layout: &Layout, data: &mut Data, truth: Value, ty: Ty) -> Values {
        let slots = [Label::FALSE, Label::TRUE].map(|label| layout.labelled(ty, label));
        if layout.reps(ty) == [Rep::I32] && slots.map(|slot| layout.variant(slot).index) == [0, 1] {
            return smallvec![truth];
        }
        let (no, yes) = self.function.branch(self.block, truth);
        let join = self.function.new_block(layout.reps(ty));
        for (block, slot) in [no, yes].into_iter().zip(slots) {
            self.block = block;
            let sum = self.inject(layout, data, (ty, slot), &[], Place::Heap);
            self.end(Terminator::Jump(join, sum));
        }
        self.block = join;
        self.function.blocks[join].params.clone()
    }

    /// The payload of a sum that is known to be the alternative of `slot`.
    pub(crate) fn payload(&mut self, layout: &Layout, data: &Data, slot: Slot, sum: &[Value]) -> Values {
        match layout.variant(slot).storage {
            Storage::Beside(rep) => smallvec![self.carried_as(sum[1], rep)],
            Storage::Inline(ref positions) => positions.iter().map(|&position| sum[position]).collect(),
            Storage::Boxed(ctor) => {
                let mut fields = self.fields(data, ctor, sum[0], layout.reps_in(slot));
                fields.truncate(layout.reps(layout.content(slot)).len());
                fields
            }
        }
    }

    /// Ends the block by switching on a sum, and returns a block for each of its alternatives.
    pub(crate) fn switch(&mut self, layout: &Layout, sum: &[Value], slots: &[Slot]) -> Vec<Block> {
        if slots.len() == 1 {
            return vec![self.block];
        }
        let blocks: Vec<Block> = slots.iter().map(|_| self.function.new_block(&[])).collect();
        let cases =
            slots.iter().zip(&blocks).map(|(&slot, &block)| (Case::Is(layout.variant(slot).index), block));
        self.end(Terminator::Switch(sum[0], cases.collect()));
        blocks
    }
}
