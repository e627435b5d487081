//! How many arguments a closure of each type takes at once.
//!
//! A closure of type `a -> b -> c` is a Sax function from `a * b`, unless some closure of that type does work once it has
//! its `a`. Then all of that type take their `a` alone. A type in the signature of a polymorphic function has to agree in
//! this with each type that it stands for.
//!
//! Work that is little and cannot be noticed does not count, as when a monad's `bind` only makes another closure. It is
//! put off until the rest of the arguments are there.

use rustc_hash::{FxHashMap, FxHashSet};
use saxc::Builtin;

use crate::ir::{Expr, Kind, Op, Program};
use crate::shapes::{Shapes, Ty};

/// How many expressions may be put off, counting those of the functions that they call.
const MAX_POSTPONED: usize = 60;

#[derive(Default)]
pub struct Arities {
    /// Leads from a type to the one that stands for all that must agree with it.
    parents: FxHashMap<Ty, Ty>,
    /// The types of the closures that run as soon as they have one argument.
    eager: FxHashSet<Ty>,
}

impl Arities {
    pub fn new(program: &Program<'_>, shapes: &mut Shapes<'_, '_>) -> Self {
        let is_curried = |shapes: &Shapes<'_, '_>, ty| shapes.uncurry(ty, 2).0.len() == 2;
        let mut signatures = Vec::new();
        for function in &program.functions {
            let roots: Vec<_> = function
                .params
                .iter()
                .map(|&param| program.type_of(param))
                .chain([function.body.ty])
                .collect();
            let mut types = shapes.within(&roots, Shapes::has_params);
            types.retain(|&ty| is_curried(shapes, ty));
            signatures.push(types);
        }
        let (mut arities, mut staged) = (Arities::default(), Vec::new());
        for expr in program.functions.iter().flat_map(|function| function.body.descendants()) {
            match &expr.kind {
                Kind::Lambda(params, body) if shapes.arrow(body.ty).is_some() => {
                    staged.push((shapes.uncurry(expr.ty, params.len() - 1).1, &**body));
                }
                Kind::Op(Op::Call(callee, args), _) if !signatures[callee.0].is_empty() => {
                    let mut known = program.functions[callee.0]
                        .generics
                        .iter()
                        .copied()
                        .zip(args.iter().copied())
                        .collect();
                    for &general in &signatures[callee.0] {
                        let [a, b] =
                            [general, shapes.replace(general, &mut known)].map(|ty| arities.root(ty));
                        arities.parents.extend((a != b).then_some((a, b)));
                    }
                }
                _ => {}
            }
        }
        // Giving a closure some of its arguments is work only if its type is eager, so one eager type can make another.
        loop {
            let count = staged.len();
            staged.retain(|&(ty, body)| {
                let can_wait = arities.can_wait(body, program, shapes);
                if !can_wait {
                    let class = arities.root(ty);
                    arities.eager.insert(class);
                }
                can_wait
            });
            if staged.len() == count {
                return arities;
            }
        }
    }

    /// Whether `expr` takes little time, and gives the same whenever and however often it is evaluated.
    fn can_wait(&mut self, expr: &Expr, program: &Program<'_>, shapes: &Shapes<'_, '_>) -> bool {
        use Builtin::*;
        let mut pending = vec![expr];
        for _ in 0..MAX_POSTPONED {
            let Some(expr) = pending.pop() else { return true };
            match &expr.kind {
                Kind::Lambda(..) => continue,
                Kind::Const(_) | Kind::Var(_) | Kind::Block(..) | Kind::Case(..) => {}
                Kind::Op(Op::Tuple | Op::Inject(_) | Op::Wrap, _) => {}
                Kind::Op(Op::Builtin(Add | Sub | Mul | Neg | And | Or | Xor | Convert), _) => {}
                Kind::Op(Op::Builtin(Eq | Lt | Le), operands) if operands[0].ty != Ty::STRING => {}
                Kind::Op(Op::Apply, operands)
                    if operands.len() <= self.signature(shapes, operands[0].ty).0.len() => {}
                Kind::Op(Op::Call(callee, _), _) => {
                    let callee = &program.functions[callee.0];
                    pending.extend((!callee.once).then_some(&callee.body));
                }
                _ => return false,
            }
            pending.extend(expr.children());
        }
        false
    }

    fn root(&mut self, ty: Ty) -> Ty {
        let path: Vec<_> = std::iter::successors(Some(ty), |ty| self.parents.get(ty).copied()).collect();
        let root = path[path.len() - 1];
        self.parents.extend(path[..path.len() - 1].iter().map(|&ty| (ty, root)));
        root
    }

    /// The parameters that a closure of type `ty` takes at once, and what it then gives.
    pub fn signature(&mut self, shapes: &Shapes<'_, '_>, mut ty: Ty) -> (Vec<Ty>, Ty) {
        let mut params = Vec::new();
        while let Some((param, result)) = shapes.arrow(ty) {
            params.push(param);
            let class = self.root(std::mem::replace(&mut ty, result));
            if self.eager.contains(&class) {
                break;
            }
        }
        (params, ty)
    }
}
