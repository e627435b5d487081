//! Shapes as Sax types.
//!
//! A declared type becomes one definition with parameters, if Sax allows its recursion and no closure in it depends on
//! them. Otherwise each of its instances gets a definition, which takes the type parameters that occur in it.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use saxc::builder::{self as sax, Builder, Mode};

use super::steps::tuple_type;
use crate::IntWidth;
use crate::passes::arity::Arities;
use crate::shapes::{Layout, Name, Shape, Shapes, Storage, Ty};
use crate::types::{DeclId, Recursion};

/// The label and the payload of each alternative of a sum.
type Labels = Rc<[(String, Ty)]>;

pub struct Types<'e, 't, 's> {
    b: &'e Builder,
    shapes: &'e mut Shapes<'t, 's>,
    arities: Arities,
    extensions: &'e [Rc<str>],
    int: IntWidth,
    made: FxHashMap<Ty, sax::Ty>,
    params: FxHashMap<Ty, sax::TypeVar>,
    labels: FxHashMap<Ty, Labels>,
    /// The one definition of each declared type that can have one.
    general: FxHashMap<DeclId, Option<sax::TypeName>>,
    undefined: Vec<(sax::TypeName, Ty, Vec<Ty>)>,
}

impl<'e, 't, 's> Types<'e, 't, 's> {
    pub fn new(
        b: &'e Builder,
        shapes: &'e mut Shapes<'t, 's>,
        arities: Arities,
        extensions: &'e [Rc<str>],
        int: IntWidth,
    ) -> Self {
        let (made, params, labels, general) = Default::default();
        Types { b, shapes, arities, extensions, int, made, params, labels, general, undefined: Vec::new() }
    }

    pub fn is_wide(&self, ty: Ty) -> bool {
        ty == Ty::INT64 || ty == Ty::NATIVEINT || ty == Ty::INT && self.int == IntWidth::Bits63
    }

    /// Whether these are integers of one width.
    pub fn are_alike(&self, a: Ty, b: Ty) -> bool {
        a.is_integer() && b.is_integer() && self.is_wide(a) == self.is_wide(b)
    }

    pub fn param(&mut self, ty: Ty) -> sax::TypeVar {
        *self.params.entry(ty).or_insert_with(|| self.b.shared_type_var("a"))
    }

    pub fn signature(&mut self, ty: Ty) -> (Vec<Ty>, Ty) {
        self.arities.signature(self.shapes, ty)
    }

    /// What a function of type `ty` is once it has `count` arguments.
    pub fn after(&self, ty: Ty, count: usize) -> Ty {
        self.shapes.uncurry(ty, count).1
    }

    fn all(&mut self, types: &[Ty]) -> Vec<sax::Ty> {
        types.iter().map(|&ty| self.get(ty)).collect()
    }

    fn tuple(&mut self, types: &[Ty]) -> sax::Ty {
        tuple_type(self.b, self.all(types).into_iter())
    }

    pub fn get(&mut self, ty: Ty) -> sax::Ty {
        if let Some(&made) = self.made.get(&ty) {
            return made;
        }
        let b = self.b;
        let made = match self.shapes[ty].clone() {
            Shape::Basic(DeclId::FLOAT) => b.f64_type(),
            Shape::Basic(DeclId::STRING) => b.string_type(),
            Shape::Basic(DeclId::BYTES) => b.bytes_type(),
            Shape::Basic(_) if self.is_wide(ty) => b.i64_type(),
            Shape::Basic(_) => b.int_type(),
            Shape::Param(_) => b.var_type(self.param(ty)),
            Shape::Tuple(items) => self.tuple(&items),
            Shape::Array(item) => b.buffer_type(self.get(item)),
            Shape::Cell(contents) => b.cell_type(self.get(contents)),
            Shape::Arrow(..) => {
                let (params, result) = self.signature(ty);
                b.function_type(self.tuple(&params), self.get(result))
            }
            Shape::Slot(_) | Shape::Untied(..) => self.sum(ty),
            Shape::Data(id, args)
                if !args.is_empty()
                    && let Some(name) = self.general(id) =>
            {
                b.named_type(name, &self.all(&args))
            }
            _ => {
                let params = self.free_params(ty);
                let (name, args) = (b.declare_type(self.shapes.name(ty)), self.all(&params));
                if ty == Ty::EXN {
                    b.mark_exception(name);
                }
                self.undefined.push((name, ty, params));
                b.named_type(name, &args)
            }
        };
        self.made.insert(ty, made);
        made
    }

    /// The parameters that a value of `ty` depends on. All the types of one cycle have the same ones.
    fn free_params(&mut self, ty: Ty) -> Vec<Ty> {
        let (mut params, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = self.shapes.within(&[ty], Shapes::has_params);
        while let Some(ty) = pending.pop() {
            if self.shapes.has_params(ty) && seen.insert(ty) {
                params.extend(matches!(self.shapes[ty], Shape::Param(_)).then_some(ty));
                pending.extend(self.shapes[ty].parts());
            }
        }
        params.sort_unstable();
        params
    }

    fn general(&mut self, id: DeclId) -> Option<sax::TypeName> {
        if let Some(&known) = self.general.get(&id) {
            return known;
        }
        let source = self.shapes.source;
        let params: Vec<_> = source.decl(id).params.iter().map(|_| self.shapes.new_param()).collect();
        let ty = self.shapes.intern(Shape::Data(id, params.clone().into()));
        // An open sum may hold an instance of this very type, and then they are recursive.
        let is_general =
            self.shapes.within(&[ty], |_, _| true).into_iter().all(|part| match self.shapes[part] {
                Shape::Arrow(..) => !self.shapes.has_params(part),
                Shape::Data(id, _) => source.decl(id).recursion == Recursion::Regular,
                ref shape => !shape.is_open(),
            });
        let name = is_general.then(|| self.b.declare_type(self.shapes.name(ty)));
        self.undefined.extend(name.map(|name| (name, ty, params)));
        self.general.insert(id, name);
        name
    }

    pub fn labels(&mut self, ty: Ty) -> Labels {
        if let Some(labels) = self.labels.get(&ty) {
            return labels.clone();
        }
        let (mut labels, mut taken) = (Vec::new(), FxHashSet::default());
        if let Some(Layout::Record(_, fields)) = self.shapes.layout(ty) {
            labels.push(("record".to_string(), self.shapes.tuple(&fields)));
        }
        for (tag, alternative) in self.shapes.alternatives(ty).iter().enumerate() {
            let name = match alternative.name {
                Name::Plain("[]") => "nil",
                Name::Plain("::") => "cons",
                Name::Plain(name) => name,
                Name::Extension(id, _) => {
                    self.extensions[id.0 as usize].rsplit('.').next().unwrap_or_default()
                }
            };
            let label = name.replace('\'', "_");
            labels.push((
                if taken.insert(label.clone()) { label } else { format!("{label}${tag}") },
                alternative.payload,
            ));
        }
        if labels.is_empty() {
            labels.push(("never".to_string(), Ty::UNIT));
        }
        self.labels.entry(ty).or_insert(labels.into()).clone()
    }

    fn sum(&mut self, ty: Ty) -> sax::Ty {
        let labels = self.labels(ty);
        let alternatives: Vec<_> =
            labels.iter().map(|(label, payload)| (label, self.get(*payload))).collect();
        self.b.with_mode(Mode::Shared, self.b.sum_type(alternatives))
    }

    /// Defines every type that has been named.
    pub fn finish(&mut self) {
        while let Some((name, ty, params)) = self.undefined.pop() {
            let slot = |types: &mut Self, contents| {
                let slot = types.shapes.intern(Shape::Slot(contents));
                types.b.cell_type(types.get(slot))
            };
            let body = match self.shapes.layout(ty) {
                Some(Layout::Record(Storage::Inline, fields)) => self.tuple(&fields),
                Some(Layout::Record(Storage::Cell, fields)) => self.b.cell_type(self.tuple(&fields)),
                Some(Layout::Record(Storage::Knot, fields)) => {
                    let all = self.shapes.tuple(&fields);
                    slot(self, all)
                }
                Some(Layout::Knot(untied)) => slot(self, untied),
                _ => self.sum(ty),
            };
            let params: Vec<_> = params.into_iter().map(|param| self.param(param)).collect();
            self.b.define_type(name, &params, body);
        }
    }
}
