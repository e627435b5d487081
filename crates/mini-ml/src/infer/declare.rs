//! Type declarations, annotations and `external`s.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Infer;
use super::scope::{Definition, Member, Value};
use super::types::{Body, Constructor, Decl, DeclId, Field, Head, Type};
use crate::error::{Error, Result, Span};
use crate::primitive::Primitive;
use crate::syntax::ast::{self, ConstructorArgs, TypeBody, TypeExpr};

/// The type variables that may be mentioned: a declaration's parameters, or in an annotation any at all.
type Params<'a, 's> = Option<&'a FxHashMap<&'s str, Type>>;

/// `'a` belongs to its whole top-level phrase, so only that phrase's `let` may generalise it.
const PHRASE_LEVEL: u32 = 1;

fn require_distinct<'s>(kind: &str, names: impl Iterator<Item = (&'s str, Span)>) -> Result<()> {
    let mut seen = FxHashSet::default();
    match names.into_iter().find(|(name, _)| !seen.insert(*name)) {
        Some((name, span)) => Err(Error::new(span, format!("the {kind} `{name}` is declared twice"))),
        None => Ok(()),
    }
}

fn mentioned_names<'s>(ty: &TypeExpr<'s>, names: &mut Vec<&'s str>) {
    match ty {
        TypeExpr::Any(_) | TypeExpr::Var(..) => {}
        TypeExpr::Named(path, args) => {
            names.extend(path.module.is_none().then_some(path.name));
            args.iter().for_each(|arg| mentioned_names(arg, names));
        }
        TypeExpr::Tuple(items) => items.iter().for_each(|item| mentioned_names(item, names)),
        TypeExpr::Arrow(from, to) => [from, to].into_iter().for_each(|side| mentioned_names(side, names)),
    }
}

/// Orders a group of declarations so that each abbreviation is defined before it has to be expanded.
fn expansion_order(decls: &[ast::TypeDecl<'_>]) -> Result<Vec<usize>> {
    let is_alias = |&index: &usize| matches!(decls[index].body, TypeBody::Alias(_));
    let aliases: FxHashMap<_, _> = (0..decls.len()).filter(is_alias).map(|i| (decls[i].name, i)).collect();
    let mut waits_for = vec![0; decls.len()];
    let mut users = vec![Vec::new(); decls.len()];
    for (index, decl) in decls.iter().enumerate() {
        let TypeBody::Alias(ty) = &decl.body else { continue };
        let mut names = Vec::new();
        mentioned_names(ty, &mut names);
        for &used in names.iter().filter_map(|name| aliases.get(name)) {
            waits_for[index] += 1;
            users[used].push(index);
        }
    }
    let mut ready: Vec<_> = (0..decls.len()).filter(|i| is_alias(i) && waits_for[*i] == 0).collect();
    let mut order = Vec::new();
    while let Some(index) = ready.pop() {
        order.push(index);
        for &user in &users[index] {
            waits_for[user] -= 1;
            ready.extend((waits_for[user] == 0).then_some(user));
        }
    }
    if let Some((decl, _)) = decls.iter().zip(waits_for).find(|(_, count)| *count > 0) {
        return Err(Error::new(decl.span, format!("the type abbreviation `{}` is cyclic", decl.name)));
    }
    order.extend((0..decls.len()).filter(|i| !is_alias(i)));
    Ok(order)
}

impl<'s> Infer<'s> {
    pub(super) fn annotation(&mut self, ty: &TypeExpr<'s>) -> Result<Type> {
        self.type_expr(ty, None)
    }

    fn type_exprs(&mut self, types: &[TypeExpr<'s>], params: Params<'_, 's>) -> Result<Vec<Type>> {
        types.iter().map(|ty| self.type_expr(ty, params)).collect()
    }

    fn type_expr(&mut self, ty: &TypeExpr<'s>, params: Params<'_, 's>) -> Result<Type> {
        Ok(match (ty, params) {
            (TypeExpr::Any(_), None) => self.types.fresh(),
            (TypeExpr::Any(span), Some(_)) => {
                return Err(Error::new(*span, "`_` cannot stand in a declaration"));
            }
            (TypeExpr::Var(name, _), None) => {
                *self.named_type_vars.entry(name).or_insert_with(|| self.types.fresh_at(PHRASE_LEVEL))
            }
            (TypeExpr::Var(name, span), Some(params)) => *params
                .get(name)
                .ok_or_else(|| Error::new(*span, format!("unbound type variable `'{name}`")))?,
            (TypeExpr::Tuple(items), _) => {
                let items = self.type_exprs(items, params)?;
                self.types.tuple(&items)
            }
            (TypeExpr::Arrow(from, to), _) => {
                let (from, to) = (self.type_expr(from, params)?, self.type_expr(to, params)?);
                self.types.arrow(from, to)
            }
            (TypeExpr::Named(path, args), _) => {
                let id = self.lookup_type(path)?;
                let args = self.type_exprs(args, params)?;
                let (wanted, given) = (self.types.decl(id).params.len(), args.len());
                if wanted != given {
                    let message =
                        format!("the type `{path}` takes {wanted} argument(s), but has {given} here");
                    return Err(Error::new(path.span, message));
                }
                self.check_limits(path.span)?;
                match self.types.decl(id).body {
                    Body::Alias(body) => self.types.member(id, &args, body),
                    _ => self.types.named(id, &args),
                }
            }
        })
    }

    fn new_decl(&mut self, name: &'s str, params: Vec<Type>, body: Body<'s>) -> DeclId {
        self.types.decls.push(Decl { name, covariant: vec![true; params.len()], params, body });
        DeclId(self.types.decls.len() as u32 - 1)
    }

    pub(super) fn declare_types(&mut self, decls: &[ast::TypeDecl<'s>]) -> Result<()> {
        require_distinct("type", decls.iter().map(|decl| (decl.name, decl.span)))?;
        let mut ids = Vec::new();
        for decl in decls {
            let params = decl.params.iter().map(|_| self.types.fresh()).collect();
            ids.push(self.new_decl(decl.name, params, Body::Abstract));
            self.scope.types.bind(decl.name, ids[ids.len() - 1]);
        }
        for index in expansion_order(decls)? {
            self.types.decl_mut(ids[index]).body = self.type_body(&decls[index], ids[index])?;
        }
        // Inline records have added declarations of their own.
        let all = ids[0].0..self.types.decls.len() as u32;
        while all.clone().rev().filter(|&id| self.restrict_variance(DeclId(id))).count() > 0 {}
        ids.into_iter().for_each(|id| self.bind_members(id));
        Ok(())
    }

    pub(super) fn bind_members(&mut self, id: DeclId) {
        for (index, constructor) in self.types.constructors(id).iter().enumerate() {
            self.scope.constructors.bind(constructor.name, Member(id, index));
        }
        for (index, field) in self.types.fields(id).iter().enumerate() {
            self.scope.fields.bind(field.name, Member(id, index));
        }
    }

    fn type_body(&mut self, decl: &ast::TypeDecl<'s>, id: DeclId) -> Result<Body<'s>> {
        let vars = self.types.decl(id).params.clone();
        let params: FxHashMap<_, _> = decl.params.iter().copied().zip(vars.iter().copied()).collect();
        let params = Some(&params);
        Ok(match &decl.body {
            TypeBody::Abstract => Body::Abstract,
            TypeBody::Alias(ty) => Body::Alias(self.type_expr(ty, params)?),
            TypeBody::Record(fields) => self.record_body(fields, params)?,
            TypeBody::Variant(declared) => {
                require_distinct("constructor", declared.iter().map(|each| (each.name, each.span)))?;
                let mut constructors = Vec::new();
                for &ast::ConstructorDecl { name, ref args, .. } in declared {
                    let args = match args {
                        ConstructorArgs::Positional(args) => self.type_exprs(args, params)?,
                        ConstructorArgs::Record(fields) => {
                            let body = self.record_body(fields, params)?;
                            let record = self.new_decl(name, vars.clone(), body);
                            vec![self.types.named(record, &vars)]
                        }
                    };
                    let payload = if let [only] = args[..] { only } else { self.types.tuple(&args) };
                    constructors.push(Constructor { name, arity: args.len(), payload });
                }
                Body::Variant(constructors)
            }
        })
    }

    fn record_body(&mut self, fields: &[ast::FieldDecl<'s>], params: Params<'_, 's>) -> Result<Body<'s>> {
        require_distinct("field", fields.iter().map(|field| (field.name, field.span)))?;
        let fields = fields.iter().map(|&ast::FieldDecl { name, mutable, ref ty, .. }| {
            Ok(Field { name, mutable, ty: self.type_expr(ty, params)? })
        });
        fields.collect::<Result<_>>().map(Body::Record)
    }

    /// Finds parameters that are not covariant after all, and says whether there were any.
    fn restrict_variance(&mut self, id: DeclId) -> bool {
        if self.types.decl(id).params.is_empty() {
            return false;
        }
        let mut parts: Vec<_> = self.types.constructors(id).iter().map(|each| each.payload).collect();
        let fields: Vec<_> = self.types.fields(id).iter().map(|field| (field.mutable, field.ty)).collect();
        for (mutable, ty) in fields {
            parts.push(if mutable { self.types.named(DeclId::ARRAY, &[ty]) } else { ty });
        }
        let whole = self.types.tuple(&parts);
        let consumed = self.types.consumed_parts(whole);
        let mut vars = FxHashSet::default();
        self.types.for_each_var(consumed, |var, _| _ = vars.insert(var));
        let decl = self.types.decl_mut(id);
        let covariant: Vec<_> = decl.params.iter().map(|param| !vars.contains(param)).collect();
        std::mem::replace(&mut decl.covariant, covariant) != decl.covariant
    }

    pub(super) fn declare_external(
        &mut self,
        name: &'s str,
        ty: &TypeExpr<'s>,
        primitive: &[u8],
    ) -> Result<()> {
        let primitive = Primitive::named(primitive)
            .ok_or_else(|| Error::new(Span::LIBRARY, format!("`{name}` is not a primitive")))?;
        let ty = self.annotation(ty)?;
        let result =
            |&ty: &Type| self.types.view(ty).filter(|view| view.0 == Head::Arrow).map(|view| view.1[1]);
        let arity = std::iter::successors(Some(ty), result).count() - 1;
        let quantified = Some(self.generalise(ty));
        self.scope
            .values
            .bind(name, Value { definition: Definition::Primitive(primitive, arity), quantified, ty });
        Ok(())
    }
}
