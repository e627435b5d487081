let table = Hashtbl.create 16

let () =
  let total = ref 0 in
  for i = 1 to 3_000_000 do
    Hashtbl.replace table (i, i land 7) ();
    Hashtbl.remove table (i - 1000, i land 7);
    total := !total + (Hashtbl.length table land 15)
  done;
  Printf.printf "%d\n" !total
