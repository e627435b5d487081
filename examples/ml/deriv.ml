(* Repeated symbolic differentiation with simplifying constructors. *)

type expr =
  | Num of int
  | Sym of string
  | Add of expr * expr
  | Mul of expr * expr
  | Pow of expr * expr
  | Log of expr

let rec add a b =
  match a, b with
  | Num m, Num n -> Num (m + n)
  | Num 0, e | e, Num 0 -> e
  | e, (Num _ as n) -> add n e
  | Num m, Add (Num n, e) -> add (Num (m + n)) e
  | e, Add ((Num _ as n), f) -> add n (add e f)
  | Add (e, f), g -> add e (add f g)
  | _ -> Add (a, b)

let rec mul a b =
  match a, b with
  | Num m, Num n -> Num (m * n)
  | Num 0, _ | _, Num 0 -> Num 0
  | Num 1, e | e, Num 1 -> e
  | e, (Num _ as n) -> mul n e
  | Num m, Mul (Num n, e) -> mul (Num (m * n)) e
  | e, Mul ((Num _ as n), f) -> mul n (mul e f)
  | Mul (e, f), g -> mul e (mul f g)
  | _ -> Mul (a, b)

let pow a b =
  match a, b with
  | _, Num 0 -> Num 1
  | e, Num 1 -> e
  | Num 0, _ -> Num 0
  | _ -> Pow (a, b)

let log = function Num 1 -> Num 0 | e -> Log e

let rec derive x = function
  | Num _ -> Num 0
  | Sym y -> Num (if x = y then 1 else 0)
  | Add (f, g) -> add (derive x f) (derive x g)
  | Mul (f, g) -> add (mul f (derive x g)) (mul g (derive x f))
  | Pow (f, g) as e ->
    mul e (add (mul (mul g (derive x f)) (pow f (Num (-1)))) (mul (log f) (derive x g)))
  | Log f -> mul (derive x f) (pow f (Num (-1)))

let rec leaves = function
  | Num _ | Sym _ -> 1
  | Add (f, g) | Mul (f, g) | Pow (f, g) -> leaves f + leaves g
  | Log f -> leaves f

let rec show = function
  | Num n -> string_of_int n
  | Sym x -> x
  | Add (f, g) -> "(" ^ show f ^ " + " ^ show g ^ ")"
  | Mul (f, g) -> show f ^ " * " ^ show g
  | Pow (f, g) -> show f ^ "^" ^ show g
  | Log f -> "log(" ^ show f ^ ")"

let rec repeat n f x = if n = 0 then x else repeat (n - 1) f (f x)

let () =
  let x = Sym "x" in
  let f = pow x x in
  print_endline (show (repeat 2 (derive "x") f));
  for order = 1 to 8 do
    let total = ref 0 in
    for _ = 1 to 16 do
      total := !total + leaves (repeat order (derive "x") f)
    done;
    Printf.printf "order %d: %d leaves\n" order (!total / 16)
  done
