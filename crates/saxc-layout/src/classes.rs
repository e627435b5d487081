//! Chooses, for each class of types, between plain scalars and cells.

use cranelift_entity::{EntityRef, EntitySet, entity_impl};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashSet;
use saxc_core::{Mode, Program, TypeKind, Types};
use saxc_mir::{ClassId, Data, Form, Ownership, Rep};
use saxc_poly::ClosurePlan;

use crate::{Layout, Options, Outside, Slot, Storage, Ty, Variant};

/// The most scalars of a pair that is not boxed. Nested pairs can double at every level.
const WIDEST_PAIR: usize = 48;
/// The most scalars of a sum that is not boxed, its tag included.
const WIDEST_SUM: usize = 4;
/// The most scalars of an array's element, whose bitmap has to fit in the array's header.
const WIDEST_ELEMENT: usize = 7;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct ClassIndex(u32);
entity_impl!(ClassIndex);

#[derive(Default)]
pub(crate) struct Class {
    pub members: Vec<Ty>,
    /// One place for each component, alternative or method. Labelled ones are sorted by name.
    pub slots: Vec<(Slot, Option<saxc_core::Label>)>,
    /// The scalars of a value, as all members must see them.
    pub stored: Vec<Rep>,
    pub cells: Option<ClassId>,
    pub closures: Option<ClassId>,
    /// Whether it is a sum that is raised.
    pub is_exception: bool,
    is_argument: bool,
    is_element: bool,
    is_recursive: bool,
}

impl Layout {
    pub(crate) fn choose_shapes(
        &mut self,
        program: &mut Program,
        closures: &ClosurePlan,
        outside: Outside<'_>,
        options: Options,
        data: &mut Data,
    ) {
        self.gather_classes(&program.types);
        if let Some(exception) = self.exception_sum(program) {
            self.classes[self.class_of[exception]].is_exception = true;
        }
        let abandoned = self.abandoned_classes(program, closures);
        // Sums with a choice break the cycles that they are on. What is still cyclic has no values.
        self.break_cycles(|layout, class| {
            layout.classes[class].slots.len() > 1 && matches!(layout.class_kind(class), TypeKind::Sum(..))
        });
        let order = self.break_cycles(|_, _| true);
        let count_linear = self.host_drops_linear_values(outside);
        let has_promise = program.procs.values().any(|proc| proc.promises.no_alloc);
        let surplus = self.surplus_of_numbers(program);
        for index in order {
            let inline = self.inline_scalars(index, options, data);
            self.classes[index].stored = inline.unwrap_or_else(|| {
                let is_counted = count_linear || abandoned.contains(index);
                let cells = self.add_cells(index, &mut program.types, is_counted, data);
                let has_room = options.unbox_sums && self.widest(index, options) > 1;
                // A promise not to allocate may count on reusing the linear cell of a number.
                let pays = data.classes[cells].ownership != Ownership::Linear
                    || (!has_promise && surplus[index] >= 0);
                let may_split = has_room && pays && matches!(self.class_kind(index), TypeKind::Sum(..));
                [Rep::Ptr(cells)]
                    .into_iter()
                    .chain(may_split.then(|| self.side_scalar(index)).flatten())
                    .collect()
            });
            let class = &self.classes[index];
            data.wide_any |= class.is_argument && matches!(class.stored[..], [Rep::I64 | Rep::F64]);
            if let (true, &[Rep::Ptr(cells)]) = (class.is_argument, &class.stored[..]) {
                data.classes[cells].polymorphic = true;
            }
            for &member in &class.members {
                self.reps[member] = match self.kind(member) {
                    TypeKind::Var(var) => vec![Rep::Any(var.as_u32())],
                    TypeKind::Pair(..) if class.cells.is_none() => {
                        [self.reps_in(self.slot(member, 0)), self.reps_in(self.slot(member, 1))].concat()
                    }
                    _ => class.stored.clone(),
                };
            }
        }
    }

    pub(crate) fn class_kind(&self, class: ClassIndex) -> &TypeKind {
        self.kind(self.classes[class].members[0])
    }

    fn gather_classes(&mut self, types: &Types) {
        let mut of_leader = vec![None; self.graph.types().len()];
        let mut seen = FxHashSet::default();
        for ty in self.graph.types() {
            let leader = &mut of_leader[self.graph.leader(ty).index()];
            self.class_of[ty] = *leader.get_or_insert_with(|| self.classes.push(Class::default()));
            let class = &mut self.classes[self.class_of[ty]];
            class.members.push(ty);
            class.is_argument |= self.graph.is_argument(ty);
            for (n, slot) in self.graph.slots(ty).enumerate() {
                if seen.insert(self.graph.identity(slot)) {
                    class.slots.push(match self.graph.kind(ty) {
                        TypeKind::Sum(_, fields) | TypeKind::Record(_, fields) => {
                            (slot, Some(fields[n].label))
                        }
                        _ => (slot, None),
                    });
                }
            }
        }
        for ty in self.graph.types() {
            for slot in self.graph.slots(ty).filter(|&slot| self.graph.is_element(slot)) {
                self.classes[self.class_of[self.graph.content(slot)]].is_element = true;
            }
        }
        for class in self.classes.values_mut() {
            class.slots.sort_by_key(|&(_, label)| label.map(|label| types.label_name(label)));
        }
    }

    /// Marks as recursive the classes that `pick` chooses among those that would contain themselves.
    /// Returns all classes, each after those that it would contain.
    fn break_cycles(&mut self, pick: impl Fn(&Self, ClassIndex) -> bool) -> Vec<ClassIndex> {
        let mut contains = DiGraph::<(), ()>::with_capacity(self.classes.len(), self.classes.len());
        self.classes.keys().for_each(|_| _ = contains.add_node(()));
        let mut contains_itself = EntitySet::<ClassIndex>::new();
        for (index, class) in &self.classes {
            if !class.is_recursive && matches!(self.class_kind(index), TypeKind::Pair(..) | TypeKind::Sum(..))
            {
                let slots = class.members.iter().flat_map(|&member| self.graph.slots(member));
                for inner in slots.map(|slot| self.class_of[self.content(slot)]) {
                    contains.add_edge(NodeIndex::new(index.index()), NodeIndex::new(inner.index()), ());
                    if inner == index {
                        contains_itself.insert(index);
                    }
                }
            }
        }
        let (mut boxed, mut rest) = (Vec::new(), Vec::new());
        for group in petgraph::algo::kosaraju_scc(&contains) {
            for index in group.iter().map(|node| ClassIndex::new(node.index())) {
                if (group.len() > 1 || contains_itself.contains(index)) && pick(self, index) {
                    self.classes[index].is_recursive = true;
                }
                if self.classes[index].is_recursive { boxed.push(index) } else { rest.push(index) }
            }
        }
        [boxed, rest].concat()
    }

    /// Whether something outside the program must free a linear value that it cannot take apart: a
    /// printed closure, or a handle. Linear cells then carry counts and bitmaps like shared ones.
    fn host_drops_linear_values(&self, Outside { entries, interface }: Outside<'_>) -> bool {
        let mut work: Vec<Ty> = entries.iter().map(|&entry| self.content(self.result(entry))).collect();
        let mut seen = EntitySet::<Ty>::new();
        while let Some(ty) = work.pop() {
            match self.kind(ty) {
                TypeKind::Function { mode: Mode::Linear, .. } | TypeKind::Record(Mode::Linear, _) => {
                    return true;
                }
                TypeKind::Pair(..) | TypeKind::Sum(..) if seen.insert(ty) => {
                    work.extend(self.graph.slots(ty).map(|slot| self.content(slot)));
                }
                _ => {}
            }
        }
        let has_cells = |ty| {
            let ty = self.ty(ty);
            let empty = |slot| matches!(self.kind(self.content(slot)), TypeKind::Unit);
            !matches!(self.kind(ty), TypeKind::Sum(..)) || !self.graph.slots(ty).all(empty)
        };
        interface.handles.iter().any(|handle| handle.is_linear && has_cells(handle.ty))
    }

    /// The most scalars that a value of the class may have.
    fn widest(&self, index: ClassIndex, options: Options) -> usize {
        match self.classes[index] {
            Class { is_argument: true, .. } | Class { is_exception: true, .. } => 1,
            Class { is_element: true, .. } if options.engine_objects => 1,
            Class { is_element: true, .. } => WIDEST_ELEMENT,
            _ => WIDEST_PAIR,
        }
    }

    /// The scalars of a class that needs no cells.
    fn inline_scalars(&mut self, index: ClassIndex, options: Options, data: &mut Data) -> Option<Vec<Rep>> {
        let (class, widest) = (&self.classes[index], self.widest(index, options));
        if class.is_recursive || class.is_exception {
            return None;
        }
        let parts = || class.slots.iter().map(|&(slot, _)| self.stored(slot));
        match self.class_kind(index) {
            TypeKind::Unit => Some(Vec::new()),
            TypeKind::Int => Some(vec![Rep::I32]),
            TypeKind::I64 => Some(vec![Rep::I64]),
            TypeKind::F64 => Some(vec![Rep::F64]),
            TypeKind::Var(_) => Some(vec![Rep::Opaque]),
            TypeKind::Pair(..) => {
                let scalars: Vec<Rep> = parts().flatten().copied().collect();
                // A lone polymorphic scalar could be anything, so it cannot have a tag of its own.
                (scalars.len() <= widest && !(class.is_argument && scalars == [Rep::Opaque]))
                    .then_some(scalars)
            }
            TypeKind::Sum(..) if parts().all(<[Rep]>::is_empty) => self.overlay(index, 1, data),
            TypeKind::Sum(..) if !options.unbox_sums || parts().flatten().any(|&rep| rep == Rep::Opaque) => {
                None
            }
            TypeKind::Sum(..) if class.slots.len() == 1 => self.overlay(index, widest, data),
            TypeKind::Sum(..) => self.overlay(index, widest.min(WIDEST_SUM), data),
            _ => None,
        }
    }

    /// Lays the payloads of a sum over each other, if they fit in `widest` scalars with the tag.
    fn overlay(&mut self, index: ClassIndex, widest: usize, data: &mut Data) -> Option<Vec<Rep>> {
        let slots = &self.classes[index].slots;
        let tags = usize::from(slots.len() > 1);
        let mut scalars = vec![Rep::I32; tags];
        let mut variants = Vec::new();
        for (&(slot, _), index) in slots.iter().zip(0..) {
            let mut positions: Vec<usize> = Vec::new();
            for &rep in self.stored(slot) {
                let free = (tags..scalars.len()).find(|at| scalars[*at] == rep && !positions.contains(at));
                positions.push(free.unwrap_or(scalars.len()));
                scalars.extend(free.is_none().then_some(rep));
            }
            if scalars.len() > widest {
                return None;
            }
            variants
                .push((self.graph.identity(slot), Variant { index, storage: Storage::Inline(positions) }));
        }
        for rep in &scalars {
            if let Rep::Ptr(class) = *rep {
                data.classes[class].nullable |= tags > 0;
            }
        }
        self.variants.extend(variants);
        Some(scalars)
    }

    /// Adds a class of cells, whose constructors come once every class has its scalars.
    fn add_cells(
        &mut self,
        index: ClassIndex,
        types: &mut Types,
        count_linear: bool,
        data: &mut Data,
    ) -> ClassId {
        let members = &self.classes[index].members;
        let mode = |member: &Ty| match self.kind(*member) {
            TypeKind::Pair(..) if types.is_linear(self.graph.id(*member)) => Mode::Linear,
            kind => kind.mode().unwrap_or(Mode::Shared),
        };
        let modes: Vec<Mode> = members.iter().map(mode).collect();
        let form = match self.class_kind(index) {
            TypeKind::String | TypeKind::Bytes => Form::Bytes,
            TypeKind::Function { .. } | TypeKind::Record(..) => Form::Closure,
            TypeKind::Lazy(_) | TypeKind::Cell(..) => Form::Mutable,
            kind @ (TypeKind::Array(..) | TypeKind::Buffer(..)) => {
                Form::Array { element: Vec::new(), mutable: matches!(kind, TypeKind::Buffer(..)) }
            }
            _ => Form::Sum,
        };
        // Strings and bytes differ only in what may be done to them.
        if form == Form::Bytes
            && let Some((cells, _)) = data.classes.iter().find(|(_, class)| class.form == Form::Bytes)
        {
            data.classes[cells].name = "string or bytes".into();
            self.classes[index].cells = Some(cells);
            return cells;
        }
        // What can be updated is counted even on the stack: it owns what it holds, for as long as it
        // is in use, and an array must know when it is unique.
        let ownership = match form {
            Form::Sum | Form::Closure if modes.iter().all(|&mode| mode == Mode::Stack) => Ownership::Stack,
            _ if !count_linear && modes.iter().all(|&mode| mode == Mode::Linear) => Ownership::Linear,
            _ => Ownership::Shared,
        };
        let mut class =
            saxc_mir::Class::new(types.display(self.graph.id(members[0])).to_string(), form, ownership);
        class.on_stack = modes.contains(&Mode::Stack);
        let code = matches!(self.class_kind(index), TypeKind::Lazy(_)).then(|| {
            data.classes.push(saxc_mir::Class { form: Form::Closure, nullable: true, ..class.clone() })
        });
        let is_closure = class.form == Form::Closure;
        let cells = data.classes.push(class);
        self.classes[index].cells = Some(cells);
        self.classes[index].closures = code.or(is_closure.then_some(cells));
        cells
    }
}
