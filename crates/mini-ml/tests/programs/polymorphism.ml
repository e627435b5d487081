let pair x = (x, x)
let empty = []
let first, second = ((fun (a, _) -> a), fun (_, b) -> b)

(* The relaxed value restriction: computed once, and used at two types. *)
let nothing, size = print_endline "computed"; (List.rev [], 3)
let producer = print_endline "also computed"; Fun.id (fun () -> None)
let weak = ref []

type 'a tree = Leaf | Node of 'a forest * 'a
and 'a forest = 'a tree list
let rec count = function Leaf -> 0 | Node (f, _) -> 1 + count_all f
and count_all f = List.fold_left (fun n t -> n + count t) 0 f

type ('a, 'b) tagged = { tag : 'a; value : 'b }
type flat = { x : int; y : int }
type solid = { x : int; y : int; z : int }
type light = Red | Green
type fruit = Green | Ripe
type wide = { a : int; b : float; c : string; d : char; e : bool; f : int list }
type wrapper = { inner : wrapper option }

let area (p : flat) = p.x * p.y
let go : light -> bool = function Green -> true | Red -> false
let rec depth { inner } = match inner with None -> 0 | Some w -> 1 + depth w

let () =
  let id x = x in
  let scale = 2 in
  let both f = (f, scale) in
  Printf.printf "%d %s %d %s\n" (id 1) (id "a") (snd (both 1.5)) (fst (both "b"));
  Printf.printf "%d %s\n" (first (pair 1)) (second (first (pair (pair "c"))));
  Printf.printf "%d %d\n" (List.length (1 :: empty)) (List.length ("a" :: "b" :: empty));
  Printf.printf "%d %d %d\n" (List.length (1. :: nothing)) (List.length ('a' :: nothing)) size;
  Printf.printf "%b %b\n" (producer () = Some 1) (producer () <> Some "a");
  weak := [1];
  Printf.printf "%d %d\n" (count (Node ([Node ([], 1); Leaf], 2))) (count_all [Node ([], "a")]);
  let t = { tag = 1; value = "one" } in
  let u = { t with tag = 'x' } in
  Printf.printf "%d %c %s\n" t.tag u.tag u.value;
  let x = 2 and y = 3 in
  Printf.printf "%d %d %b %b\n" (area { x; y }) { x; y; z = 4 }.z (go Green) (Green = Ripe);
  (({ x; y } : flat) |> fun p -> print_int p.y);
  let w = { a = 1; b = 2.; c = "3"; d = '4'; e = true; f = [] } in
  let v = { w with c = "three"; f = [5] } in
  Printf.printf " %s %s %g %d\n" w.c v.c v.b (depth { inner = Some { inner = None } })
