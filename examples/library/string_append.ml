let words = Array.init 1024 (fun i -> "word_" ^ string_of_int (i * 7919))

let () =
  let total = ref 0 in
  for i = 1 to 10_000_000 do
    total := !total + String.length (Sys.opaque_identity (words.(i land 1023) ^ " = " ^ words.(i land 63)))
  done;
  Printf.printf "%d\n" !total
