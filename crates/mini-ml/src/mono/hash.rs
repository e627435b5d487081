//! `Hashtbl.hash` at each type: a walk that feeds the parts of a value to the library's mixing functions.
//!
//! OCaml walks breadth first, with a queue. This gets the same order without one, by walking again for each depth. Where
//! only the last field of each block can be another block, as in flat tuples and lists, one walk does for all depths.

use saxc::Builtin;

use super::Mono;
use super::derive::Derived;
use crate::error::Result;
use crate::ir::{Expr, Statement};
use crate::shapes::{Shape, Ty};

/// The depth that stands for all of them. It stays negative as the walk goes down.
const EVERY_DEPTH: i64 = -1;

fn int(value: i64) -> Expr {
    Expr::integer(value, Ty::INT32)
}

fn mixer(ty: Ty) -> Option<&'static str> {
    Some(match ty {
        Ty::INT | Ty::CHAR | Ty::UNIT => "mix_int",
        Ty::INT32 => "mix",
        Ty::INT64 => "mix_int64",
        Ty::NATIVEINT => "mix_nativeint",
        Ty::FLOAT => "mix_float",
        Ty::STRING => "mix_string",
        Ty::BYTES => "mix_bytes",
        _ => return None,
    })
}

/// What a value adds to the hash when the walk comes to it.
enum Visit {
    Leaf(Expr),
    /// With the size and the tag of OCaml's block.
    Header(Expr, i64),
    /// A block of unboxed floats has no header, and its fields do not count as values.
    Floats(Vec<Expr>),
}

impl Mono<'_, '_, '_> {
    /// The hash so far, and how many more leaves and values it may take in.
    pub(super) fn hash_state(&mut self) -> Ty {
        self.shapes.tuple(&[Ty::INT32; 3])
    }

    pub(super) fn hash_primitive(
        &mut self,
        leaves: Expr,
        values: Expr,
        seed: Expr,
        value: Expr,
    ) -> Result<Expr> {
        if mixer(value.ty).is_some() {
            let has_room = Expr::test(Builtin::Lt, Expr::integer(0, Ty::INT), leaves);
            return Ok(has_room.choose(self.mix(seed.clone(), value)?, seed));
        }
        let (ty, start) =
            (self.hash_state(), vec![seed, self.convert(leaves, Ty::INT32), self.convert(values, Ty::INT32)]);
        let start = self.tuple(start);
        if self.is_chain(value.ty) {
            let end = self.call_derived(Derived::Hash, vec![value, start, int(EVERY_DEPTH)], ty);
            return Ok(self.field(end, 0));
        }
        let (again, state, depth, mut round) = (
            self.new_label("depths"),
            self.new_var("state", ty),
            self.new_var("depth", Ty::INT32),
            Vec::new(),
        );
        let next = self.call_derived(Derived::Hash, vec![value, self.get(state), self.get(depth)], ty);
        let next = self.atom(next, &mut round);
        let (before, after) =
            (self.unpack(self.get(state), &mut round), self.unpack(next.clone(), &mut round));
        let deeper = Expr::exit(again, [next, self.get(depth).plus(1)], Ty::INT32);
        let round = Expr::block(
            round,
            Expr::test(Builtin::Eq, before[2].clone(), after[2].clone()).choose(after[0].clone(), deeper),
        );
        Ok(Expr::exit(again, [start, int(0)], Ty::INT32).catch(again, vec![state, depth], round))
    }

    fn is_chain(&mut self, ty: Ty) -> bool {
        self.shapes.within(&[ty], |_, _| true).into_iter().all(|ty| match self.shapes[ty] {
            Shape::Array(item) => mixer(item).is_some(),
            ref shape if shape.is_open() => false,
            _ => self
                .shapes
                .fields(ty)
                .is_none_or(|fields| fields.iter().rev().skip(1).all(|&field| mixer(field).is_some())),
        })
    }

    fn mix(&mut self, hash: Expr, leaf: Expr) -> Result<Expr> {
        let name = mixer(leaf.ty).unwrap_or("mix");
        let leaf = match leaf.ty {
            Ty::UNIT => Expr::integer(0, Ty::INT),
            Ty::CHAR => self.convert(leaf, Ty::INT),
            _ => leaf,
        };
        self.hook(name, vec![hash, leaf], Ty::INT32)
    }

    /// The state after `visit`, if the walk is at its depth, and then after the `fields` if they may be.
    fn hash_node(&mut self, visit: Visit, fields: Vec<Expr>, state: &Expr, depth: &Expr) -> Result<Expr> {
        let mut statements = Vec::new();
        let [mut hash, leaves, values] = <[Expr; 3]>::try_from(self.unpack(state.clone(), &mut statements))
            .unwrap_or_else(|_| unreachable!());
        let (inputs, count) = match visit {
            Visit::Leaf(leaf) => (vec![leaf], 1),
            Visit::Header(size, tag) => {
                (vec![Expr::builtin(Builtin::Shl, [size, int(10)], Ty::INT32).plus(tag)], 0)
            }
            Visit::Floats(floats) => (floats.clone(), floats.len() as i64),
        };
        for (index, input) in inputs.into_iter().enumerate() {
            hash = self.atom(hash, &mut statements);
            let mixed = self.mix(hash.clone(), input)?;
            hash = if index == 0 {
                mixed
            } else {
                Expr::test(Builtin::Lt, int(index as i64), leaves.clone()).choose(mixed, hash)
            };
        }
        let visited = self.tuple(vec![hash, leaves.plus(-count), values.plus(-1)]);
        let mut result = Expr::test(Builtin::Le, depth.clone(), int(0))
            .choose(Expr::block(statements, visited), state.clone());
        if fields.is_empty() {
            return Ok(result);
        }
        let (mut before, mut below) = (Vec::new(), Vec::new());
        let own = self.atom(result, &mut before);
        result = own.clone();
        for field in fields {
            let so_far = self.atom(result, &mut below);
            result = self.call_derived(Derived::Hash, vec![field, so_far, depth.clone().plus(-1)], state.ty);
        }
        Ok(Expr::block(
            before,
            Expr::builtin(Builtin::Eqz, [depth.clone()], Ty::BOOL).choose(own, Expr::block(below, result)),
        ))
    }

    fn has_room(&mut self, state: &Expr) -> Expr {
        let mut statements = Vec::new();
        let parts = self.unpack(state.clone(), &mut statements);
        let [leaves, values] = [1, 2].map(|index| Expr::test(Builtin::Lt, int(0), parts[index].clone()));
        Expr::block(statements, leaves.and(values))
    }

    pub(super) fn hash_body(&mut self, value: Expr, state: Expr, depth: Expr) -> Result<Expr> {
        let (ty, mut statements) = (value.ty, Vec::new());
        let body = match self.shapes[ty].clone() {
            _ if mixer(ty).is_some() => self.hash_node(Visit::Leaf(value), Vec::new(), &state, &depth)?,
            Shape::Arrow(..) => self.hash_node(Visit::Leaf(Expr::unit()), Vec::new(), &state, &depth)?,
            Shape::Array(_) => self.hash_array(value, &state, &depth)?,
            Shape::Any => self.for_each_alternative(value, state.ty, |mono, _, _, mut parts| {
                Ok(mono.call_derived(
                    Derived::Hash,
                    vec![parts.remove(0), state.clone(), depth.clone()],
                    state.ty,
                ))
            })?,
            _ if self.shapes.fields(ty).is_some() => {
                let fields = self.unpack(value, &mut statements);
                if self.is_float_record(ty) {
                    self.hash_node(Visit::Floats(fields), Vec::new(), &state, &depth)?
                } else {
                    self.hash_node(Visit::Header(int(fields.len() as i64), 0), fields, &state, &depth)?
                }
            }
            _ => {
                let numbers = self.numbers(ty);
                self.for_each_alternative(value, state.ty, |mono, tag, _, parts| {
                    let (mut statements, number) = (Vec::new(), Expr::integer(numbers[tag], Ty::INT));
                    let mut fields = mono.block_fields(parts, &mut statements);
                    let visit = if fields.is_empty() {
                        Visit::Leaf(number)
                    } else if mono.shapes[ty].is_open() {
                        fields.insert(0, number);
                        Visit::Header(int(fields.len() as i64), 0)
                    } else {
                        Visit::Header(int(fields.len() as i64), numbers[tag])
                    };
                    Ok(Expr::block(statements, mono.hash_node(visit, fields, &state, &depth)?))
                })?
            }
        };
        let has_room = self.has_room(&state);
        Ok(self.branch(has_room, Expr::block(statements, body), state))
    }

    /// Whether OCaml unboxes the fields, which it does if they are declared as floats.
    fn is_float_record(&mut self, ty: Ty) -> bool {
        let Shape::Data(id, _) = self.shapes[ty] else { return false };
        let (fields, shapes) = (self.source.types.fields(id), &mut self.shapes);
        !fields.is_empty()
            && fields.iter().all(|field| shapes.lower(field.ty, &mut Default::default()) == Ty::FLOAT)
    }

    fn hash_array(&mut self, array: Expr, state: &Expr, depth: &Expr) -> Result<Expr> {
        let (again, index, so_far) =
            (self.new_label("elements"), self.new_var("i", Ty::INT32), self.new_var("state", state.ty));
        let (element, length) = (self.element(array.clone(), self.get(index)), Self::length(array));
        let header = self.hash_node(Visit::Header(length.clone(), 0), Vec::new(), state, depth)?;
        // The elements of an array of floats are at its own depth, and it has no header unless it is empty.
        let (start, inner) = if element.ty == Ty::FLOAT {
            (
                Expr::builtin(Builtin::Eqz, [length.clone()], Ty::BOOL).choose(header, state.clone()),
                depth.clone(),
            )
        } else {
            (header, depth.clone().plus(-1))
        };
        let is_reached = if element.ty == Ty::FLOAT {
            Expr::bool(true)
        } else {
            Expr::builtin(Builtin::Eqz, [depth.clone()], Ty::BOOL).not()
        };
        let next = self.call_derived(Derived::Hash, vec![element, self.get(so_far), inner], state.ty);
        let step = Expr::exit(again, [self.get(index).plus(1), next], state.ty);
        let goes_on = Expr::test(Builtin::Lt, self.get(index), length)
            .and(is_reached.and(self.has_room(&self.get(so_far))));
        let round = self.branch(goes_on, step, self.get(so_far));
        let begin = Statement::Let(so_far, start);
        Ok(Expr::block(
            [begin],
            Expr::exit(again, [int(0), self.get(so_far)], state.ty).catch(again, vec![index, so_far], round),
        ))
    }
}
