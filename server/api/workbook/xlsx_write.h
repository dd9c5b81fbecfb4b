// A sheet as an .xlsx workbook, made in the folder for temporary files.
#pragma once

#include "server/api/worksheet/sheet_write.h"

struct xlsx_writer;

// `spreads` has a standard deviation by parameter, which sets its digits. It and the space must
// outlive the writer. NULL on failure.
struct xlsx_writer *xlsx_writer_open(const char *sheet_name, const struct space *space,
                                     const double *spreads, struct fault *fault);
struct sheet_sink *xlsx_writer_sink(struct xlsx_writer *writer);
// Of the header, even if a sheet cannot hold that many.
size_t xlsx_writer_columns(const struct xlsx_writer *writer);
// Frees the writer. The file has no name, and is the caller's to close.
bool xlsx_writer_close(struct xlsx_writer *writer, int *file, uint64_t *size, struct fault *fault);
void xlsx_writer_discard(struct xlsx_writer *writer);
