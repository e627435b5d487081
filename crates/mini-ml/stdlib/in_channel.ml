type t = in_channel
type nonrec open_flag = open_flag =
  | Open_rdonly | Open_wronly | Open_append | Open_creat | Open_trunc | Open_excl | Open_binary | Open_text | Open_nonblock

let stdin = stdin
let open_bin = open_in_bin and open_text = open_in and open_gen = open_in_gen
let close = close_in and close_noerr = close_in_noerr
let _using channel f = Fun.protect ~finally:(fun () -> close_noerr channel) (fun () -> f channel)
let with_open_bin path f = _using (open_bin path) f
let with_open_text path f = _using (open_text path) f
let with_open_gen flags permissions path f = _using (open_gen flags permissions path) f

let seek = LargeFile.seek_in and pos = LargeFile.pos_in and length = LargeFile.in_channel_length
let set_binary_mode = set_binary_mode_in
let is_binary_mode (_ : t) = true
let isatty (_ : t) = false

let input = input and input_all = Reading.all
let input_char channel = try Some (input_char channel) with End_of_file -> None
let input_byte channel = try Some (input_byte channel) with End_of_file -> None
let input_line channel = try Some (input_line channel) with End_of_file -> None
let really_input channel b start n = try Some (really_input channel b start n) with End_of_file -> None
let really_input_string channel n = try Some (really_input_string channel n) with End_of_file -> None
let rec input_lines channel = match input_line channel with Some line -> line :: input_lines channel | None -> []
let rec fold_lines f acc channel =
  match input_line channel with Some line -> fold_lines f (f acc line) channel | None -> acc
