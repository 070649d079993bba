functor MonoVectorSlice_ (type elem) : MONO_VECTOR_SLICE =
struct
  open VectorSlice
  type elem = elem and vector = elem vector and slice = elem slice
end
