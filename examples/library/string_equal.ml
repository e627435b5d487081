let words = Array.init 1024 (fun i -> "word_" ^ string_of_int (i * 7919))

let () =
  let total = ref 0 in
  for i = 1 to 50_000_000 do
    if String.equal words.(i land 1023) words.(i land 511) then incr total
  done;
  Printf.printf "%d\n" !total
