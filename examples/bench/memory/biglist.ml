let next s = (s * 1021 + 24631) mod 1048573
let mix h x = (h * 31 + x) land 16777215
let rec random n s acc = if n = 0 then acc else random (n - 1) (next s) (s :: acc)
let rec hash l h = match l with [] -> h | x :: r -> hash r (mix h x)
let rec rounds n l = if n = 0 then l else rounds (n - 1) (List.rev l)
let main = hash (rounds 10 (random 1000000 1 [])) 1
let () = Printf.printf "value main = %d\n" main
