#include "server/api/workbook/archive.h"

#include "core/base/size.h"
#include "server/api/workbook/limits.h"
#include "server/api/workbook/refusals.h"

#include <string.h>
#include <zip.h>

// A zip file's end record is followed by a comment of at most 64 KiB.
enum { PIECE = 32768, END_RECORD_REACH = 66000, MOST_END_RECORDS = 16 };

static size_t count_marks(const char *data, size_t size, const char *mark) {
    size_t count = 0;
    const char *end = data + size;
    for (; (data = memmem(data, (size_t)(end - data), mark, strlen(mark))); data++) {
        count++;
    }
    return count;
}

// libzip reads the whole directory, and again for all that looks like an end record, before it can
// be asked about either.
static bool check_directory(const struct buffer *file, struct fault *fault) {
    size_t tail = size_min(file->size, END_RECORD_REACH);
    if (count_marks(file->data + file->size - tail, tail, "PK\5\6") > MOST_END_RECORDS) {
        return FAIL_WORKBOOK_DAMAGED(fault, "its zip file has more than %d ends", MOST_END_RECORDS);
    }
    return count_marks(file->data, file->size, "PK\1\2") <= WORKBOOK_MOST_PARTS ||
           FAIL_WORKBOOK_LIMIT(fault, "has more than %d parts", WORKBOOK_MOST_PARTS);
}

static bool refuse(zip_error_t *error, struct fault *fault) {
    switch (zip_error_code_zip(error)) {
    case ZIP_ER_MEMORY:
        return FAIL_NO_MEMORY(fault);
    case ZIP_ER_NOPASSWD:
    case ZIP_ER_ENCRNOTSUPP:
        return FAIL_WORKBOOK_ENCRYPTED(fault);
    case ZIP_ER_NOZIP:
        return FAIL_WORKBOOK(fault, "The workbook is cut short; curl -d does that, so use -F "
                                    "file=@results.xlsx. Save it as CSV if it still fails.");
    default:
        return FAIL_WORKBOOK_DAMAGED(fault, "it does not unpack (%s)", zip_error_strerror(error));
    }
}

bool archive_open(struct archive *archive, const struct buffer *file, struct fault *fault) {
    *archive = (struct archive){.fault = fault};
    if (!check_directory(file, fault)) {
        return false;
    }
    zip_error_t error;
    zip_error_init(&error);
    zip_source_t *source = zip_source_buffer_create(file->data, file->size, 0, &error);
    archive->zip = source ? zip_open_from_source(source, ZIP_RDONLY, &error) : NULL;
    bool ok = archive->zip || refuse(&error, fault);
    if (!ok) {
        zip_source_free(source);
    }
    zip_error_fini(&error);
    return ok;
}

void archive_close(struct archive *archive) {
    zip_discard(archive->zip);
}

bool archive_has(const struct archive *archive, const char *part) {
    return zip_name_locate(archive->zip, part, ZIP_FL_NOCASE) >= 0;
}

static bool has_room(const struct archive *archive, zip_uint64_t size) {
    return size <= WORKBOOK_MOST_UNPACKED - archive->unpacked ||
           FAIL_WORKBOOK_LIMIT(archive->fault, "unpacks to more than %d MiB",
                               WORKBOOK_MOST_UNPACKED >> 20);
}

// The size that the directory states may be untrue, so the pieces are counted too.
static bool pour(struct archive *archive, zip_file_t *file, archive_sink *sink, void *context) {
    char piece[PIECE];
    zip_int64_t size;
    do {
        if ((size = zip_fread(file, piece, sizeof piece)) < 0) {
            return refuse(zip_file_get_error(file), archive->fault);
        }
        if (!has_room(archive, (zip_uint64_t)size) || !sink(context, piece, (size_t)size)) {
            return false;
        }
        archive->unpacked += (size_t)size;
    } while (size > 0);
    return true;
}

bool archive_unpack(struct archive *archive, const char *part, archive_sink *sink, void *context) {
    zip_stat_t stated;
    if (zip_stat(archive->zip, part, ZIP_FL_NOCASE, &stated) != 0) {
        return FAIL_WORKBOOK_DAMAGED(archive->fault, "its part %.100s is missing", part);
    }
    if (stated.encryption_method != ZIP_EM_NONE) {
        return FAIL_WORKBOOK_ENCRYPTED(archive->fault);
    }
    if (stated.comp_method != ZIP_CM_STORE && stated.comp_method != ZIP_CM_DEFLATE) {
        return FAIL_WORKBOOK_DAMAGED(archive->fault, "%.100s is packed as no spreadsheet does",
                                     part);
    }
    if (!has_room(archive, stated.size)) {
        return false;
    }
    zip_file_t *file = zip_fopen_index(archive->zip, stated.index, 0);
    if (!file) {
        return refuse(zip_get_error(archive->zip), archive->fault);
    }
    bool ok = pour(archive, file, sink, context);
    zip_fclose(file);
    return ok;
}
