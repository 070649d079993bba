/* The run-time system, for a 64-bit machine and GCC or Clang. Build with: cc -O1 -pthread FILE.c -lm
 *
 * Every value is one word:
 *   an integer, word or character   itself, sign-extended if it is signed
 *   a real                          its bits
 *   a record, a reference           the address of its fields, in the order of their labels
 *   a constructor                   2 * index + 1, or with a payload the record (index, payload)
 *   an array, a vector              the record (length, elements...)
 *   a string                        the record (length, address of the bytes)
 *   an exception                    the record (tag, payload), where a tag is the record (name)
 *   code                            the address of a C function; a package is just its contents
 */
#include <errno.h>
#include <math.h>
#include <pthread.h>
#include <setjmp.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef int64_t V;
typedef __int128 Wide;

#define AT(record, place) (((V *)(record))[place])
#define RECORD(...) record(sizeof((V[]){__VA_ARGS__}), (V[]){__VA_ARGS__})
#define CONSTANT(index) (2 * (V)(index) + 1)
#define BOOL(condition) CONSTANT((condition) != 0)
#define BYTES(string) ((char *)AT(string, 1))
#define LITERAL(text) ({ static V literal[] = {sizeof text - 1, (V)text}; (V)literal; })
#define EACH(cell, list) for (V rest = list, cell; !(rest & 1) && (cell = AT(rest, 1)); rest = AT(cell, 1))
#define STACK_BYTES ((size_t)1 << 30)
#define WIDE_INTINF "an intinf of more than 64 bits"

static V missing(const char *what) {
    fflush(stdout);
    fprintf(stderr, "this back end does not support %s\n", what);
    exit(2);
}

/* Nothing is ever freed. */
static V allocate(size_t bytes) {
    static char *next;
    static size_t left;
    bytes = (bytes + 8) & ~(size_t)7;
    if (bytes > left && !(next = malloc(left = bytes + (1 << 20)))) missing("so much memory");
    left -= bytes;
    return (V)((next += bytes) - bytes);
}
static inline V record(size_t bytes, const void *from) { return (V)memcpy((void *)allocate(bytes), from, bytes); }
static inline V index_of(V data) { return data & 1 ? data >> 1 : AT(data, 0); }
static V string(const char *bytes, V length) { return RECORD(length, record(length, bytes)); }

/* A tail call returns to the nearest `call`, which makes it. So tail calls take no stack. */
static V next_code, next_a, next_b;
static inline V tail_call(V code, V a, V b) { next_code = code, next_a = a, next_b = b; return 0; }
static V call(V code, V a, V b) {
    for (;; code = next_code, a = next_a, b = next_b, next_code = 0) {
        V result = ((V (*)(V, V))code)(a, b);
        if (!next_code) return result;
    }
}

/* Exceptions. v0 to v5 are the predefined tags. */
typedef struct Handler { jmp_buf place; struct Handler *outer; } Handler;
static Handler *handler;
static V raised, v0, v1, v2, v3, v4, v5;
#define TRY Handler here; here.outer = handler; handler = &here; if (!_setjmp(here.place))
#define END_TRY handler = here.outer
#define OVERFLOW_TAG v2
#define DIV_TAG v3
#define SUBSCRIPT_TAG v4
#define SIZE_TAG v5
static V throw(V exception) {
    Handler *nearest = handler;
    raised = exception, handler = nearest->outer;
    _longjmp(nearest->place, 1);
}
static inline void require(int condition, V tag) { if (!condition) throw(RECORD(tag, 0)); }
static V p_exn_name(V exception) { return AT(AT(exception, 0), 0); }

/* Numbers. The type is a constant at each use, so the C compiler leaves only the case that applies. */
enum { T_int, T_int32, T_int64, T_intinf, T_word, T_word8, T_word32, T_word64, T_char, T_real, T_string };
static const int widths[] = {63, 32, 64, 64, 63, 8, 32, 64, 8};
static inline double real(V bits) { double x; memcpy(&x, &bits, 8); return x; }
static inline V bits(double x) { V word; memcpy(&word, &x, 8); return word; }
static inline Wide widen(int t, V x) { return t < T_word ? (Wide)x : (Wide)(uint64_t)x; }
static inline V wrap(int t, Wide n) {
    if (t == T_intinf && n != (V)n) missing(WIDE_INTINF);
    uint64_t high = (uint64_t)n << (64 - widths[t]);
    return t < T_word ? (V)high >> (64 - widths[t]) : (V)(high >> (64 - widths[t]));
}
static inline V exact(int t, Wide n) { require(widen(t, wrap(t, n)) == n, OVERFLOW_TAG); return n; }
static inline V fit(int t, Wide n) { return t < T_word ? exact(t, n) : wrap(t, n); }
static inline int compare(int t, V a, V b) {
    if (t != T_string) return (widen(t, a) > widen(t, b)) - (widen(t, a) < widen(t, b));
    int order = memcmp(BYTES(a), BYTES(b), AT(a, 0) < AT(b, 0) ? AT(a, 0) : AT(b, 0));
    return order ? order : (AT(a, 0) > AT(b, 0)) - (AT(a, 0) < AT(b, 0));
}
#define ORDER(name, op) static inline V name(int t, V a, V b) { \
    return BOOL(t == T_real ? real(a) op real(b) : compare(t, a, b) op 0); }
ORDER(p_less, <) ORDER(p_less_equal, <=) ORDER(p_greater, >) ORDER(p_greater_equal, >=)
#define ARITHMETIC(name, op) static inline V name(int t, V a, V b) { \
    return t == T_real ? bits(real(a) op real(b)) : fit(t, (Wide)a op (Wide)b); }
ARITHMETIC(p_add, +) ARITHMETIC(p_subtract, -) ARITHMETIC(p_multiply, *)
static inline V p_negate(int t, V a) { return t == T_real ? bits(-real(a)) : fit(t, -(Wide)a); }
static inline V p_abs(int t, V a) { return a < 0 ? p_negate(t, a) : a; }
static inline V p_rem(int t, V a, V b) { require(b != 0, DIV_TAG); return widen(t, a) % widen(t, b); }
static inline V p_quot(int t, V a, V b) { require(b != 0, DIV_TAG); return fit(t, widen(t, a) / widen(t, b)); }
static inline int rounds_down(int t, V a, V b) { return p_rem(t, a, b) && t < T_word && (a < 0) != (b < 0); }
static inline V p_div(int t, V a, V b) { return p_quot(t, a, b) - rounds_down(t, a, b); }
static inline V p_mod(int t, V a, V b) { return p_rem(t, a, b) + (rounds_down(t, a, b) ? b : 0); }
static inline V p_andb(int t, V a, V b) { return a & b; }
static inline V p_orb(int t, V a, V b) { return a | b; }
static inline V p_xorb(int t, V a, V b) { return a ^ b; }
static inline V p_shift_left(int t, V a, V n) { return wrap(t, (Wide)a * ((Wide)1 << (n < 64 ? n : 64))); }
static inline V p_shift_right(int t, V a, V n) { return widen(t, a) >> (n < 64 ? n : 64); }
static inline V p_convert(int from, int to, V a) { return exact(to, widen(from, a)); }
static inline V p_wrap(int from, int to, V a) { return wrap(to, widen(from, a)); }
static V p_intinf_log2(V a) { return a ? 63 - __builtin_clzll(a < 0 ? -(uint64_t)a : (uint64_t)a) : -1; }
static V p_intinf_to_string(V a, V radix) {
    char text[65], *start = text + sizeof text;
    require(2 <= radix && radix <= 36, SIZE_TAG);
    V rest = a;
    do *--start = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"[llabs(rest % radix)]; while (rest /= radix);
    if (a < 0) *--start = '~';
    return string(start, text + sizeof text - start);
}

#define UNARY(name, function) static inline V name(V a) { return bits(function(real(a))); }
#define BINARY(name, function) static inline V name(V a, V b) { return bits(function(real(a), real(b))); }
UNARY(p_real_floor, floor) UNARY(p_sqrt, sqrt) UNARY(p_exp, exp) UNARY(p_ln, log) UNARY(p_log10, log10)
UNARY(p_sin, sin) UNARY(p_cos, cos) UNARY(p_tan, tan) UNARY(p_asin, asin) UNARY(p_acos, acos)
UNARY(p_atan, atan) UNARY(p_sinh, sinh) UNARY(p_cosh, cosh) UNARY(p_tanh, tanh)
BINARY(p_real_rem, fmod) BINARY(p_atan2, atan2) BINARY(p_pow, pow)
static inline V p_real_divide(V a, V b) { return bits(real(a) / real(b)); }
static inline V p_real_equal(V a, V b) { return BOOL(real(a) == real(b)); }
static inline V p_real_from(int t, V a) { return bits(widen(t, a)); }
static inline V p_real_to_bits(V a) { return a; }
static inline V p_real_from_bits(V a) { return a; }
static V p_real_truncate(int t, V a) {
    require(t == T_intinf ? isfinite(real(a)) : fabs(real(a)) < 0x1p100, OVERFLOW_TAG);
    return exact(t, fmax(fmin(real(a), 0x1p100), -0x1p100));
}
static V p_real_digits(V a, V mode, V n) {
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
    return RECORD(string(digits, count), count ? exponent : 0);
}
static V p_real_parse(V digits, V exponent) {
    char *text = (char *)allocate(AT(digits, 0) + 32);
    sprintf(text, "0.%.*se%lld", (int)AT(digits, 0), BYTES(digits), (long long)exponent);
    return bits((V)strspn(text + 2, "0123456789") == AT(digits, 0) ? strtod(text, NULL) : NAN);
}

/* References and sequences. */
static inline void in_range(V sequence, V start, V length) {
    require(start >= 0 && length >= 0 && start + length <= AT(sequence, 0), SUBSCRIPT_TAG);
}
static inline V p_ref(V value) { return RECORD(value); }
static inline V p_get(V reference) { return AT(reference, 0); }
static inline V p_set(V reference, V value) { AT(reference, 0) = value; return 0; }
static V p_array_new(V length, V value) {
    require(0 <= length && length <= INT32_MAX, SIZE_TAG);
    V array = allocate((length + 1) * sizeof(V));
    for (V i = 0; i <= length; i++) AT(array, i) = i ? value : length;
    return array;
}
static V p_array_from_list(V list) {
    V length = 0, place = 0;
    EACH(cell, list) length++;
    V array = p_array_new(length, 0);
    EACH(cell, list) AT(array, ++place) = AT(cell, 0);
    return array;
}
static inline V p_array_length(V array) { return AT(array, 0); }
static inline V p_array_get(V array, V i) { in_range(array, i, 1); return AT(array, i + 1); }
static inline V p_array_set(V array, V i, V value) { in_range(array, i, 1); AT(array, i + 1) = value; return 0; }
static V p_vector_from_array(V array, V start, V length) {
    in_range(array, start, length);
    V vector = record((length + 1) * sizeof(V), &AT(array, start));
    AT(vector, 0) = length;
    return vector;
}
#define p_vector_length p_array_length
#define p_vector_get p_array_get
#define p_string_size p_array_length
static inline V p_char_code(V c) { return c; }
static inline V p_char_from(V code) { return code & 255; }
static inline V p_string_get(V s, V i) { in_range(s, i, 1); return (unsigned char)BYTES(s)[i]; }
static V p_string_slice(V s, V start, V length) { in_range(s, start, length); return RECORD(length, AT(s, 1) + start); }
static V p_string_concat(V list) {
    V length = 0;
    EACH(cell, list) length += AT(AT(cell, 0), 0);
    require(length <= INT32_MAX, SIZE_TAG);
    char *bytes = (char *)allocate(length), *end = bytes;
    EACH(cell, list) memcpy(end, BYTES(AT(cell, 0)), AT(AT(cell, 0), 0)), end += AT(AT(cell, 0), 0);
    return RECORD(length, (V)bytes);
}
static V p_string_append(V a, V b) {
    V last[] = {b, CONSTANT(0)}, tail[] = {1, (V)last}, first[] = {a, (V)tail}, list[] = {1, (V)first};
    return p_string_concat((V)list);
}
static V p_string_from_array(V array, V start, V length) {
    in_range(array, start, length);
    char *bytes = (char *)allocate(length);
    for (V i = 0; i < length; i++) bytes[i] = AT(array, start + i + 1);
    return RECORD(length, (V)bytes);
}

/* The world outside. Without `%system` no file can be opened, which leaves the standard ones. */
static V p_write(V file, V s) {
    if (file != 1 && file != 2) return -EBADF;
    return (V)fwrite(BYTES(s), 1, AT(s, 0), file == 1 ? stdout : stderr) == AT(s, 0) ? 0 : -errno;
}
static V p_flush(V file) { return fflush(stdout) ? -errno : 0; }
static V actions;
static V p_at_exit(V code) { actions = RECORD(code, actions); return 0; }
static V p_exit(V status, V run_actions) {
    while (index_of(run_actions) && actions) {
        V code = AT(actions, 0);
        actions = AT(actions, 1);
        TRY { call(code, 0, 0); END_TRY; }
    }
    exit(status);
}

static void run_program(void);
static void *start(void *unused) {
    v0 = RECORD(LITERAL("Match")), v1 = RECORD(LITERAL("Bind")), v2 = RECORD(LITERAL("Overflow"));
    v3 = RECORD(LITERAL("Div")), v4 = RECORD(LITERAL("Subscript")), v5 = RECORD(LITERAL("Size"));
    TRY { run_program(); p_exit(0, BOOL(1)); }
    fprintf(stderr, "uncaught exception %.*s\n", (int)AT(p_exn_name(raised), 0), BYTES(p_exn_name(raised)));
    return (void *)p_exit(1, BOOL(1));
}

/* ML programs recurse deeply, so they run in a thread with a large stack. */
int main(void) {
    pthread_attr_t attributes;
    pthread_t thread;
    if (pthread_attr_init(&attributes) || pthread_attr_setstacksize(&attributes, STACK_BYTES)
        || pthread_create(&thread, &attributes, start, NULL)) missing("a machine with no room for its stack");
    return pthread_join(thread, NULL);
}
