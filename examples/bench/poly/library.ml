type 'a map = Leaf | Node of 'a map * int * 'a * 'a map

let next s = (s * 1021 + 24631) mod 1048573
let mix h x = (h * 31 + x) land 16777215

let rec update m k initial f =
  match m with
  | Leaf -> Node (Leaf, k, f initial, Leaf)
  | Node (l, j, v, r) ->
    if k < j then Node (update l k initial f, j, v, r)
    else if j < k then Node (l, j, v, update r k initial f)
    else Node (l, j, f v, r)

let rec values m acc = match m with Leaf -> acc | Node (l, _, v, r) -> values l (v :: values r acc)
let rec random n s acc = if n = 0 then acc else random (n - 1) (next s) (s :: acc)
let mean group = List.fold_left (fun acc x -> acc *. 0.5 +. x) 0.0 (List.rev (List.map float_of_int group))

let round n h =
  let numbers = List.rev (random 5000 n []) in
  let groups = List.fold_left (fun m x -> update m (x land 63) [] (fun l -> x :: l)) Leaf numbers in
  let counts = List.fold_left (fun m x -> update m (x mod 37) 0 (fun c -> c + 1)) Leaf numbers in
  let means = List.map (fun group -> int_of_float (mean group)) (values groups []) in
  List.fold_left mix h (values counts means)

let rec rounds n h = if n = 0 then h else rounds (n - 1) (round n h)
let main = rounds 500 1
let () = Printf.printf "value main = %d\n" main
