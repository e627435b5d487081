type t = out_channel
type nonrec open_flag = open_flag =
  | Open_rdonly | Open_wronly | Open_append | Open_creat | Open_trunc | Open_excl | Open_binary | Open_text | Open_nonblock

let stdout = stdout and stderr = stderr
let open_bin = open_out_bin and open_text = open_out and open_gen = open_out_gen
let close = close_out and close_noerr = close_out_noerr
let _using channel f = Fun.protect ~finally:(fun () -> close_noerr channel) (fun () -> f channel)
let with_open_bin path f = _using (open_bin path) f
let with_open_text path f = _using (open_text path) f
let with_open_gen flags permissions path f = _using (open_gen flags permissions path) f

let seek = LargeFile.seek_out and pos = LargeFile.pos_out and length = LargeFile.out_channel_length
let set_binary_mode = set_binary_mode_out
let is_binary_mode (_ : t) = true
let isatty (_ : t) = false
let set_buffered (_ : t) (_ : bool) = ()
let is_buffered (_ : t) = true

let output_char = output_char and output_byte = output_byte and output_string = output_string
let output_bytes = output_bytes and output = output and output_substring = output_substring
let flush = flush and flush_all = flush_all
