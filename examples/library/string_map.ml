let line = Sys.opaque_identity "the quick brown fox jumps over the lazy dog"

let () =
  let total = ref 0 in
  for _ = 1 to 2_000_000 do
    total := !total + String.length (Sys.opaque_identity (String.uppercase_ascii line))
  done;
  Printf.printf "%d\n" !total
