let () =
  let total = ref 0 in
  for _ = 1 to 10_000_000 do
    total := !total + String.length (Sys.opaque_identity (String.trim (Sys.opaque_identity "  a few words \n")))
  done;
  Printf.printf "%d\n" !total
