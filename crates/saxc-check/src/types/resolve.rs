//! Turns the syntax of a type into a term: resolves names, and pushes mode words down to the cells.

use std::sync::Arc;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use saxc_ast::{self as ast, Ident, Span, TypeParam};
use saxc_core::{Field, Mode, TypeDefId, TypeId, TypeKind, TypeVar, TypeVarData};

use crate::MAX_GENERICS;
use crate::checker::{Checked, Checker, Rejected, counted, reject};

#[derive(Default)]
pub(crate) struct Resolver {
    /// Where each type was most recently written.
    pub(super) written: SecondaryMap<TypeId, Option<Span>>,
    /// How many nodes of syntax have been resolved.
    pub(super) work: usize,
    /// Collects the uses of definitions, while a definition's own right side is resolved.
    pub(super) mentions: Option<Vec<Mention>>,
    /// A builder may mention one node many times, so that its tree is exponentially larger than it is.
    results: FxHashMap<(ast::TypeId, Option<Mode>, u64), TypeId>,
    steps: Vec<Step>,
    operands: Vec<TypeId>,
}

pub(super) struct Mention {
    pub(super) def: TypeDefId,
    pub(super) args: Arc<[TypeId]>,
    pub(super) span: Span,
}

impl Resolver {
    pub(crate) fn start_definition(&mut self) {
        // Clearing takes time in proportion to the capacity.
        self.results.clear();
        self.results.shrink_to(32);
    }
}

enum Step {
    Enter(ast::TypeId, Option<Mode>),
    /// The children are the operands from `base` on.
    Leave {
        node: ast::TypeId,
        word: Option<Mode>,
        base: usize,
        binders: Vec<TypeVar>,
    },
}

/// What the name of a type refers to.
enum Meaning {
    Plain(TypeId),
    Defined(TypeDefId),
    Container(fn(Mode, TypeId) -> TypeKind),
    Lazy,
}

impl Checker<'_> {
    /// Resolves `root` with `word` in force. The result may not be well-formed.
    pub(super) fn resolve(&mut self, root: ast::TypeId, word: Option<Mode>) -> Checked<TypeId> {
        self.resolver.steps.clear();
        self.resolver.operands.clear();
        self.resolver.steps.push(Step::Enter(root, word));
        while let Some(step) = self.resolver.steps.pop() {
            let (node, ty) = match step {
                Step::Enter(node, word) => {
                    let Some(ty) = self.enter(node, word)? else { continue };
                    (node, ty)
                }
                Step::Leave { node, word, base, binders } => {
                    self.type_vars.truncate(self.type_vars.depth() - binders.len());
                    let ty = self.leave(node, word, base, binders)?;
                    if self.resolver.operands.drain(base..).len() > 0 {
                        self.resolver.results.insert((node, word, self.type_vars.stamp()), ty);
                    }
                    (node, ty)
                }
            };
            self.resolver.work += 1;
            self.resolver.written[ty] = Some(self.ast[node].span);
            self.resolver.operands.push(ty);
        }
        Ok(self.resolver.operands[0])
    }

    /// Brings new type variables into scope.
    pub(crate) fn bind_type_params(&mut self, params: &[TypeParam]) -> Checked<Vec<TypeVar>> {
        self.distinct("the type variable `", params.iter().map(|param| param.name))?;
        let bind = |&TypeParam { name, shared }: &TypeParam| {
            self.extension(name.span, "type parameters")?;
            if self.type_vars.depth() == MAX_GENERICS {
                return reject(
                    name.span,
                    format!("this exceeds the limit of {MAX_GENERICS} type variables in scope"),
                );
            }
            let types = &mut self.program.types;
            let var =
                types.type_vars.push(TypeVarData { name: self.ast.names.text(name.symbol).clone(), shared });
            self.type_vars.bind(name.symbol, types.intern(TypeKind::Var(var)));
            Ok(var)
        };
        params.iter().map(bind).collect()
    }

    /// Returns the type of `node` if it is known, and otherwise schedules its children.
    fn enter(&mut self, node: ast::TypeId, word: Option<Mode>) -> Checked<Option<TypeId>> {
        let ast::Type { kind, span } = &self.ast[node];
        if let Some(&known) = self.resolver.results.get(&(node, word, self.type_vars.stamp())) {
            return Ok(Some(known));
        }
        let mut binders = Vec::new();
        let inner_word = match kind {
            ast::TypeKind::Unit => return Ok(Some(TypeId::UNIT)),
            ast::TypeKind::Pair(..) | ast::TypeKind::Sum(_) => word,
            ast::TypeKind::Moded(inner_word, _) => Some(self.resolve_mode(*inner_word)?),
            ast::TypeKind::Name(name, args) => match self.meaning(*name, args.len())? {
                Meaning::Plain(ty) => return Ok(Some(ty)),
                Meaning::Container(_) => word,
                Meaning::Defined(_) | Meaning::Lazy => None,
            },
            ast::TypeKind::Record(_) => self.extension(*span, "lazy records").map(|()| None)?,
            ast::TypeKind::Function { binders: params, .. } => {
                self.extension(*span, "functions")?;
                binders = self.bind_type_params(params)?;
                None
            }
        };
        let Resolver { steps, operands, .. } = &mut self.resolver;
        steps.push(Step::Leave { node, word, base: operands.len(), binders });
        let first_child = steps.len();
        kind.for_each_child(|child| steps.push(Step::Enter(child, inner_word)));
        steps[first_child..].reverse();
        Ok(None)
    }

    fn leave(
        &mut self,
        node: ast::TypeId,
        word: Option<Mode>,
        base: usize,
        binders: Vec<TypeVar>,
    ) -> Checked<TypeId> {
        let ast::Type { kind, span } = &self.ast[node];
        let children = &self.resolver.operands[base..];
        // Each mode here is a placeholder, which `under` replaces.
        let mode = Mode::Shared;
        let kind = match kind {
            ast::TypeKind::Unit => TypeKind::Unit,
            ast::TypeKind::Moded(..) => return Ok(children[0]),
            ast::TypeKind::Pair(..) => TypeKind::Pair(children[0], children[1]),
            ast::TypeKind::Sum(fields) => TypeKind::Sum(mode, self.sorted_fields(fields, base, *span)?),
            ast::TypeKind::Record(fields) => TypeKind::Record(mode, self.sorted_fields(fields, base, *span)?),
            ast::TypeKind::Function { .. } => {
                TypeKind::Function { mode, binders: binders.into(), arg: children[0], result: children[1] }
            }
            ast::TypeKind::Name(name, _) => match self.meaning(*name, children.len())? {
                Meaning::Plain(ty) => return Ok(ty),
                Meaning::Lazy => TypeKind::Lazy(children[0]),
                Meaning::Container(make) => make(mode, children[0]),
                Meaning::Defined(def) => {
                    let args: Arc<[_]> = if children.is_empty() { Arc::default() } else { children.into() };
                    match &mut self.resolver.mentions {
                        Some(mentions) => mentions.push(Mention { def, args: args.clone(), span: *span }),
                        None if self.type_defs.is_faulty(def) => return Err(Rejected::Elsewhere),
                        None => {}
                    }
                    TypeKind::Named { def, args, mode: None }
                }
            },
        };
        Ok(self.program.types.intern(kind.under(word)))
    }

    fn sorted_fields(&mut self, syntax: &[ast::Field], base: usize, span: Span) -> Checked<Arc<[Field]>> {
        if syntax.is_empty() {
            return reject(span, "a sum or lazy record needs at least one label");
        }
        let field = |(field, index): (&ast::Field, usize)| Field {
            label: self.label(field.label),
            ty: self.resolver.operands[index],
        };
        let mut fields: Vec<_> = syntax.iter().zip(base..).map(field).collect();
        fields.sort_unstable_by_key(|field| field.label);
        if fields.windows(2).any(|pair| pair[0].label == pair[1].label) {
            self.distinct("the label `'", syntax.iter().map(|field| field.label))?;
        }
        Ok(fields.into())
    }

    fn meaning(&self, name: Ident, given: usize) -> Checked<Meaning> {
        let (meaning, arity) = if let Some(ty) = self.type_vars.get(name.symbol) {
            (Meaning::Plain(ty), 0)
        } else if let Some(def) = self.type_defs.names.get(name.symbol) {
            (Meaning::Defined(def), self.type_defs.arity(def))
        } else {
            let builtin = match self.text(name) {
                "int" => (Meaning::Plain(TypeId::INT), 0),
                "i64" => (Meaning::Plain(TypeId::I64), 0),
                "f64" => (Meaning::Plain(TypeId::F64), 0),
                "string" => (Meaning::Plain(TypeId::STRING), 0),
                "bytes" => (Meaning::Plain(TypeId::BYTES), 0),
                "lazy" => (Meaning::Lazy, 1),
                "array" => (Meaning::Container(TypeKind::Array), 1),
                "buffer" => (Meaning::Container(TypeKind::Buffer), 1),
                "cell" => (Meaning::Container(TypeKind::Cell), 1),
                _ => return self.undefined("type", name),
            };
            self.builtin_is_visible("type", name)?;
            builtin
        };
        if given != arity {
            let takes = counted(arity, "type argument");
            return reject(name.span, format!("`{}` takes {takes}, but is given {given}", self.text(name)));
        }
        Ok(meaning)
    }
}
