signature IEEE_REAL =
sig
  exception Unordered
  datatype real_order = LESS | EQUAL | GREATER | UNORDERED
  datatype float_class = NAN | INF | ZERO | NORMAL | SUBNORMAL
  datatype rounding_mode = TO_NEAREST | TO_NEGINF | TO_POSINF | TO_ZERO
  val setRoundingMode : rounding_mode -> unit
  val getRoundingMode : unit -> rounding_mode
  type decimal_approx = {class : float_class, sign : bool, digits : int list, exp : int}
  val toString : decimal_approx -> string
  val scan : (char, 'a) StringCvt.reader -> (decimal_approx, 'a) StringCvt.reader
  val fromString : string -> decimal_approx option
end

structure IEEEReal : IEEE_REAL =
struct
  exception Unordered
  datatype real_order = LESS | EQUAL | GREATER | UNORDERED
  datatype float_class = NAN | INF | ZERO | NORMAL | SUBNORMAL
  datatype rounding_mode = TO_NEAREST | TO_NEGINF | TO_POSINF | TO_ZERO
  type decimal_approx = {class : float_class, sign : bool, digits : int list, exp : int}

  val rounding = ref TO_NEAREST
  fun getRoundingMode () = !rounding
  fun setRoundingMode mode =
    (Prim.real_set_rounding (case mode of TO_NEAREST => 0 | TO_NEGINF => 1 | TO_POSINF => 2 | TO_ZERO => 3);
     rounding := mode)

  fun toString ({class, sign, digits, exp} : decimal_approx) =
    (if sign then "~" else "")
    ^ (case class of
         NAN => "nan"
       | INF => "inf"
       | ZERO => "0.0"
       | _ => concat ("0." :: map Int.toString digits) ^ (if exp = 0 then "" else "E" ^ Int.toString exp))

  (* An exponent stops growing far beyond the range of any real, so that it cannot overflow. *)
  fun scanExponent getc source =
    case Scan_.anyCase "e" getc source of
      NONE => (0, source)
    | SOME rest =>
        let val (negative, rest) = Scan_.sign getc rest
        in
          case Scan_.digits (10, [], fn (n, d) => Int.min (n * 10 + d, 100000000000000000), 0) getc rest of
            SOME (n, rest) => (if negative then ~ n else n, rest)
          | NONE => (0, source)
        end

  fun dropZeros (0 :: digits) = dropZeros digits
    | dropZeros digits = digits

  fun scan getc source =
    let
      val (sign, start) = Scan_.sign getc (StringCvt.skipWS getc source)
      fun special class = {class = class, sign = sign, digits = [], exp = 0}
      fun named [] = NONE
        | named ((name, class) :: others) =
            case Scan_.anyCase name getc start of SOME rest => SOME (special class, rest) | NONE => named others
      fun number (whole, fraction, exp) =
        case dropZeros (map (fn c => ord c - ord #"0") (explode (whole ^ fraction))) of
          [] => special ZERO
        | digits =>
            {class = NORMAL, sign = sign, digits = rev (dropZeros (rev digits)),
             exp = exp + length digits - size fraction}
    in
      case Scan_.decimal getc start of
        NONE => named [("infinity", INF), ("inf", INF), ("nan", NAN)]
      | SOME (whole, fraction, rest) =>
          let val (exp, rest) = scanExponent getc rest in SOME (number (whole, fraction, exp), rest) end
    end
  fun fromString s = StringCvt.scanString scan s
end
