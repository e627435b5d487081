let words = Array.init 1024 (fun i -> "word_" ^ string_of_int (i * 7919))

let () =
  let total = ref 0 in
  for i = 1 to 700_000 do
    total := !total + String.length (Sys.opaque_identity (Printf.sprintf "%-12s %5d %08x" words.(i land 1023) (i land 255) i))
  done;
  Printf.printf "%d\n" !total
