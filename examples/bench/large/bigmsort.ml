let next s = (s * 1103515245 + 12345) land 1073741823
let mix h x = (h * 31 + x) land 16777215
let rec random n s acc = if n = 0 then acc else random (n - 1) (next s) (s :: acc)
let rec hash l h = match l with [] -> h | x :: r -> hash r (mix h x)
let rec split l a b = match l with [] -> (a, b) | x :: r -> split r (x :: b) a

(* The plain recursion would overflow the stack. *)
let rec merge a b acc =
  match a, b with
  | [], l | l, [] -> List.rev_append acc l
  | (x : int) :: xs, y :: ys -> if x <= y then merge xs b (x :: acc) else merge a ys (y :: acc)

let rec sort l =
  match l with
  | x :: y :: rest -> let a, b = split rest [x] [y] in merge (sort a) (sort b) []
  | _ -> l

let rec rounds n h = if n = 0 then h else rounds (n - 1) (hash (sort (random 2000000 n [])) h)
let main = rounds 3 1
let () = Printf.printf "value main = %d\n" main
