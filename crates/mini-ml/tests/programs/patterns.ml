type shape = Dot | Circle of float | Rect of float * float | Pair of (int * int) | Group of shape list
type point = { x : int; y : int; label : string }
type node = Leaf | Node of { left : node; mutable key : int; right : node }

let rec describe = function
  | Dot | Circle 0. | Group [] -> "nothing"
  | Circle r when r < 0. -> "inverted"
  | Circle _ -> "circle"
  | Rect (w, h) when w = h -> "square"
  | Rect _ -> "rectangle"
  | Pair ((0, n) | (n, 0)) -> "axis " ^ string_of_int n
  | Pair p -> "pair " ^ string_of_int (fst p)
  | Group [only] -> describe only
  | Group ((Dot as first) :: _ :: rest) -> describe first ^ string_of_int (List.length rest)
  | Group (_ :: rest as all) -> string_of_int (List.length all + List.length rest)

let kind = function
  | 'a' | 'e' | 'i' | 'o' | 'u' -> 'v'
  | 'a' .. 'z' | 'A' .. 'Z' -> 'c'
  | '0' .. '9' -> 'd'
  | ' ' | '\t' .. '\r' -> '_'
  | _ -> '?'

let number = function
  | -1 -> "minus" | 0 -> "zero" | 1 | 2 | 3 -> "few" | 7 -> "seven" | 10 -> "ten" | 100 -> "hundred"
  | n when n < 0 -> "negative" | 1000 -> "thousand" | _ -> "many"

let word = function
  | "one" -> 1 | "two" -> 2 | "three" -> 3 | "four" -> 4 | "five" -> 5 | "six" -> 6 | "" -> 0 | _ -> -1

let sum = function [||] -> 0 | [| a |] -> a | [| 0; b |] -> -b | [| a; b |] -> a + b | _ -> 99
let where = function
  | { x = 0; y = 0; _ } -> "origin"
  | { x = 0; label; _ } | { y = 0; label; _ } -> label
  | { x; y; _ } -> string_of_int (x * y)

(* Once a guard has failed, the other side of its or-pattern is not tried. *)
let once = function (n, _) | (_, n) when (print_int n; n > 1) -> "yes" | _ -> "no" [@@warning "-12"]

let rec bump = function Leaf -> 0 | Node n -> n.key <- n.key + 1; n.key + bump n.left + bump n.right
let root = function Node { key; _ } -> key | Leaf -> 0

(* As a decision tree, this would double with each row. *)
let diagonal = function
  | true, _, _, _, _, _, _, _, _, _, _, _, true, _, _, _, _, _, _, _, _, _, _, _ -> 1
  | _, true, _, _, _, _, _, _, _, _, _, _, _, true, _, _, _, _, _, _, _, _, _, _ -> 2
  | _, _, true, _, _, _, _, _, _, _, _, _, _, _, true, _, _, _, _, _, _, _, _, _ -> 3
  | _, _, _, true, _, _, _, _, _, _, _, _, _, _, _, true, _, _, _, _, _, _, _, _ -> 4
  | _, _, _, _, true, _, _, _, _, _, _, _, _, _, _, _, true, _, _, _, _, _, _, _ -> 5
  | _, _, _, _, _, true, _, _, _, _, _, _, _, _, _, _, _, true, _, _, _, _, _, _ -> 6
  | _, _, _, _, _, _, true, _, _, _, _, _, _, _, _, _, _, _, true, _, _, _, _, _ -> 7
  | _, _, _, _, _, _, _, true, _, _, _, _, _, _, _, _, _, _, _, true, _, _, _, _ -> 8
  | _, _, _, _, _, _, _, _, true, _, _, _, _, _, _, _, _, _, _, _, true, _, _, _ -> 9
  | _, _, _, _, _, _, _, _, _, true, _, _, _, _, _, _, _, _, _, _, _, true, _, _ -> 10
  | _, _, _, _, _, _, _, _, _, _, true, _, _, _, _, _, _, _, _, _, _, _, true, _ -> 11
  | _, _, _, _, _, _, _, _, _, _, _, true, _, _, _, _, _, _, _, _, _, _, _, true -> 12
  | (false, x, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _
    | x, false, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _) when x -> 13
  | _ -> 0

let line f items = print_endline (String.concat ", " (List.map f items))

let () =
  line describe [Dot; Circle 0.; Circle (-1.); Circle 2.; Rect (1., 1.); Rect (1., 2.); Pair (0, 4); Pair (5, 0)];
  line describe [Pair (1, 2); Group []; Group [Circle 1.]; Group [Dot; Dot; Dot]; Group [Circle 1.; Dot]];
  print_endline (String.map kind "Hello, world 42\n`{");
  line number [-5; -1; 0; 2; 4; 7; 10; 99; 100; 1000; 1001];
  line (fun w -> string_of_int (word w)) ["one"; "six"; "three"; ""; "seven"; "four"; "a"; "zz"];
  line (fun a -> string_of_int (sum a)) [[||]; [| 4 |]; [| 0; 2 |]; [| 1; 2 |]; [| 1; 2; 3 |]];
  let p = { x = 0; y = 0; label = "p" } in
  line where [p; { p with y = 1 }; { p with x = 1; label = "q" }; { p with x = 2; y = 3 }];
  line once [(1, 2); (2, 1)];
  let tree = Node { left = Node { left = Leaf; key = 1; right = Leaf }; key = 10; right = Leaf } in
  ignore (bump tree);
  Printf.printf "%d\n" (root tree);
  line (fun bits ->
      let b i = bits land (1 lsl i) <> 0 in
      string_of_int (diagonal (b 0, b 1, b 2, b 3, b 4, b 5, b 6, b 7, b 8, b 9, b 10, b 11, b 12, b 13, b 14,
                               b 15, b 16, b 17, b 18, b 19, b 20, b 21, b 22, b 23)))
    [0; 0x1001; 0x800800; 0x30030; 0x40041; 1; 2; 3];
  let (a, b), [c; d], lazy e, { x; _ } = ((1, 2), [3; 4], lazy 5, p) [@@warning "-8"] in
  Printf.printf "%d\n" (a + b + c + d + e + x);
  print_endline (match 5L, 2l with 4L, _ -> "four" | 5L, 2l -> "five" | _ -> "other")
