functor MonoArraySlice_ (type elem) : MONO_ARRAY_SLICE =
struct
  open ArraySlice
  type elem = elem and array = elem array and vector = elem vector
  type slice = elem slice and vector_slice = elem VectorSlice.slice
end
