(* options: --warn=name::unused *)
datatype colour = Red | Green | Blue
fun name Red = "red"
  | name Green = "green"
  | name Bleu = "blue"
