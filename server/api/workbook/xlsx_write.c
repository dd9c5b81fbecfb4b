#include "server/api/workbook/xlsx_write.h"

#include "server/api/workbook/digits.h"
#include "server/api/workbook/limits.h"
#include "server/api/worksheet/cell.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xlsxwriter.h>

enum { NARROWEST = 6, ROOM_TO_TYPE = 12, WIDEST = 60, MARGIN = 2 }; // characters
enum {
    HEADING_COLOR = 0xe7e6e6,
    RESULT_HEADING_COLOR = 0xffd966,
    RESULT_COLOR = 0xfff2cc,
    LINE_COLOR = 0xbfbfbf
};

struct column {
    int width;
    bool is_result;
};

struct xlsx_writer {
    struct sheet_sink sink; // first, so that it leads back here
    const struct space *space;
    const double *spreads;
    char path[PATH_MAX];
    int file;
    lxw_workbook *workbook;
    lxw_worksheet *worksheet;
    lxw_error error; // the first
    lxw_row_t row;
    size_t column;
    size_t column_count;
    struct column columns[WORKBOOK_LAST_COLUMN];
    struct buffer text;
    // Each is made when it is first needed. The first index is whether it is for a result.
    lxw_format *heading_formats[2];
    lxw_format *number_formats[2][NOTATIONS][DIGITS_MOST_DECIMALS + 1];
    lxw_format *text_format;
};

static void note(struct xlsx_writer *writer, lxw_error error) {
    writer->error = writer->error ? writer->error : error;
}

// A colour of 0 is none. NULL if there is no memory.
static lxw_format *new_format(struct xlsx_writer *writer, const char *code, lxw_color_t color) {
    lxw_format *format = workbook_add_format(writer->workbook);
    if (!format) {
        note(writer, LXW_ERROR_MEMORY_MALLOC_FAILED);
        return NULL;
    }
    if (strcmp(code, "General") != 0) {
        format_set_num_format(format, code);
    }
    if (color) {
        format_set_bg_color(format, color);
        format_set_border(format, LXW_BORDER_THIN);
        format_set_border_color(format, LINE_COLOR);
    }
    return format;
}

static void end_cell(struct xlsx_writer *writer, int width) {
    struct column *column = &writer->columns[writer->column++];
    column->width = width > column->width ? width : column->width;
}

// XML cannot hold some characters, which are written as _x000D_ and so on. Text that merely looks
// like that needs its underscore escaped. Returns how many characters there are.
static int append_escaped(struct buffer *out, const char *text) {
    int characters = 0;
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        bool is_noncharacter = at[0] == 0xef && at[1] == 0xbf && at[2] >= 0xbe;
        bool is_lookalike = at[0] == '_' && at[1] == 'x' &&
                            strspn((const char *)at + 2, "0123456789abcdefABCDEF") == 4;
        characters += (*at & 0xc0) != 0x80;
        if (is_noncharacter || is_lookalike || (*at < ' ' && *at != '\t' && *at != '\n')) {
            char escape[16];
            snprintf(escape, sizeof escape, "_x%04X_",
                     is_noncharacter ? 0xfffeU | (at[2] & 1U) : *at);
            buffer_append_text(out, escape);
            at += is_noncharacter ? 2 : 0;
        } else {
            buffer_append_byte(out, (char)*at);
        }
    }
    return characters;
}

// The cell is text whatever it begins with. Only an apostrophe that the reader would take for an
// escape needs one more.
static void write_text(struct xlsx_writer *writer, const char *text, const char *unit,
                       lxw_format *format) {
    struct buffer *out = &writer->text;
    out->size = 0;
    buffer_append_text(out, cell_unescape(text) != text ? "'" : "");
    int width = append_escaped(out, text);
    if (unit && unit[0]) {
        width += append_escaped(out, " (");
        width += append_escaped(out, unit);
        width += append_escaped(out, ")");
    }
    note(writer, buffer_terminate(out)
                     ? worksheet_write_string(writer->worksheet, writer->row,
                                              (lxw_col_t)writer->column, out->data, format)
                     : LXW_ERROR_MEMORY_MALLOC_FAILED);
    end_cell(writer, width);
}

static void put_heading(struct sheet_sink *sink, const char *name, const char *unit,
                        bool is_result) {
    struct xlsx_writer *writer = (struct xlsx_writer *)sink;
    if (++writer->column_count > WORKBOOK_LAST_COLUMN) {
        return;
    }
    lxw_format **format = &writer->heading_formats[is_result];
    if (!*format &&
        (*format = new_format(writer, "@", is_result ? RESULT_HEADING_COLOR : HEADING_COLOR))) {
        format_set_bold(*format);
    }
    bool is_typed_in = is_result || strcmp(name, "note") == 0;
    writer->columns[writer->column] =
        (struct column){is_typed_in ? ROOM_TO_TYPE : NARROWEST, is_result};
    write_text(writer, name, unit, *format);
}

static void put_text(struct sheet_sink *sink, const char *text) {
    struct xlsx_writer *writer = (struct xlsx_writer *)sink;
    if (!writer->text_format) {
        writer->text_format = new_format(writer, "@", 0);
    }
    write_text(writer, text, NULL, writer->text_format);
}

static lxw_format *number_format_for(struct xlsx_writer *writer, struct digits digits) {
    bool is_result = writer->columns[writer->column].is_result;
    lxw_format **format = &writer->number_formats[is_result][digits.notation][digits.decimals];
    if (!*format) {
        char code[DIGITS_CODE_SIZE];
        digits_write_code(digits, code);
        *format = new_format(writer, code, is_result ? RESULT_COLOR : 0);
    }
    return *format;
}

static void put_number(struct sheet_sink *sink, double value, const struct parameter *parameter) {
    struct xlsx_writer *writer = (struct xlsx_writer *)sink;
    lxw_col_t column = (lxw_col_t)writer->column;
    if (!isfinite(value)) {
        note(writer, worksheet_write_blank(writer->worksheet, writer->row, column,
                                           number_format_for(writer, (struct digits){0})));
        end_cell(writer, 0);
        return;
    }
    struct digits digits =
        parameter ? digits_of_setting(value, parameter,
                                      writer->spreads[parameter - writer->space->parameters])
                  : digits_of_result(value);
    note(writer, worksheet_write_number(writer->worksheet, writer->row, column, value,
                                        number_format_for(writer, digits)));
    end_cell(writer, digits_width(digits, value));
}

static void end_row(struct sheet_sink *sink) {
    struct xlsx_writer *writer = (struct xlsx_writer *)sink;
    writer->row++;
    writer->column = 0;
}

static bool fail_to_write(struct fault *fault, const char *cause) {
    return FAIL(fault, FAULT_EXHAUSTED, "export_failed",
                "The workbook could not be made in the server's folder for temporary files (%s). "
                "trials.csv needs no such file.",
                cause);
}

struct xlsx_writer *xlsx_writer_open(const char *sheet_name, const struct space *space,
                                     const double *spreads, struct fault *fault) {
    struct xlsx_writer *writer = calloc(1, sizeof *writer);
    if (!writer) {
        (void)FAIL_NO_MEMORY(fault);
        return NULL;
    }
    writer->sink = (struct sheet_sink){put_heading, put_text, put_number, put_text, end_row};
    writer->space = space;
    writer->spreads = spreads;
    char *folder = getenv("TMPDIR");
    snprintf(writer->path, sizeof writer->path, "%s/cmaesd-XXXXXX", folder ? folder : P_tmpdir);
    // Rows then go to a file at once, and their text is never taken for markup.
    lxw_workbook_options options = {.constant_memory = true, .tmpdir = folder};
    if ((writer->file = mkostemp(writer->path, O_CLOEXEC)) < 0 ||
        !(writer->workbook = workbook_new_opt(writer->path, &options)) ||
        !(writer->worksheet = workbook_add_worksheet(writer->workbook, sheet_name))) {
        fail_to_write(fault, strerror(errno));
        xlsx_writer_discard(writer);
        return NULL;
    }
    return writer;
}

struct sheet_sink *xlsx_writer_sink(struct xlsx_writer *writer) {
    return &writer->sink;
}

size_t xlsx_writer_columns(const struct xlsx_writer *writer) {
    return writer->column_count;
}

void xlsx_writer_discard(struct xlsx_writer *writer) {
    // Only closing a workbook releases its files.
    if (writer->workbook) {
        workbook_close(writer->workbook);
    }
    if (writer->file >= 0) {
        unlink(writer->path);
        close(writer->file);
    }
    buffer_free(&writer->text);
    free(writer);
}

// For the screen and for paper: the header stays in sight, and all columns fit.
static void lay_out(struct xlsx_writer *writer) {
    lxw_worksheet *worksheet = writer->worksheet;
    for (size_t i = 0; i < writer->column_count; i++) {
        double width = MARGIN + fmin(writer->columns[i].width, WIDEST);
        note(writer, worksheet_set_column(worksheet, (lxw_col_t)i, (lxw_col_t)i, width, NULL));
    }
    worksheet_freeze_panes(worksheet, 1, 1);
    worksheet_set_landscape(worksheet);
    worksheet_fit_to_pages(worksheet, 1, 0);
    worksheet_gridlines(worksheet, LXW_SHOW_ALL_GRIDLINES);
    note(writer, worksheet_repeat_rows(worksheet, 0, 0));
}

// libxlsxwriter does not check its writes to temporary files, and would pack a part that is cut
// short.
static bool pack(struct xlsx_writer *writer, struct fault *fault) {
    bool lost_rows = ferror(writer->worksheet->optimize_tmpfile);
    errno = 0;
    note(writer, workbook_close(writer->workbook));
    writer->workbook = NULL;
    if (lost_rows || errno == ENOSPC || errno == EDQUOT || errno == EFBIG || errno == EIO) {
        return fail_to_write(fault, "a write failed, as on a full disk");
    }
    return !writer->error || fail_to_write(fault, lxw_strerror(writer->error));
}

bool xlsx_writer_close(struct xlsx_writer *writer, int *file, uint64_t *size, struct fault *fault) {
    lay_out(writer);
    struct stat written;
    bool ok = pack(writer, fault) &&
              (fstat(writer->file, &written) == 0 || fail_to_write(fault, strerror(errno)));
    if (ok) {
        unlink(writer->path);
        *file = writer->file;
        *size = (uint64_t)written.st_size;
        writer->file = -1;
    }
    xlsx_writer_discard(writer);
    return ok;
}
