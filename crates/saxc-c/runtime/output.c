// The two functions of WASI that every program may use.

HELPER u32 wasi_errno(void) {
    static const struct { int ours; u32 theirs; } known[] = {
        {EACCES, 2}, {EBADF, 8}, {EBUSY, 10}, {EDQUOT, 19}, {EEXIST, 20}, {EFBIG, 22}, {EINVAL, 28}, {EISDIR, 31},
        {ELOOP, 32}, {EMFILE, 33}, {ENAMETOOLONG, 37}, {ENOENT, 44}, {ENOSPC, 51}, {ENOTDIR, 54}, {EPERM, 63},
        {EPIPE, 64}, {EROFS, 69}, {ETXTBSY, 74},
    };
    for (size_t i = 0; i < sizeof known / sizeof *known; i++) {
        if (known[i].ours == errno) return known[i].theirs;
    }
    return 29;
}

// Reads for POLLIN, and writes for POLLOUT. Either may be partial, so the first vector that holds anything is enough.
HELPER u32 wasi_transfer(short event, u32 fd, u32 vectors, u32 count, u32 done_at) {
    while (count && !load32(vectors, 4)) vectors += 8, count--;
    ssize_t done = 0;
    while (count) {
        uint8_t *bytes = memory + load32(vectors, 0);
        done = event == POLLIN ? read((int)fd, bytes, load32(vectors, 4)) : write((int)fd, bytes, load32(vectors, 4));
        if (done >= 0) break;
        if (errno != EINTR && errno != EAGAIN) return wasi_errno();
        poll(&(struct pollfd){.fd = (int)fd, .events = event}, 1, -1);
    }
    store32(done_at, 0, (u32)done);
    return 0;
}

HELPER u32 wasi_fd_write(u32 fd, u32 vectors, u32 count, u32 written_at) {
    return wasi_transfer(POLLOUT, fd, vectors, count, written_at);
}

HELPER void wasi_proc_exit(u32 code) {
    exit_code = (int)code;
    leave($P_EXITED);
}
