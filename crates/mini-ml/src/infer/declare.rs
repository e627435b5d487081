//! Declarations of types, exceptions and extensions.

use std::mem;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::Infer;
use super::scope::{self, Meaning};
use super::type_expr::NamedVars;
use crate::error::{Error, Result, Span};
use crate::syntax::ast::{
    ConstructorArgs, ConstructorDecl, Declaration, FieldDecl, Path, TypeBody, TypeDecl, TypeExpr, TypeParam,
};
use crate::tree::{self, Expr, ExtensionId};
use crate::types::{Constructor, Decl, DeclId, Field, Kind, Node, Type, Variance};

/// Whether a declaration is part of a structure or only describes one.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Definition,
    Specification,
}

impl<'s> Infer<'s> {
    pub(super) fn declaration(&mut self, declaration: &Declaration<'s>, role: Role) -> Result<()> {
        match declaration {
            Declaration::Types { recursive, decls } => self.type_decls(decls, *recursive),
            Declaration::Extend { ty, params, constructors } => constructors
                .iter()
                .try_for_each(|constructor| self.extension(ty.as_ref(), params, constructor, role)),
            Declaration::ModuleType(name, ty) => {
                if !self.site.in_copy {
                    self.without_code(|infer| infer.module_type(ty))?;
                }
                self.export(name, Meaning::ModuleType(ty.clone(), self.scope.here()));
                Ok(())
            }
        }
    }

    fn generic_vars(&mut self, count: usize) -> Rc<[Type]> {
        self.types.level += 1;
        let vars: Vec<_> = (0..count).map(|_| self.types.fresh()).collect();
        self.types.level -= 1;
        self.types.generalise(vars).into()
    }

    /// A declaration that as yet has only a name and parameters.
    fn blank(&mut self, name: &str, arity: usize) -> Decl<'s> {
        let hidden = self.site.abstracts.len();
        // Messages leave out the module of the file, as OCaml's do within it.
        let modules = self.site.path.split_once('.').map_or("", |(_, inner)| inner);
        let (name, params) = (format!("{modules}{name}").into(), self.generic_vars(hidden + arity));
        Decl {
            name,
            variance: vec![Variance::default(); params.len()].into(),
            params,
            hidden,
            ..Decl::default()
        }
    }

    /// Runs `read` where the parameters of `id` are in scope, under the `written` names.
    pub(super) fn inside<T>(
        &mut self,
        id: DeclId,
        written: &[TypeParam<'s>],
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let Decl { params, hidden, .. } = self.types.decl(id).clone();
        let bound = written.iter().map(|param| param.name).zip(params[hidden..].iter().copied()).collect();
        let outer = mem::replace(&mut self.site.abstracts, params[..hidden].to_vec());
        let result = self.inner(|infer| infer.with_named(NamedVars { bound, level: None }, read));
        self.site.abstracts = outer;
        result
    }

    /// A type that a declaration mentions.
    pub(super) fn part(&mut self, ty: &TypeExpr<'s>) -> Result<Type> {
        if let TypeExpr::Alias(_, name, span) = ty
            && self.site.named.bound.iter().any(|entry| entry.0 == *name)
        {
            return Err(Error::outside_subset(*span, "type constraints"));
        }
        let ty = self.type_expr(ty)?;
        self.types.level -= 1;
        self.types.generalise([ty]);
        self.types.level += 1;
        Ok(ty)
    }

    pub(super) fn type_decls(&mut self, decls: &[TypeDecl<'s>], recursive: bool) -> Result<()> {
        distinct("type", decls.iter().map(|decl| (decl.name, decl.span)))?;
        let mut group = Vec::new();
        for written in decls {
            let named = written.params.iter().filter(|param| param.name != "_");
            distinct("type parameter", named.map(|param| (param.name, written.span)))?;
            let mut decl =
                Decl { private: written.private, ..self.blank(written.name, written.params.len()) };
            if written.manifest.is_none() && matches!(written.body, TypeBody::Abstract | TypeBody::Extensible)
            {
                let hidden = std::iter::repeat_n("", decl.hidden);
                decl.variance =
                    hidden.chain(written.params.iter().map(|param| param.sign)).map(variance).collect();
            }
            group.push(self.new_decl(decl));
        }
        let ids = group.clone();
        let bind_all = |infer: &mut Self| {
            for (written, &id) in decls.iter().zip(&ids) {
                infer.export(written.name, Meaning::Type(id));
            }
        };
        if recursive {
            bind_all(self);
        }
        self.manifests(decls, &ids)?;
        for (written, &id) in decls.iter().zip(&ids) {
            let kind = self.inside(id, &written.params, |infer| infer.kind(id, &written.body, &mut group))?;
            self.types.decl_mut(id).kind = kind;
        }
        if !recursive {
            bind_all(self);
        }
        self.types.analyse(&group);
        for (written, &id) in decls.iter().zip(&ids) {
            if written.manifest.is_some() && !matches!(written.body, TypeBody::Abstract) {
                self.check_reexport(id, written.span)?;
            }
            self.export_members(id);
        }
        Ok(())
    }

    /// A polymorphic variant that includes another of its group has to wait for it.
    fn manifests(&mut self, decls: &[TypeDecl<'s>], ids: &[DeclId]) -> Result<()> {
        let mut waiting: Vec<_> = decls.iter().zip(ids.iter().copied()).collect();
        let group: FxHashSet<_> = ids.iter().copied().collect();
        while !waiting.is_empty() {
            let (count, mut fault) = (waiting.len(), None);
            for (written, id) in mem::take(&mut waiting) {
                let Some(manifest) = &written.manifest else { continue };
                match self.inside(id, &written.params, |infer| infer.part(manifest)) {
                    Ok(ty) if self.leads_to(ty, id, &group) => {
                        let message = format!("the type abbreviation `{}` is cyclic", written.name);
                        return Err(Error::new(written.span, message));
                    }
                    Ok(ty) if written.private && matches!(written.body, TypeBody::Abstract) => {
                        self.types.decl_mut(id).representation = Some(ty);
                    }
                    Ok(ty) => self.types.decl_mut(id).manifest = Some(ty),
                    Err(error) => {
                        fault = fault.or(Some(error));
                        waiting.push((written, id));
                    }
                }
            }
            if let Some(error) = fault.filter(|_| waiting.len() == count) {
                return Err(error);
            }
        }
        Ok(())
    }

    /// Whether `ty` unfolds to something that holds `target` other than under a tag.
    fn leads_to(&self, ty: Type, target: DeclId, group: &FxHashSet<DeclId>) -> bool {
        let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            match self.types.node(ty) {
                _ if !seen.insert(self.types.resolve(ty)) => {}
                Node::Variants(_) => {}
                Node::Named(id, _) if *id == target => return true,
                Node::Named(id, _) if self.types.abbreviates_variants(*id) => {}
                node => {
                    if let Node::Named(id, _) = node
                        && group.contains(id)
                    {
                        pending.extend(self.types.decl(*id).manifest.or(self.types.decl(*id).representation));
                    }
                    pending.extend(node.children());
                }
            }
        }
        false
    }

    pub(super) fn export_members(&mut self, decl: DeclId) {
        for (index, constructor) in self.types.constructors(decl).iter().enumerate() {
            self.export(
                constructor.name,
                Meaning::Constructor(scope::Constructor { decl, index, extension: None }),
            );
        }
        for field in self.types.fields(decl).iter() {
            self.export(field.name, Meaning::Field(decl));
        }
    }

    fn kind(&mut self, id: DeclId, body: &TypeBody<'s>, group: &mut Vec<DeclId>) -> Result<Kind<'s>> {
        Ok(match body {
            TypeBody::Abstract => Kind::Abstract,
            TypeBody::Extensible => Kind::Extensible,
            TypeBody::Record(fields) => self.record_kind(id, fields, group)?,
            TypeBody::Variant(all) => {
                distinct("constructor", all.iter().map(|one| (one.name, one.span)))?;
                Kind::Variant(all.iter().map(|one| self.constructor(id, one, group)).collect::<Result<_>>()?)
            }
        })
    }

    /// Declares a part of `owner`, and gives its type there.
    fn auxiliary(&mut self, owner: DeclId, name: &str, kind: Kind<'s>, group: &mut Vec<DeclId>) -> Type {
        let Decl { name: prefix, params, hidden, private, .. } = self.types.decl(owner).clone();
        let (name, variance) =
            (format!("{prefix}.{name}").into(), vec![Variance::default(); params.len()].into());
        let decl = Decl {
            name,
            params: params.clone(),
            hidden,
            variance,
            private,
            kind,
            auxiliary: true,
            ..Decl::default()
        };
        let id = self.new_decl(decl);
        group.push(id);
        self.types.named(id, params.iter().copied())
    }

    fn constructor(
        &mut self,
        id: DeclId,
        one: &ConstructorDecl<'s>,
        group: &mut Vec<DeclId>,
    ) -> Result<Constructor<'s>> {
        let args = match &one.args {
            ConstructorArgs::Positional(args) => {
                args.iter().map(|arg| self.part(arg)).collect::<Result<_>>()?
            }
            ConstructorArgs::Record(fields) => {
                let kind = self.record_kind(id, fields, group)?;
                Rc::from([self.auxiliary(id, one.name, kind, group)])
            }
            ConstructorArgs::Rebind(path) => {
                return Err(Error::new(path.span, "only an extension can be rebound"));
            }
        };
        Ok(Constructor { name: one.name, args })
    }

    fn record_kind(
        &mut self,
        id: DeclId,
        fields: &[FieldDecl<'s>],
        group: &mut Vec<DeclId>,
    ) -> Result<Kind<'s>> {
        distinct("field", fields.iter().map(|field| (field.name, field.span)))?;
        let field = |field: &FieldDecl<'s>| {
            let vars = self.generic_vars(field.vars.len());
            let mut ty = self.with_quantified(&field.vars, &vars, |infer| infer.part(&field.ty))?;
            if !vars.is_empty() {
                ty = self.auxiliary(id, field.name, Kind::Scheme { vars, body: ty }, group);
            }
            Ok(Field { name: field.name, mutable: field.mutable, ty })
        };
        fields.iter().map(field).collect::<Result<_>>().map(Kind::Record)
    }

    /// An extension is a variant type of one constructor, that says which type it extends.
    fn extension(
        &mut self,
        extended: Option<&Path<'s>>,
        params: &[TypeParam<'s>],
        written: &ConstructorDecl<'s>,
        role: Role,
    ) -> Result<()> {
        let span = written.span;
        let target = extended.map_or(Ok(DeclId::EXN), |path| self.lookup_decl(path))?;
        let (instance, _) = self.fresh_instance(target);
        let head = self.types.head_decl(instance);
        if !head.is_some_and(|id| matches!(self.types.decl(id).kind, Kind::Extensible)) {
            return Err(Error::new(
                span,
                format!("the type `{}` is not extensible", self.types.decl(target).name),
            ));
        }
        if self.types.decl(target).arity() != params.len() {
            return Err(Error::new(span, "this extension and its type differ in their parameters"));
        }
        if let ConstructorArgs::Rebind(path) = &written.args {
            let original = self.lookup_constructor(path, head)?;
            if self.types.decl(original.decl).extends.and_then(|ty| self.types.head_decl(ty)) != head {
                return Err(Error::new(path.span, format!("`{path}` does not extend the same type")));
            }
            self.export(written.name, Meaning::Constructor(original));
            return Ok(());
        }
        let blank = self.blank(written.name, params.len());
        let (visible, decl) = (blank.params[blank.hidden..].to_vec(), self.new_decl(blank));
        let mut group = vec![decl];
        let (constructor, extends) = self.inside(decl, params, |infer| {
            Ok((infer.constructor(decl, written, &mut group)?, infer.named(target, visible)))
        })?;
        let declared = self.types.decl_mut(decl);
        (declared.kind, declared.extends) = (Kind::Variant(Rc::new([constructor])), Some(extends));
        self.types.analyse(&group);
        let id = ExtensionId(self.extensions.len() as u32);
        let path = if self.site.in_expression { "" } else { &self.site.written_path };
        self.extensions.push(format!("{path}{}", written.name).into());
        let stamp = (self.site.in_expression && role == Role::Definition).then(|| {
            let ty = self.types.named(DeclId::INT32, []);
            self.define_hidden(written.name, Expr { kind: tree::Kind::Stamp, ty, span })
        });
        let constructor = scope::Constructor { decl, index: 0, extension: Some((id, stamp)) };
        self.export(written.name, Meaning::Constructor(constructor));
        Ok(())
    }
}

fn variance(sign: &str) -> Variance {
    match sign {
        "+" => Variance::POSITIVE,
        "-" => Variance::NEGATIVE,
        _ => Variance::INVARIANT,
    }
}

pub(super) fn distinct<'s>(kind: &str, names: impl Iterator<Item = (&'s str, Span)>) -> Result<()> {
    let mut seen = FxHashSet::default();
    for (name, span) in names {
        if !seen.insert(name) {
            return Err(Error::new(span, format!("the {kind} `{name}` is declared twice")));
        }
    }
    Ok(())
}
