let next s = (s * 1021 + 24631) mod 1048573
let mix h x = (h * 31 + x) land 16777215
let rec random n s acc = if n = 0 then acc else random (n - 1) (next s) (s :: acc)
let rec hash l h = match l with [] -> h | x :: r -> hash r (mix h x)
let rec split l a b = match l with [] -> (a, b) | x :: r -> split r (x :: b) a

let rec merge a b =
  match a, b with
  | [], l | l, [] -> l
  | (x : int) :: xs, y :: ys -> if x <= y then x :: merge xs b else y :: merge a ys

let rec sort l =
  match l with
  | x :: y :: rest -> let a, b = split rest [x] [y] in merge (sort a) (sort b)
  | _ -> l

let rec rounds n h = if n = 0 then h else rounds (n - 1) (hash (sort (random 20000 n [])) h)
let main = rounds 60 1
let () = Printf.printf "value main = %d\n" main
