(* Values that are computed and polymorphic, recursive values, and recursion at other types. *)
let p = Printf.printf
let wrap x = if x = x then Ok x else raise Exit
let f x = let r = wrap x in match r with Ok y -> [y] | Error e -> failwith e
let g x = let r = (fun y -> Ok y) x in (match r with Ok _ -> 1 | Error e -> String.length e), (match r with Ok y -> y | Error e -> ignore (e + 1); x)
let () = p "%d %d %s\n" (List.hd (f 1)) (fst (g 2.)) (snd (g "a"))
let big = List.init 100000 (fun i -> (ref i, None))
let () = let n = ref 0 in for _ = 1 to 100000 do match big with (r, Some "") :: _ | (r, None) :: _ -> incr r; n := !r | _ -> () done; p "%d %b\n" !n (big == big)
let two = List.map (fun i -> (ref i, [])) [1;2]
let () = List.iter (fun (r, l) -> r := !r + List.length (1 :: l)) two; List.iter (fun (r, l) -> p "%d " (!r + List.length ("" :: l))) two
let unused = (print_string "u"; List.rev [])
let rec a = (print_string "a"; (b, 1)) and b = (print_string "b"; 3) and arr = [| c; c |] and c = (1.5, lazy (Array.length arr))
let () = p "%d %d\n" (fst a) (Lazy.force (snd arr.(0)))
let rec swap (v : 'a array) = if k > 0 then (let t = v.(0) in v.(0) <- v.(1); v.(1) <- t) and k = succ 2
let () = let v = [|1;2|] and w = [|"a";"b"|] in swap v; swap w; p "%d%s\n" v.(0) w.(0)
let () = let rec x = (print_string "x"; 1 :: y) and y = (print_string "y"; 2 :: x) and z = (print_string "z"; []) and f () = List.length z + List.hd x in p "%d %d\n" (List.nth x 5) (f ())
type tree = Tree of tree list
let rec t1 = Tree l and l = [t2; t1] and t2 = Tree []
let () = match t1 with Tree [Tree []; u] -> p "%b\n" (u == t1) | _ -> ()
let rec h = let n = ref 0 in fun x -> incr n; if x = 0 then !n else i (x - 1) and i x = h x
let () = p "%d\n" (i 4)
let id : 'a. 'a -> 'a = fun (x : 'a) -> x
module Stream = struct type 'a t = Nil | Cons of 'a * 'a t Lazy.t let rec from n = Cons (n, lazy (from (n+1))) let rec nth (s : 'a t) n = match s with Cons (x, lazy r) -> if n = 0 then x else nth r (n-1) | Nil -> raise Not_found end
let () = p "%d\n" Stream.(nth (from 0) 1000)
module type T = sig type 'a t module I : sig type u val u : u end val f : I.u -> 'a t end
module U : T with type 'a t = 'a list and type I.u = int = struct type 'a t = 'a list module I = struct type u = int let u = 1 end let f _ = [] end
module type V = sig module E : Set.OrderedType val x : E.t end
module W : V with module E = String = struct module E = String let x = "w" end
let () = p "%d %s\n" (List.length (U.f 3) + U.I.u) W.x
module H = Hashtbl.Make (struct type t = string let equal a b = String.lowercase_ascii a = String.lowercase_ascii b let hash s = Hashtbl.hash (String.lowercase_ascii s) end)
let () = let h = H.create 3 in H.add h "A" 1; p "%d\n" (H.find h "a")
module MakeHeap (E : sig type t val leq : t -> t -> bool end) : sig module Elem : sig type t end type heap val empty : heap val insert : Elem.t -> heap -> heap val min : heap -> Elem.t end with module Elem = E = struct module Elem = E type heap = E.t list let empty = [] let insert x h = match h with y :: _ when E.leq y x -> h | _ -> x :: h let min = List.hd end
module IH = MakeHeap (struct type t = int let leq = (<=) end)
let () = p "%d\n" IH.(min (insert 3 (insert 2 empty)))
let rec fold : 'a 'b. ('b -> 'a -> 'b) -> 'b -> 'a list -> 'b = fun f z -> function [] -> z | x :: t -> fold f (f z x) t
let rec depth : 'a. int -> 'a -> ('a -> string) -> string = fun n x s -> if n = 0 then s x else depth (n-1) [x] (fun l -> "[" ^ String.concat "" (List.map s l) ^ "]")
let () = p "%d %s\n" (fold (+) 0 [1;2]) (depth 6 1 string_of_int)
let () = let rec len : 'a. 'a list -> int -> int = fun l n -> if n = 0 then List.length l else len (List.map (fun x -> (x, x)) l) (n-1) in p "%d\n" (len [1;2] 9)
type ('a, 'b) alt = N | C of 'a * ('b, 'a) alt
let rec count : 'a 'b. ('a, 'b) alt -> int = function N -> 0 | C (_, t) -> 1 + count t
let () = p "%d %b\n" (count (C (1, C ("a", C (2, N))))) (C (1, C ("a", N)) < C (1, C ("b", N)))
type 'a ph = int
let conv (x : 'a ph) : 'b ph = x
type _ tag = Tag of int
let retag (Tag n) = Tag n
let () = let Tag n = (retag (Tag 1 : string tag) : float tag) in p "%d\n" (conv n)
