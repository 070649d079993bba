val ann = {name = "Ann", height = 170}
val h = #heigth ann
