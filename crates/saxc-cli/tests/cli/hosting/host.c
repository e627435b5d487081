// A host for library.sax.

#include <assert.h>
#include <string.h>

#include "library.h"

static int32_t scratch_copy(const void *bytes, int32_t count) {
    int32_t address;
    assert(sax_saxc_scratch(count, &address) == SAX_OK);
    memcpy(sax_memory() + (uint32_t)address, bytes, count);
    return address;
}

static int is(int32_t address, int32_t length, const char *text) {
    return (size_t)length == strlen(text) && !memcmp(sax_memory() + (uint32_t)address, text, length);
}

void sax_host_shout(int32_t address, int32_t length, int32_t *result, int32_t *result_length) {
    assert(is(address, length, "hey"));
    *result = scratch_copy("HEY!", *result_length = 4);
}

int32_t sax_host_visit(int32_t n) {
    int32_t unused;
    assert(sax_dive(20, -1, &unused) == SAX_TRAPPED);
    return n;
}

void sax_host_swap(int32_t flag, int32_t list, int32_t *longer, int32_t *answer) {
    assert(sax_cons(100, list, longer) == SAX_OK);
    *answer = !flag;
}

int main(void) {
    int32_t address, length, n, flag, list;
    assert(sax_relay(scratch_copy("hey", 3), 3, &address, &length) == SAX_OK && is(address, length, "heyHEY!"));

    assert(sax_nil(&list) == SAX_OK && sax_cons(5, list, &list) == SAX_OK);
    for (int round = 0; round < 100; round++) assert(sax_dive(20, -1, &n) == SAX_TRAPPED);
    assert(sax_saxc_failure(&address, &length) == SAX_OK && is(address, length, "too deep"));
    assert(sax_dive(10, 7, &n) == SAX_OK && n == 62);
    assert(sax_through(list, 0, &n, &flag) == SAX_OK && n == 105 && flag == 1);
    assert(sax_saxc_release(list) == SAX_TRAPPED);
}
