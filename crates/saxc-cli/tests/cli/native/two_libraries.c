// Calls two libraries, and lets each recurse without end, on the main thread and on one with a small stack.

#include <assert.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#include "one.h"
#include "two.h"

#define SINK(library, status, text)                                                        \
    int32_t address, length, result;                                                       \
    assert(!library##_saxc_scratch(16, &address));                                         \
    strcpy((char *)library##_memory() + address, text);                                    \
    assert(library##_sink(address, (int32_t)strlen(text), 1, &result) == status);          \
    assert(!library##_saxc_failure(&address, &length));                                    \
    assert(length == 15 && !memcmp(library##_memory() + address, "stack exhausted", 15));

static void *sink_one(void *text) {
    SINK(one, ONE_STACK_EXHAUSTED, text)
    return NULL;
}

static void sink_two(const char *text) { SINK(two, TWO_STACK_EXHAUSTED, text) }

int main(void) {
    sink_one("main, ");

    pthread_t thread;
    pthread_attr_t attributes;
    assert(!pthread_attr_init(&attributes) && !pthread_attr_setstacksize(&attributes, 1 << 18));
    assert(!pthread_create(&thread, &attributes, sink_one, "thread, ") && !pthread_join(thread, NULL));

    sink_two("main, ");
    int32_t doubled, tripled, count;
    assert(!one_scale(10, &doubled) && !two_scale(10, &tripled) && !two_count(&count));
    printf("%d %d %d\n", doubled, tripled, count);
}
