//! What each operation does.

use std::ops::Range;

use smallvec::smallvec;

use super::heap::Scalar;
use super::{Machine, Scalars, Step, Stop};
use crate::{Counting, Form, Function, Inst, Op, Place, Prim, Rep, Tenure, Unpack};

impl Machine<'_> {
    pub(super) fn operation(&mut self, function: &Function, inst: &Inst, args: &[Scalar]) -> Step<Scalars> {
        let (data, heap) = (&self.module.data, &mut self.heap);
        match inst.op {
            Op::Prim(Prim::Eq) if function.rep(inst.args[0]) != Rep::F64 => {
                return Ok(smallvec![Scalar::Bits((args[0] == args[1]).into())]);
            }
            Op::Prim(prim) => {
                let operands = args.iter().map(|arg| arg.bits()).collect::<Step<Vec<u64>>>()?;
                let bits =
                    prim.evaluate(function.rep(inst.args[0]), function.rep(inst.results[0]), &operands);
                return Ok(smallvec![Scalar::Bits(
                    bits.ok_or(Stop::Trap("a division by zero was not checked"))?
                )]);
            }
            Op::Cast => return Ok(args.into()),
            Op::FailIf(failure) if args[0].bits()? != 0 => return Err(Stop::Failed(failure)),
            Op::FailIf(_) | Op::FreeToken(_) => {}
            Op::Construct(ctor, place) => {
                let cell = heap.make(data.ctors[ctor].class, Some(ctor), args.into(), place);
                if place == Place::Stack && data.class_of(ctor).form != Form::Mutable {
                    let owned = args
                        .iter()
                        .zip(&inst.args)
                        .filter(|(_, it)| function.type_of(**it).tenure != Tenure::Held);
                    owned.for_each(|(&field, _)| heap.park(field));
                }
                return Ok(smallvec![cell]);
            }
            Op::Project(ctor) => return Ok(heap.fields(args[0], ctor)?[..].into()),
            Op::Open(ctor) | Op::Salvage(ctor, _) => {
                let fields = heap.fields(args[0], ctor)?[..].into();
                return heap.free(args[0]).map(|()| fields);
            }
            Op::Get(field) => {
                let value = heap.fields(args[0], field.ctor)?[field.index as usize];
                return self.own(function, inst, smallvec![value]);
            }
            Op::Set(field) => {
                let old =
                    std::mem::replace(&mut heap.fields(args[0], field.ctor)?[field.index as usize], args[1]);
                heap.release(old)?;
            }
            Op::Hole(field) => return Ok(smallvec![args[0], Scalar::Bits(field.index.into())]),
            Op::Fill(..) if args[0] == Scalar::Bits(0) => return Ok(smallvec![args[2]]),
            Op::Fill(_, place) => {
                match heap.object(args[0])?.scalars.get_mut(args[1].size()?) {
                    Some(hole @ Scalar::Undefined) => *hole = args[2],
                    _ => return Err(Stop::Trap("what is not a hole is filled")),
                }
                if place == Place::Stack {
                    heap.park(args[2]);
                }
                return Ok(smallvec![args[3]]);
            }
            Op::ArrayNew(..)
            | Op::Length
            | Op::ArrayGet
            | Op::ArrayTake
            | Op::ArraySet(_)
            | Op::BufferSet => {
                let results = self.array(&inst.op, args)?;
                return if inst.op == Op::ArrayGet { self.own(function, inst, results) } else { Ok(results) };
            }
            Op::Routine(routine) => {
                return Ok(self.routine(routine, function, inst, args)?.into_iter().collect());
            }
            Op::Import(_) | Op::Host(_) => return Err(Stop::NoHost),
            Op::Mark => return Ok(smallvec![heap.mark()]),
            Op::Pop => heap.pop(args[0].size()?)?,
            Op::Retain => heap.retain(args[0])?,
            Op::Release => heap.release(args[0])?,
            Op::Unpack(ref unpack) => self.unpack(unpack, args[0])?,
            Op::Call(_) => unreachable!("a call makes a frame"),
        }
        Ok(Scalars::new())
    }

    /// Gives the results of a load their own references, unless they are lent.
    fn own(&mut self, function: &Function, load: &Inst, results: Scalars) -> Step<Scalars> {
        for (&scalar, _) in results.iter().zip(&load.results).filter(|(_, value)| !function.is_lent(**value))
        {
            self.heap.retain(scalar)?;
        }
        Ok(results)
    }

    fn unpack(&mut self, unpack: &Unpack, cell: Scalar) -> Step {
        let (fields, is_unique) = (self.heap.fields(cell, unpack.ctor)?.clone(), self.heap.is_unique(cell)?);
        if unpack.is_sole && !is_unique {
            return Err(Stop::Trap("a cell that is taken to be unique is not"));
        }
        for (field, &is_kept) in fields.into_iter().zip(&unpack.keep) {
            match (is_unique, is_kept) {
                (true, false) => self.heap.release(field)?,
                (false, true) => self.heap.retain(field)?,
                _ => {}
            }
        }
        if is_unique { self.heap.free(cell) } else { self.heap.release(cell) }
    }

    /// How many scalars an element has.
    fn width(&mut self, array: Scalar) -> Step<usize> {
        Ok(match &self.heap.class(array)?.form {
            Form::Array { element, .. } => element.len(),
            _ => 1,
        })
    }

    /// Where `count` elements lie among the scalars of an array, from the one at `start`.
    pub(super) fn span(&mut self, array: Scalar, start: Scalar, count: usize) -> Step<Range<usize>> {
        let (width, start) = (self.width(array)?, start.size()?);
        let span = start * width..(start + count) * width;
        match span.end <= self.heap.object(array)?.scalars.len() {
            true => Ok(span),
            false => Err(Stop::Trap("an index was not checked")),
        }
    }

    fn array(&mut self, op: &Op, args: &[Scalar]) -> Step<Scalars> {
        let mut array = args[0];
        match *op {
            Op::ArrayNew(class, place) => {
                self.spend(args[0].size()?)?;
                let scalars = args[1..].repeat(args[0].size()?);
                scalars.iter().try_for_each(|&scalar| self.heap.retain(scalar))?;
                return Ok(smallvec![self.heap.make(class, None, scalars, place)]);
            }
            Op::Length => {
                let length = self.heap.object(array)?.scalars.len() / self.width(array)?;
                return Ok(smallvec![Scalar::Bits(length as u64)]);
            }
            Op::ArraySet(place) => array = self.unshare(array, place)?,
            _ => {}
        }
        let span = self.span(array, args[1], 1)?;
        let old: Scalars = self.heap.object(array)?.scalars[span.clone()].into();
        let is_moved = *op == Op::ArrayTake
            && self.module.data.counting == Counting::Precise
            && self.heap.is_unique(array)?;
        match op {
            Op::ArrayTake if is_moved => self.heap.object(array)?.scalars[span].fill(Scalar::Undefined),
            Op::ArrayGet => {}
            Op::ArrayTake => old.iter().try_for_each(|&scalar| self.heap.retain(scalar))?,
            _ => {
                self.heap.object(array)?.scalars[span].copy_from_slice(&args[2..]);
                old.iter().try_for_each(|&scalar| self.heap.release(scalar))?;
            }
        }
        Ok(match op {
            Op::ArrayGet => old,
            Op::ArrayTake => std::iter::once(array).chain(old).collect(),
            Op::ArraySet(_) => smallvec![array],
            _ => Scalars::new(),
        })
    }

    fn unshare(&mut self, array: Scalar, place: Place) -> Step<Scalar> {
        if self.heap.is_unique(array)? && (place == Place::Stack || !self.heap.is_on_stack(array)?) {
            return Ok(array);
        }
        let object = self.heap.object(array)?;
        let (class, scalars) = (object.class, object.scalars.clone());
        self.spend(scalars.len())?;
        scalars.iter().try_for_each(|&scalar| self.heap.retain(scalar))?;
        self.heap.release(array)?;
        Ok(self.heap.make(class, None, scalars, place))
    }
}
