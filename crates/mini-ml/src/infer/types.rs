//! Types as a union-find graph, and the declarations that they refer to.

use smallvec::SmallVec;

use crate::limits::MAX_NESTING;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DeclId(pub u32);

impl DeclId {
    pub const INT: Self = Self(0);
    pub const CHAR: Self = Self(1);
    pub const INT32: Self = Self(2);
    pub const INT64: Self = Self(3);
    pub const FLOAT: Self = Self(4);
    pub const STRING: Self = Self(5);
    pub const ARRAY: Self = Self(6);
    pub const LAZY: Self = Self(7);
    pub const BOOL: Self = Self(8);
    pub const LIST: Self = Self(9);
    pub const UNIT: Self = Self(10);
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Head {
    Arrow,
    Tuple,
    Named(DeclId),
}

pub type Args = SmallVec<[Type; 2]>;

#[derive(Clone)]
pub enum Node {
    /// Unknown so far. `level` counts the `let`s around the outermost place that can see it.
    Var {
        level: u32,
    },
    Link(Type),
    App(Head, Args),
}

pub struct Decl<'s> {
    pub name: &'s str,
    pub params: Vec<Type>,
    /// For each parameter, whether it is only ever produced: never written, nor passed to a function.
    pub covariant: Vec<bool>,
    pub body: Body<'s>,
}

pub enum Body<'s> {
    Abstract,
    Alias(Type),
    Variant(Vec<Constructor<'s>>),
    Record(Vec<Field<'s>>),
}

pub struct Constructor<'s> {
    pub name: &'s str,
    pub arity: usize,
    /// The argument, or a tuple of all the arguments.
    pub payload: Type,
}

pub struct Field<'s> {
    pub name: &'s str,
    pub mutable: bool,
    pub ty: Type,
}

pub enum Clash {
    Different,
    Namesakes,
    Cyclic,
}

pub struct Types<'s> {
    nodes: Vec<Node>,
    /// For each node, the last walk that reached it and, if that was a substitution, its result.
    visits: Vec<(u32, Type)>,
    walk: u32,
    pub decls: Vec<Decl<'s>>,
    pub level: u32,
    /// Set when a walk gave up at [`MAX_NESTING`]; its result is then meaningless.
    pub too_deep: bool,
}

impl<'s> Types<'s> {
    pub fn new() -> Self {
        let mut types = Types {
            nodes: Vec::new(),
            visits: Vec::new(),
            walk: 0,
            decls: Vec::new(),
            level: 0,
            too_deep: false,
        };
        for name in
            ["int", "char", "int32", "int64", "float", "string", "array", "lazy_t", "bool", "list", "unit"]
        {
            let arity = usize::from(matches!(name, "array" | "lazy_t" | "list"));
            let params = (0..arity).map(|_| types.fresh()).collect();
            types.decls.push(Decl {
                name,
                params,
                covariant: vec![name != "array"; arity],
                body: Body::Abstract,
            });
        }
        let unit = types.tuple(&[]);
        let item = types.decl(DeclId::LIST).params[0];
        let list = types.named(DeclId::LIST, &[item]);
        let cons = Constructor { name: "::", arity: 2, payload: types.tuple(&[item, list]) };
        let constant = |name| Constructor { name, arity: 0, payload: unit };
        types.decl_mut(DeclId::BOOL).body = Body::Variant(vec![constant("false"), constant("true")]);
        types.decl_mut(DeclId::LIST).body = Body::Variant(vec![constant("[]"), cons]);
        types.decl_mut(DeclId::UNIT).body = Body::Alias(unit);
        types
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn decl(&self, id: DeclId) -> &Decl<'s> {
        &self.decls[id.0 as usize]
    }

    pub fn decl_mut(&mut self, id: DeclId) -> &mut Decl<'s> {
        &mut self.decls[id.0 as usize]
    }

    pub fn constructors(&self, id: DeclId) -> &[Constructor<'s>] {
        if let Body::Variant(constructors) = &self.decl(id).body { constructors } else { &[] }
    }

    pub fn fields(&self, id: DeclId) -> &[Field<'s>] {
        if let Body::Record(fields) = &self.decl(id).body { fields } else { &[] }
    }

    fn push(&mut self, node: Node) -> Type {
        let ty = Type(self.nodes.len() as u32);
        self.nodes.push(node);
        self.visits.push((0, ty));
        ty
    }

    pub fn fresh(&mut self) -> Type {
        self.fresh_at(self.level)
    }

    pub fn fresh_at(&mut self, level: u32) -> Type {
        self.push(Node::Var { level })
    }

    pub fn app(&mut self, head: Head, args: &[Type]) -> Type {
        self.push(Node::App(head, Args::from_slice(args)))
    }

    pub fn arrow(&mut self, from: Type, to: Type) -> Type {
        self.app(Head::Arrow, &[from, to])
    }

    pub fn tuple(&mut self, items: &[Type]) -> Type {
        self.app(Head::Tuple, items)
    }

    pub fn named(&mut self, id: DeclId, args: &[Type]) -> Type {
        self.app(Head::Named(id), args)
    }

    /// The representative of `ty`, which is not a link.
    pub fn find(&self, mut ty: Type) -> Type {
        while let Node::Link(next) = self.nodes[ty.0 as usize] {
            ty = next;
        }
        ty
    }

    fn compress(&mut self, mut ty: Type) -> Type {
        let root = self.find(ty);
        while let Node::Link(next) = &mut self.nodes[ty.0 as usize] {
            ty = std::mem::replace(next, root);
        }
        root
    }

    /// The outermost constructor of `ty`, unless it is a variable.
    pub fn view(&self, ty: Type) -> Option<(Head, &[Type])> {
        if let Node::App(head, args) = &self.nodes[self.find(ty).0 as usize] {
            Some((*head, args))
        } else {
            None
        }
    }

    pub fn decl_of(&self, ty: Type) -> Option<DeclId> {
        if let (Head::Named(id), _) = self.view(ty)? { Some(id) } else { None }
    }

    pub fn is_mutable_record(&self, ty: Type) -> bool {
        self.decl_of(ty).is_some_and(|id| self.fields(id).iter().any(|field| field.mutable))
    }

    fn gives_up_at(&mut self, depth: usize) -> bool {
        self.too_deep |= depth > MAX_NESTING;
        self.too_deep
    }

    pub fn unify(&mut self, a: Type, b: Type) -> Result<(), Clash> {
        self.unify_at(a, b, 0)
    }

    fn unify_at(&mut self, a: Type, b: Type, depth: usize) -> Result<(), Clash> {
        let (a, b) = (self.compress(a), self.compress(b));
        if a == b || self.gives_up_at(depth) {
            return Ok(());
        }
        match (self.nodes[a.0 as usize].clone(), self.nodes[b.0 as usize].clone()) {
            (_, Node::Var { level }) => self.bind(b, level, a),
            (Node::Var { level }, _) => self.bind(a, level, b),
            (Node::App(f, xs), Node::App(g, ys)) if f == g && xs.len() == ys.len() => {
                xs.into_iter().zip(ys).try_for_each(|(x, y)| self.unify_at(x, y, depth + 1))?;
                // Parts that two types share are then compared only once.
                self.nodes[a.0 as usize] = Node::Link(b);
                Ok(())
            }
            (Node::App(Head::Named(f), _), Node::App(Head::Named(g), _))
                if self.decl(f).name == self.decl(g).name =>
            {
                Err(Clash::Namesakes)
            }
            _ => Err(Clash::Different),
        }
    }

    fn bind(&mut self, var: Type, level: u32, ty: Type) -> Result<(), Clash> {
        let mut cyclic = false;
        self.for_each_var(ty, |inner, inner_level| {
            cyclic |= inner == var;
            *inner_level = level.min(*inner_level);
        });
        if cyclic {
            return Err(Clash::Cyclic);
        }
        self.nodes[var.0 as usize] = Node::Link(ty);
        Ok(())
    }

    /// Visits each variable of `ty` once, with its level.
    pub fn for_each_var(&mut self, ty: Type, mut visit: impl FnMut(Type, &mut u32)) {
        self.walk += 1;
        self.visit_vars(ty, 0, &mut visit);
    }

    fn visit_vars(&mut self, ty: Type, depth: usize, visit: &mut impl FnMut(Type, &mut u32)) {
        let ty = self.compress(ty);
        if std::mem::replace(&mut self.visits[ty.0 as usize].0, self.walk) == self.walk
            || self.gives_up_at(depth)
        {
            return;
        }
        match &mut self.nodes[ty.0 as usize] {
            Node::Var { level } => visit(ty, level),
            Node::App(_, args) => {
                args.clone().into_iter().for_each(|arg| self.visit_vars(arg, depth + 1, visit))
            }
            Node::Link(_) => unreachable!("a representative is not a link"),
        }
    }

    /// The largest parts of `ty` that are written to, or passed to a function.
    pub fn consumed_parts(&mut self, ty: Type) -> Type {
        self.walk += 1;
        let (mut pending, mut consumed) = (vec![ty], Vec::new());
        while let Some(ty) = pending.pop() {
            let ty = self.find(ty);
            let seen = std::mem::replace(&mut self.visits[ty.0 as usize].0, self.walk) == self.walk;
            let Some((head, args)) = self.view(ty).filter(|_| !seen) else { continue };
            for (index, &arg) in args.iter().enumerate() {
                let covariant = match head {
                    Head::Arrow => index == 1,
                    Head::Tuple => true,
                    Head::Named(id) => self.decl(id).covariant[index],
                };
                if covariant { &mut pending } else { &mut consumed }.push(arg);
            }
        }
        self.tuple(&consumed)
    }

    /// Copies `ty` with `args` in place of the variables `params`.
    pub fn substitute(&mut self, ty: Type, params: &[Type], args: &[Type]) -> Type {
        if params.is_empty() {
            return ty;
        }
        self.walk += 1;
        for (param, &arg) in params.iter().zip(args) {
            self.visits[param.0 as usize] = (self.walk, arg);
        }
        self.copy(ty, 0)
    }

    fn copy(&mut self, ty: Type, depth: usize) -> Type {
        let ty = self.compress(ty);
        let (walk, known) = self.visits[ty.0 as usize];
        if walk == self.walk {
            return known;
        }
        let Node::App(head, args) = self.nodes[ty.0 as usize].clone() else { return ty };
        if self.gives_up_at(depth) {
            return ty;
        }
        let copies: Args = args.iter().map(|&arg| self.copy(arg, depth + 1)).collect();
        let unchanged = copies.iter().zip(&args).all(|(&copy, &arg)| copy == self.find(arg));
        let copy = if unchanged { ty } else { self.app(head, &copies) };
        self.visits[ty.0 as usize] = (self.walk, copy);
        copy
    }

    /// A type that the declaration of `id` mentions, as it is in `id` applied to `args`.
    pub fn member(&mut self, id: DeclId, args: &[Type], ty: Type) -> Type {
        let params = Args::from_slice(&self.decl(id).params);
        self.substitute(ty, &params, args)
    }
}
