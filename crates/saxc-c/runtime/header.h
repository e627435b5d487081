#ifndef $P_H
#define $P_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

// There is one instance of the program, for one thread at a time. It is set up on first use, and its exports run on
// the caller's stack.

// How a call of an export ended. Its results are written only for $P_OK. Later calls work in any case.
typedef enum { $P_OK, $P_TRAPPED, $P_EXITED, $P_NO_MEMORY, $P_STACK_EXHAUSTED } $p_status;

// After $P_EXITED, the status that the program asked to exit with.
int $p_exit_code(void);

// Linear memory, which grows but never moves. The program's addresses are offsets into it.
uint8_t *$p_memory(void);
size_t $p_memory_size(void);
$DECLARATIONS
#ifdef __cplusplus
}
#endif

#endif
