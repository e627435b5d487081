//! The type system of the target (figures 7 and 11): every tag and bitmap must be the one its type names.

use saxc_bitmap::{Bit, Word};

use crate::target::{Atom, Bitmap, Block, Callee, Code, FORMAT, Operation};
use crate::types::Type;

type Checked<T = ()> = Result<T, String>;

fn ensure(condition: bool, error: impl FnOnce() -> String) -> Checked {
    if condition { Ok(()) } else { Err(error()) }
}

pub fn check(codes: &[Code]) -> Checked {
    for code in codes {
        let mut checker =
            Checker { codes, code, is_set: (0..code.slots.len()).map(|slot| slot < code.inputs()).collect() };
        let tags = &code.slots[usize::from(code.environment.is_some())..][..code.tag_parameters.len()];
        let expected = code.tag_parameters.iter().map(|&tag| Type::tag_of(tag));
        ensure(tags.iter().cloned().eq(expected), || "a tag parameter has the wrong type".into())?;
        // Only the inputs are set yet, so the prologue can use no other slot.
        for term in code.prologue.iter().flat_map(|recipe| recipe.terms()) {
            checker.type_of(term.tag)?;
        }
        checker.bitmap(&code.frame_bitmap, &code.slots)?;
        checker.block(&code.body, &code.result)?;
    }
    Ok(())
}

struct Checker<'a> {
    codes: &'a [Code],
    code: &'a Code,
    is_set: Vec<bool>,
}

impl Checker<'_> {
    fn type_of(&self, atom: Atom) -> Checked<Type> {
        let ty = match atom {
            Atom::Int(_) => Some(&Type::Int),
            Atom::Bit(_) => None,
            Atom::Slot(slot) => self.code.slots.get(slot).filter(|_| self.is_set[slot]),
            Atom::Environment(index) => self.code.environment.as_ref().and_then(|fields| fields.get(index)),
        };
        ty.cloned().ok_or(format!("{atom:?} has no value here"))
    }

    fn atom(&self, atom: Atom, expected: &Type) -> Checked {
        let fits = match (atom, expected) {
            (Atom::Bit(bit), Type::Tag(ty)) => ty.bit() == if bit { Bit::One } else { Bit::Zero },
            _ => self.type_of(atom)? == *expected,
        };
        ensure(fits, || format!("{atom:?} is not a {expected:?}"))
    }

    fn atoms(&self, atoms: &[Atom], expected: &[Type]) -> Checked {
        ensure(atoms.len() == expected.len(), || format!("{atoms:?} are not {expected:?}"))?;
        atoms.iter().zip(expected).try_for_each(|(&atom, ty)| self.atom(atom, ty))
    }

    fn bitmap(&self, bitmap: &Bitmap, fields: &[Type]) -> Checked {
        for (index, field) in fields.iter().enumerate() {
            let (word, place) = FORMAT.locate(index);
            let (constant, terms) = match *bitmap.get(word).ok_or("a bitmap is too short")? {
                Word::Constant(constant) => (constant, &[][..]),
                Word::Computed(recipe) => {
                    (self.code.prologue[recipe].constant(), self.code.prologue[recipe].terms())
                }
            };
            let tags: Vec<Atom> =
                terms.iter().filter(|term| term.mask >> place & 1 == 1).map(|term| term.tag).collect();
            let bit = match (constant >> place & 1 == 1, &tags[..]) {
                (bit, []) => Atom::Bit(bit),
                (false, &[tag]) => tag,
                _ => return Err(format!("bit {index} of a bitmap is given twice")),
            };
            self.atom(bit, &Type::Tag(Box::new(field.clone())))?;
        }
        Ok(())
    }

    fn block(&mut self, block: &Block, result: &Type) -> Checked {
        let outside = self.is_set.clone();
        for (slot, operation) in &block.steps {
            self.operation(operation, &self.code.slots[*slot])?;
            self.is_set[*slot] = true;
        }
        self.atom(block.result, result)?;
        self.is_set = outside;
        Ok(())
    }

    fn operation(&mut self, operation: &Operation, ty: &Type) -> Checked {
        let mismatch = || format!("{operation:?} does not make a {ty:?}");
        match (operation, ty) {
            (Operation::String(_), Type::String) => Ok(()),
            (&Operation::Add(left, right), Type::Int) => self.atoms(&[left, right], &[Type::Int, Type::Int]),
            (Operation::Record(bitmap, atoms), Type::Record(fields)) => {
                self.bitmap(bitmap, fields).and(self.atoms(atoms, fields))
            }
            (&Operation::Project(record, index), _) => ensure(
                matches!(self.type_of(record)?, Type::Record(fields) if fields.get(index) == Some(ty)),
                mismatch,
            ),
            (Operation::Inject(bitmap, case, payload), Type::Sum(cases)) => self
                .bitmap(bitmap, &[Type::Int, cases[*case].clone()])
                .and(self.atom(*payload, &cases[*case])),
            (Operation::Closure(bitmap, code, atoms), _) => {
                let code = &self.codes[*code];
                let fields = code.environment.as_deref().ok_or_else(mismatch)?;
                ensure(
                    code.ty() == *ty && code.slots[0] == *ty && code.tag_parameters == code.binders,
                    mismatch,
                )?;
                self.bitmap(bitmap, &[&[Type::Int], fields].concat()).and(self.atoms(atoms, fields))
            }
            (Operation::Call(callee, types, atoms), _) => {
                ensure(self.call(*callee, types, atoms)? == *ty, mismatch)
            }
            (Operation::IfZero(test, branches), _) => {
                self.atom(*test, &Type::Int)?;
                branches.iter().try_for_each(|branch| self.block(branch, ty))
            }
            (Operation::Case(sum, branches), _) => {
                self.atom(
                    *sum,
                    &Type::Sum(branches.iter().map(|(slot, _)| self.code.slots[*slot].clone()).collect()),
                )?;
                for (slot, branch) in branches {
                    self.is_set[*slot] = true;
                    self.block(branch, ty)?;
                    self.is_set[*slot] = false;
                }
                Ok(())
            }
            _ => Err(mismatch()),
        }
    }

    fn call(&self, callee: Callee, types: &[Type], atoms: &[Atom]) -> Checked<Type> {
        let (function, tagged): (Type, Vec<&Type>) = match callee {
            Callee::Closure(closure) => (self.type_of(closure)?, types.iter().collect()),
            Callee::Code(code) => {
                let code = &self.codes[code];
                ensure(code.environment.is_none(), || "the code of a closure is called directly".into())?;
                let tagged =
                    code.binders.iter().zip(types).filter(|(binder, _)| code.tag_parameters.contains(binder));
                (code.ty(), tagged.map(|(_, ty)| ty).collect())
            }
        };
        let (parameters, result) =
            function.instantiate(types).ok_or(format!("{function:?} does not take {types:?}"))?;
        let tags = tagged.into_iter().map(|ty| Type::Tag(Box::new(ty.clone())));
        self.atoms(atoms, &tags.chain(parameters).collect::<Vec<_>>()).map(|()| result)
    }
}
