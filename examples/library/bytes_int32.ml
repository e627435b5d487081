let bytes = Bytes.make 512 'a'

let () =
  let total = ref 0 in
  for i = 1 to 50_000_000 do
    Bytes.set_int32_le bytes (i land 255) (Int32.of_int i);
    total := !total + (Int32.to_int (Bytes.get_int32_le bytes (i land 127 * 4)) land 7)
  done;
  Printf.printf "%d\n" !total
