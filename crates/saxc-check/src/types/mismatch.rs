//! Where and why two types part.

use saxc_core::{Label, Mode, TypeId, Types};

/// A longer path is shown by its end alone.
const MAX_STEPS: usize = 6;

/// Why one type is not a subtype of another.
#[derive(Clone)]
pub(crate) struct Mismatch {
    /// The parts that differ outright.
    sub: TypeId,
    sup: TypeId,
    cause: Cause,
    /// The way to them, innermost first.
    path: Vec<Step>,
    path_is_cut: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Cause {
    Shape,
    Mode(Mode, Mode),
    ExtraLabel(Label),
    MissingLabel(Label),
    Binders,
}

#[derive(Clone, Copy)]
pub(super) enum Step {
    First,
    Second,
    Label(Label),
    Argument,
    Result,
    Element,
    Mutable,
}

impl Mismatch {
    pub(super) fn new(sub: TypeId, sup: TypeId, cause: Cause) -> Self {
        Self { sub, sup, cause, path: Vec::new(), path_is_cut: false }
    }

    /// Makes this the mismatch of the types around the present ones.
    pub(super) fn enclose(&mut self, step: Step) {
        self.path_is_cut = self.path.len() == MAX_STEPS;
        if !self.path_is_cut {
            self.path.push(step);
        }
    }

    /// Whether a second-class value would be used where it could outlive its frame.
    pub(crate) fn is_escape(&self) -> bool {
        matches!(self.cause, Cause::Mode(lower, _) if lower.is_second_class())
    }

    /// A sentence that says where the types part, unless they plainly differ from the start.
    pub(crate) fn explain(&self, types: &Types) -> Option<String> {
        let (sub, sup) = (types.display(self.sub), types.display(self.sup));
        let cause = match self.cause {
            Cause::Shape if self.path.is_empty() => return None,
            Cause::Shape => format!("`{sub}` is not a subtype of `{sup}`"),
            Cause::Binders => format!("`{sub}` and `{sup}` have different type parameters"),
            Cause::ExtraLabel(label) => {
                format!("`{sub}` has the label `'{}`, which `{sup}` lacks", types.label_name(label))
            }
            Cause::MissingLabel(label) => {
                format!("`{sub}` lacks the label `'{}`, which `{sup}` has", types.label_name(label))
            }
            Cause::Mode(lower, upper) => {
                let (lower, upper) = (types.display_mode(lower), types.display_mode(upper));
                format!("a `{lower}` value cannot be used as a `{upper}` one")
            }
        };
        if self.path.is_empty() {
            return Some(cause);
        }
        let steps = self.path.iter().rev().map(|step| match *step {
            Step::First => "the first component".to_owned(),
            Step::Second => "the second component".to_owned(),
            Step::Label(label) => format!("the label `'{}`", types.label_name(label)),
            Step::Argument => "the argument".to_owned(),
            Step::Result => "the result".to_owned(),
            Step::Element => "the element".to_owned(),
            Step::Mutable => "the mutable contents, which must agree both ways".to_owned(),
        });
        let path: Vec<_> = self.path_is_cut.then(|| "...".to_owned()).into_iter().chain(steps).collect();
        Some(format!("the types part at {}: {cause}", path.join(", then ")))
    }
}
