//! The inline fast paths of reference counting. Under tracing, all that is left of them is to mark
//! an array as shared.

use saxc_lir::{Local, Operand, Type, Width};
use saxc_mir::{CtorId, Place, Rep};

use super::LinearMemory;
use crate::arithmetic::reinterpret;
use crate::emitter::Emitter;
use crate::objects::{Construction, Objects, Scalar, TokenSource};
use crate::runtime::Runtime;

impl LinearMemory<'_> {
    pub(super) fn touch(&self, e: &mut Emitter<'_, '_>, address: Operand) {
        if self.model.watches_reads() {
            e.call(Runtime::Touch, &[address]);
        }
    }

    /// Writes `action` for where a scalar is a reference of a counted kind, as its tag may have to say.
    fn if_counted(
        &mut self,
        e: &mut Emitter<'_, '_>,
        value: Scalar,
        action: impl FnOnce(&mut Self, &mut Emitter<'_, '_>, Operand),
    ) {
        match value.rep {
            _ if !self.is_counted(value.rep) || value.operand.as_local().is_none() => {}
            Rep::Any(var) => {
                let tag = e.tag(var);
                let done = e.code.begin_if(tag);
                let reference = reinterpret(&mut e.code, value.operand, Type::I32);
                action(self, e, reference.into());
                e.code.join(done);
            }
            _ => action(self, e, value.operand),
        }
    }

    /// Writes `action` for where a reference has a count: where it is no immediate or static data.
    fn if_on_heap(
        &self,
        e: &mut Emitter<'_, '_>,
        reference: Operand,
        rep: Rep,
        action: impl FnOnce(&mut Emitter<'_, '_>),
    ) {
        let always = matches!(rep, Rep::Ptr(id) if {
            let class = &e.data.classes[id];
            class.immediates == 0 && !class.nullable && !self.classes[id].has_static_cells
        });
        let done = (!always).then(|| {
            let on_heap = e.code.ge_u(reference, self.static_end);
            e.code.begin_if(on_heap)
        });
        self.touch(e, reference);
        action(e);
        done.inspect(|&done| e.code.join(done));
    }

    pub(super) fn add_references(&mut self, e: &mut Emitter<'_, '_>, value: Scalar, references: Operand) {
        self.if_counted(e, value, |this, e, reference| match () {
            () if !this.counted => drop(e.call(Runtime::MarkShared, &[reference])),
            () if e.compact => drop(e.call(Runtime::Retain, &[reference, references])),
            () => this.if_on_heap(e, reference, value.rep, |e| {
                let count = e.code.load(Width::I32, reference, 0);
                let count = e.code.add(count, references);
                e.code.store(Width::I32, reference, 0, count);
            }),
        });
    }

    pub(super) fn drop_reference(&mut self, e: &mut Emitter<'_, '_>, value: Scalar) {
        if !self.counted {
            return;
        }
        if let (Some(class), Operand::Local(_)) = (self.uncounted_class(value.rep), value.operand) {
            return self.free_by_type(e, class, value.operand);
        }
        self.if_counted(e, value, |this, e, reference| {
            if e.compact {
                return drop(e.call(Runtime::Release, &[reference]));
            }
            this.if_on_heap(e, reference, value.rep, |e| {
                let count = e.code.load(Width::I32, reference, 0);
                let (last, others, done) = (e.code.cold_block(), e.code.block(), e.code.block());
                let rest = e.code.sub(count, 1);
                e.code.branch(rest, others, last);
                e.code.switch_to(last);
                let is_string = matches!(value.rep, Rep::Ptr(class) if e.data.classes[class].form == saxc_mir::Form::Bytes);
                e.call(if is_string { Runtime::DestroyString } else { Runtime::Destroy }, &[reference]);
                e.code.jump(done);
                e.code.switch_to(others);
                e.code.store(Width::I32, reference, 0, rest);
                e.code.join(done);
            });
        });
    }

    pub(super) fn trade_cell_for_fields(
        &mut self,
        e: &mut Emitter<'_, '_>,
        cell: Operand,
        ctor: CtorId,
        fields: &[(Scalar, bool)],
        token: Option<(Local, TokenSource)>,
    ) {
        self.touch(e, cell);
        let count = e.code.load(Width::I32, cell, 0);
        let (unique, shared, done) = (e.code.block(), e.code.block(), e.code.block());
        let is_unique = e.code.eq(count, 1);
        e.code.branch(is_unique, unique, shared);

        e.code.switch_to(shared);
        fields.iter().filter(|field| field.1).for_each(|field| self.retain(e, field.0));
        // This comes first, since an allocation may collect cycles and so change the count.
        let counted = self.classes[e.data.ctors[ctor].class].has_static_cells.then(|| e.code.begin_if(count));
        let rest = e.code.sub(count, 1);
        e.code.store(Width::I32, cell, 0, rest);
        counted.inspect(|&counted| e.code.join(counted));
        match token {
            Some((token, TokenSource::UniqueOrCopy)) => {
                e.code.mark_cold();
                let fields: Vec<Scalar> = fields.iter().map(|field| field.0).collect();
                let copy = self.build_cell(e, &Construction::plain(ctor, Place::Heap, &fields));
                e.code.assign(token, copy);
            }
            Some((token, _)) => e.code.assign(token, 0),
            None => {}
        }
        e.code.jump(done);

        e.code.switch_to(unique);
        self.take_apart_sole(e, cell, ctor, fields, token);
        e.code.join(done);
    }

    pub(super) fn take_apart_sole(
        &mut self,
        e: &mut Emitter<'_, '_>,
        cell: Operand,
        ctor: CtorId,
        fields: &[(Scalar, bool)],
        token: Option<(Local, TokenSource)>,
    ) {
        for field in fields.iter().filter(|field| !field.1) {
            self.release(e, field.0);
        }
        if let Some((_, TokenSource::UniqueOrCopy)) = token {
            e.count_reuse();
        }
        self.consume(e, cell, ctor, token.map(|token| token.0));
    }

    /// Hands a reference that a stack cell holds to the current region.
    pub(super) fn park(&mut self, e: &mut Emitter<'_, '_>, value: Scalar) {
        self.if_counted(e, value, |_, e, reference| drop(e.call(Runtime::Park, &[reference])));
    }
}
