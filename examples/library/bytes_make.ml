let () =
  let total = ref 0 in
  for i = 1 to 20_000_000 do
    total := !total + Bytes.length (Sys.opaque_identity (Bytes.make (i land 63) 'x'))
  done;
  Printf.printf "%d\n" !total
