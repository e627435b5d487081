// A library must leave signals to its host, so each of its recursive functions compares its frame with a limit.

#if defined(IS_LIBRARY) || defined($P_NO_MAIN)

#include <pthread.h>
#ifdef __FreeBSD__
#include <pthread_np.h>
#elif defined(__GLIBC__)
int pthread_getattr_np(pthread_t, pthread_attr_t *);
#endif

static uintptr_t lowest_frame;

#define CHECK_STACK if (UNLIKELY((uintptr_t)__builtin_frame_address(0) < lowest_frame)) leave($P_STACK_EXHAUSTED)

// The limit for the calling thread. It leaves room for the imports, and is 0 on a stack of unknown extent.
static uintptr_t find_lowest_frame(void) {
    static _Thread_local void *bottom;
    static _Thread_local size_t bytes;
    if (!bytes) {
#if defined(__APPLE__)
        bytes = pthread_get_stacksize_np(pthread_self());
        bottom = (char *)pthread_get_stackaddr_np(pthread_self()) - bytes;
#elif defined(__FreeBSD__) || defined(__GLIBC__)
        pthread_attr_t attributes;
#ifdef __FreeBSD__
        if (pthread_attr_init(&attributes) || pthread_attr_get_np(pthread_self(), &attributes)) return 0;
#else
        if (pthread_getattr_np(pthread_self(), &attributes)) return 0;
#endif
        pthread_attr_getstack(&attributes, &bottom, &bytes);
        pthread_attr_destroy(&attributes);
#endif
    }
    size_t margin = bytes / 4 < (1 << 17) ? bytes / 4 : (1 << 17);
    return (uintptr_t)__builtin_frame_address(0) - (uintptr_t)bottom < bytes ? (uintptr_t)bottom + margin : 0;
}

#else

__attribute__((unused)) static uintptr_t lowest_frame;

#define CHECK_STACK (void)0

static uintptr_t find_lowest_frame(void) { return 0; }

#endif

static void before_stack_report(void *unused);

__attribute__((unused)) static $p_status enter(void (*body)(void *), void *values) {
    if (!ready()) return $P_NO_MEMORY;
    jmp_buf here, *const outer = innermost_call;
    const volatile uintptr_t outer_lowest = lowest_frame;
    innermost_call = &here;
    lowest_frame = find_lowest_frame();
    if (setjmp(here)) {
        $p_status status = early_status;
        innermost_call = outer;
        if (status == $P_STACK_EXHAUSTED && body != before_stack_report) enter(before_stack_report, NULL);
        lowest_frame = outer_lowest;
        return status;
    }
    body(values);
    innermost_call = outer;
    lowest_frame = outer_lowest;
    return $P_OK;
}
