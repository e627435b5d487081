let numerals = Array.init 1024 (fun i -> string_of_int (i * 7919))

let () =
  let total = ref 0 in
  for i = 1 to 8_000_000 do
    total := (!total + int_of_string numerals.(i land 1023)) land 0xFFFFFF
  done;
  Printf.printf "%d\n" !total
