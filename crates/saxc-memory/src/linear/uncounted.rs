//! Taking apart and freeing the cells that are released, but have no count because they are never retained.
//!
//! A routine frees a value by its type, in constant space. Where a cell holds several values of its own group, it
//! waits on a list while all but the last are freed. The first of their fields is the link, and the others are
//! cleared as they are done.

use saxc_lir::{Block, Error, Local, Module, Operand, Type, Width};
use saxc_mir::{ClassId, CtorId, Field, Place, Rep};

use super::LinearMemory;
use crate::cases::Cases;
use crate::emitter::{Emitter, Linker};
use crate::objects::{Construction, Objects, Scalar, TokenSource};

/// The locals and blocks of the routine of one group.
struct Walk<'a> {
    group: &'a [ClassId],
    value: Local,
    /// The position in the group of the class of `value`.
    class: Local,
    /// For each class, the cells that wait.
    waiting: Vec<Local>,
    /// Frees `value`.
    visit: Block,
    /// Goes on with a cell that waits.
    resume: Block,
}

impl LinearMemory<'_> {
    pub(super) fn uncounted_class(&self, rep: Rep) -> Option<ClassId> {
        let Rep::Ptr(class) = rep else { return None };
        (self.counted && self.classes[class].counted && !self.classes[class].managed).then_some(class)
    }

    /// A pointer lies up to three bytes below its cell, and no cell is smaller than four.
    fn is_on_heap(&self, e: &mut Emitter<'_, '_>, value: Operand) -> Local {
        e.code.ge_u(value, self.static_end - 3)
    }

    pub(super) fn free_by_type(&mut self, e: &mut Emitter<'_, '_>, class: ClassId, value: Operand) {
        let group = self.groups.group(class);
        let position = group.iter().position(|&member| member == class).unwrap_or(0) as u32;
        let routine = *self.freers.entry(group[0]).or_insert_with(|| {
            let name = format!("free_{}", group[0]);
            let func = e.code.module().declare_func(name, &[Type::I32; 2], &[]);
            self.unwritten_freers.push((group[0], func));
            func
        });
        let done = (!e.compact).then(|| {
            let on_heap = self.is_on_heap(e, value);
            e.code.begin_if(on_heap)
        });
        e.code.call(routine, [value, position.into()]);
        done.inspect(|&done| e.code.join(done));
    }

    /// A static cell holds only static data, so its fields need no retains.
    pub(super) fn take_apart(
        &mut self,
        e: &mut Emitter<'_, '_>,
        cell: Operand,
        ctor: CtorId,
        fields: &[(Scalar, bool)],
        token: Option<(Local, TokenSource)>,
    ) {
        let done = self.classes[e.data.ctors[ctor].class].has_static_cells.then(|| {
            let (on_heap, own, fixed, done) =
                (self.is_on_heap(e, cell), e.code.block(), e.code.cold_block(), e.code.block());
            e.code.branch(on_heap, own, fixed);
            e.code.switch_to(fixed);
            match token {
                Some((token, TokenSource::UniqueOrCopy)) => {
                    let fields: Vec<Scalar> = fields.iter().map(|field| field.0).collect();
                    let copy = self.build_cell(e, &Construction::plain(ctor, Place::Heap, &fields));
                    self.consume(e, copy.into(), ctor, Some(token));
                }
                Some((token, _)) => e.code.assign(token, 0),
                None => {}
            }
            e.code.jump(done);
            e.code.switch_to(own);
            done
        });
        self.take_apart_sole(e, cell, ctor, fields, token);
        done.inspect(|&done| e.code.join(done));
    }

    /// Writes the routines that [`Self::free_by_type`] has called.
    pub(super) fn write_freers(&mut self, linker: &mut Linker<'_>, lir: &mut Module) -> Result<(), Error> {
        while let Some((class, func)) = self.unwritten_freers.pop() {
            let group = self.groups.group(class).to_vec();
            self.write_freer(Emitter::new(linker, lir, func), &group)?;
        }
        Ok(())
    }

    fn write_freer(&mut self, mut emitter: Emitter<'_, '_>, group: &[ClassId]) -> Result<(), Error> {
        let e = &mut emitter;
        let waiting = group.iter().map(|_| e.code.copy(0)).collect();
        let (value, class) = (e.code.copy(e.code.param(0)), e.code.copy(e.code.param(1)));
        let walk = Walk { group, value, class, waiting, visit: e.code.block(), resume: e.code.block() };
        e.code.join(walk.visit);
        let (on_heap, cell) = (self.is_on_heap(e, value.into()), e.code.block());
        e.code.branch(on_heap, cell, walk.resume);
        e.code.switch_to(cell);
        let classes = Cases {
            listed: (0..group.len() as u32).map(|position| (position, e.code.block())).collect(),
            otherwise: None,
        };
        classes.branch_on(&mut e.code, class.into());
        for &(position, block) in &classes.listed {
            e.code.switch_to(block);
            for (ctor, block) in self.switch_on_cell(e, group[position as usize], value) {
                e.code.switch_to(block);
                self.visit(e, &walk, ctor, walk.waiting[position as usize]);
            }
        }
        e.code.switch_to(walk.resume);
        for (position, &waiting) in walk.waiting.iter().enumerate() {
            self.resume(e, &walk, position, waiting);
        }
        e.code.ret(Vec::<Operand>::new());
        emitter.finish().map(drop)
    }

    fn switch_on_cell(
        &mut self,
        e: &mut Emitter<'_, '_>,
        class: ClassId,
        cell: Local,
    ) -> Vec<(CtorId, Block)> {
        let ctors = e.data.classes[class].ctors.iter().filter(|&&ctor| !e.data.is_immediate(ctor));
        let blocks: Vec<(CtorId, Block)> = ctors.map(|&ctor| (ctor, e.code.block())).collect();
        let listed = blocks.iter().map(|&(ctor, block)| (e.data.ctors[ctor].index, block)).collect();
        self.switch_on_ctor(e, class, cell.into(), &Cases { listed, otherwise: None });
        blocks
    }

    /// The fields of a constructor that hold values of the group, each with the position of its class.
    fn links(e: &Emitter<'_, '_>, group: &[ClassId], ctor: CtorId) -> Vec<(Field, u32)> {
        let position = |rep| group.iter().position(|&member| rep == Rep::Ptr(member));
        let fields = e.data.ctors[ctor].fields.iter().zip(0..);
        fields.filter_map(|(&rep, index)| Some((Field { ctor, index }, position(rep)? as u32))).collect()
    }

    fn visit(&mut self, e: &mut Emitter<'_, '_>, walk: &Walk<'_>, ctor: CtorId, waiting: Local) {
        let (cell, links) = (e.code.copy(walk.value), Self::links(e, walk.group, ctor));
        let go_on = |e: &mut Emitter<'_, '_>, value: Local, class: u32| {
            e.code.assign(walk.value, value);
            e.code.assign(walk.class, class);
            e.code.jump(walk.visit);
        };
        for &(field, class) in &links[..links.len().saturating_sub(1)] {
            let child = self.load(e, cell.into(), field, Rep::I32);
            let on_heap = self.is_on_heap(e, child.into());
            let next = e.code.begin_if(on_heap);
            e.code.store(Width::I32, cell, self.shapes.offset(field), 0);
            e.code.store(Width::I32, cell, self.shapes.offset(links[0].0), waiting);
            e.code.assign(waiting, cell);
            go_on(e, child, class);
            e.code.switch_to(next);
        }
        for (&rep, index) in e.data.ctors[ctor].fields.iter().zip(0..) {
            if self.is_counted(rep) && !walk.group.iter().any(|&member| rep == Rep::Ptr(member)) {
                let operand = self.load(e, cell.into(), Field { ctor, index }, rep).into();
                self.release(e, Scalar { operand, rep });
            }
        }
        let last = links.last().map(|&(field, class)| (self.load(e, cell.into(), field, Rep::I32), class));
        self.consume(e, cell.into(), ctor, None);
        match last {
            Some((child, class)) => go_on(e, child, class),
            None => e.code.jump(walk.resume),
        }
    }

    fn resume(&mut self, e: &mut Emitter<'_, '_>, walk: &Walk<'_>, position: usize, waiting: Local) {
        let class = walk.group[position];
        let links = |e: &Emitter<'_, '_>, ctor| Self::links(e, walk.group, ctor);
        if e.data.classes[class].ctors.iter().all(|&ctor| links(e, ctor).len() < 2) {
            return;
        }
        let none = e.code.begin_if(waiting);
        e.code.assign(walk.value, waiting);
        e.code.assign(walk.class, position as u32);
        for (ctor, block) in self.switch_on_cell(e, class, walk.value) {
            e.code.switch_to(block);
            let [(link, _), _, ..] = links(e, ctor)[..] else {
                e.code.unreachable();
                continue;
            };
            let next = e.code.load(Width::I32, walk.value, self.shapes.offset(link));
            e.code.assign(waiting, next);
            e.code.store(Width::I32, walk.value, self.shapes.offset(link), 0);
            e.code.jump(walk.visit);
        }
        e.code.switch_to(none);
    }
}
