(* The corners of modules, extensible types, nested types and polymorphic fields. *)
let p = Printf.printf
module type S = sig type t val x : t val show : t -> string end
module type ORD = sig type t val compare : t -> t -> int end
module SS = Set.Make(String)
module SS2 = Set.Make(String)
let f (x : Set.Make(String).t) : SS2.t = SS.add "a" x
let () = p "%d\n" (SS.cardinal (f SS.empty))
module Twice (F : functor (X : S) -> S) (X : S) = F (F (X))
module Wrap (X : S) : S = struct type t = X.t list let x = [X.x; X.x] let show l = "[" ^ String.concat ";" (List.map X.show l) ^ "]" end
module T = Twice (Wrap) (struct type t = int let x = 1 let show = string_of_int end)
let () = print_endline (T.show T.x)
let sort_uniq (type a) (cmp : a -> a -> int) l =
  let module S = Set.Make(struct type t = a let compare = cmp end) in
  S.elements (List.fold_right S.add l S.empty)
let () = List.iter (p "%d ") (sort_uniq compare [3;1;2;3]); List.iter (p "%s ") (sort_uniq compare ["b";"a"])
module type L = module type of List
module L2 : L = List
module M = struct type t = A | B of {mutable x : int; y : string} exception E of {code : int} let v = B {x = 1; y = "y"} end
module type MT = module type of M
module N : MT = struct type t = A | B of {mutable x : int; y : string} exception E of {code : int} let v = A end
module O : MT = M
let () = match O.v with O.B r -> r.x <- 5; p "%d%s\n" r.x r.y | A -> ()
let () = try raise (O.E {code = 3}) with M.E {code} -> p "%d\n" code
module P : sig type t = private int val mk : int -> t end = struct type t = int let mk x = x end
let () = p "%d\n" ((P.mk 4 :> int) + 1)
module type PR = sig type t val pr : t -> unit end
module Q : sig type u = float include PR with type t := u end = struct type u = float let pr = print_float end
let () = Q.pr 1.5
type ext = ..
type ext += X of int | Y
type 'a box = ..
type 'a box += Box of 'a * 'a | Nothing
let () = (match Box (1, 2) with Box (a, b) -> p "%d" (a+b) | _ -> ()); (match Box ("a", "b") with Box (a, b) -> print_string (a^b) | _ -> ())
let () = List.iter (function X n -> p "%d" n | Y -> p "Y" | _ -> ()) [X 1; Y]
let ( .%() ) h k = Hashtbl.find h k and ( .%()<- ) h k v = Hashtbl.replace h k v
let ( .@[;..] ) a i = a.(i.(0)).(i.(1))
let () = let h = Hashtbl.create 1 in h.%("a") <- 3; p "%d %d\n" h.%("a") [|[|1;2|]|].@[0;1]
let map_res f = function Ok x -> Ok (f x) | Error _ as e -> e
let () = match map_res string_of_int (Error 3) with Error n -> p "%d\n" n | Ok s -> print_string s
let (a, b) = ([], fun x -> x)
let () = p "%d %s\n" (List.length (1 :: a) + List.length ("a" :: a) + b 1) (b "s")
let e = List.rev []
let () = p "%d\n" (List.length (1 :: e) + List.length (2.0 :: e))
let idf = print_string "!"; fun x -> x
let () = p "%d %s\n" (idf 1) (idf "x")
type node = { mutable prev : node; mutable next : node; v : int }
let () = let rec n = {prev = n; next = n; v = 1} in let m = {prev = n; next = n; v = 2} in n.next <- m; p "%d %b\n" n.next.next.next.v (n.next.next == n)
let () = p "%s %d %s\n" __FILE__ __LINE__ __MODULE__
let () = p "%h %nd %Ld %s\n" 0x1.8p3 5n 0x7FFF_FFFF_FFFF_FFFFL {x|a|b|x}
let fmt = format_of_string "%d-%s"
let () = Printf.printf (fmt ^^ "\n") 1 "a"; Scanf.sscanf "3-abc" ("%d-" ^^ "%s") (fun a b -> p "%d %s\n" a b)
let log fmt = Printf.ksprintf (fun s -> print_endline ("> " ^ s)) fmt
let () = log "%d %a" 1 (fun () x -> x) "z"; log "plain"
type 'a seq = Nil | Zero of ('a * 'a) seq | One of 'a * ('a * 'a) seq
let rec cons : 'a. 'a -> 'a seq -> 'a seq = fun x -> function Nil -> One (x, Nil) | Zero s -> One (x, s) | One (y, s) -> Zero (cons (x, y) s)
let rec lookup : 'a. int -> 'a seq -> 'a = fun i -> function Nil -> raise Not_found | One (x, s) -> if i = 0 then x else lookup (i-1) (Zero s) | Zero s -> let (x, y) = lookup (i/2) s in if i mod 2 = 0 then x else y
let () = let s = ref Nil in for i = 1 to 100 do s := cons (ref i) !s done; incr (lookup 37 !s); p "%d %d %b\n" !(lookup 37 !s) !(lookup 99 !s) (!s = !s)
type nat = { n : 'a. ('a -> 'a) -> 'a -> 'a }
let succ' x = { n = fun f z -> f (x.n f z) }
let zero = { n = fun _ z -> z }
let add a b = a.n succ' b
let mul a b = { n = fun f -> a.n (b.n f) }
let pow a b = { n = fun f -> b.n a.n f }
let to_int {n} = n succ 0
let () = let two = succ' (succ' zero) in let three = succ' two in p "%d %d %d\n" (to_int (add two three)) (to_int (mul two three)) (to_int (pow two three))
let () = p "%d %d %d %d\n" (Hashtbl.hash (Some [1;2], "a", (3., `A))) (Hashtbl.hash [|1.;2.|]) (Hashtbl.hash (`Foo 3)) (Hashtbl.hash [[1;2];[3];[4;5;6;7;8;9;10;11;12]])
let rec even = function 0 -> true | n -> odd (n-1) and odd = function 0 -> false | n -> even (n-1)
let () = p "%b\n" (even 1000001)
module G () = struct let c = ref 0 type t = T end
module G1 = G () module G2 = G ()
let () = incr G1.c; p "%d %d\n" !G1.c !G2.c
let f ?(x=1) ~y () = x + y
let () = p "%d\n" (f ~y:2 @@ ()); p "%d\n" (() |> f ~y:1 ~x:3)
let () = match (lazy (1+1), [|1;2|], 'x') with (lazy 2, [|_;b|], ('a'..'w' | 'x')) -> p "%d\n" b | _ -> ()
let () = let open struct let z = 3 end in p "%d\n" z
let x = if true then 1 else 2 [@@ocaml.inline]
let () = begin[@warning "-8"] match Some x with Some y -> p "%d\n" y end
let () = try (let Some x = None in x) with Match_failure (_, l, c) -> p "%d %d\n" l c
let () = try (fun (Some x) -> x) None with Match_failure (_, l, c) -> p "%d %d\n" l c
let g a (Some x) = x
let () = try g 1 None with Match_failure (_, l, c) -> p "%d %d\n" l c
