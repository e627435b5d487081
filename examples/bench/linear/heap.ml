type heap = Empty | Node of int * int * heap * heap

let next s = (s * 1021 + 24631) mod 1048573
let mix h x = (h * 31 + x) land 16777215
let rank = function Empty -> 0 | Node (n, _, _, _) -> n
let make x a b = if rank b <= rank a then Node (rank b + 1, x, a, b) else Node (rank a + 1, x, b, a)

let rec merge a b =
  match a, b with
  | Empty, h | h, Empty -> h
  | Node (_, x, al, ar), Node (_, y, bl, br) ->
    if x <= y then make x al (merge ar b) else make y bl (merge a br)

let rec fill h n s = if n = 0 then h else fill (merge (Node (1, s, Empty, Empty)) h) (n - 1) (next s)
let rec drain h acc = match h with Empty -> acc | Node (_, x, l, r) -> drain (merge l r) (mix acc x)
let rec rounds n acc = if n = 0 then acc else rounds (n - 1) (drain (fill Empty 20000 n) acc)
let main = rounds 30 1
let () = Printf.printf "value main = %d\n" main
