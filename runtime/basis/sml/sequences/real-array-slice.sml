structure RealArraySlice = MonoArraySlice_ (type elem = real)
structure Real64ArraySlice = RealArraySlice
