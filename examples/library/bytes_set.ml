let bytes = Bytes.make 512 'a'

let () =
  let total = ref 0 in
  for i = 1 to 150_000 do
    for j = 1 to Bytes.length bytes - 1 do
      Bytes.set bytes j (Char.chr ((Char.code (Bytes.get bytes (j - 1)) + i) land 255))
    done;
    total := !total + Bytes.get_uint8 bytes 500
  done;
  Printf.printf "%d\n" !total
