let line = Sys.opaque_identity "the quick brown fox jumps over the lazy dog"

let () =
  let total = ref 0 in
  for i = 1 to 20_000_000 do
    total := !total + String.length (Sys.opaque_identity (String.sub line (i land 15) 9))
  done;
  Printf.printf "%d\n" !total
