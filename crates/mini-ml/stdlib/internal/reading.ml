(* Input channels. There is no builtin to seek or to ask a file's size: `length` reads ahead, and `seek` goes back
   by opening the file again. *)

external get : bytes -> int -> char = "%bytes_unsafe_get"

let open_file path = { _reads = Files.create path Files.to_read }
let open_with flags (_ : int) path =
  if List.mem Open_creat flags && not (Files.exists path) then Files.release (Files.create path Files.to_append);
  open_file path
let close channel = Files.release channel._reads

(* Reads more after what is not yet given out, and says whether there was any. *)
let refill file =
  if file._descriptor < 0 then Files.fail Files.bad_descriptor;
  if file._next > 0 then begin
    _copy_bytes file._buffer 0 file._buffer file._next (file._filled - file._next);
    file._offset <- file._offset + file._next;
    file._filled <- file._filled - file._next;
    file._next <- 0
  end;
  Files.reserve file (file._filled + 1);
  let room = _bytes_length file._buffer - file._filled in
  let count = Files.checked (Files.read file._descriptor file._buffer file._filled room) in
  file._filled <- file._filled + count;
  count > 0

let waiting file = file._filled - file._next
let take file n = let s = _string_of_bytes file._buffer file._next n in file._next <- file._next + n; s

let char { _reads = file } =
  if waiting file = 0 && not (refill file) then raise End_of_file;
  let i = file._next in
  file._next <- i + 1;
  get file._buffer i

let line { _reads = file } =
  let rec after seen =
    let buffer = file._buffer and stop = file._filled in
    let rec search i = if i < stop && get buffer i <> '\n' then search (i + 1) else i in
    let n = search (file._next + seen) - file._next in
    if n < waiting file then let s = take file n in file._next <- file._next + 1; s
    else if refill file then after n
    else if n = 0 then raise End_of_file
    else take file n
  in
  after 0

let some { _reads = file } b start n =
  if _outside start n (_bytes_length b) then invalid_arg "input";
  if n > 0 && waiting file = 0 then ignore (refill file);
  let n = min n (waiting file) in
  _copy_bytes b start file._buffer file._next n;
  file._next <- file._next + n;
  n
let rec exactly channel b start n =
  if _outside start n (_bytes_length b) then invalid_arg "really_input";
  if n > 0 then
    match some channel b start n with 0 -> raise End_of_file | got -> exactly channel b (start + got) (n - got)
let string channel n = let b = Text.make n ' ' in exactly channel b 0 n; _freeze b
let binary_int channel =
  let rec bytes count n = if count = 0 then n else bytes (count - 1) ((n lsl 8) lor int_of_char (char channel)) in
  Int32.to_int (Int32.of_int (bytes 4 0))
let all { _reads = file } = while refill file do () done; take file (waiting file)

let position { _reads = file } = file._offset + file._next
let length { _reads = file } = while refill file do () done; file._offset + file._filled
let seek { _reads = file } target =
  if target < 0 then Files.fail Files.invalid;
  if target < file._offset then begin
    if file._descriptor < 0 then Files.fail Files.bad_descriptor;
    if file._path = "" then Files.fail Files.cannot_seek;
    let again = Files.create file._path Files.to_read in
    Files.release file;
    file._descriptor <- again._descriptor;
    file._offset <- 0
  end;
  while target > file._offset + file._filled && (file._next <- file._filled; refill file) do () done;
  if target > file._offset + file._filled then file._offset <- target - file._filled;
  file._next <- target - file._offset
