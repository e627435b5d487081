use crate::{expect, expect_with};

#[test]
fn a_loop_over_a_borrowed_list_does_no_counting() {
    expect(
        "fn length
         ^xs: jump 1 xs
         ^rest: branch rest > 2 3
         : return N
         : project rest > head next; jump 1 next
         fn f pinned
         xs: call length xs > N; return xs",
    );
}

#[test]
fn a_loop_borrows_from_a_value_that_outlives_it() {
    expect(
        "fn f pinned
         tree: jump 1 tree
         ^node: branch node > 2 3
         : return tree
         : project node > l r; branch N > 4 5
         : jump 6 l
         : jump 6 r
         ^child: jump 1 child",
    );
}

#[test]
fn a_loop_that_leaves_its_lender_owns_its_cursor() {
    expect(
        "fn f pinned
         tree: +tree; jump 1 tree
         node: branch node > 2 3
         : -node; return tree
         : -node; read > other; jump 1 other",
    );
}

#[test]
fn a_field_that_is_only_returned_is_borrowed() {
    expect(
        "fn lookup
         ^xs: project xs > item rest; branch N > 1 2
         : +item; return item
         : tail lookup rest
         fn f pinned
         xs: call lookup xs > item; return xs item",
    );
}

#[test]
fn borrowing_never_costs_an_update_in_place() {
    expect(
        "fn set
         array: update array > new; return new
         fn through_field
         pair: project pair > array other; -pair{array}; call set array > new; return new
         fn first
         ^pair: project pair > a b; +a; return a
         fn through_result
         pair: call first pair > array; -pair; tail set array
         fn f pinned
         p: +p; call through_field p; +p; call through_result p; call first p; return p",
    );
}

#[test]
fn an_argument_that_overlaps_an_updated_one_is_not_lent() {
    expect(
        "fn g
         a b: read a; -a; update b; return
         fn f pinned
         x y: +y; call g y N; +x; call g x x; return y",
    );
}

#[test]
fn borrowing_never_costs_a_tail_call() {
    expect(
        "fn even
         xs: read xs; -xs; read > fresh; tail odd fresh
         fn odd
         xs: read xs; tail even xs
         fn f pinned
         xs: +xs; call even xs; return xs",
    );
}

#[test]
fn a_traversal_owns_what_every_caller_gives_up() {
    expect(
        "fn size
         t: project t > l r; -t{l r}; call size l; tail size r
         fn f pinned
         t: call size t; return",
    );
}

#[test]
fn one_caller_that_keeps_its_argument_is_enough_to_borrow() {
    expect(
        "fn size
         ^t: project t > l r; call size l; tail size r
         fn wrapper
         ^t: tail size t
         fn f pinned
         t: call size t; call wrapper t; -t; return",
    );
}

#[test]
fn borrowing_can_be_switched_off() {
    expect_with(
        |options| options.borrow = false,
        "fn g
         x: read x; -x; return
         fn f pinned
         x: +x; call g x; return x",
    );
}

#[test]
fn reuse_is_no_reason_to_own_what_every_caller_keeps() {
    expect(
        "fn swap
         ^pair: project pair > a b; +b; +a; construct b a > new; return new
         fn f pinned
         pair: call swap pair > new; return pair new",
    );
}

#[test]
fn reuse_of_a_part_is_no_reason_to_own_what_some_caller_keeps() {
    expect(
        "fn swap_inner
         ^outer: project outer > pair; project pair > a b; +b; +a; construct b a > new; return new
         fn keeps pinned
         outer: call swap_inner outer > new; return outer new
         fn gives pinned
         outer: call swap_inner outer > new; -outer; return new",
    );
}

#[test]
fn a_function_with_many_parameters_borrows_what_its_caller_gives_up() {
    expect(
        "fn wide
         ^a ^b ^c ^d ^e ^f ^g: read a b c d e f g > N; return N
         fn f pinned
         a b c d e f g: call wide a b c d e f g > N; -a; -b; -c; -d; -e; -f; -g; return N",
    );
}
