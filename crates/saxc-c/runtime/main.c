#ifndef $P_NO_MAIN

// The program runs on a thread with a large stack, and a guard below it.

#include <pthread.h>
#include <signal.h>

#define STACK_BYTES ((size_t)1 << 30)
#define GUARD_BYTES ((size_t)1 << 24)

static uint8_t *stack_guard;

static int report(const char *message) {
    while (write(2, message, strlen(message)) < 0 && errno == EINTR) continue;
    return 3;
}

__attribute__((no_sanitize_address)) static void on_fault(int number, siginfo_t *info, void *context) {
    (void)context;
    if ((uintptr_t)info->si_addr - (uintptr_t)stack_guard < GUARD_BYTES) {
        enter(before_stack_report, NULL);
        _exit(report("error: stack exhausted\n"));
    }
    // Not ours: let it happen again.
    signal(number, SIG_DFL);
}

static void *run_program(void *status) {
    static char handler_stack[1 << 18];
    stack_t ours = {.ss_sp = handler_stack, .ss_size = sizeof handler_stack}, previous;
    sigaltstack(&ours, &previous);
    *($p_status *)status = START();
    sigaltstack(&previous, NULL);
    return NULL;
}

int main(int count, char **args) {
    (void)count, (void)args;
#ifdef REMEMBER_ARGS
    REMEMBER_ARGS(args);
#endif
    struct sigaction action = {.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO | SA_ONSTACK};
    sigaction(SIGSEGV, &action, NULL);
    sigaction(SIGBUS, &action, NULL);
    signal(SIGPIPE, SIG_IGN);

    $p_status status = $P_NO_MEMORY;
    pthread_attr_t attributes;
    pthread_t thread;
    stack_guard = reserve_addresses(GUARD_BYTES + STACK_BYTES);
    if (stack_guard && !mprotect(stack_guard + GUARD_BYTES, STACK_BYTES, PROT_READ | PROT_WRITE) &&
        !pthread_attr_init(&attributes) &&
        !pthread_attr_setstack(&attributes, stack_guard + GUARD_BYTES, STACK_BYTES) &&
        !pthread_create(&thread, &attributes, run_program, &status)) {
        pthread_join(thread, NULL);
        pthread_attr_destroy(&attributes);
    }
    if (status == $P_TRAPPED) return report("error: unreachable code was reached\n");
    if (status == $P_STACK_EXHAUSTED) return report("error: stack exhausted\n");
    if (status == $P_NO_MEMORY) return report("error: out of memory\n");
    return exit_code;
}

#endif
