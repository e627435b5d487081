//! ML's types as Sax types, and how many arguments a closure of each type takes at once.
//!
//! A closure of type `a -> b -> c` is a Sax function from `a * b`, unless some closure of that same type
//! does work once it has its `a`. Then all of that type take their arguments one by one.

use std::ops::Index;

use saxc::builder::{self as sax, Builder, Mode};

use super::scope::tuple_type;
use crate::ir::{Expr, Kind, Op, Program, Shape, Storage, Ty};

/// The label of the one alternative of a boxed record.
pub const BOX: &str = "record";

pub struct Types<'p> {
    shapes: &'p [Shape<'p>],
    sax: Vec<sax::Ty>,
    /// For each function type, whether some closure of it runs as soon as it has one argument.
    runs_at_once: Vec<bool>,
}

impl Index<Ty> for Types<'_> {
    type Output = sax::Ty;

    fn index(&self, ty: Ty) -> &sax::Ty {
        &self.sax[ty.0]
    }
}

pub fn label(constructor: &str) -> &str {
    match constructor {
        "[]" => "nil",
        "::" => "cons",
        name => name,
    }
}

impl<'p> Types<'p> {
    pub fn new(b: &Builder, program: &'p Program<'p>) -> Self {
        let shapes = &program.shapes;
        let mut types = Types { shapes, sax: Vec::new(), runs_at_once: vec![false; shapes.len()] };
        program.functions.iter().for_each(|function| types.find_closures(program, &function.body));
        let mut declared = Vec::new();
        for (index, shape) in shapes.iter().enumerate() {
            types.sax.push(match *shape {
                Shape::Int => b.int_type(),
                Shape::Int64 => b.i64_type(),
                Shape::Float => b.f64_type(),
                Shape::String => b.string_type(),
                Shape::Tuple(ref items) => tuple_type(b, items.iter().map(|&item| types[item])),
                Shape::Array(item) => b.buffer_type(types[item]),
                Shape::Lazy(value) => b.lazy_type(types[value]),
                Shape::Arrow(..) => {
                    let (params, result) = types.signature(Ty(index));
                    b.function_type(
                        tuple_type(b, params.into_iter().map(|param| types[param])),
                        types[result],
                    )
                }
                Shape::Variant(name, _) | Shape::Record(name, ..) => {
                    declared.push((b.declare_type(name), shape));
                    b.named_type(declared[declared.len() - 1].0, &[])
                }
            });
        }
        for (name, shape) in declared {
            let shared_sum = |alternatives: Vec<_>| b.with_mode(Mode::Shared, b.sum_type(alternatives));
            let body = match *shape {
                Shape::Variant(_, ref all) => {
                    shared_sum(all.iter().map(|one| (label(one.name), types[one.payload])).collect())
                }
                Shape::Record(_, Storage::Boxed, fields) => shared_sum(vec![(BOX, types[fields])]),
                Shape::Record(_, Storage::Cell, fields) => b.cell_type(types[fields]),
                Shape::Record(_, Storage::Inline, fields) => types[fields],
                _ => unreachable!("only variants and records are declared"),
            };
            b.define_type(name, &[], body);
        }
        types
    }

    fn find_closures(&mut self, program: &Program<'_>, expr: &Expr) {
        if let Kind::Op(Op::Closure(function), given) = &expr.kind {
            let missing = program.functions[function.0].params.len() - given.len();
            let last = (1..missing).fold(expr.ty, |ty, _| self.arrow(ty).map_or(ty, |(_, result)| result));
            self.runs_at_once[last.0] = true;
        }
        expr.for_each_child(|_, child| self.find_closures(program, child));
    }

    fn arrow(&self, ty: Ty) -> Option<(Ty, Ty)> {
        if let Shape::Arrow(param, result) = self.shapes[ty.0] { Some((param, result)) } else { None }
    }

    /// The parameters that a closure of type `ty` takes at once, and what it then gives.
    pub fn signature(&self, mut ty: Ty) -> (Vec<Ty>, Ty) {
        let mut params = Vec::new();
        while let Some((param, result)) = self.arrow(ty) {
            params.push(param);
            if self.runs_at_once[std::mem::replace(&mut ty, result).0] {
                break;
            }
        }
        (params, ty)
    }

    /// The tuple of a record's fields.
    pub fn contents(&self, record: Ty) -> sax::Ty {
        self[self.record(record).1]
    }

    pub fn record(&self, ty: Ty) -> (Storage, Ty) {
        let Shape::Record(_, storage, fields) = self.shapes[ty.0] else { unreachable!("this is a record") };
        (storage, fields)
    }

    /// The label of a constructor, and the type of its payload.
    pub fn constructor(&self, variant: Ty, tag: usize) -> (&'p str, sax::Ty) {
        let Shape::Variant(_, all) = &self.shapes[variant.0] else { unreachable!("this is a variant") };
        (label(all[tag].name), self[all[tag].payload])
    }
}
