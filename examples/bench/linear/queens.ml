let rec safe board column distance =
  match board with
  | [] -> true
  | q :: rest ->
    q <> column && q <> column + distance && q <> column - distance && safe rest column (distance + 1)

let rec place board rows column n found =
  if rows = 0 then found + 1
  else if column = 0 then found
  else if safe board column 1 then place board rows (column - 1) n (place (column :: board) (rows - 1) n n found)
  else place board rows (column - 1) n found

let rec rounds k found = if k = 0 then found else rounds (k - 1) (place [] 11 11 11 found)
let main = rounds 4 0
let () = Printf.printf "value main = %d\n" main
