structure RealVector = MonoVector_ (type elem = real)
structure Real64Vector = RealVector
