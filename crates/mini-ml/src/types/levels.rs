//! Generalising a type, and copying its quantified parts.

use std::rc::Rc;

use super::{DeclId, GENERIC, Node, Row, Tag, Type, Types, Variance};

/// What a copy puts for each quantified variable that it is given nothing for.
#[derive(Clone, Copy, PartialEq)]
enum Fill {
    Flexible,
    Rigid,
    /// The variable itself: the copy is as general as the original.
    Same,
}

impl<'s> Types<'s> {
    /// Quantifies the variables of `types` that are younger than the current level, and gives them.
    pub fn generalise(&mut self, types: impl IntoIterator<Item = Type>) -> Vec<Type> {
        let mut vars = Vec::new();
        for ty in types {
            self.quantify(ty, &mut vars);
        }
        vars
    }

    fn quantify(&mut self, ty: Type, vars: &mut Vec<Type>) {
        let ty = self.find(ty);
        if self.slot(ty).level <= self.level || self.is_generic(ty) {
            return;
        }
        self.slot_mut(ty).level = GENERIC;
        let node = self.node(ty).clone();
        for child in node.children() {
            self.deeper(|types| types.quantify(child, vars));
        }
        match node {
            Node::Var => vars.push(ty),
            Node::Rigid(_) => {
                self.release(ty);
                vars.push(ty);
            }
            Node::Variants(row) if row.rigid => {
                self.slot_mut(ty).node = Node::Variants(Rc::new(Row { rigid: false, ..(*row).clone() }));
            }
            _ if node.is_unknown() => {}
            _ => self.slot_mut(ty).level = self.level_for(&node),
        }
    }

    pub fn is_generic(&self, ty: Type) -> bool {
        self.slot(self.resolve(ty)).level == GENERIC
    }

    /// Whether `var` can be generalised at the current level.
    pub fn is_young(&self, var: Type) -> bool {
        self.slot(self.resolve(var)).level > self.level
    }

    /// Every node of `ty`, once.
    fn nodes(&mut self, ty: Type) -> Vec<Type> {
        self.start_walk();
        let (mut found, mut pending) = (Vec::new(), vec![ty]);
        while let Some(ty) = pending.pop() {
            let ty = self.find(ty);
            if self.visit(ty) {
                found.push(ty);
                pending.extend(self.node(ty).children());
            }
        }
        found
    }

    pub fn mentions(&mut self, ty: Type, var: Type) -> bool {
        self.nodes(ty).contains(&var)
    }

    /// Quantifies `vars` in `ty`, and none of its other variables.
    pub fn quantify_only(&mut self, ty: Type, vars: &[Type]) {
        for node in self.nodes(ty) {
            if matches!(self.node(node), Node::Var) && !vars.contains(&node) {
                self.lower(node);
            }
        }
        self.generalise(vars.iter().copied().chain([ty]));
    }

    /// Makes an ordinary variable of a rigid one.
    pub fn release(&mut self, rigid: Type) {
        self.slot_mut(rigid).node = Node::Var;
    }

    /// Makes a rigid variable another name for `ty`.
    pub fn redirect(&mut self, rigid: Type, ty: Type) {
        self.slot_mut(rigid).node = Node::Link(ty);
    }

    /// Keeps from generalisation the variables that a computed value of type `ty` could store or be given.
    pub fn weaken(&mut self, ty: Type) {
        let (mut pending, mut seen) = (vec![ty], rustc_hash::FxHashSet::default());
        while let Some(ty) = pending.pop() {
            let ty = self.find(ty);
            if self.slot(ty).level <= self.level || !seen.insert(ty) {
                continue;
            }
            match self.node(ty).clone() {
                Node::Arrow(_, param, result) => {
                    self.lower(param);
                    pending.push(result);
                }
                Node::Named(id, args) => {
                    let decl = self.decl(id).clone();
                    for (&arg, variance) in args.iter().zip(&*decl.variance) {
                        if variance.intersects(Variance::NEGATIVE | Variance::TAGGED) {
                            self.lower(arg);
                        }
                    }
                    pending.extend(args.iter());
                    pending
                        .extend(decl.representation.map(|body| self.substitute(&decl.params, &args, body)));
                }
                node @ Node::Variants(_) => {
                    for payload in node.children() {
                        self.lower(payload);
                    }
                }
                node => pending.extend(node.children()),
            }
        }
    }

    /// Moves `ty` out to the current level.
    pub fn lower(&mut self, ty: Type) {
        // A rigid variable that stays young is found out when it fails to be generalised.
        let _ = self.lower_to(ty, self.level);
    }

    /// Fails with a rigid variable that would leave its scope.
    pub(super) fn lower_to(&mut self, ty: Type, level: u32) -> Result<(), &'s str> {
        let (mut pending, mut result) = (vec![ty], Ok(()));
        while let Some(ty) = pending.pop() {
            let ty = self.find(ty);
            if self.slot(ty).level > level {
                self.slot_mut(ty).level = level;
                if let Node::Rigid(name) = self.node(ty) {
                    result = Err(*name);
                }
                pending.extend(self.node(ty).children());
            }
        }
        result
    }

    /// Replaces each of `types` by a copy, all with the same new variables.
    pub fn instantiate<'t>(&mut self, types: impl IntoIterator<Item = &'t mut Type>) {
        self.start_walk();
        for ty in types {
            *ty = self.copy(*ty, Fill::Flexible, &|id| id);
        }
    }

    /// A copy whose variables cannot be unified with other types.
    pub fn instantiate_rigidly(&mut self, ty: Type) -> Type {
        self.start_walk();
        self.copy(ty, Fill::Rigid, &|id| id)
    }

    /// `body` with `args` for the quantified `params`.
    pub fn substitute(&mut self, params: &[Type], args: &[Type], body: Type) -> Type {
        self.start_walk();
        for (&param, &arg) in params.iter().zip(args) {
            self.visit(param);
            self.slot_mut(param).image = arg;
        }
        self.copy(body, Fill::Flexible, &|id| id)
    }

    /// `ty` with other declarations for some of those that it names.
    pub fn rename(&mut self, ty: Type, renaming: &dyn Fn(DeclId) -> DeclId) -> Type {
        self.start_walk();
        self.copy(ty, Fill::Same, renaming)
    }

    fn copy(&mut self, ty: Type, fill: Fill, renaming: &dyn Fn(DeclId) -> DeclId) -> Type {
        let ty = self.find(ty);
        let is_kept = match fill {
            Fill::Same => matches!(self.node(ty), Node::Var | Node::Rigid(_)),
            _ => !self.is_generic(ty),
        };
        if is_kept {
            return ty;
        }
        if !self.visit(ty) {
            return self.slot(ty).image;
        }
        let image = self.fresh();
        self.slot_mut(ty).image = image;
        if fill == Fill::Same {
            self.slot_mut(image).level = self.slot(ty).level;
        }
        let original = self.node(ty).clone();
        let mut part = |ty| self.deeper(|types| Some(types.copy(ty, fill, renaming))).unwrap_or(image);
        let node = match original {
            Node::Var if fill == Fill::Rigid => Node::Rigid(""),
            Node::Var | Node::Rigid(_) | Node::Link(_) => Node::Var,
            Node::Arrow(label, param, result) => Node::Arrow(label, part(param), part(result)),
            Node::Tuple(items) => Node::Tuple(items.iter().map(|&item| part(item)).collect()),
            Node::Named(id, args) => Node::Named(renaming(id), args.iter().map(|&arg| part(arg)).collect()),
            Node::Variants(row) => {
                let tags = row.tags.iter().map(|tag| Tag { payload: tag.payload.map(&mut part), ..*tag });
                Node::Variants(Rc::new(Row {
                    tags: tags.collect(),
                    closed: row.closed,
                    rigid: fill == Fill::Rigid,
                }))
            }
        };
        if fill != Fill::Same {
            self.slot_mut(image).level = self.level_for(&node);
        }
        self.slot_mut(image).node = node;
        image
    }
}
