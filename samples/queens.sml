(* Places n queens on a board so that none attacks another, by backtracking. *)

val n = 6 (* benchmark: 12 *)

(* A partial solution lists the queens' columns, the latest row first. *)
fun safe column queens =
  let
    fun clear (_, []) = true
      | clear (distance, other :: rest) =
          other <> column andalso abs (other - column) <> distance andalso clear (distance + 1, rest)
  in
    clear (1, queens)
  end

(* Folds f over every way to fill the remaining rows. *)
fun solutions f (0, queens) result = f (queens, result)
  | solutions f (rows, queens) result =
      let
        fun try (column, result) =
          if column = n then result
          else if safe column queens then try (column + 1, solutions f (rows - 1, column :: queens) result)
          else try (column + 1, result)
      in
        try (0, result)
      end

fun decimal k = (if k < 10 then "" else decimal (k div 10)) ^ str (chr (ord #"0" + k mod 10))

fun row queen =
  let fun from column = if column = n then "\n" else (if column = queen then " Q" else " .") ^ from (column + 1)
  in from 0 end

val (count, last) = solutions (fn (queens, (count, _)) => (count + 1, queens)) (n, []) (0, [])

val () = print (decimal count ^ " solutions, such as\n" ^ concat (map row last))
