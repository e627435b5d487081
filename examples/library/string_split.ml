let line = Sys.opaque_identity "the quick brown fox jumps over the lazy dog"

let () =
  let total = ref 0 in
  for _ = 1 to 2_000_000 do
    total := !total + List.length (Sys.opaque_identity (String.split_on_char ' ' line))
  done;
  Printf.printf "%d\n" !total
