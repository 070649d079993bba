structure RealArray = MonoArray_ (type elem = real)
structure Real64Array = RealArray
