//! Random FL programs that are well typed and terminate, though they may use nil as an array.

use arbitrary::{Result, Unstructured};

use crate::ast::{Atom, Expr, Function, Var};
use crate::store::Val;

/// All arrays have two elements, and an `Index` is 0 or 1.
#[derive(Clone, Copy, PartialEq)]
enum Type {
    Index,
    Int,
    Row,
    Table,
}

const TYPES: [Type; 5] = [Type::Index, Type::Int, Type::Row, Type::Row, Type::Table];

struct Generator<'a, 'b> {
    bytes: &'b mut Unstructured<'a>,
    /// The parameter and result types of the functions so far, which are all that may be called.
    signatures: Vec<(Vec<Type>, Type)>,
    scope: Vec<(String, Type)>,
    names: usize,
}

/// The last function has no parameters.
pub fn program(bytes: &mut Unstructured<'_>) -> Result<Vec<Function>> {
    let mut generator = Generator { bytes, signatures: Vec::new(), scope: Vec::new(), names: 0 };
    let mut functions = Vec::new();
    for arity in [2, 3, 0] {
        let types: Vec<Type> = (0..arity).map(|_| generator.any_type()).collect::<Result<_>>()?;
        let result = generator.any_type()?;
        generator.scope.clear();
        let params = types.iter().map(|&ty| generator.declare(ty)).collect();
        let body = generator.expr(result, 4)?;
        functions.push(Function { name: format!("f{}", functions.len()), params, body });
        generator.signatures.push((types, result));
    }
    Ok(functions)
}

impl Generator<'_, '_> {
    fn any_type(&mut self) -> Result<Type> {
        self.bytes.choose(&TYPES).copied()
    }

    fn declare(&mut self, ty: Type) -> String {
        self.names += 1;
        self.scope.push((format!("x{}", self.names), ty));
        format!("x{}", self.names)
    }

    /// Picks a variable of the type, or binds a new one.
    fn var(&mut self, ty: Type, depth: u32, bindings: &mut Vec<(String, Expr)>) -> Result<Var> {
        let known: Vec<_> = self.scope.iter().filter(|known| known.1 == ty).collect();
        if !known.is_empty() && self.bytes.ratio(3, 4)? {
            return Ok(Var::new(&self.bytes.choose(&known)?.0));
        }
        let bound = self.expr(ty, depth)?;
        let name = self.declare(ty);
        bindings.push((name.clone(), bound));
        Ok(Var::new(&name))
    }

    fn expr(&mut self, ty: Type, depth: u32) -> Result<Expr> {
        let Some(depth) = depth.checked_sub(1) else { return self.constant(ty).map(Expr::Atom) };
        let (outer_scope, mut bindings) = (self.scope.len(), Vec::new());
        let callee = self.signatures.iter().rposition(|signature| signature.1 == ty);
        let other = self.any_type()?;
        let choice = self.bytes.int_in_range(0..=9)?;
        let mut var = |this: &mut Self, ty| this.var(ty, depth, &mut bindings);
        let body = match (choice, ty, callee) {
            (1 | 2, ..) => var(self, other).and_then(|_| self.expr(ty, depth))?,
            (3, ..) => Expr::IfNonZero(
                var(self, Type::Index)?,
                self.expr(ty, depth)?.into(),
                self.expr(ty, depth)?.into(),
            ),
            (4 | 5, _, Some(callee)) => {
                let arguments = self.signatures[callee].0.clone().into_iter().map(|ty| var(self, ty));
                Expr::Atom(Atom::Call(format!("f{callee}"), arguments.collect::<Result<_>>()?))
            }
            (6, Type::Row, _) => Expr::Atom(Atom::Lookup(var(self, Type::Table)?, var(self, Type::Index)?)),
            (6..=8, Type::Int, _) => Expr::Atom(Atom::Lookup(var(self, Type::Row)?, var(self, Type::Index)?)),
            (9, Type::Int, _) => Expr::Atom(Atom::Plus(var(self, Type::Int)?, 1)),
            (4.., Type::Row | Type::Table, _) => {
                let element = if ty == Type::Row { Type::Int } else { Type::Row };
                Expr::Atom(Atom::Update(var(self, ty)?, var(self, Type::Index)?, var(self, element)?))
            }
            _ => Expr::Atom(Atom::Var(var(self, ty)?)),
        };
        self.scope.truncate(outer_scope);
        Ok(bindings.into_iter().rfold(body, |body, (name, bound)| Expr::Let(name, bound.into(), body.into())))
    }

    fn constant(&mut self, ty: Type) -> Result<Atom> {
        Ok(match ty {
            Type::Index => Atom::Val(Val::Int(self.bytes.int_in_range(0..=1)?)),
            Type::Int => Atom::Val(Val::Int(self.bytes.int_in_range(0..=99)?)),
            Type::Row => Atom::New(2, Val::Int(0)),
            Type::Table => Atom::New(2, Val::Nil),
        })
    }
}
