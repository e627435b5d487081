let line = Sys.opaque_identity "the quick brown fox jumps over the lazy dog"

let () =
  let total = ref 0 in
  for i = 1 to 8_000_000 do
    total := !total + String.index_from line (i land 15) 'z'
  done;
  Printf.printf "%d\n" !total
