let () =
  let total = ref 0 in
  for i = 1 to 2_000_000 do
    total := !total + String.length (Sys.opaque_identity (string_of_int (i * 31)))
  done;
  Printf.printf "%d\n" !total
