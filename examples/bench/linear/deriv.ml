type expr = Num of int | X | Add of expr * expr | Mul of expr * expr

let next s = (s * 1021 + 24631) mod 1048573

let rec generate depth s =
  if depth = 0 then (if s mod 3 = 0 then Num (s mod 7) else X)
  else
    let a = generate (depth - 1) (next s) and b = generate (depth - 1) (next (s + 1)) in
    if s land 4 = 0 then Add (a, b) else Mul (a, b)

let rec derive = function
  | Num _ -> Num 0
  | X -> Num 1
  | Add (a, b) -> Add (derive a, derive b)
  | Mul (a, b) -> Add (Mul (derive a, b), Mul (a, derive b))

let plus a b =
  match a, b with
  | Num 0, e | e, Num 0 -> e
  | Num m, Num n -> Num ((m + n) land 1023)
  | _ -> Add (a, b)

let times a b =
  match a, b with
  | Num m, Num n -> Num ((m * n) land 1023)
  | Num 0, _ | _, Num 0 -> Num 0
  | Num 1, e | e, Num 1 -> e
  | _ -> Mul (a, b)

let rec simplify = function
  | Add (a, b) -> plus (simplify a) (simplify b)
  | Mul (a, b) -> times (simplify a) (simplify b)
  | e -> e

let rec eval e x =
  match e with
  | Num n -> n
  | X -> x
  | Add (a, b) -> (eval a x + eval b x) land 1023
  | Mul (a, b) -> (eval a x * eval b x) land 1023

let rec nth e n = if n = 0 then e else nth (simplify (derive e)) (n - 1)
let rec rounds n acc = if n = 0 then acc else rounds (n - 1) (acc + eval (nth (generate 7 n) 3) 3)
let main = rounds 1000 0
let () = Printf.printf "value main = %d\n" main
