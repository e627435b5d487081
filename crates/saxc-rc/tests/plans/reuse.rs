use crate::{expect, expect_with};

#[test]
fn map_reuses_across_calls() {
    expect(
        "fn map
         xs: branch xs > 1 2
         : -xs; return Nil
         : project xs > h t; -xs{h t} @xs; update h > y; call map t > ys; construct y ys > c @xs; return c
         fn f pinned
         xs: +xs; call map xs > ys; return xs ys",
    );
}

#[test]
fn a_token_is_freed_where_it_is_known_to_be_unused() {
    expect(
        "fn filter
         Xs: open Xs > h T @Xs; branch h > 1 2
         : -h; -@Xs; return T
         : construct h T > C @Xs; return C
         fn unused
         Xs: open Xs > A B; construct A > C; return C",
    );
}

#[test]
fn a_token_crosses_a_join_only_if_every_path_has_it() {
    expect(
        "fn f pinned
         x y: project x > A B; project y > C D; branch x y > 1 2
         : -x{} @x; -y{}; jump 3
         : -x{} @x; store y; jump 3
         : construct C D > p @x; construct A B > q; return p q",
    );
}

#[test]
fn a_token_waits_for_a_loop_but_is_not_used_in_it() {
    expect(
        "fn f
         X: open X > A B @X; jump 1
         : branch N > 2 3
         : construct A B > P; jump 1
         : construct B A > Q @X; return Q",
    );
}

#[test]
fn the_token_with_most_unchanged_fields_is_chosen() {
    expect(
        "fn f
         X Y Z: open Z > E F @Z; open X > A B @X; open Y > C D @Y; jump 1
         : construct N N > R @Z; construct A R > P @X; construct P D > Q @Y; return Q",
    );
}

#[test]
fn a_dead_inner_cell_is_unpacked_only_for_its_token() {
    expect(
        "fn wanted pinned
         t: project t > p rest; project p > A B C; read t; -t{p rest}; -p{} @p; construct A B N > q @p; return q rest
         fn unwanted pinned
         t: project t > p rest; project p > A B C; read t; -t{rest}; return rest",
    );
}

#[test]
fn reuse_can_be_switched_off() {
    expect_with(
        |options| options.reuse = false,
        "fn f pinned
         x: project x > a B; -x{a}; construct a N > y; return y",
    );
}
