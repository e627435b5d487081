#include <errno.h>
#include <poll.h>
#include <setjmp.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__ || UINTPTR_MAX <= UINT32_MAX
#error "this program needs a 64-bit little-endian target"
#endif

// A program may compare what cannot differ, or recurse for ever. Those are not faults of its translation.
#pragma GCC diagnostic ignored "-Wtautological-compare"
#pragma GCC diagnostic ignored "-Wtype-limits"
#if defined(__clang__) || __GNUC__ >= 12
#pragma GCC diagnostic ignored "-Winfinite-recursion"
#endif

// WebAssembly rounds a product before it is added to anything.
#ifdef __clang__
#pragma STDC FP_CONTRACT OFF
#elif defined(__FP_FAST_FMA)
#pragma GCC optimize("fp-contract=off")
#endif

#define HELPER __attribute__((unused)) static inline
#define LARGE __attribute__((noinline)) static
#define KEEP_FRAME __asm__ volatile("")
#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)

typedef int32_t i32;
typedef int64_t i64;
typedef uint32_t u32;
typedef uint64_t u64;
typedef double f64;

// Arithmetic, where C's differs from WebAssembly's.

HELPER u32 div32(u32 a, u32 b) { return (u32)((i32)a / (i32)b); }
HELPER u64 div64(u64 a, u64 b) { return (u64)((i64)a / (i64)b); }
HELPER u32 rem32(u32 a, u32 b) { return (i32)b == -1 ? 0 : (u32)((i32)a % (i32)b); }
HELPER u64 rem64(u64 a, u64 b) { return (i64)b == -1 ? 0 : (u64)((i64)a % (i64)b); }
HELPER u32 div_u32(u32 a, u32 b) { return a / b; }
HELPER u64 div_u64(u64 a, u64 b) { return a / b; }
HELPER u32 rem_u32(u32 a, u32 b) { return a % b; }
HELPER u64 rem_u64(u64 a, u64 b) { return a % b; }
HELPER u32 clz32(u32 a) { return a ? (u32)__builtin_clz(a) : 32; }
HELPER u64 clz64(u64 a) { return a ? (u64)__builtin_clzll(a) : 64; }
HELPER u32 ctz32(u32 a) { return a ? (u32)__builtin_ctz(a) : 32; }
HELPER u64 ctz64(u64 a) { return a ? (u64)__builtin_ctzll(a) : 64; }
HELPER u64 to_bits(f64 x) { u64 bits; memcpy(&bits, &x, 8); return bits; }
HELPER f64 from_bits(u64 bits) { f64 x; memcpy(&x, &bits, 8); return x; }

HELPER u32 trunc_i32(f64 x) {
    return (u32)(x != x ? 0 : x <= -0x1p31 ? INT32_MIN : x >= 0x1p31 ? INT32_MAX : (i32)x);
}

HELPER u64 trunc_i64(f64 x) {
    return (u64)(x != x ? 0 : x <= -0x1p63 ? INT64_MIN : x >= 0x1p63 ? INT64_MAX : (i64)x);
}

// These three spare the common targets the maths library.

HELPER f64 floor_f64(f64 x) {
    if (!(__builtin_fabs(x) < 0x1p52)) return x;
    f64 whole = (f64)(i64)x;
    return __builtin_copysign(whole > x ? whole - 1 : whole, x);
}

HELPER f64 ceil_f64(f64 x) { return -floor_f64(-x); }

HELPER f64 sqrt_f64(f64 x) {
#if defined(__x86_64__)
    __asm__("sqrtsd %0, %0" : "+x"(x));
#elif defined(__aarch64__)
    __asm__("fsqrt %d0, %d0" : "+w"(x));
#else
    x = __builtin_sqrt(x);
#endif
    return x;
}

// Linear memory. All its addresses are reserved at the start, so it never moves.

#define PAGE_BYTES ((size_t)1 << 16)

static uint8_t *memory;
static u32 memory_pages;

HELPER u32 load8(u32 at, u32 offset) { return (memory + at)[offset]; }
HELPER u32 load32(u32 at, u32 offset) { u32 value; memcpy(&value, memory + at + offset, 4); return value; }
HELPER u64 load64(u32 at, u32 offset) { u64 value; memcpy(&value, memory + at + offset, 8); return value; }
HELPER f64 load_f64(u32 at, u32 offset) { f64 value; memcpy(&value, memory + at + offset, 8); return value; }
HELPER void store8(u32 at, u32 offset, u32 value) { (memory + at)[offset] = (uint8_t)value; }
HELPER void store32(u32 at, u32 offset, u32 value) { memcpy(memory + at + offset, &value, 4); }
HELPER void store64(u32 at, u32 offset, u64 value) { memcpy(memory + at + offset, &value, 8); }
HELPER void store_f64(u32 at, u32 offset, f64 value) { memcpy(memory + at + offset, &value, 8); }
HELPER void memory_copy(u32 to, u32 from, u32 bytes) { memmove(memory + to, memory + from, bytes); }
HELPER void memory_fill(u32 to, u32 byte, u32 bytes) { memset(memory + to, (uint8_t)byte, bytes); }

static u32 memory_grow(u32 more) {
    u32 old = memory_pages;
    if (more > MAXIMUM_PAGES - old) return UINT32_MAX;
    if (more && mprotect(memory + old * PAGE_BYTES, more * PAGE_BYTES, PROT_READ | PROT_WRITE)) return UINT32_MAX;
    memory_pages += more;
    return old;
}

static uint8_t *reserve_addresses(size_t bytes) {
    int flags = MAP_PRIVATE | MAP_ANONYMOUS;
#ifdef MAP_NORESERVE
    flags |= MAP_NORESERVE;
#endif
    void *start = mmap(NULL, bytes, PROT_NONE, flags, -1, 0);
    return start == MAP_FAILED ? NULL : start;
}

static void initialise(void);

// Sets everything up on first use. Returns whether there is memory for that.
static int ready(void) {
    if (memory) return 1;
    size_t bytes = (MAXIMUM_PAGES + 1) * PAGE_BYTES;
    memory = reserve_addresses(bytes);
    if (!memory) return 0;
    if (memory_grow(INITIAL_PAGES) == UINT32_MAX) {
        munmap(memory, bytes);
        memory = NULL;
        return 0;
    }
    initialise();
    return 1;
}

uint8_t *$p_memory(void) { return ready() ? memory : NULL; }
size_t $p_memory_size(void) { return ready() ? memory_pages * PAGE_BYTES : 0; }

// Leaving an export early. Imports may call exports, so calls nest.

static jmp_buf *innermost_call;
static $p_status early_status;
static int exit_code;

int $p_exit_code(void) { return exit_code; }

__attribute__((noreturn, cold, unused)) static void leave($p_status status) {
    early_status = status;
    longjmp(*innermost_call, 1);
}
