(* The sorts of Array. Both compare the same pairs in the same order as OCaml's. *)

let get = Array.unsafe_get and set = Array.unsafe_set

(* A bottom-up heap sort on a ternary heap. *)
let heap_sort cmp a =
  let greatest_child size i =
    let first = (3 * i) + 1 in
    let greater i j = if j < size && cmp (get a i) (get a j) < 0 then j else i in
    if first < size then greater (greater first (first + 1)) (first + 2) else -1
  in
  let rec sink size i x =
    let j = greatest_child size i in
    if j >= 0 && cmp (get a j) x > 0 then (set a i (get a j); sink size j x) else set a i x
  in
  let rec hole_to_leaf size i =
    let j = greatest_child size i in
    if j < 0 then i else (set a i (get a j); hole_to_leaf size j)
  in
  let rec rise i x =
    let parent = (i - 1) / 3 in
    if i > 0 && cmp (get a parent) x < 0 then (set a i (get a parent); rise parent x) else set a i x
  in
  let n = Array.length a in
  for i = ((n + 1) / 3) - 1 downto 0 do sink n i (get a i) done;
  for last = n - 1 downto 1 do
    let x = get a last in
    set a last (get a 0);
    rise (hole_to_leaf last 0) x
  done

let merge_sort cmp a =
  (* Merges a run of `a` with one of `other`, into a stretch of `target` that may end with either. *)
  let merge i i_stop other j j_stop target k =
    let rec step i x j y k =
      if cmp x y <= 0 then begin
        set target k x;
        if i + 1 < i_stop then step (i + 1) (get a (i + 1)) j y (k + 1)
        else Array._copy target (k + 1) other j (j_stop - j)
      end else begin
        set target k y;
        if j + 1 < j_stop then step i x (j + 1) (get other (j + 1)) (k + 1)
        else Array._copy target (k + 1) a i (i_stop - i)
      end
    in
    step i (get a i) j (get other j) k
  in
  (* Sorts n elements of `a` into `target`, and may overwrite them. *)
  let rec sort from n target at =
    if n <= 5 then
      for i = 0 to n - 1 do
        let x = get a (from + i) in
        let rec place j =
          if j > at && cmp (get target (j - 1)) x > 0 then (set target j (get target (j - 1)); place (j - 1))
          else set target j x
        in
        place (at + i)
      done
    else begin
      let half = n / 2 in
      sort (from + half) (n - half) target (at + half);
      sort from half a (from + n - half);
      merge (from + n - half) (from + n) target (at + half) (at + n) target at
    end
  in
  let n = Array.length a in
  if n <= 5 then sort 0 n a 0
  else begin
    let half = n / 2 in
    let spare = Array.make (n - half) (get a 0) in
    sort half (n - half) spare 0;
    sort 0 half a (n - half);
    merge (n - half) n spare 0 (n - half) a 0
  end
