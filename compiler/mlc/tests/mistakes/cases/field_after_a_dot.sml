val ada = {name = "Ada", age = 36}
val age = ada.age
