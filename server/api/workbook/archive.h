// The zip file around a workbook, whose parts are unpacked in memory, a piece at a time.
#pragma once

#include "core/base/buffer.h"
#include "core/base/fault.h"

struct archive {
    struct zip *zip;
    size_t unpacked; // bytes so far
    struct fault *fault;
};

// The last piece is empty.
typedef bool archive_sink(void *context, const char *piece, size_t size);

// The file must outlive the archive. Close it even on failure.
bool archive_open(struct archive *archive, const struct buffer *file, struct fault *fault);
void archive_close(struct archive *archive);
bool archive_has(const struct archive *archive, const char *part);
bool archive_unpack(struct archive *archive, const char *part, archive_sink *sink, void *context);
