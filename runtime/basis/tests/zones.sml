(* Runs in Central European Time, where the clocks changed at 01:00 UTC on 28 March and 31 October 2021. *)
val (spring, autumn) = (1616893200, 1635642000) : LargeInt.int * LargeInt.int
val moments = map Time.fromSeconds [spring - 1, spring, autumn - 1800, autumn + 1800]
val () = table "local" string (Date.fmt "%m-%d %X %Z" o Date.fromTimeLocal) moments
val () = table "isDst" (option bool) (Date.isDst o Date.fromTimeLocal) moments
val () = table "round trip" bool (fn time => Date.toTime (Date.fromTimeLocal time) = time) moments
fun noon month =
  Date.date {year = 2021, month = month, day = 1, hour = 12, minute = 0, second = 0, offset = NONE}
val () = table "noon in UTC" int (Date.hour o Date.fromTimeUniv o Date.toTime o noon) [Date.Jan, Date.Jul]
