//! `runtime::BLOCKS`, driven from C.

use crate::{Executable, SANITIZED, emit, link};

const PRELUDE: &str = r#"
    #include <assert.h>
    #include <string.h>
    #include "program.h"
    static inline uint32_t alloc(uint32_t bytes) {
        int32_t address;
        assert(sax_block_alloc((int32_t)bytes, &address) == SAX_OK && address % 8 == 0);
        assert((size_t)(uint32_t)address + bytes <= sax_memory_size());
        return (uint32_t)address;
    }
    static inline uint32_t take(uint32_t bytes) {
        int32_t address;
        assert(sax_take_pages((int32_t)bytes, &address) == SAX_OK);
        return (uint32_t)address;
    }
    static inline void release(uint32_t address) { assert(sax_block_free((int32_t)address) == SAX_OK); }
"#;

/// The standard error of a run of these C statements, which must succeed.
fn drive(statements: &str) -> String {
    let output = emit(link("", &["block_alloc", "block_free", "take_pages"]));
    let host = format!("{PRELUDE} int main(void) {{ {statements} }}");
    let (status, _, stderr) = Executable::build(&output, &host, SANITIZED).run();
    assert_eq!(status, 0, "{stderr}");
    stderr
}

#[test]
fn blocks_never_overlap_each_other_or_other_clients() {
    drive(
        "static struct { uint32_t address, bytes; } live[600];
        uint64_t state = 1;
        for (uint32_t round = 0, others = 500; round < 100000; round++) {
            state = state * 6364136223846793005u + 1442695040888963407u;
            uint32_t slot = (state >> 33) % 500, bytes = (state >> 45) % (2u << (state >> 20) % 13);
            uint8_t *old = sax_memory() + live[slot].address;
            for (uint32_t at = 0; at < live[slot].bytes; at++) assert(old[at] == (uint8_t)slot);
            if (live[slot].address) release(live[slot].address);
            live[slot].address = alloc(live[slot].bytes = bytes);
            memset(sax_memory() + live[slot].address, (int)slot, bytes);
            if (round % 20 == 0 && others < 600) {
                live[others].address = take(live[others].bytes = 1 + bytes % 50);
                memset(sax_memory() + live[others].address, 0xee, live[others].bytes);
                others++;
            }
        }
        for (uint32_t slot = 500; slot < 600; slot++)
            for (uint32_t at = 0; at < live[slot].bytes; at++) assert(sax_memory()[live[slot].address + at] == 0xee);
        assert(take(0) < 1 << 20);",
    );
}

#[test]
fn freed_space_is_used_again_at_another_size() {
    drive(
        "static uint32_t small[10000];
        for (int at = 0; at < 10000; at++) small[at] = alloc(100);
        uint32_t top = take(0);
        for (int at = 0; at < 10000; at++) release(small[at * 7 % 10000]);
        release(alloc(1000000));
        for (int at = 0; at < 1000; at++) small[at] = alloc(1000);
        assert(take(0) == top);
        for (int at = 0; at < 1000; at++) release(small[at]);
        for (uint32_t bytes = 1000000; bytes < 2000000; bytes += 1000) release(alloc(bytes));
        assert(take(0) < 2100000);",
    );
}

#[test]
fn memory_is_usable_up_to_four_gibibytes() {
    let stderr = drive(
        "int32_t address;
        assert(sax_block_alloc(-1, &address) == SAX_EXITED);
        uint32_t large = alloc(3u << 30), high = alloc(1000);
        assert(high > 3u << 30);
        release(large);
        assert(alloc(3u << 30) == large);
        assert(sax_block_alloc(1 << 30, &address) == SAX_EXITED && sax_exit_code() == 3);
        take(UINT32_MAX - take(0));
        assert(sax_memory_size() == (size_t)1 << 32);
        sax_memory()[UINT32_MAX - 1] = 1;
        assert(sax_take_pages(1, &address) == SAX_EXITED);",
    );
    assert_eq!(stderr, "error: out of memory\n".repeat(3));
}
