//! Declared types, and the unfolding of abbreviations.

use std::ops::BitOr;
use std::rc::Rc;

use super::{Node, Type, Types};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DeclId(pub u32);

/// In the order of `predefined.ml`.
impl DeclId {
    pub const INT: DeclId = DeclId(0);
    pub const CHAR: DeclId = DeclId(1);
    pub const STRING: DeclId = DeclId(2);
    pub const BYTES: DeclId = DeclId(3);
    pub const FLOAT: DeclId = DeclId(4);
    pub const INT32: DeclId = DeclId(5);
    pub const INT64: DeclId = DeclId(6);
    pub const NATIVEINT: DeclId = DeclId(7);
    pub const ARRAY: DeclId = DeclId(8);
    pub const UNIT: DeclId = DeclId(9);
    pub const BOOL: DeclId = DeclId(10);
    pub const LIST: DeclId = DeclId(11);
    pub const OPTION: DeclId = DeclId(12);
    pub const EXN: DeclId = DeclId(13);
}

#[derive(Clone, Default)]
pub struct Decl<'s> {
    pub name: Rc<str>,
    /// The first `hidden` stand for the locally abstract types around the declaration.
    pub params: Rc<[Type]>,
    pub hidden: usize,
    pub variance: Rc<[Variance]>,
    /// What the type is known to equal.
    pub manifest: Option<Type>,
    /// What it equals behind a signature or `private`, which only specialising may see.
    pub representation: Option<Type>,
    pub private: bool,
    pub kind: Kind<'s>,
    /// The type that the one constructor of this declaration extends.
    pub extends: Option<Type>,
    /// An inline record or a polymorphic field, which is part of another declaration.
    pub auxiliary: bool,
    pub recursion: Recursion,
}

/// How the types of one `type .. and ..` use each other.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Recursion {
    /// Always at their own parameters.
    #[default]
    Regular,
    Irregular,
    /// At ever larger arguments, as in `'a t = Z | S of ('a * 'a) t`.
    Nested,
}

#[derive(Clone, Default)]
pub enum Kind<'s> {
    #[default]
    Abstract,
    Extensible,
    Variant(Rc<[Constructor<'s>]>),
    Record(Rc<[Field<'s>]>),
    /// The type of a polymorphic field.
    Scheme {
        vars: Rc<[Type]>,
        body: Type,
    },
}

#[derive(Clone)]
pub struct Constructor<'s> {
    pub name: &'s str,
    pub args: Rc<[Type]>,
}

#[derive(Clone, Copy)]
pub struct Field<'s> {
    pub name: &'s str,
    pub mutable: bool,
    pub ty: Type,
}

/// The ways in which a parameter occurs.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Variance(u8);

impl Variance {
    pub const POSITIVE: Variance = Variance(1);
    pub const NEGATIVE: Variance = Variance(2);
    pub const INVARIANT: Variance = Variance(3);
    /// Under a tag of a polymorphic variant.
    pub const TAGGED: Variance = Variance(4);

    pub fn intersects(self, other: Variance) -> bool {
        self.0 & other.0 != 0
    }

    /// The variance of a place that is `inner` within a place that is `self`.
    pub fn then(self, inner: Variance) -> Variance {
        let flipped = Variance((self.0 & 1) << 1 | (self.0 & 2) >> 1 | self.0 & 4);
        let when = |sign, variance| if inner.intersects(sign) { variance } else { Variance(0) };
        when(Self::POSITIVE, self) | when(Self::NEGATIVE, flipped) | when(Self::TAGGED, Self::TAGGED)
    }
}

impl BitOr for Variance {
    type Output = Variance;

    fn bitor(self, other: Variance) -> Variance {
        Variance(self.0 | other.0)
    }
}

impl Decl<'_> {
    pub fn arity(&self) -> usize {
        self.params.len() - self.hidden
    }

    /// The types that the declaration mentions, each with the variance of its place.
    pub fn parts(&self) -> Vec<(Type, Variance)> {
        let positive = |ty: &Type| (*ty, Variance::POSITIVE);
        let mut parts: Vec<_> = self.manifest.iter().chain(&self.representation).map(positive).collect();
        match &self.kind {
            Kind::Abstract | Kind::Extensible => {}
            Kind::Variant(all) => parts.extend(all.iter().flat_map(|one| one.args.iter()).map(positive)),
            Kind::Record(fields) => parts.extend(
                fields
                    .iter()
                    .map(|f| (f.ty, if f.mutable { Variance::INVARIANT } else { Variance::POSITIVE })),
            ),
            Kind::Scheme { body, .. } => parts.push(positive(body)),
        }
        parts
    }
}

impl<'s> Types<'s> {
    pub fn decl(&self, id: DeclId) -> &Decl<'s> {
        &self.decls[id.0 as usize]
    }

    pub fn decl_mut(&mut self, id: DeclId) -> &mut Decl<'s> {
        &mut self.decls[id.0 as usize]
    }

    pub fn constructors(&self, id: DeclId) -> Rc<[Constructor<'s>]> {
        if let Kind::Variant(all) = &self.decl(id).kind { all.clone() } else { Rc::default() }
    }

    pub fn fields(&self, id: DeclId) -> Rc<[Field<'s>]> {
        if let Kind::Record(all) = &self.decl(id).kind { all.clone() } else { Rc::default() }
    }

    /// A `part` of the declaration `id`, at `args`.
    pub fn part_at(&mut self, id: DeclId, args: &[Type], part: Type) -> Type {
        let params = self.decl(id).params.clone();
        self.substitute(&params, args, part)
    }

    /// Unfolds `ty` once, if it is an abbreviation.
    pub fn unfold(&mut self, ty: Type) -> Option<Type> {
        let Node::Named(id, args) = self.node(ty) else { return None };
        let (id, manifest, args) = (*id, self.decl(*id).manifest?, args.clone());
        if !matches!(self.node(manifest), Node::Variants(_)) || args.is_empty() {
            return Some(self.part_at(id, &args, manifest));
        }
        let key = (manifest, args.iter().map(|&arg| self.resolve(arg)).collect());
        let known = self.unfoldings.get(&key).copied();
        let unfolded = known.unwrap_or_else(|| self.part_at(id, &args, manifest));
        self.unfoldings.insert(key, unfolded);
        Some(unfolded)
    }

    /// `ty`, with no abbreviation at its head.
    pub fn expand(&mut self, mut ty: Type) -> Type {
        while let Some(unfolded) = self.unfold(ty) {
            ty = unfolded;
        }
        self.find(ty)
    }

    pub fn head(&mut self, ty: Type) -> Node<'s> {
        let ty = self.expand(ty);
        self.node(ty).clone()
    }

    pub fn head_decl(&mut self, ty: Type) -> Option<DeclId> {
        if let Node::Named(id, _) = self.head(ty) { Some(id) } else { None }
    }

    /// As [`Self::head`], but it also sees through signatures.
    pub fn represented(&mut self, mut ty: Type) -> Node<'s> {
        loop {
            match self.head(ty) {
                Node::Named(id, args) => match self.decl(id).representation {
                    Some(body) => ty = self.part_at(id, &args, body),
                    None => return Node::Named(id, args),
                },
                node => return node,
            }
        }
    }

    /// Whether values of `ty` are records or variants, other than booleans.
    pub fn is_data(&mut self, ty: Type) -> bool {
        let Node::Named(id, _) = self.represented(ty) else { return false };
        matches!(self.decl(id).kind, Kind::Variant(_) | Kind::Record(_)) && id != DeclId::BOOL
    }

    /// Finds the variances and the kind of recursion of declarations that were made together.
    pub fn analyse(&mut self, group: &[DeclId]) {
        let mut uses = Vec::new();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            uses.clear();
            for &id in group {
                let (decl, mut seen) = (self.decl(id).clone(), rustc_hash::FxHashSet::default());
                let (mut variance, mut pending) = (decl.variance.to_vec(), decl.parts());
                while let Some((ty, place)) = pending.pop() {
                    let ty = self.resolve(ty);
                    if !seen.insert((ty, place.0)) {
                        continue;
                    }
                    if let Some(index) = decl.params.iter().position(|&param| param == ty) {
                        variance[index] = variance[index] | place;
                    }
                    let node = self.node(ty);
                    if let Node::Named(used, args) = node {
                        uses.push((id, *used, args.clone()));
                    }
                    pending.extend(node.children().into_iter().enumerate().map(|(index, child)| {
                        let inner = match node {
                            Node::Arrow(..) if index == 0 => Variance::NEGATIVE,
                            Node::Named(used, _) => self.decl(*used).variance[index],
                            Node::Variants(_) => Variance::POSITIVE | Variance::TAGGED,
                            _ => Variance::POSITIVE,
                        };
                        (child, place.then(inner))
                    }));
                }
                changed |= *variance != *decl.variance;
                self.decl_mut(id).variance = variance.into();
            }
        }
        let members: rustc_hash::FxHashSet<_> = group.iter().collect();
        uses.retain(|(_, used, _)| members.contains(used));
        let mut recursion = Recursion::Regular;
        for (user, used, args) in &uses {
            if !args.iter().map(|&arg| self.resolve(arg)).eq(self.decl(*user).params.iter().copied()) {
                let params = self.decl(*user).params.clone();
                let grows = args.iter().any(|&arg| {
                    !matches!(self.node(arg), Node::Var)
                        && self.variables(arg).iter().any(|var| params.contains(var))
                });
                let is_nested = grows && reaches(&uses, *used, *user);
                recursion = recursion.max(if is_nested { Recursion::Nested } else { Recursion::Irregular });
            }
        }
        for &id in group {
            self.decl_mut(id).recursion = recursion;
        }
    }
}

fn reaches(uses: &[(DeclId, DeclId, Rc<[Type]>)], from: DeclId, to: DeclId) -> bool {
    let mut found = vec![from];
    let mut next = 0;
    while let Some(&id) = found.get(next) {
        for (user, used, _) in uses {
            if *user == id && !found.contains(used) {
                found.push(*used);
            }
        }
        next += 1;
    }
    found.contains(&to)
}
