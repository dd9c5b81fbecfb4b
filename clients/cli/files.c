#include "clients/cli/files.h"

#include "clients/cli/memory.h"
#include "clients/cli/print/console.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static int read_all(int descriptor, size_t most, struct buffer *content) {
    char block[BUFSIZ];
    ssize_t size = 0;
    while (content->size <= most && (size = read(descriptor, block, sizeof block)) > 0) {
        buffer_append(content, block, (size_t)size);
        must_text(content);
    }
    return size < 0 ? errno : content->size > most ? EFBIG : 0;
}

int file_read(const char *path, size_t most, struct buffer *content) {
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) {
        return errno;
    }
    int error = read_all(descriptor, most, content);
    close(descriptor);
    return error;
}

int file_create(const char *path, const struct buffer *content, mode_t mode) {
    int descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    if (descriptor < 0) {
        return errno;
    }
    int error = 0;
    for (size_t done = 0; !error && done < content->size;) {
        ssize_t size = write(descriptor, content->data + done, content->size - done);
        error = size < 0 ? errno : 0;
        done += (size_t)size;
    }
    if (close(descriptor) != 0 && !error) {
        error = errno;
    }
    if (error) {
        unlink(path);
    }
    return error;
}

bool file_read_named(const char *path, size_t mebibytes, struct buffer *content) {
    size_t most = mebibytes << 20;
    int error = strcmp(path, "-") == 0 ? read_all(STDIN_FILENO, most, content)
                                       : file_read(path, most, content);
    if (error == EFBIG) {
        return COMPLAIN("%s is larger than %zu MiB.", path, mebibytes);
    }
    return !error || COMPLAIN("Cannot read %s: %s.", path, strerror(error));
}
