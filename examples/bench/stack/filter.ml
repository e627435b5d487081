let mix h x = (h * 31 + x) land 16777215
let rec hash l h = match l with [] -> h | x :: r -> hash r (mix h x)
let rec range n acc = if n = 0 then acc else range (n - 1) (n :: acc)
let rec filter keep = function [] -> [] | x :: r -> if keep x then x :: filter keep r else filter keep r
let rec repeat l n h = if n = 0 then h else repeat l (n - 1) (hash (filter (fun x -> (x + n) mod 3 = 0) l) h)
let rounds n h = repeat (range 50 []) n h
let main = rounds 1000000 1
let () = Printf.printf "value main = %d\n" main
