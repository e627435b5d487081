let words = Array.init 1024 (fun i -> "word_" ^ string_of_int (i * 7919))
let measure format = Printf.ksprintf String.length format

let () =
  let total = ref 0 in
  for i = 1 to 1_500_000 do
    total := !total + measure "%s: %d" words.(i land 1023) i
  done;
  Printf.printf "%d\n" !total
