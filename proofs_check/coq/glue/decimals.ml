(* Numbers as a verdict says them: a decimal first, and a fraction only if it fits a line. As in proofs_check/words.py. *)

open Printf

let longest = 40
let cut = "..."
let ten k = if k >= 0 then Q.of_bigint (Z.pow (Z.of_int 10) k) else Q.make Z.one (Z.pow (Z.of_int 10) (-k))

(* The k with 10^k <= q < 10^(k + 1), for a positive q. *)
let magnitude q =
  let rec rise k = if Q.leq (ten (k + 1)) q then rise (k + 1) else k in
  rise (int_of_float (float (Z.numbits (Q.num q) - Z.numbits (Q.den q) - 1) *. log10 2.) - 2)

(* scaled / 10^places, with all those places. *)
let point scaled places =
  let digits = Z.to_string (Z.abs scaled) in
  let digits = String.make (max 0 (places + 1 - String.length digits)) '0' ^ digits in
  let whole = String.length digits - places in
  (if Z.sign scaled < 0 then "-" else "")
  ^ String.sub digits 0 whole
  ^ if places > 0 then "." ^ String.sub digits whole places else ""

let rec trimmed scaled places =
  let rest, last = Z.div_rem scaled (Z.of_int 10) in
  if places > 0 && Z.sign last = 0 then trimmed rest (places - 1) else point scaled places

let scaled divide q places =
  let shifted = Q.mul q (ten places) in
  divide (Q.num shifted) (Q.den shifted)

let is_finite q places = Z.equal (Q.den (Q.mul q (ten places))) Z.one

(* All of it if that is short, or else its first digits; and whether it was cut. *)
let rec decimal q =
  let whole = if is_finite q longest then trimmed (scaled Z.div q longest) longest else "" in
  if whole <> "" && String.length whole <= longest then (whole, false)
  else
    let power = magnitude (Q.abs q) in
    if abs power > 12 then
      let text, is_cut = decimal (Q.div q (ten power)) in
      (sprintf "%se%d" text power, is_cut)
    else
      let places = 10 - min power 0 in
      (point (scaled Z.div q places) places ^ cut, true)

let is_short q = String.length (Q.to_string q) <= longest

let exactly q =
  match decimal q with
  | text, false -> text
  | text, true -> if is_short q then text ^ " = " ^ Q.to_string q else text ^ " (in full in the certificate)"

(* For lower < upper. The ends are rounded outward. *)
let enclosure lower upper =
  let places = max 0 (2 - magnitude (Q.sub upper lower)) in
  let text =
    sprintf "[%s, %s]" (trimmed (scaled Z.fdiv lower places) places) (trimmed (scaled Z.cdiv upper places) places) in
  if is_finite lower places && is_finite upper places then text
  else if is_short lower && is_short upper then
    sprintf "%s (rounded outward from [%s, %s])" text (Q.to_string lower) (Q.to_string upper)
  else text ^ " (rounded outward)"
