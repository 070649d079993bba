(* Exact fractions, in lowest terms and with a positive denominator. *)
structure Rational :> FIELD =
struct
  type t = IntInf.int * IntInf.int

  fun gcd (a, 0 : IntInf.int) = abs a
    | gcd (a, b) = gcd (b, a mod b)

  fun reduce (_, 0) = raise Div
    | reduce (top, bottom) =
        let val common = gcd (top, bottom) * IntInf.fromInt (IntInf.sign bottom)
        in (top div common, bottom div common) end

  fun fromInt n = (IntInf.fromInt n, 1 : IntInf.int)
  fun add ((a, b), (c, d)) = reduce (a * d + c * b, b * d)
  fun negate (a : IntInf.int, b) = (~a, b)
  fun multiply ((a, b), (c, d)) = reduce (a * c, b * d)
  fun invert (a, b) = reduce (b, a)

  fun toString (a, 1 : IntInf.int) = IntInf.toString a
    | toString (a, b) = IntInf.toString a ^ "/" ^ IntInf.toString b
end
