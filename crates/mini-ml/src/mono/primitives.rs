//! Primitives that have all their operands.

use saxc::Builtin;

use super::Mono;
use super::derive::Derived;
use crate::ir::{Expr, Op, Ty};
use crate::primitive::{Primitive, Relation};

impl Mono<'_, '_> {
    pub(super) fn primitive(&mut self, primitive: Primitive, mut args: Vec<Expr>, ty: Ty) -> Expr {
        let mut statements = Vec::new();
        if let Primitive::Compare
        | Primitive::Equivalent
        | Primitive::Relation(_)
        | Primitive::Same(_)
        | Primitive::Step(_) = primitive
        {
            args = self.evaluate(args, &mut statements);
        }
        let result = match primitive {
            Primitive::Builtin(builtin) => Expr::builtin(builtin, args, ty),
            Primitive::Identity => args.remove(0),
            Primitive::And => args.remove(0).choose(args.remove(0), Expr::bool(false)),
            Primitive::Or => args.remove(0).choose(Expr::bool(true), args.remove(0)),
            Primitive::Not => args.remove(0).not(),
            Primitive::Compare => self.compare(Derived::Order, args.remove(0), args.remove(0)),
            Primitive::Equivalent => self.compare(Derived::Equivalent, args.remove(0), args.remove(0)),
            Primitive::Relation(relation) => self.relation(relation, args.remove(0), args.remove(0)),
            Primitive::Same(true) => self.compare(Derived::Same, args.remove(0), args.remove(0)),
            Primitive::Same(false) => self.compare(Derived::Same, args.remove(0), args.remove(0)).not(),
            Primitive::Hash => self.hash_primitive(args),
            Primitive::Ref => self.product(args, ty),
            Primitive::Deref => self.field(args.remove(0), 0),
            Primitive::Assign => self.set_field(args, 0),
            Primitive::Step(step) => {
                let old = self.field(args[0].clone(), 0);
                args.push(Expr::builtin(Builtin::Add, [old, Expr::int(step)], Ty::INT));
                self.set_field(args, 0)
            }
            Primitive::Force => Expr::op(Op::Force, args, ty),
        };
        Expr::block(statements, result)
    }

    fn relation(&mut self, relation: Relation, a: Expr, b: Expr) -> Expr {
        let (test, a, b) = match relation {
            Relation::Equal => return self.compare(Derived::Equal, a, b),
            Relation::Unequal => return self.compare(Derived::Equal, a, b).not(),
            Relation::Less => (Builtin::Lt, a, b),
            Relation::LessOrEqual => (Builtin::Le, a, b),
            Relation::Greater => (Builtin::Lt, b, a),
            Relation::GreaterOrEqual => (Builtin::Le, b, a),
        };
        match a.ty {
            Ty::INT | Ty::INT64 | Ty::FLOAT | Ty::STRING => Expr::test(test, a, b),
            _ => Expr::test(test, self.compare(Derived::Order, a, b), Expr::int(0)),
        }
    }
}
