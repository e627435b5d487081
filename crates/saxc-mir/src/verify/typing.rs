//! Each operation has the operands and results that it needs, and no effect that its function does not declare.

use smallvec::SmallVec;

use super::{Fault, Verdict, at, require};
use crate::{
    Case, Cfg, Class, ClassId, Counting, CtorId, Effects, Field, Form, FuncId, Function, Host, Op, Ownership,
    Place, Prim, Rep, Role, Routine, Scope, Sort, Terminator, Typing, Value,
};

const OPERANDS: &str = "the operands do not fit the operation";
const RESULTS: &str = "the results do not fit the operation";

type Reps = SmallVec<[Rep; 8]>;

pub(super) fn check(scope: Scope<'_>, function: &Function, cfg: &Cfg) -> Result<(), Fault> {
    let checker = Checker { scope, function };
    checker.signature().map_err(at(Function::ENTRY, 0))?;
    for &block in cfg.order() {
        let data = &function.blocks[block];
        for (index, inst) in data.insts.iter().enumerate() {
            let checked = checker.op(&inst.op, &checker.reps(&inst.args), &checker.reps(&inst.results));
            checked.and_then(|()| checker.declares(Effects::of(&inst.op))).map_err(at(block, index))?;
        }
        checker.end(&data.end).map_err(at(block, data.insts.len()))?;
    }
    Ok(())
}

fn is_polymorphic(rep: Rep) -> bool {
    matches!(rep, Rep::Any(_) | Rep::Opaque)
}

fn is_integer(rep: Rep) -> bool {
    matches!(rep, Rep::I32 | Rep::I64)
}

/// Whether scalars can stand in these places with no instruction between.
fn fit(given: &[Rep], places: &[Rep]) -> bool {
    let fits = |(&a, &b): (&Rep, &Rep)| {
        a == b || ((is_polymorphic(a) || is_polymorphic(b)) && a != Rep::Mark && b != Rep::Mark)
    };
    given.len() == places.len() && given.iter().zip(places).all(fits)
}

fn expect(args: &[Rep], params: &[Rep], results: &[Rep], gives: &[Rep]) -> Verdict {
    require(fit(args, params), OPERANDS)?;
    require(fit(results, gives), RESULTS)
}

struct Checker<'a> {
    scope: Scope<'a>,
    function: &'a Function,
}

impl<'a> Checker<'a> {
    fn reps(&self, values: &[Value]) -> Reps {
        values.iter().map(|&value| self.function.rep(value)).collect()
    }

    fn class(&self, rep: Option<&Rep>) -> Option<&'a Class> {
        match rep {
            Some(&Rep::Ptr(class)) => Some(&self.scope.data.classes[class]),
            _ => None,
        }
    }

    fn signature(&self) -> Verdict {
        let function = self.function;
        let ends_in_cell = self.class(function.results.last()).is_some();
        require(!function.raises || ends_in_cell, "a function that raises has no result for the exception")?;
        let takes_closure =
            self.class(self.reps(function.params()).first()).is_some_and(|it| it.form == Form::Closure);
        let needs_closure = matches!(function.role, Role::Method | Role::Dispatcher(_));
        require(takes_closure || !needs_closure, "a method does not take its closure first")?;
        require(!function.results.contains(&Rep::Mark), "a mark is returned")
    }

    fn declares(&self, effects: Effects) -> Verdict {
        let declared = self.function.effects;
        require(declared.pushes || !effects.pushes, "the function does not declare that it pushes")?;
        require(declared.allocates || !effects.allocates, "the function does not declare that it allocates")
    }

    fn op(&self, op: &Op, args: &[Rep], results: &[Rep]) -> Verdict {
        let data = self.scope.data;
        let is_counting = matches!(op, Op::Retain | Op::Release | Op::Unpack(_)) || op.token().is_some();
        require(!is_counting || data.counting != Counting::None, "references are not counted yet")?;
        match op {
            Op::Prim(prim) => arithmetic(*prim, args, results),
            Op::Cast => match (args, results) {
                (&[from], &[to]) => require((from == Rep::Mark) == (to == Rep::Mark), "a mark is cast"),
                _ => require(false, OPERANDS),
            },
            Op::FailIf(_) => require(args == [Rep::I32] && results.is_empty(), OPERANDS),
            &Op::Construct(ctor, place) => {
                require(!data.is_immediate(ctor), "an immediate is constructed")?;
                self.may_go(data.ctors[ctor].class, place)?;
                require(fit(args, &data.ctors[ctor].fields), OPERANDS)?;
                require(results == [Rep::Ptr(data.ctors[ctor].class)], RESULTS)
            }
            &Op::Project(ctor) => self.read(ctor, args, results),
            &Op::Open(ctor) | &Op::Salvage(ctor, _) => {
                require(data.class_of(ctor).ownership == Ownership::Linear, "only a linear cell is opened")?;
                self.read(ctor, &args[..args.len().min(1)], results)
            }
            Op::Unpack(unpack) => {
                require(unpack.keep.len() + 1 == args.len() && results.is_empty(), OPERANDS)?;
                self.read(unpack.ctor, &args[..1], &args[1..])
            }
            &Op::Get(field) => {
                let rep = self.mutable_field(field, args)?;
                expect(&args[1..], &[], results, &[rep])
            }
            &Op::Set(field) => {
                let rep = self.mutable_field(field, args)?;
                expect(&args[1..], &[rep], results, &[])
            }
            &Op::Hole(field) => {
                self.field(field)?;
                expect(args, &[Rep::Ptr(data.ctors[field.ctor].class)], results, &[Rep::Weak, Rep::I32])
            }
            Op::Fill(fields, _) => {
                let (&[Rep::Weak, Rep::I32, value, first], &[result]) = (args, results) else {
                    return require(false, OPERANDS);
                };
                require(!fields.is_empty(), "a fill has no field to fill")?;
                fields
                    .iter()
                    .try_for_each(|&field| require(fit(&[value], &[self.field(field)?]), OPERANDS))?;
                require(first == if value.is_number() { value } else { Rep::Weak }, OPERANDS)?;
                require(result == first || result == value, RESULTS)
            }
            Op::ArrayNew(..)
            | Op::Length
            | Op::ArrayGet
            | Op::ArrayTake
            | Op::ArraySet(_)
            | Op::BufferSet => self.array(op, args, results),
            Op::Routine(routine) => self.routine(*routine, args, results),
            &Op::Call(callee) => {
                self.arguments(callee, args)?;
                require(fit(results, &self.scope.functions[callee].results), RESULTS)
            }
            &Op::Import(import) => match self.scope.imports.get(import) {
                Some(import) => expect(args, &import.params, results, &import.results),
                None => require(false, "the import is not declared"),
            },
            Op::Host(host) => self.host(host, args, results),
            Op::Mark => expect(args, &[], results, &[Rep::Mark]),
            Op::Pop => expect(args, &[Rep::Mark], results, &[]),
            Op::Retain | Op::Release => {
                require(matches!(args, [Rep::Ptr(_) | Rep::Any(_)]) && results.is_empty(), OPERANDS)
            }
            Op::FreeToken(_) => expect(args, &[], results, &[]),
        }
    }

    fn may_go(&self, class: ClassId, place: Place) -> Verdict {
        let class = &self.scope.data.classes[class];
        require(place != Place::Stack || class.on_stack, "the class is not declared to be on the stack")?;
        require(place != Place::Stack || class.ownership != Ownership::Linear, "a linear cell is pushed")
    }

    fn read(&self, ctor: CtorId, cell: &[Rep], fields: &[Rep]) -> Verdict {
        let data = self.scope.data;
        require(!data.is_immediate(ctor), "an immediate has no fields")?;
        require(
            data.class_of(ctor).form != Form::Mutable,
            "a mutable cell is read as if it could not change",
        )?;
        require(cell == [Rep::Ptr(data.ctors[ctor].class)], OPERANDS)?;
        require(fit(fields, &data.ctors[ctor].fields), RESULTS)
    }

    fn field(&self, field: Field) -> Verdict<Rep> {
        let rep = self.scope.data.ctors[field.ctor].fields.get(field.index as usize);
        require(rep.is_some(), "the constructor has no such field")?;
        Ok(rep.copied().unwrap_or(Rep::I32))
    }

    fn mutable_field(&self, field: Field, args: &[Rep]) -> Verdict<Rep> {
        let data = self.scope.data;
        require(data.class_of(field.ctor).form == Form::Mutable, "the cell is not mutable")?;
        require(args.first() == Some(&Rep::Ptr(data.ctors[field.ctor].class)), OPERANDS)?;
        self.field(field)
    }

    fn array(&self, op: &Op, args: &[Rep], results: &[Rep]) -> Verdict {
        let array = match *op {
            Op::ArrayNew(class, _) => Some(Rep::Ptr(class)),
            _ => args.first().copied(),
        };
        let (Some(array @ Rep::Ptr(id)), Some(class)) = (array, self.class(array.as_ref())) else {
            return require(false, OPERANDS);
        };
        let (element, is_buffer) = match &class.form {
            Form::Array { element, mutable } => (&element[..], *mutable),
            Form::Bytes if matches!(op, Op::Length | Op::ArrayGet) => (&[Rep::I32][..], false),
            _ => return require(false, OPERANDS),
        };
        let after = |leading: &[Rep]| -> Reps { leading.iter().chain(element).copied().collect() };
        match *op {
            Op::ArrayNew(_, place) => {
                self.may_go(id, place).and(expect(args, &after(&[Rep::I32]), results, &[array]))
            }
            Op::Length => expect(args, &[array], results, &[Rep::I32]),
            Op::ArrayGet => expect(args, &[array, Rep::I32], results, element),
            Op::BufferSet if is_buffer => expect(args, &after(&[array, Rep::I32]), results, &[]),
            Op::ArrayTake if !is_buffer => expect(args, &[array, Rep::I32], results, &after(&[array])),
            Op::ArraySet(place) if !is_buffer => {
                self.may_go(id, place).and(expect(args, &after(&[array, Rep::I32]), results, &[array]))
            }
            _ => require(false, "an array is updated as a buffer, or a buffer as an array"),
        }
    }

    fn is_of_sort(&self, rep: Rep, sort: Sort) -> bool {
        let form = self.class(Some(&rep)).map(|class| &class.form);
        match sort {
            Sort::I32 => rep == Rep::I32,
            Sort::I64 => rep == Rep::I64,
            Sort::F64 => rep == Rep::F64,
            Sort::Number => rep.is_number(),
            Sort::Bytes => form == Some(&Form::Bytes),
            Sort::Array => matches!(form, Some(Form::Array { .. })),
            Sort::Scalar | Sort::Rest => rep != Rep::Mark,
        }
    }

    fn are_of_sorts(&self, reps: &[Rep], sorts: &[Sort]) -> bool {
        let is_open = sorts.last() == Some(&Sort::Rest);
        let counts_agree = if is_open { reps.len() + 1 >= sorts.len() } else { reps.len() == sorts.len() };
        counts_agree && reps.iter().zip(sorts).all(|(&rep, &sort)| self.is_of_sort(rep, sort))
    }

    fn routine(&self, routine: Routine, args: &[Rep], results: &[Rep]) -> Verdict {
        require(self.are_of_sorts(args, routine.signature().params), OPERANDS)?;
        require(self.are_of_sorts(results, routine.signature().results), RESULTS)
    }

    fn host(&self, host: &Host, args: &[Rep], results: &[Rep]) -> Verdict {
        let are_cells =
            |reps: &[Rep], count| reps.len() == count && reps.iter().all(|it| matches!(it, Rep::Ptr(_)));
        let are_numbers = |reps: &[Rep], count| reps.len() == count && reps.iter().all(|&it| it == Rep::I32);
        let fits = match host {
            Host::Scratch => are_numbers(args, 1) && are_numbers(results, 1),
            Host::Send(elements) => {
                are_cells(args, elements.len()) && are_numbers(results, 2 * elements.len())
            }
            Host::Receive(elements) => {
                are_numbers(args, 2 * elements.len()) && are_cells(results, elements.len())
            }
            Host::Hold(_) => are_cells(args, 1) && are_numbers(results, 1),
            Host::Lookup(_) => are_numbers(args, 1) && are_cells(results, 1),
            Host::Release => are_numbers(args, 1) && results.is_empty(),
        };
        require(fits, OPERANDS)
    }

    fn arguments(&self, callee: FuncId, args: &[Rep]) -> Verdict {
        let callee = &self.scope.functions[callee];
        let params = callee.reps(callee.params());
        // Closures of one polymorphic class may take different types, so a dispatcher's copy has calls that never run.
        let fits = match callee.role {
            Role::Method => params.len() == args.len() && params[0] == args[0],
            _ => fit(args, &params),
        };
        require(fits, "the arguments do not fit the callee")?;
        self.declares(callee.effects)
    }

    fn end(&self, end: &Terminator) -> Verdict {
        let (function, args) = (self.function, self.reps(end.args()));
        match end {
            Terminator::Jump(target, _) => require(
                args == self.reps(&function.blocks[*target].params),
                "a jump does not match its target",
            ),
            Terminator::Switch(_, cases) => match self.class(args.first()) {
                Some(class) => {
                    let exists =
                        |case: Case| case.number().is_none_or(|index| (index as usize) < class.ctors.len());
                    require(cases.iter().all(|case| exists(case.0)), "the class has no such constructor")
                }
                None => require(args[0] == Rep::I32, "a switch needs a 32-bit integer or a cell"),
            },
            Terminator::Return(_) => {
                require(fit(&args, &function.results), "the results do not fit the function")
            }
            &Terminator::TailCall(callee, _) => {
                self.arguments(callee, &args)?;
                let results = &self.scope.functions[callee].results;
                require(*results == function.results, "a tail call goes to a function with other results")
            }
            &Terminator::Dispatch(method, _) => {
                let class = self.class(args.first()).filter(|class| class.form == Form::Closure);
                let has_method =
                    |&ctor: &CtorId| (method as usize) < self.scope.data.ctors[ctor].methods.len();
                require(
                    class.is_some_and(|class| class.ctors.iter().all(has_method)),
                    "there is no such method",
                )?;
                require(self.scope.data.code_references, "closures hold no code")?;
                function
                    .dispatched(self.scope.data)
                    .try_for_each(|it| self.declares(self.scope.functions[it].effects))
            }
            Terminator::Unreachable => Ok(()),
        }
    }
}

fn arithmetic(prim: Prim, args: &[Rep], results: &[Rep]) -> Verdict {
    let (Some(&rep), &[result]) = (args.first(), results) else { return require(false, OPERANDS) };
    let (count, is_allowed, gives) = match prim.typing() {
        Typing::Numbers(count) => (count, rep.is_number(), rep),
        Typing::Integers(count) => (count, is_integer(rep), rep),
        Typing::Float => (1, rep == Rep::F64, rep),
        Typing::CompareNumbers => (2, rep.is_number(), Rep::I32),
        Typing::CompareIntegers => (2, is_integer(rep), Rep::I32),
        Typing::CompareAny => (2, rep != Rep::Mark, Rep::I32),
        Typing::Conversion => (1, rep.is_number() && result.is_number(), result),
    };
    require(is_allowed && args.len() == count && args.iter().all(|&other| other == rep), OPERANDS)?;
    require(result == gives, RESULTS)
}
