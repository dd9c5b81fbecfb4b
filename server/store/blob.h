// Every blob in the file is a version byte, its content, and four bytes of checksum: the low half
// of the XXH3 hash of both, least significant byte first.
#pragma once

#include "core/base/fault.h"
#include "core/base/pack.h"

// Returns where the blob starts, for blob_end. The content is appended between the two.
size_t blob_begin(struct buffer *out);
void blob_end(struct buffer *out, size_t start);
// `what` names the blob in the fault.
bool blob_open(const void *data, size_t size, const char *what, struct unpacker *content,
               struct fault *fault);
