let mix h x = (h * 31 + x) land 16777215
let rec range n acc = if n = 0 then acc else range (n - 1) (n :: acc)

let round n h =
  range 5000 []
  |> List.map (fun x -> x * 3 + n)
  |> List.filter (fun x -> 0 < x land 3)
  |> List.map (fun x -> x lxor n)
  |> List.fold_left mix h

let rec rounds n h = if n = 0 then h else rounds (n - 1) (round n h)
let main = rounds 3000 1
let () = Printf.printf "value main = %d\n" main
