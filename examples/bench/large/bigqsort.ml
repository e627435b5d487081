let next s = (s * 1103515245 + 12345) land 1073741823
let mix h x = (h * 31 + x) land 16777215
let rec random n s acc = if n = 0 then acc else random (n - 1) (next s) (s :: acc)
let rec hash l h = match l with [] -> h | x :: r -> hash r (mix h x)

let rec partition (pivot : int) l low high =
  match l with
  | [] -> (low, high)
  | x :: r -> if x < pivot then partition pivot r (x :: low) high else partition pivot r low (x :: high)

let rec sort l acc =
  match l with
  | [] -> acc
  | pivot :: r -> let low, high = partition pivot r [] [] in sort low (pivot :: sort high acc)

let rec rounds n h = if n = 0 then h else rounds (n - 1) (hash (sort (random 2000000 n []) []) h)
let main = rounds 3 1
let () = Printf.printf "value main = %d\n" main
