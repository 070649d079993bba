functor MonoVector_ (type elem) : MONO_VECTOR =
struct
  open Vector
  type elem = elem and vector = elem vector
end
