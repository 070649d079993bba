fun cube x = n * n * n
fun square x = n * x
