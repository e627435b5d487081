let line = Sys.opaque_identity "the quick brown fox jumps over the lazy dog"

let () =
  let total = ref 0 in
  for _ = 1 to 20_000_000 do
    total := !total + Bytes.length (Sys.opaque_identity (Bytes.of_string line))
  done;
  Printf.printf "%d\n" !total
