(* Output channels on files. The builtins write only at the end of a file, so what is written anywhere else,
   after `seek`, is patched into a copy that replaces the file. *)

external set : bytes -> int -> char -> unit = "%bytes_unsafe_set"

let rec write_all descriptor b start stop =
  if start < stop then
    write_all descriptor b (start + Files.checked (Files.write descriptor b start (stop - start))) stop

let contents path =
  let channel = Reading.open_file path in
  match Reading.all channel with
  | s -> Reading.close channel; s
  | exception e -> Reading.close channel; raise e

let patch file n =
  let old = contents file._path in
  let whole = _new_bytes (max (_length old) (file._offset + n)) '\000' in
  _copy_string whole 0 old 0 (_length old);
  _copy_bytes whole file._offset file._buffer 0 n;
  ignore (Files.close file._descriptor);
  file._descriptor <- (Files.create file._path Files.to_write)._descriptor;
  write_all file._descriptor whole 0 (_bytes_length whole)

let flush file =
  let n = file._filled in
  if n > 0 then begin
    file._filled <- 0;
    if file._offset = file._size then write_all file._descriptor file._buffer 0 n else patch file n;
    file._offset <- file._offset + n;
    file._size <- max file._size file._offset
  end

let make_room file n =
  if file._descriptor < 0 then Files.fail Files.bad_descriptor;
  if file._offset = file._size then flush file;
  Files.reserve file (file._filled + n)
let string file s =
  let n = _length s in
  if file._filled + n > _bytes_length file._buffer then make_room file n;
  _copy_string file._buffer file._filled s 0 n;
  file._filled <- file._filled + n
let char file c =
  if file._filled = _bytes_length file._buffer then make_room file 1;
  set file._buffer file._filled c;
  file._filled <- file._filled + 1

let open_files : _file list ref = ref []
let flush_all () = _flush (); List.iter (fun file -> try flush file with Sys_error _ -> ()) !open_files

(* A top-level value is computed once, at its first use. *)
let flushes_at_exit = _at_exit_last flush_all; true

let channel file = if flushes_at_exit then open_files := file :: !open_files; File_ file
let create path = channel (Files.create path Files.to_write)
let open_with flags (_ : int) path =
  let has flag = List.mem flag flags in
  if not (has Open_creat) then ignore (Files.checked_on path (Files.probe path))
  else if has Open_excl && Files.exists path then Files.fail_on path Files.already_exists;
  if has Open_trunc then create path
  else begin
    let file = Files.create path Files.to_append in
    if not (has Open_append) then file._size <- _length (contents path);
    channel file
  end

let close = function
  | Stdout_ | Stderr_ -> _flush ()
  | File_ file ->
    open_files := List.filter (fun other -> other != file) !open_files;
    match flush file with () -> Files.release file | exception e -> Files.release file; raise e

let seekable = function File_ file -> file | Stdout_ | Stderr_ -> Files.fail Files.cannot_seek
let position channel = let file = seekable channel in file._offset + file._filled
let length channel = let file = seekable channel in flush file; _length (contents file._path)
let seek channel target =
  let file = seekable channel in
  flush file;
  if target < 0 then Files.fail Files.invalid else file._offset <- target

let rename source target =
  let text = try contents source with Sys_error _ -> Files.fail (min (Files.probe source) Files.is_a_directory) in
  if source <> target then begin
    let channel = create target in
    output_string channel text;
    close channel;
    Files.remove source
  end
