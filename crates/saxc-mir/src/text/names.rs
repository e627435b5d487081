//! Distinct words for classes, constructors and functions, whose own names are only for people.

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{ClassId, Constant, CtorId, Data, FuncId, Rep, Scope};

/// The longest name of a class that is used as its word.
const LONGEST: usize = 24;

#[derive(Default)]
pub(crate) struct Names {
    pub classes: SecondaryMap<ClassId, String>,
    /// Without the class.
    pub ctors: SecondaryMap<CtorId, String>,
    pub functions: SecondaryMap<FuncId, String>,
}

#[derive(Default)]
struct Namespace {
    taken: FxHashSet<String>,
    last_suffix: FxHashMap<String, u32>,
}

impl Namespace {
    fn claim(&mut self, name: &str) -> String {
        let name = name.trim_start_matches('\'');
        let mut stem: String = name.chars().map(|c| if is_plain(c) { c } else { '$' }).collect();
        if !stem.starts_with(|c: char| c.is_ascii_alphabetic()) {
            stem.insert_str(0, "x_");
        }
        let mut word = stem.clone();
        while !self.taken.insert(word.clone()) {
            let suffix = self.last_suffix.entry(stem.clone()).or_insert(1);
            *suffix += 1;
            word = format!("{stem}${suffix}");
        }
        word
    }
}

fn is_plain(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '$'
}

/// Whether the word could be taken for a representation, a value or static data.
fn is_reserved(word: &str) -> bool {
    let stem = word.trim_end_matches(|c: char| c.is_ascii_digit());
    matches!(stem, "any" | "weak" | "mark" | "tag") || matches!(word, "i32" | "i64" | "f64")
}

impl Names {
    pub(crate) fn of_data(data: &Data) -> Self {
        let (mut names, mut classes) = (Self::default(), Namespace::default());
        for (id, class) in &data.classes {
            let name = class.name.rsplit(' ').next().filter(|_| class.name.matches(' ').count() <= 1);
            let name = name.filter(|it| it.len() <= LONGEST && it.chars().all(is_plain) && !is_reserved(it));
            names.classes[id] = classes.claim(name.unwrap_or(&id.to_string()));
            let mut ctors = Namespace::default();
            for &ctor in &class.ctors {
                names.ctors[ctor] = ctors.claim(&data.ctors[ctor].name);
            }
        }
        names
    }

    /// Only the functions that are `shown` get names.
    pub(crate) fn new(scope: Scope<'_>, shown: impl Iterator<Item = FuncId>) -> Self {
        let (mut names, mut functions) = (Self::of_data(scope.data), Namespace::default());
        let mut shown: Vec<FuncId> = shown.collect();
        shown.sort_unstable();
        for id in shown {
            names.functions[id] = functions.claim(&scope.functions[id].name);
        }
        names
    }

    pub(crate) fn ctor(&self, data: &Data, ctor: CtorId) -> String {
        format!("{}.{}", self.classes[data.ctors[ctor].class], self.ctors[ctor])
    }

    pub(crate) fn rep(&self, rep: Rep) -> String {
        match rep {
            Rep::I32 => "i32".into(),
            Rep::I64 => "i64".into(),
            Rep::F64 => "f64".into(),
            Rep::Ptr(class) => self.classes[class].clone(),
            Rep::Any(var) => format!("any{var}"),
            Rep::Opaque => "any".into(),
            Rep::Weak => "weak".into(),
            Rep::Mark => "mark".into(),
        }
    }

    pub(crate) fn reps(&self, reps: &[Rep]) -> String {
        list(reps.iter().map(|&rep| self.rep(rep)))
    }

    pub(crate) fn constant(&self, data: &Data, rep: Rep, constant: Constant) -> String {
        match (rep, constant) {
            (Rep::I32, Constant::Bits(bits)) => (bits as i32).to_string(),
            (Rep::I64, Constant::Bits(bits)) => format!("{}L", bits as i64),
            (Rep::F64, Constant::Bits(bits)) if f64::from_bits(bits).is_finite() => {
                format!("{:?}", f64::from_bits(bits))
            }
            (_, Constant::Bits(bits)) => match data.ctor_of(rep, constant) {
                Some(ctor) => self.ctor(data, ctor),
                None => format!("{}#{bits}", self.rep(rep)),
            },
            (_, Constant::Static(id)) if rep == Rep::Ptr(data.class_of_static(id)) => id.to_string(),
            (_, Constant::Static(id)) => format!("{}#{id}", self.rep(rep)),
            (_, Constant::TagOf(rep)) => format!("tag({})", self.rep(rep)),
            (_, Constant::Undefined) => format!("{}#undefined", self.rep(rep)),
        }
    }
}

pub(super) fn list(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}
