fun isZero 0 = true
    isZero _ = false
