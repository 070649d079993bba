/* The primitives. Each takes a constant for each of its type arguments, so the C compiler leaves only the case that
 * applies. None of them collects garbage.
 *
 *   an integer, word or character   itself, sign-extended if it is signed
 *   a real                          its bits
 *   a record, a reference           an object with its fields
 *   a constructor                   its index, or with a payload an object tagged with that
 *   an array, a vector, a string    an object with the length and then the elements, or the bytes
 *   an exception                    the object (payload, tag), where a tag is the object (name, `Show` of the payload)
 *   code                            the address of a C function; a package is just its contents
 */
enum { T_int, T_int32, T_int64, T_intinf, T_word, T_word8, T_word32, T_word64, T_char, T_real, T_scalar, T_string, T_pointer };

#define IS_OBJECT(data) ((uint64_t)(data) > 0xffff)
#define INDEX(data) (IS_OBJECT(data) ? TAG(data) : (data))
#define LENGTH(sequence) AT(sequence, 0)
#define BYTES(string) ((char *)&AT(string, 1))
#define EACH(cell, list) for (V cell = list; cell; cell = AT(cell, 1))
#define STRING(name, text) static const struct { V header, length; char bytes[sizeof text]; } name = {1, sizeof text - 1, text}

/* An exception is on its way while `raised` is not 0. Each call checks, and goes to a handler or returns. A primitive
 * that may raise gives a `Result`, which costs nothing once it is inlined. */
static V raised;
typedef struct { V value, exception; } Result;
#define TRY(call, handler) ({ Result r = call; if (UNLIKELY(r.exception)) { raised = r.exception; goto handler; } r.value; })
#define REQUIRE(condition, name) if (UNLIKELY(!(condition))) return (Result){0, (V)exception_##name}
#define OK(value) return (Result){value, 0}
#define PREDEFINED(name) STRING(name_##name, #name); \
    static const V tag_##name[] = {1, (V)&name_##name, 0}, exception_##name[] = {1, 0, (V)tag_##name};
PREDEFINED(Match) PREDEFINED(Bind) PREDEFINED(Overflow) PREDEFINED(Div) PREDEFINED(Subscript) PREDEFINED(Size)
INLINE V p_exn_name(V exception) { return AT(AT(exception, 1), 0); }

/* The arguments of a call after the sixth. Those would go on the C stack, and stand in the way of a tail call. */
static V extra[64];

/* Numbers. */
#define WIDE_INTINF "an intinf of more than 64 bits"
INLINE int spare_bits(int t) { return t == T_int || t == T_word ? 1 : t == T_int32 || t == T_word32 ? 32 : t == T_word8 ? 56 : 0; }
INLINE int is_signed(int t) { return t < T_word; }
INLINE double real(V bits) { return (union { V bits; double real; }){bits}.real; }
INLINE V bits(double real) { return (union { double real; V bits; }){real}.bits; }
INLINE V wrap(int t, uint64_t n) { return is_signed(t) ? (V)(n << spare_bits(t)) >> spare_bits(t) : (V)(n << spare_bits(t) >> spare_bits(t)); }
/* `n` at the type `t`, where `is_cut` says that its true value has more than 64 bits. */
INLINE Result exact(int t, V n, int is_cut) {
    V twice;
    if (t == T_intinf && is_cut) missing(WIDE_INTINF);
    REQUIRE(!is_cut && (t == T_int ? !__builtin_add_overflow(n, n, &twice) : wrap(t, n) == n), Overflow);
    OK(n);
}
CALLED int compare_strings(V a, V b) {
    int order = memcmp(BYTES(a), BYTES(b), LENGTH(a) < LENGTH(b) ? LENGTH(a) : LENGTH(b));
    return order ? order : (LENGTH(a) > LENGTH(b)) - (LENGTH(a) < LENGTH(b));
}
INLINE V equal_strings(V a, V b) {
    return a == b || (LENGTH(a) == LENGTH(b) && (!LENGTH(a) || (*BYTES(a) == *BYTES(b) && !memcmp(BYTES(a), BYTES(b), LENGTH(a)))));
}
#define ORDER(name, op) INLINE V name(int t, V a, V b) { \
    return t == T_real ? real(a) op real(b) : t == T_string ? compare_strings(a, b) op 0 : t == T_word64 ? (uint64_t)a op (uint64_t)b : a op b; }
ORDER(p_less, <) ORDER(p_less_equal, <=) ORDER(p_greater, >) ORDER(p_greater_equal, >=)
#define ARITHMETIC(name, op, checked, may_cut) INLINE Result name(int t, V a, V b) { \
    if (t == T_real) OK(bits(real(a) op real(b))); \
    V n = (uint64_t)a op (uint64_t)b; \
    if (!is_signed(t)) OK(wrap(t, n)); \
    int is_cut = (may_cut) && checked(a, b, &n); \
    return exact(t, n, is_cut); }
ARITHMETIC(p_add, +, __builtin_add_overflow, !spare_bits(t))
ARITHMETIC(p_subtract, -, __builtin_sub_overflow, !spare_bits(t))
ARITHMETIC(p_multiply, *, __builtin_mul_overflow, t != T_int32)
INLINE Result p_negate(int t, V a) { if (t == T_real) OK(bits(-real(a))); return p_subtract(t, 0, a); }
INLINE Result p_abs(int t, V a) { if (t == T_real) OK(a & INT64_MAX); return exact(t, a < 0 ? -(uint64_t)a : a, !spare_bits(t) && a == INT64_MIN); }
INLINE Result p_rem(int t, V a, V b) { REQUIRE(b, Div); OK(!is_signed(t) ? (V)((uint64_t)a % (uint64_t)b) : b == -1 ? 0 : a % b); }
INLINE Result p_quot(int t, V a, V b) {
    REQUIRE(b, Div);
    if (is_signed(t) && UNLIKELY(b == -1)) return p_negate(t, a);
    OK(is_signed(t) ? a / b : (V)((uint64_t)a / (uint64_t)b));
}
INLINE int rounds_down(int t, V a, V b) { return is_signed(t) && (a ^ b) < 0 && p_rem(t, a, b).value; }
INLINE Result p_div(int t, V a, V b) { Result r = p_quot(t, a, b); r.value -= rounds_down(t, a, b); return r; }
INLINE Result p_mod(int t, V a, V b) { Result r = p_rem(t, a, b); r.value += rounds_down(t, a, b) ? b : 0; return r; }
INLINE V p_andb(int t, V a, V b) { return a & b; }
INLINE V p_orb(int t, V a, V b) { return a | b; }
INLINE V p_xorb(int t, V a, V b) { return a ^ b; }
INLINE V p_shift_right(int t, V a, V n) { return is_signed(t) ? a >> (n < 63 ? n : 63) : n < 64 ? (V)((uint64_t)a >> n) : 0; }
INLINE Result p_shift_left(int t, V a, V n) {
    V shifted = n < 64 ? wrap(t, (uint64_t)a << n) : 0;
    if (t == T_intinf && p_shift_right(t, shifted, n) != a) missing(WIDE_INTINF);
    OK(shifted);
}
INLINE Result p_convert(int from, int to, V a) { return exact(to, a, a < 0 && is_signed(from) != is_signed(to)); }
INLINE V p_wrap(int from, int to, V a) { return to == T_intinf ? p_convert(from, to, a).value : wrap(to, a); }
INLINE V p_intinf_log2(V a) { return a ? 63 - __builtin_clzll(a < 0 ? -(uint64_t)a : (uint64_t)a) : -1; }

#define UNARY(name, function) INLINE V name(V a) { return bits(function(real(a))); }
#define BINARY(name, function) INLINE V name(V a, V b) { return bits(function(real(a), real(b))); }
UNARY(p_real_floor, floor) UNARY(p_sqrt, sqrt) UNARY(p_exp, exp) UNARY(p_ln, log) UNARY(p_log10, log10)
UNARY(p_sin, sin) UNARY(p_cos, cos) UNARY(p_tan, tan) UNARY(p_asin, asin) UNARY(p_acos, acos)
UNARY(p_atan, atan) UNARY(p_sinh, sinh) UNARY(p_cosh, cosh) UNARY(p_tanh, tanh)
BINARY(p_real_rem, fmod) BINARY(p_atan2, atan2) BINARY(p_pow, pow)
INLINE V p_real_divide(V a, V b) { return bits(real(a) / real(b)); }
INLINE V p_real_equal(V a, V b) { return real(a) == real(b); }
INLINE V p_real_from(int t, V a) { return bits(t == T_word64 ? (double)(uint64_t)a : (double)a); }
INLINE V p_real_to_bits(V a) { return a; }
INLINE V p_real_from_bits(V a) { return a; }
INLINE Result p_real_truncate(int t, V a) {
    double x = real(a);
    REQUIRE(isfinite(x) && (is_signed(t) || x > -1), Overflow);
    int is_cut = x < -0x1p63 || x >= (is_signed(t) ? 0x1p63 : 0x1p64);
    return exact(t, is_cut ? 0 : x < 0x1p63 ? (V)x : (V)(uint64_t)x, is_cut);
}

/* Strings. */
INLINE V new_string(V length) {
    V string = allocate(HEADER(0, ALL_SCALARS, 1 + (length + 7) / 8));
    return LENGTH(string) = length, string;
}
INLINE V copy_string(const char *bytes, V length) {
    V string = new_string(length);
    return memcpy(BYTES(string), bytes, length), string;
}
#define IN_RANGE(sequence, start, length) REQUIRE(start >= 0 && length >= 0 && start + length <= LENGTH(sequence), Subscript)
#define HAS_INDEX(sequence, index) REQUIRE((uint64_t)index < (uint64_t)LENGTH(sequence), Subscript)
INLINE V p_char_code(V c) { return c; }
INLINE V p_char_from(V code) { return code & 255; }
INLINE V p_string_size(V s) { return LENGTH(s); }
INLINE Result p_string_get(V s, V i) { HAS_INDEX(s, i); OK((unsigned char)BYTES(s)[i]); }
CALLED Result p_string_slice(V s, V start, V length) { IN_RANGE(s, start, length); OK(copy_string(BYTES(s) + start, length)); }
CALLED Result p_string_concat(V list) {
    V length = 0;
    EACH(cell, list) length += LENGTH(AT(cell, 0));
    REQUIRE(length <= INT32_MAX, Size);
    V string = new_string(length);
    char *end = BYTES(string);
    EACH(cell, list) memcpy(end, BYTES(AT(cell, 0)), LENGTH(AT(cell, 0))), end += LENGTH(AT(cell, 0));
    OK(string);
}
CALLED Result p_string_append(V a, V b) {
    V last[] = {1, b, 0}, first[] = {1, a, (V)last};
    return p_string_concat((V)first);
}
CALLED Result p_string_from_array(V array, V start, V length) {
    IN_RANGE(array, start, length);
    V string = new_string(length);
    for (V i = 0; i < length; i++) BYTES(string)[i] = AT(array, 1 + start + i);
    OK(string);
}
CALLED Result p_intinf_to_string(V a, V radix) {
    char text[65], *start = text + sizeof text;
    REQUIRE(2 <= radix && radix <= 36, Size);
    V rest = a;
    do *--start = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"[llabs(rest % radix)]; while (rest /= radix);
    if (a < 0) *--start = '~';
    OK(copy_string(start, text + sizeof text - start));
}
CALLED V p_real_digits(V a, V mode, V n) {
    char text[1500], digits[1500];
    double x = fabs(real(a));
    int precision = mode == 0 ? 0 : n > 1100 ? 1100 : n < 1 ? 0 : n - (mode == 1), count = 0;
    do snprintf(text, sizeof text, mode == 2 ? "%.*f" : "%.*e", precision++, x);
    while (mode == 0 && precision < 17 && strtod(text, NULL) != x);
    V exponent = mode == 2 ? strcspn(text, ".") : atoi(text + strcspn(text, "e") + 1) + 1;
    for (char *c = text; *c && *c != 'e'; c++) {
        if (*c == '0' && !count) exponent--;
        else if (*c != '.') digits[count++] = *c;
    }
    while (count && digits[count - 1] == '0') count--;
    V string = copy_string(digits, count), pair = allocate(HEADER(0, 1, 2));
    AT(pair, 0) = count ? exponent : 0, AT(pair, 1) = string; /* The scalar comes first. */
    return pair;
}
CALLED V p_real_parse(V digits, V exponent) {
    char *text = BYTES(new_string(LENGTH(digits) + 32));
    sprintf(text, "0.%.*se%lld", (int)LENGTH(digits), BYTES(digits), (long long)exponent);
    return bits((V)strspn(text + 2, "0123456789") == LENGTH(digits) ? strtod(text, NULL) : NAN);
}

/* References, arrays and vectors. */
INLINE int is_pointer(int t) { return t >= T_string; }
INLINE V assign(int t, V *field, V value) { return is_pointer(t) ? store(field, value) : (void)(*field = value), 0; }
INLINE V new_array(int t, V length) {
    V array = allocate(HEADER(0, is_pointer(t) ? 1 : ALL_SCALARS, 1 + length));
    return LENGTH(array) = length, array;
}
INLINE V p_ref(int t, V value) { V cell = allocate(HEADER(0, !is_pointer(t), 1)); return AT(cell, 0) = value, cell; }
INLINE V p_get(int t, V cell) { return AT(cell, 0); }
INLINE Result p_set(int t, V cell, V value) { OK(assign(t, &AT(cell, 0), value)); }
CALLED Result p_array_new(int t, V length, V value) {
    REQUIRE(0 <= length && length <= INT32_MAX, Size);
    V array = new_array(t, length);
    for (V i = 1; i <= length; i++) AT(array, i) = value;
    OK(array);
}
CALLED V p_array_from_list(int t, V list) {
    V length = 0, place = 0;
    EACH(cell, list) length++;
    V array = new_array(t, length);
    EACH(cell, list) AT(array, ++place) = AT(cell, 0);
    return array;
}
INLINE V p_array_length(int t, V array) { return LENGTH(array); }
INLINE Result p_array_get(int t, V array, V i) { HAS_INDEX(array, i); OK(AT(array, 1 + i)); }
INLINE Result p_array_set(int t, V array, V i, V value) { HAS_INDEX(array, i); OK(assign(t, &AT(array, 1 + i), value)); }
CALLED Result p_vector_from_array(int t, V array, V start, V length) {
    IN_RANGE(array, start, length);
    V vector = new_array(t, length);
    memcpy(&AT(vector, 1), &AT(array, 1 + start), length * sizeof(V));
    OK(vector);
}
#define p_vector_from_list p_array_from_list
#define p_vector_length p_array_length
#define p_vector_get p_array_get
