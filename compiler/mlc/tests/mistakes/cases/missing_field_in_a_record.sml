type person = {name : string, age : int}
val ann : person = {name = "Ann"}
