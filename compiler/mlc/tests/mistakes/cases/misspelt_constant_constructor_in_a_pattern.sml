datatype colour = Red | Green | Blue
fun name Red = "red"
  | name Gren = "green"
  | name Blue = "blue"
