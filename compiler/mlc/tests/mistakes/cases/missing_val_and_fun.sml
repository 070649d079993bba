val width = 3
height = width + 1
val area = width * height
double n = n + n
val twice = double aera
