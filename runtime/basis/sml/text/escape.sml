(* The escape sequences of SML and C. *)
structure Escape_ =
struct
  fun isPrint c = c >= #" " andalso c <= #"~"

  fun numeric (base, c) =
    implode (#"\\" :: map (fn unit => Scan_.digitChar (ord c div unit mod base)) [base * base, base, 1])

  (* The letters for the characters 7 to 13, in both languages. *)
  val letters = "abtnvfr"
  fun hasLetter c = c >= #"\a" andalso c <= #"\r"
  fun byLetter c = "\\" ^ substring (letters, ord c - 7, 1)
  fun ofLetter letter =
    let
      fun from i =
        if i = size letters then NONE
        else if Prim.string_get (letters, i) = letter then SOME (7 + i) else from (i + 1)
    in from 0 end

  fun toSml c =
    if c = #"\\" orelse c = #"\"" then "\\" ^ str c
    else if isPrint c then str c
    else if hasLetter c then byLetter c
    else if c < #" " then "\\^" ^ str (chr (ord c + 64))
    else numeric (10, c)

  fun quotedInC c = c = #"\\" orelse c = #"\"" orelse c = #"?" orelse c = #"'"
  fun toC c =
    if quotedInC c then "\\" ^ str c
    else if isPrint c then str c
    else if hasLetter c then byLetter c
    else numeric (8, c)

  (* A character by its code, of `least` to `most` digits. *)
  fun code (base, least, most) getc source =
    let
      fun more (n, count, source) =
        case if count < most then Scan_.digit base getc source else NONE of
          SOME (d, rest) => if n * base + d > 255 then NONE else more (n * base + d, count + 1, rest)
        | NONE => if count >= least then SOME (chr n, source) else NONE
    in more (0, 0, source) end

  (* What follows a backslash. `other` reads the forms that the languages do not share. *)
  fun escaped other getc source =
    case getc source of
      NONE => NONE
    | SOME (#"^", rest) =>
        (case getc rest of
           SOME (c, rest) => if c >= #"@" andalso c <= #"_" then SOME (chr (ord c - 64), rest) else NONE
         | NONE => NONE)
    | SOME (c, rest) => case ofLetter c of SOME n => SOME (chr n, rest) | NONE => other (c, rest, source)

  fun character other getc source =
    case getc source of
      SOME (#"\\", rest) => escaped other getc rest
    | SOME (c, rest) => if isPrint c then SOME (c, rest) else NONE
    | NONE => NONE

  (* What follows a gap: white space between two backslashes. *)
  fun gap getc source =
    case Scan_.exactly "\\" getc source of
      NONE => NONE
    | SOME rest =>
        if isSome (Scan_.exactly "\\" getc rest) then NONE
        else Scan_.exactly "\\" getc (StringCvt.skipWS getc rest)
  fun skipGaps getc source = case gap getc source of SOME rest => skipGaps getc rest | NONE => source

  fun scanSml getc source =
    let
      fun other (#"u", rest, _) = code (16, 4, 4) getc rest
        | other (c, rest, start) =
            if c = #"\\" orelse c = #"\"" then SOME (c, rest) else code (10, 3, 3) getc start
    in
      case character other getc (skipGaps getc source) of
        SOME (c, rest) => SOME (c, skipGaps getc rest)
      | NONE => NONE
    end

  fun scanC getc source =
    let
      fun other (#"x", rest, _) = code (16, 1, 0x7FFFFFFF) getc rest
        | other (c, rest, start) = if quotedInC c then SOME (c, rest) else code (8, 1, 3) getc start
    in if isSome (Scan_.exactly "\"" getc source) then NONE else character other getc source end

  (* As many characters as `scan` finds. To find none is a failure, unless the source is empty. *)
  fun many scan getc source =
    let
      fun more (source, taken) =
        case scan getc source of
          SOME (c, rest) => more (rest, c :: taken)
        | NONE => if null taken andalso isSome (getc source) then NONE else SOME (implode (rev taken), source)
    in more (source, []) end
end
