val xs = [1, 2, 3]
fun odd n = n mod 2 = 1
val () = table "nth" int (fn n => List.nth (xs, n)) [~1, 0, 2, 3]
val () = table "take" (list int) (fn n => List.take (xs, n)) [~1, 0, 3, 4]
val () = table "drop" (list int) (fn n => List.drop (xs, n)) [~1, 0, 3, 4]
val () = table "last" int List.last [[], xs]
val () = table "tabulate" (list int) (fn n => List.tabulate (n, ~)) [~1, 0, 3]
val () = table "concat" (list int) List.concat [[], [[], xs, [4]]]
val () = table "partition" (both (list int)) (List.partition odd) [[], xs]
val () = table "mapPartial" (list int) (List.mapPartial (Option.filter odd)) [xs]
val () = table "collate" order (fn ys => List.collate Int.compare (xs, ys)) [[], xs, [1, 3], xs @ xs]
val () = visits "map" (fn f => map f xs)
val () = visits "filter" (fn f => List.filter (odd o f) xs)
val () = visits "foldr" (fn f => foldr (f o #1) 0 xs)
val () = visits "tabulate" (fn f => List.tabulate (3, f))
val () = visits "exists" (fn f => List.exists (not o odd o f) xs)
val () = line "long" int
  (fn () => let val ys = List.tabulate (200000, ~) in foldr op + 0 (map ~ (ys @ ys)) end)

val uneven = [(xs, xs), (xs, [4]), ([], xs)]
val () = table "zip" (list (both int)) ListPair.zip uneven
val () = table "zipEq" (list (both int)) ListPair.zipEq uneven
val () = table "mapEq" (list int) (ListPair.mapEq op +) uneven
val () = table "foldrEq" (list int) (ListPair.foldrEq (fn (a, b, rest) => a * b :: rest) []) uneven
val () = table "allEq" bool (ListPair.allEq op <=) uneven
val () =
  visits "appEq" (fn f => ListPair.appEq (ignore o f o #1) (xs, [4, 5]) handle ListPair.UnequalLengths => ())

val () = table "valOf" int valOf [NONE, SOME 1]
val () = table "composePartial" (option int) (Option.composePartial (Option.filter odd, Int.fromString))
  ["", "1", "2"]
val () = scans "Bool.scan" bool Bool.scan [" true!", "FALSE", "tru", ""]
