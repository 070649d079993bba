(* Pieces that the `scan` functions share. *)
structure Scan_ =
struct
  fun base StringCvt.BIN = 2
    | base StringCvt.OCT = 8
    | base StringCvt.DEC = 10
    | base StringCvt.HEX = 16

  fun lower c = if c >= #"A" andalso c <= #"Z" then Prim.char_from (ord c + 32) else c
  fun isDigit c = c >= #"0" andalso c <= #"9"
  fun digitChar d = Prim.string_get ("0123456789ABCDEF", d)

  fun digit base getc source =
    case getc source of
      NONE => NONE
    | SOME (c, rest) =>
        let
          val d =
            if isDigit c then ord c - ord #"0"
            else if lower c >= #"a" then ord (lower c) - ord #"a" + 10
            else base
        in if d < base then SOME (d, rest) else NONE end

  (* What follows `text`, if the source starts with it once `fold` has been applied to each character. *)
  fun literal fold text getc source =
    let
      fun from (i, source) =
        if i = size text then SOME source
        else case getc source of
               SOME (c, rest) => if fold c = Prim.string_get (text, i) then from (i + 1, rest) else NONE
             | NONE => NONE
    in from (0, source) end
  fun exactly text getc source = literal (fn c => c) text getc source
  fun anyCase text getc source = literal lower text getc source

  (* Whether an optional sign is negative, and what follows it. *)
  fun sign getc source =
    case getc source of
      SOME (#"~", rest) => (true, rest)
    | SOME (#"-", rest) => (true, rest)
    | SOME (#"+", rest) => (false, rest)
    | _ => (false, source)

  (* Folds `step` over one digit or more. A prefix counts only when a digit follows it. *)
  fun digits (base, prefixes, step, zero) getc source =
    let
      fun more (n, source) =
        case digit base getc source of SOME (d, rest) => more (step (n, d), rest) | NONE => SOME (n, source)
      fun startsNumber source = isSome (digit base getc source)
      fun after [] = if startsNumber source then more (zero, source) else NONE
        | after (prefix :: others) =
            case exactly prefix getc source of
              SOME rest => if startsNumber rest then more (zero, rest) else after others
            | NONE => after others
    in after prefixes end

  (* The digits before and after the point of `d+`, `d+.d+` or `.d+`. *)
  fun decimal getc source =
    let
      val (whole, rest) = StringCvt.splitl isDigit getc source
      val (fraction, beyond) =
        case getc rest of SOME (#".", rest) => StringCvt.splitl isDigit getc rest | _ => ("", rest)
    in
      if fraction <> "" then SOME (whole, fraction, beyond)
      else if whole <> "" then SOME (whole, "", rest) else NONE
    end
end
