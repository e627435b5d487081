type expr = Num of int | Neg of expr | Add of expr * expr | Sub of expr * expr | Mul of expr * expr
type op = Push of int | Negate | Plus | Minus | Times

let next s = (s * 1021 + 24631) mod 1048573
let mix h x = (h * 31 + x) land 16777215
let rec hash l h = match l with [] -> h | x :: r -> hash r (mix h x)

let rec generate depth s =
  if depth = 0 then Num (s land 255)
  else
    let a = generate (depth - 1) (next s) and kind = s land 15 in
    if kind = 0 then Neg a
    else
      let b = generate (depth - 1) (next (s + 1)) in
      if kind < 7 then Add (a, b) else if kind < 12 then Sub (a, b) else Mul (a, b)

let rec compile e rest =
  match e with
  | Num n -> Push n :: rest
  | Neg a -> compile a (Negate :: rest)
  | Add (a, b) -> compile a (compile b (Plus :: rest))
  | Sub (a, b) -> compile a (compile b (Minus :: rest))
  | Mul (a, b) -> compile a (compile b (Times :: rest))

let rec run code stack =
  match code, stack with
  | Push n :: rest, s -> run rest (n :: s)
  | Negate :: rest, a :: s -> run rest ((-a) land 32767 :: s)
  | Plus :: rest, b :: a :: s -> run rest ((a + b) land 32767 :: s)
  | Minus :: rest, b :: a :: s -> run rest ((a - b) land 32767 :: s)
  | Times :: rest, b :: a :: s -> run rest ((a * b) land 32767 :: s)
  | _ -> stack

let rec rounds n h = if n = 0 then h else rounds (n - 1) (hash (run (compile (generate 12 n) []) []) h)
let main = rounds 1500 1
let () = Printf.printf "value main = %d\n" main
