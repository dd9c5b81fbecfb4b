#include "server/support/file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

enum { LARGEST_FILE = 4 << 20 };

bool file_read(const char *path, struct buffer *content, struct fault *fault) {
    // All at once, since a buffer that grows leaves copies behind.
    char *room = buffer_reserve(content, LARGEST_FILE + 1);
    if (!room) {
        return FAIL_NO_MEMORY(fault);
    }
    int file = open(path, O_RDONLY | O_CLOEXEC);
    ssize_t size = file < 0 ? -1 : 1;
    while (size > 0 && content->size < LARGEST_FILE &&
           (size = read(file, room + content->size, LARGEST_FILE - content->size)) > 0) {
        content->size += (size_t)size;
    }
    int cause = size < 0 ? errno : EFBIG;
    if (file >= 0) {
        close(file);
    }
    room[content->size] = '\0';
    char reason[128];
    return size == 0 || FAIL(fault, FAULT_INVALID, "bad_file", "Cannot read %s: %s.", path,
                             strerror_r(cause, reason, sizeof reason));
}

void file_wipe(struct buffer *content) {
    if (content->data) {
        explicit_bzero(content->data, content->size);
    }
    buffer_free(content);
}
