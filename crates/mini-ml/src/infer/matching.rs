//! Matching a module against a signature.
//!
//! First each type that the signature leaves open is made an abbreviation of the module's. Then everything can be
//! compared by unification. Last, if the signature is opaque, those abbreviations become representations.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::scope::{Constructor, Contents, Functor, Meaning, Module, Space, Table, Value};
use super::{Infer, explain};
use crate::error::{Error, Result, Span};
use crate::syntax::ast::ModuleType;
use crate::types::{DeclId, Kind, Node, Type};

struct Matching {
    /// The declarations of the signature itself.
    own: FxHashSet<DeclId>,
    /// Those that have been made abbreviations.
    linked: Vec<DeclId>,
    opaque: bool,
    span: Span,
}

impl Matching {
    fn new(own: impl IntoIterator<Item = DeclId>, opaque: bool, span: Span) -> Self {
        Matching { own: own.into_iter().collect(), linked: Vec::new(), opaque, span }
    }

    fn fault(&self, reason: String) -> Error {
        Error::new(self.span, format!("this module does not match its signature: {reason}"))
    }

    fn find<'t, 's>(&self, actual: &'t Table<'s>, space: Space, name: &'s str) -> Result<&'t Meaning<'s>> {
        actual.get(space, name).ok_or_else(|| self.fault(format!("the {} `{name}` is missing", space.noun())))
    }
}

impl<'s> Infer<'s> {
    pub(super) fn ascribe(
        &mut self,
        actual: &Rc<Module<'s>>,
        ty: &ModuleType<'s>,
        opaque: bool,
        span: Span,
    ) -> Result<Rc<Module<'s>>> {
        self.seal(actual, |infer| infer.module_type(ty), opaque, span)
    }

    /// `actual` as seen through the signature that `read` gives.
    pub(super) fn seal(
        &mut self,
        actual: &Rc<Module<'s>>,
        read: impl FnOnce(&mut Self) -> Result<Rc<Module<'s>>>,
        opaque: bool,
        span: Span,
    ) -> Result<Rc<Module<'s>>> {
        let start = self.specified.len();
        let specified = read(self)?;
        let mut matching = Matching::new(self.specified[start..].iter().copied(), opaque, span);
        self.link_types(actual, &specified, &mut matching)?;
        let module = self.match_module(actual, &specified, &mut matching)?;
        if opaque {
            for &id in &matching.linked {
                let decl = self.types.decl_mut(id);
                decl.representation = decl.representation.or(decl.manifest.take());
            }
        } else {
            self.specified.truncate(start);
        }
        Ok(module)
    }

    /// `with module M = N`.
    pub(super) fn equate_modules(
        &mut self,
        actual: &Rc<Module<'s>>,
        specified: &Rc<Module<'s>>,
        own: &[DeclId],
        span: Span,
    ) -> Result<()> {
        let mut matching = Matching::new(own.iter().copied(), false, span);
        self.link_types(actual, specified, &mut matching)?;
        self.match_module(actual, specified, &mut matching).map(drop)
    }

    /// `with type t = ty`, where `ty` is in terms of the parameters of `t`.
    pub(super) fn define_specified(
        &mut self,
        id: DeclId,
        ty: Type,
        private: bool,
        is_own: bool,
        span: Span,
    ) -> Result<()> {
        let decl = self.types.decl_mut(id);
        if is_own && decl.manifest.is_none() {
            decl.private = private;
            *(if private { &mut decl.representation } else { &mut decl.manifest }) = Some(ty);
            let reset = vec![Default::default(); decl.params.len()].into();
            decl.variance = reset;
            self.types.analyse(&[id]);
            return Ok(());
        }
        let args = self.rigid_args(id);
        let (found, expected) = (self.types.part_at(id, &args, ty), self.types.named(id, args));
        self.expect("constraint", span, found, expected)
    }

    /// `type t = u = A | B`.
    pub(super) fn check_reexport(&mut self, id: DeclId, span: Span) -> Result<()> {
        let args = self.rigid_args(id);
        let ty = self.types.named(id, args.iter().copied());
        let mut matching =
            Matching::new(self.specified.iter().copied().filter(|&other| other > id), false, span);
        if self.same_kind(id, &args, ty, &mut matching) {
            return Ok(());
        }
        Err(Error::new(span, "this definition differs from that of the type that it re-exports"))
    }

    fn rigid_args(&mut self, id: DeclId) -> Vec<Type> {
        let decl = self.types.decl(id);
        let (mut args, count) =
            (self.site.abstracts[..decl.hidden.min(self.site.abstracts.len())].to_vec(), decl.params.len());
        args.resize_with(count, || self.types.add(Node::Rigid("")));
        args
    }

    /// `actual` at the arguments that `specified` has in `args`.
    fn counterpart(&mut self, actual: DeclId, specified: DeclId, args: &[Type]) -> Type {
        let (hidden, visible) = args.split_at(self.types.decl(specified).hidden);
        let around = hidden.iter().chain(self.site.abstracts.iter().skip(hidden.len()));
        let all: Vec<_> = around.take(self.types.decl(actual).hidden).chain(visible).copied().collect();
        self.types.named(actual, all)
    }

    fn link(&mut self, actual: DeclId, specified: DeclId, matching: &mut Matching) {
        if actual != specified
            && matching.own.contains(&specified)
            && self.types.decl(specified).manifest.is_none()
        {
            let params = self.types.decl(specified).params.clone();
            self.types.decl_mut(specified).manifest = Some(self.counterpart(actual, specified, &params));
            matching.linked.push(specified);
        }
    }

    fn link_types(
        &mut self,
        actual: &Module<'s>,
        specified: &Module<'s>,
        matching: &mut Matching,
    ) -> Result<()> {
        let (Some(actual), Some(specified)) = (actual.table(), specified.table()) else { return Ok(()) };
        for entry in
            specified.visible().filter(|entry| matches!(entry.meaning.space(), Space::Type | Space::Module))
        {
            match (matching.find(actual, entry.meaning.space(), entry.name)?, &entry.meaning) {
                (&Meaning::Type(found), &Meaning::Type(wanted)) => {
                    if self.types.decl(found).arity() != self.types.decl(wanted).arity() {
                        return Err(matching
                            .fault(format!("the type `{}` has another number of parameters", entry.name)));
                    }
                    self.link(found, wanted, matching);
                }
                (Meaning::Module(found), Meaning::Module(wanted)) => {
                    self.link_types(found, wanted, matching)?
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn match_module(
        &mut self,
        actual: &Rc<Module<'s>>,
        specified: &Rc<Module<'s>>,
        matching: &mut Matching,
    ) -> Result<Rc<Module<'s>>> {
        let contents = match (actual.table(), specified.table()) {
            _ if Rc::ptr_eq(actual, specified) => return Ok(actual.clone()),
            (Some(found), Some(wanted)) => Contents::Structure(self.match_tables(found, wanted, matching)?),
            (None, None) => {
                let sealed = Functor::Sealed {
                    inner: actual.clone(),
                    specified: specified.clone(),
                    opaque: matching.opaque,
                };
                // The body of a functor that is being copied may be given a functor that it has not seen.
                let was_in_copy = self.site.in_copy;
                self.site.in_copy &= !matching.span.is_user();
                let module = self.functor(sealed.clone(), matching.span);
                self.site.in_copy = was_in_copy;
                module.map(|_| Contents::Functor(sealed))?
            }
            (None, _) => {
                return Err(matching.fault("it is a functor, where a structure is expected".to_string()));
            }
            _ => return Err(matching.fault("it is a structure, where a functor is expected".to_string())),
        };
        Ok(if matching.opaque {
            self.new_module(contents)
        } else {
            Rc::new(Module { identity: actual.identity, contents })
        })
    }

    fn match_tables(
        &mut self,
        actual: &Table<'s>,
        specified: &Table<'s>,
        matching: &mut Matching,
    ) -> Result<Table<'s>> {
        let mut result = Table::default();
        for entry in specified.visible() {
            let (name, space) = (entry.name, entry.meaning.space());
            let meaning = match &entry.meaning {
                Meaning::Field(_) | Meaning::Constructor(Constructor { extension: None, .. }) => {
                    entry.meaning.clone()
                }
                wanted => match (matching.find(actual, space, name)?, wanted) {
                    (Meaning::Value(found), Meaning::Value(wanted)) => Meaning::Value(
                        self.match_value(found, wanted.ty)
                            .map_err(|types| matching.fault(format!("the value `{name}` {types}")))?,
                    ),
                    (&Meaning::Type(found), &Meaning::Type(wanted)) => {
                        self.match_type(found, wanted, name, matching)?;
                        Meaning::Type(wanted)
                    }
                    (Meaning::Constructor(_), Meaning::Constructor(wanted)) => {
                        Meaning::Constructor(self.match_extension(actual, name, wanted.decl, matching)?)
                    }
                    (Meaning::Module(found), Meaning::Module(wanted)) => {
                        Meaning::Module(self.match_module(found, wanted, matching)?)
                    }
                    _ => wanted.clone(),
                },
            };
            result.add(name, meaning);
        }
        Ok(result)
    }

    /// `found` at the type `wanted`, which must be an instance of its own; or else the end of a message.
    pub(super) fn match_value(&mut self, found: &Value, wanted: Type) -> std::result::Result<Value, String> {
        self.types.level += 1;
        let (value, ty) = (self.instantiate(found), self.types.instantiate_rigidly(wanted));
        let outcome = self.types.unify(value.ty, ty);
        self.types.level -= 1;
        if let Err(mismatch) = outcome {
            let ([found], [wanted]) = (self.types.show([found.ty]), self.types.show([wanted]));
            return Err(format!("has type `{found}`, but `{wanted}` was expected{}", explain(&mismatch)));
        }
        self.types.generalise([ty].into_iter().chain(value.instance.iter().map(|pair| pair.1)));
        Ok(Value { ty, ..value })
    }

    fn match_type(
        &mut self,
        actual: DeclId,
        specified: DeclId,
        name: &str,
        matching: &mut Matching,
    ) -> Result<()> {
        if actual == specified {
            return Ok(());
        }
        let (decl, args) = (self.types.decl(specified).clone(), self.rigid_args(specified));
        let found = self.counterpart(actual, specified, &args);
        let (wanted, agrees) =
            match decl.representation.filter(|_| decl.private && matches!(decl.kind, Kind::Abstract)) {
                Some(body) => {
                    let wanted = self.types.part_at(specified, &args, body);
                    (wanted, self.types.unify(found, wanted).is_ok() || self.reveals(found, wanted))
                }
                None => {
                    let wanted = self.types.named(specified, args.iter().copied());
                    (wanted, self.types.unify(found, wanted).is_ok())
                }
            };
        if !agrees {
            let expanded = [found, wanted].map(|ty| self.types.expand(ty));
            let [found, wanted] = self.types.show(expanded);
            return Err(
                matching.fault(format!("the type `{name}` is `{found}`, but `{wanted}` was expected"))
            );
        }
        if !self.same_kind(specified, &args, found, matching) {
            return Err(matching.fault(format!("the type `{name}` has another definition")));
        }
        Ok(())
    }

    /// Whether `private` is a private abbreviation of `ty`.
    fn reveals(&mut self, private: Type, ty: Type) -> bool {
        let Node::Named(id, args) = self.types.head(private) else { return false };
        let decl = self.types.decl(id);
        let Some(body) = decl.representation.filter(|_| decl.private) else { return false };
        let revealed = self.types.part_at(id, &args, body);
        self.types.unify(revealed, ty).is_ok()
    }

    fn match_extension(
        &mut self,
        actual: &Table<'s>,
        name: &'s str,
        specified: DeclId,
        matching: &mut Matching,
    ) -> Result<Constructor> {
        let found = actual.all(Space::Constructor, name).find_map(|meaning| match meaning {
            Meaning::Constructor(found) if found.extension.is_some() => Some(*found),
            _ => None,
        });
        let arity = self.types.decl(specified).arity();
        if let Some(found) = found.filter(|found| self.types.decl(found.decl).arity() == arity) {
            let args = self.rigid_args(specified);
            let ty = self.counterpart(found.decl, specified, &args);
            let extended = [found.decl, specified]
                .map(|id| self.types.decl(id).extends.and_then(|ty| self.types.head_decl(ty)));
            if extended[0] == extended[1] && self.same_kind(specified, &args, ty, matching) {
                return Ok(Constructor { decl: specified, ..found });
            }
        }
        Err(matching.fault(format!("the constructor `{name}` has another definition")))
    }

    pub(super) fn auxiliary_of(&self, ty: Type) -> Option<DeclId> {
        match self.types.node(ty) {
            Node::Named(id, _) if self.types.decl(*id).auxiliary => Some(*id),
            _ => None,
        }
    }

    /// Whether `actual` has the constructors or fields that `specified` has at `args`.
    fn same_kind(&mut self, specified: DeclId, args: &[Type], actual: Type, matching: &mut Matching) -> bool {
        let wanted = self.types.decl(specified).clone();
        let Node::Named(id, actual_args) = self.types.head(actual) else {
            return matches!(wanted.kind, Kind::Abstract);
        };
        let found = self.types.decl(id).clone();
        let mut pairs = Vec::new();
        let is_alike = match (&found.kind, &wanted.kind) {
            (_, Kind::Abstract) => return true,
            _ if found.private
                && !wanted.private
                && wanted.manifest.is_none_or(|_| matching.linked.contains(&specified)) =>
            {
                false
            }
            (Kind::Extensible, Kind::Extensible) => true,
            (Kind::Variant(a), Kind::Variant(b)) => {
                pairs.extend(
                    a.iter().zip(&**b).flat_map(|(a, b)| a.args.iter().copied().zip(b.args.iter().copied())),
                );
                let is_named = wanted.extends.is_none();
                a.len() == b.len()
                    && a.iter()
                        .zip(&**b)
                        .all(|(a, b)| (a.name == b.name || !is_named) && a.args.len() == b.args.len())
            }
            (Kind::Record(a), Kind::Record(b)) => {
                pairs.extend(a.iter().zip(&**b).map(|(a, b)| (a.ty, b.ty)));
                a.iter()
                    .map(|field| (field.name, field.mutable))
                    .eq(b.iter().map(|field| (field.name, field.mutable)))
            }
            (Kind::Scheme { vars: own, body: a }, Kind::Scheme { vars, body: b })
                if own.len() == vars.len() =>
            {
                let rigid: Vec<_> = vars.iter().map(|_| self.types.add(Node::Rigid(""))).collect();
                let a = self.types.substitute(
                    &[&found.params[..], own].concat(),
                    &[&actual_args[..], &rigid].concat(),
                    *a,
                );
                let b =
                    self.types.substitute(&[&wanted.params[..], vars].concat(), &[args, &rigid].concat(), *b);
                return self.types.unify(a, b).is_ok();
            }
            _ => false,
        };
        is_alike
            && pairs.into_iter().all(|(a, b)| {
                let parts = self.auxiliary_of(a).zip(self.auxiliary_of(b));
                let (a, b) =
                    (self.types.part_at(id, &actual_args, a), self.types.part_at(specified, args, b));
                let Some((found, wanted)) = parts else { return self.types.unify(a, b).is_ok() };
                self.link(found, wanted, matching);
                self.same_kind(wanted, args, a, matching)
            })
    }
}
