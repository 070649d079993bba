fun birthday p = {p with age = 1}
