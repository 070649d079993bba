val primes = [2, 3, 5]
val first = primes[0]
