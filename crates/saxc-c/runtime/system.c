// The functions of WASI for input, files, arguments, the environment and the clock. There are no folders, and a path
// means what it does to the process.

#include <fcntl.h>
#include <stdlib.h>
#include <time.h>

extern char **environ;
static char **program_args;

#define REMEMBER_ARGS(args) program_args = (args)

// These systems tell a library its arguments too.
#if defined(__GLIBC__) || defined(__APPLE__) || defined(__FreeBSD__)
__attribute__((constructor)) static void remember_args(int count, char **args) {
    (void)count;
    REMEMBER_ARGS(args);
}
#endif

// How many strings a list had when it was measured, and how many bytes. It may have changed since.
typedef struct { u32 count, bytes; } list_sizes;

static list_sizes measured_args, measured_environ;

HELPER u32 measure_list(char **list, list_sizes *sizes, u32 count_at, u32 bytes_at) {
    *sizes = (list_sizes){0, 0};
    while (list && list[sizes->count]) sizes->bytes += (u32)strlen(list[sizes->count++]) + 1;
    store32(count_at, 0, sizes->count);
    store32(bytes_at, 0, sizes->bytes);
    return 0;
}

HELPER u32 copy_list(char **list, list_sizes sizes, u32 table, u32 text) {
    for (u32 i = 0; i < sizes.count && list[i] && strlen(list[i]) < sizes.bytes; i++) {
        u32 bytes = (u32)strlen(list[i]) + 1;
        store32(table, 4 * i, text);
        memcpy(memory + text, list[i], bytes);
        text += bytes;
        sizes.bytes -= bytes;
    }
    return 0;
}

HELPER u32 wasi_args_sizes_get(u32 count, u32 bytes) { return measure_list(program_args, &measured_args, count, bytes); }
HELPER u32 wasi_args_get(u32 table, u32 text) { return copy_list(program_args, measured_args, table, text); }
HELPER u32 wasi_environ_sizes_get(u32 count, u32 bytes) { return measure_list(environ, &measured_environ, count, bytes); }
HELPER u32 wasi_environ_get(u32 table, u32 text) { return copy_list(environ, measured_environ, table, text); }

HELPER u32 wasi_clock_time_get(u32 clock, u64 precision, u32 time_at) {
    (void)precision;
    struct timespec now;
    if (clock_gettime(clock ? CLOCK_MONOTONIC : CLOCK_REALTIME, &now)) return wasi_errno();
    store64(time_at, 0, (u64)now.tv_sec * 1000000000 + (u64)now.tv_nsec);
    return 0;
}

HELPER u32 wasi_fd_read(u32 fd, u32 vectors, u32 count, u32 read_at) {
    return wasi_transfer(POLLIN, fd, vectors, count, read_at);
}

HELPER u32 wasi_fd_close(u32 fd) { return close((int)fd) ? wasi_errno() : 0; }

HELPER u32 wasi_fd_prestat_get(u32 fd, u32 status_at) {
    (void)fd, (void)status_at;
    errno = EBADF;
    return wasi_errno();
}

HELPER u32 wasi_fd_prestat_dir_name(u32 fd, u32 name_at, u32 room) {
    (void)room;
    return wasi_fd_prestat_get(fd, name_at);
}

HELPER u32 wasi_path_open(u32 folder, u32 lookup, u32 path, u32 length, u32 how, u64 rights, u64 inherited, u32 flags, u32 fd_at) {
    (void)folder, (void)lookup, (void)inherited;
    int mode = !(rights & 64) ? O_RDONLY : rights & 2 ? O_RDWR : O_WRONLY;
    mode |= (how & 1 ? O_CREAT : 0) | (how & 4 ? O_EXCL : 0) | (how & 8 ? O_TRUNC : 0) | (flags & 1 ? O_APPEND : 0);
    char *name = strndup((char *)memory + path, length);
    int fd = name ? open(name, mode | O_CLOEXEC, 0666) : -1;
    u32 error = fd < 0 ? wasi_errno() : 0;
    free(name);
    store32(fd_at, 0, (u32)fd);
    return error;
}

HELPER u32 wasi_path_unlink_file(u32 folder, u32 path, u32 length) {
    (void)folder;
    char *name = strndup((char *)memory + path, length);
    u32 error = !name || unlink(name) ? wasi_errno() : 0;
    free(name);
    return error;
}
