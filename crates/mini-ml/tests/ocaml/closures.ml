(* Closures through polymorphic code, references without cells, and primitives. *)
let p = Printf.printf
module type MONAD = sig type 'a t val return : 'a -> 'a t val bind : 'a t -> ('a -> 'b t) -> 'b t end
module State (S : sig type t end) : sig include MONAD val get : S.t t val put : S.t -> unit t val run : 'a t -> S.t -> 'a * S.t end = struct
  type 'a t = S.t -> 'a * S.t
  let return x = fun s -> (x, s)
  let bind m f = fun s -> let (a, s) = m s in f a s
  let get s = (s, s) let put s _ = ((), s) let run m s = m s
end
module Ops (M : MONAD) = struct
  include M
  let ( >>= ) = bind let ( let* ) = bind
  let rec mapM f = function [] -> return [] | x :: xs -> let* y = f x in let* ys = mapM f xs in return (y :: ys)
end
module St = State (struct type t = int end)
module O = Ops (St)
let () = let open O in
  let (l, n) = St.run (mapM (fun x -> St.get >>= fun n -> St.put (n + 1) >>= fun () -> return (fun y -> x + n + y)) [1;2;3]) 0 in
  List.iter (fun f -> p "%d " (f 10)) l; p "%d\n" n
type ('a, 'r) cont = ('a -> 'r) -> 'r
let ret x k = k x
let ( >>= ) m f k = m (fun x -> f x k)
let callcc f k = f (fun x _ -> k x) k
let () = p "%d\n" ((callcc (fun esc -> esc 5 >>= fun () -> ret 6)) (fun x -> x))
let compose f g x = f (g x)
let flip f a b = f b a
let staged x = p "s%d" x; fun y -> x + y
let () = p "%d\n" (List.fold_left staged 0 [1;2]); p "%d\n" (flip staged 1 2); p "%d\n" (compose staged succ 1 2);
  let l = List.map staged [1;2] in List.iter (fun f -> p "%d" (f 1)) l
type 'a parser = { run : string -> int -> ('a * int) option }
let pure x = { run = fun _ i -> Some (x, i) }
let ( <*> ) f a = { run = fun s i -> match f.run s i with None -> None | Some (g, i) -> match a.run s i with None -> None | Some (x, i) -> Some (g x, i) }
let ch = { run = fun s i -> if i < String.length s then Some (s.[i], i+1) else None }
let () = match (pure (fun a b c -> p "%c%c%c\n" c b a) <*> ch <*> ch <*> ch).run "abc" 0 with Some ((), n) -> p "%d\n" n | None -> ()
let () = let r = ref 0 and s = ref 1 in
  for i = 1 to 10 do (try if i mod 3 = 0 then raise Exit; r := !r + i with Exit -> s := !s * 2); while !s > 4 && (decr s; true) do r := !r + (s := !s - 1; !s) done done;
  p "%d %d %d\n" !r !s ((incr r; !r) + !r * (decr r; !r))
type t = { a : int; mutable b : float; c : string }
let () = let r = {a = 1; b = 2.; c = "c"} in for _ = 1 to 3 do r.b <- r.b *. 2. done; let q = {r with a = 5} in r.b <- 0.; p "%d %f %f %s\n" q.a q.b r.b q.c
let () = p "%d %d %d %d\n" (max_int + 1) (min_int - 1) (max_int * 3) (-min_int); p "%d %d\n" (min_int / (Sys.opaque_identity (-1))) ((-1) lsr 1)
let () = p "%b %b %b\n" (compare (`A 1) `B > 0) ((1, "a", [2.]) < (1, "a", [3.])) (Some (Failure "a") = Some (Failure "a"))
type color = R | G | B
external to_int : color -> int = "%identity"
external get : 'a array -> int -> 'a = "%array_unsafe_get"
external mk : int -> 'a -> 'a array = "caml_make_vect"
let () = p "%d %d\n" (to_int B) (get (mk 3 7) 2)
let rec memo = lazy (Array.init 10 (fun i -> lazy (fib i))) and fib n = if n < 2 then n else Lazy.force (Lazy.force memo).(n-1) + Lazy.force (Lazy.force memo).(n-2)
let () = p "%d\n" (fib 10)
let counter () = let rec next = let c = ref 0 in fun () -> incr c; if !c < 3 then next () else !c in next
let () = p "%d\n" (counter () ())
module A = struct type r = {x : int; y : int} type v = K of r end
let () = let r = A.{x = 1; y = 2} in let A.(K {x; _}) = A.K r in p "%d %d\n" x r.A.y
let f = function "a" | "b" -> 1 | "" -> 2 | s when String.length s > 3 -> 3 | _ -> 4
let () = List.iter (fun s -> p "%d" (f s)) ["a";"b";"";"long";"x"]
type empty = |
let g : (int, empty) result -> int = function Ok x -> x | Error _ -> .
let () = p "%d\n" (g (Ok 1))
exception A of int exception B = A
let () = try raise (B 1) with A n -> p "%d %s\n" n (Printexc.to_string (B 2))
module F (X : sig end) = struct module M = struct exception E of string * char * bool end end
module FF = F (struct end)
let () = print_endline (Printexc.to_string (FF.M.E ("a", 'b', true)))
let h (type a) (x : a) = let module M = struct type t = Leaf of a | Two of t * t let rec size = function Leaf _ -> 1 | Two (a, b) -> size a + size b end in M.(size (Two (Leaf x, Leaf x)))
let () = p "%d %d\n" (h 1) (h "a")
let () = let f x = x in let g = f in p "%b %b\n" (f == f) (g == f)
let () = let y = read_int_opt in ignore y; let k = 3 in let f x = x + k in let l = [f] in p "%b\n" (List.memq f l)
let probe a i j = try a.(i + j) with Invalid_argument _ -> -1
let () = List.iter (fun (i, j) -> p "%d " (probe [|5;6|] i j)) [(min_int, min_int); (min_int + 1, min_int); (max_int, 1); (max_int, max_int); (-1, 2); (1 lsl 32, 0)]
let () = p "%d %d\n" (Int64.to_int (Sys.opaque_identity Int64.max_int)) (Int64.to_int (Int64.of_int max_int) + 1)
type 'a tagged = N | C of 'a * 'a tagged * [ `A | `B ]
let () = let f x = `K (C (x, N, `A)) in match f 1, f "a" with `K (C (n, _, _)), _ -> print_int n | _ -> ()
let k = ref 1
let late x = let n = !k in fun y -> x + y + n
let () = let l = List.map late [1] in k := 100; List.iter (fun f -> p " %d\n" (f 0)) l
