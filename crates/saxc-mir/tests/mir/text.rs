use saxc_mir::text::parse;

const EVERYTHING: &str = r#"wide_any
counting precise
class list sum shared on_stack polymorphic counted { nil, cons(any, list) }
class f closure shared nullable { none [_], some(f64) [code] }
class string string shared has_identity
class rows buffer(i64, list) shared
static0 = string "a\n\xff\""
static1 = list.cons(f64#9218868437227405312, list.nil)
import "host" "log" (i32) -> ()
export "go" = go

fn code(v0: f) -> (f64) method cold {
  b0:
    return (-0.0)
}

fn go(v0: mark, v1: i32, v2: list second_class) -> (f64) allocates {
  b0:
    v3: any7, v4: list held = project list.cons(v2)
    unpack list.cons keep+- t0(v2, v3, v4)
    v5: list = reuse t0 list.cons(-3L, list#undefined)
    switch v1 [-1: b2, _: b1]
  b1:
    jump b3(tag(list), static1)
  b2:
    tail code(f.none)
  b3(v6: i32, v7: list lent):
    abort(static0)
    unreachable
  tag any7 = v1
  token t0 = unique_or_copy list.cons(v3, v4)
}
"#;

#[test]
fn what_is_printed_parses_and_prints_the_same() {
    let printed = parse(EVERYTHING).unwrap().to_string();
    assert_eq!(parse(&printed).unwrap().to_string(), printed);
    let sorted = |text: &str| {
        let mut words: Vec<String> =
            text.split_whitespace().map(|it| it.replace(char::is_numeric, "")).collect();
        words.sort();
        words
    };
    assert_eq!(sorted(&printed), sorted(EVERYTHING));
}

#[test]
fn mistakes_are_reported_at_their_lines() {
    let error = |text: &str| parse(text).unwrap_err().to_string();
    assert_eq!(error("fn f() -> (tree) {\n}"), "line 1: there is no class `tree`");
    assert_eq!(error("fn f() -> () {\nb0:\nreturn (x)\n}"), "line 3: `x` is neither a value nor a constant");
    assert_eq!(error("fn f() -> () {\nb0:\njump b1()\n}"), "line 4: there is no block `b1`");
    assert_eq!(error("fn f() -> () {\nb0:\nreturn ()"), "line 3: the function does not end");
}

#[test]
fn no_damage_to_the_text_causes_a_panic() {
    let damaged = (0..EVERYTHING.len()).map(|at| [&EVERYTHING[..at], &EVERYTHING[at + 1..]].concat());
    assert!(damaged.filter(|text| parse(text).is_err()).count() > EVERYTHING.len() / 2);
}
