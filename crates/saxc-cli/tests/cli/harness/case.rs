//! What a program's comments expect of it.

use super::Outcome;
use super::ways::{self, Way};

const OUTCOME_KEYS: [&str; 3] = ["status", "stdout", "stderr"];

pub struct Case {
    pub flags: Vec<String>,
    pub stack: Option<String>,
    pub expected: Outcome,
    skip: Vec<Tags>,
    only: Vec<Tags>,
    bounds: Vec<Bound>,
}

/// Selects the ways that have all of these.
struct Tags(Vec<String>);

struct Bound {
    ways: Tags,
    text: String,
    counter: String,
    allowed: std::ops::RangeInclusive<i64>,
}

impl Case {
    pub fn parse(text: &str) -> Result<Self, String> {
        let (flags, skip, only, bounds) = Default::default();
        let mut case = Self { flags, stack: None, expected: Outcome::success(""), skip, only, bounds };
        for (key, value) in text.lines().filter_map(directive) {
            match key {
                "flags" => case.flags.extend(value.split(' ').map(str::to_owned)),
                "stack" => case.stack = Some(value.to_owned()),
                "skip" => case.skip.extend(Tags::parse_groups(value)?),
                "only" => case.only.extend(Tags::parse_groups(value)?),
                "stats" => case.bounds.push(Bound::parse("rc default", value)?),
                "status" => case.expected.status = value.parse().ok(),
                "stdout" => case.expected.stdout += &format!("{value}\n"),
                "stderr" => case.expected.stderr += &format!("{value}\n"),
                _ => match key.strip_prefix("stats(").and_then(|rest| rest.strip_suffix(')')) {
                    Some(tags) => case.bounds.push(Bound::parse(tags, value)?),
                    None => return Err(format!("unknown directive `{key}`")),
                },
            }
        }
        if case.expected.status == Some(0) {
            case.bounds.push(Bound::parse("rc", "live_cells == 0")?);
        }
        Ok(case)
    }

    pub fn runs_in(&self, way: &Way) -> bool {
        let is_in = |groups: &[Tags]| groups.iter().any(|tags| tags.select(way));
        !is_in(&self.skip) && (self.only.is_empty() || is_in(&self.only))
    }

    pub fn judge(&self, way: &Way, outcome: Outcome) -> Result<(), String> {
        let (found, stats) = outcome.without_details();
        if found.status != self.expected.status {
            let (expected, stderr) = (self.expected.status, excerpt(&found.stderr));
            return Err(format!("expected status {expected:?}, found {:?} with {stderr:?}", found.status));
        }
        compare("stdout", &self.expected.stdout, &found.stdout)?;
        compare("stderr", &self.expected.stderr, &found.stderr)?;
        if found.status != Some(0) || !way.flags.contains(&"--stats") {
            return Ok(());
        }
        let stats = stats.ok_or("no line of statistics")?;
        self.bounds.iter().filter(|bound| bound.ways.select(way)).try_for_each(|bound| bound.check(&stats))
    }
}

/// `text` with its record of the outcome replaced. That goes last, so that no other line moves.
pub fn with_outcome(text: &str, outcome: &Outcome) -> String {
    let is_outcome = |line: &&str| directive(line).is_some_and(|(key, _)| OUTCOME_KEYS.contains(&key));
    let program: Vec<&str> = text.lines().filter(|line| !is_outcome(line)).collect();
    let mut text = format!("{}\n\n", program.join("\n").trim_end());
    let status = outcome.status.filter(|&status| status != 0).map_or(String::new(), |n| n.to_string());
    for (key, value) in OUTCOME_KEYS.into_iter().zip([&status, &outcome.stdout, &outcome.stderr]) {
        for line in value.lines() {
            text += &format!("// {key}:{}{line}\n", if line.is_empty() { "" } else { " " });
        }
    }
    format!("{}\n", text.trim_end_matches('\n'))
}

/// A comment whose first word is in lower case and ends with a colon, or has tags in brackets before it.
fn directive(line: &str) -> Option<(&str, &str)> {
    let (key, value) = line.strip_prefix("// ")?.split_once(':')?;
    let word = key.split('(').next()?;
    let is_key = !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_lowercase());
    is_key.then(|| (key, value.strip_prefix(' ').unwrap_or(value)))
}

fn compare(stream: &str, expected: &str, found: &str) -> Result<(), String> {
    if expected == found {
        return Ok(());
    }
    let common = expected.bytes().zip(found.bytes()).take_while(|(a, b)| a == b).count();
    let from = expected.floor_char_boundary(common.saturating_sub(40));
    let (expected, found) = (excerpt(&expected[from..]), excerpt(&found[from..]));
    Err(format!("{stream} differs at byte {common}\n    expected {expected:?}\n    found    {found:?}"))
}

fn excerpt(text: &str) -> &str {
    &text[..text.floor_char_boundary(300)]
}

impl Tags {
    fn parse(text: &str) -> Result<Self, String> {
        match text.split_whitespace().find(|word| !ways::is_tag(word)) {
            Some(word) => Err(format!("unknown tag `{word}`")),
            None => Ok(Self(text.split_whitespace().map(str::to_owned).collect())),
        }
    }

    fn parse_groups(text: &str) -> Result<Vec<Self>, String> {
        let (groups, _reason) = text.split_once('(').ok_or("leaving out a way needs a reason in brackets")?;
        groups.split(',').map(Self::parse).collect()
    }

    fn select(&self, way: &Way) -> bool {
        self.0.iter().all(|tag| way.has(tag))
    }
}

impl Bound {
    fn parse(tags: &str, text: &str) -> Result<Self, String> {
        let mistake = || format!("expected a bound such as `reuses >= 10`, found `{text}`");
        let [counter, relation, number] = text.split(' ').collect::<Vec<_>>()[..] else {
            return Err(mistake());
        };
        let allowed = match (relation, number.parse().map_err(|_| mistake())?) {
            ("==", number) => number..=number,
            ("<=", number) => 0..=number,
            (">=", number) => number..=i64::MAX,
            _ => return Err(mistake()),
        };
        Ok(Self {
            ways: Tags::parse(tags)?,
            text: text.to_owned(),
            counter: format!("\"{counter}\""),
            allowed,
        })
    }

    fn check(&self, json: &str) -> Result<(), String> {
        let mut words =
            json.split(['{', ':', ',', '}']).map(str::trim).skip_while(|&word| word != self.counter);
        match words.nth(1).and_then(|value| value.parse().ok()) {
            Some(value) if self.allowed.contains(&value) => Ok(()),
            _ => Err(format!("expected {}, found {}", self.text, json.trim_end())),
        }
    }
}

#[test]
fn every_kind_of_mismatch_is_caught() {
    let case = Case::parse("// stats: reuses >= 2\n// stdout: value main = 1").unwrap();
    let way = ways::all().into_iter().find(|way| way.has("rc") && way.has("default")).unwrap();
    let judge = |status, stdout: &str, stderr: &str| {
        case.judge(&way, Outcome { status, stdout: stdout.into(), stderr: stderr.into() }).is_ok()
    };
    let (value, stats) = ("value main = 1\n", "{\"reuses\": 2, \"live_cells\": 0}\n");
    assert!(judge(Some(0), value, stats));
    assert!(!judge(None, value, stats));
    assert!(!judge(Some(0), "value main = 1", stats));
    assert!(!judge(Some(0), value, &format!("noise\n{stats}")));
    assert!(!judge(Some(0), value, ""));
    assert!(!judge(Some(0), value, &stats.replace('2', "1")));
    assert!(!judge(Some(0), value, &stats.replace('0', "1")));
}
