structure RealVectorSlice = MonoVectorSlice_ (type elem = real)
structure Real64VectorSlice = RealVectorSlice
