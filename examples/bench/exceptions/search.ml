exception Found of int

type tree = Leaf | Node of tree * int * tree

let rec build depth =
  if depth = 0 then Leaf
  else
    let child = build (depth - 1) in
    Node (child, depth, child)

let rec search t key sum : int =
  match t with
  | Leaf -> raise_notrace (Found sum)
  | Node (left, label, right) ->
      let more = sum + ((key land 1) * label) in
      let first = search left (key asr 1) more in
      let second = search right (key asr 1) more in
      first + second

let rec rounds t n total =
  if n = 0 then total
  else
    match search t n 0 with
    | x -> rounds t (n - 1) x
    | exception Found sum -> rounds t (n - 1) (total + sum)

let () = Printf.printf "value main = %d\n" (rounds (build 20) 5000000 0)
