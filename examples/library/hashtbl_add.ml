let () =
  let total = ref 0 in
  for i = 1 to 200 do
    let table = Hashtbl.create 16 in
    for key = 1 to 10_000 do Hashtbl.add table (key * i) key done;
    total := !total + Hashtbl.length table
  done;
  Printf.printf "%d\n" !total
