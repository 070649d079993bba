type person = {name : string, height : int}
val ann : person = {name = "Ann", heigth = 170}
