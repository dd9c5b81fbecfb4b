// Finding the parts of an .xlsx workbook, which name one another through lists of relationships.
#include "server/api/workbook/xlsx.h"

#include "server/api/workbook/refusals.h"

#include <jansson.h>
#include <stdio.h>
#include <string.h>

enum { PATH_SIZE = 512 };

// The parts that one part leads to.
struct links {
    struct book *book;
    const char *source;
    json_t *by_type;    // the last word of the type, such as "styles"
    json_t *worksheets; // by id
};

static int folder_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash + 1 - path) : 0;
}

static json_t *resolve(const char *source, const char *target) {
    int folder = target[0] == '/' ? 0 : folder_length(source);
    target += target[0] == '/';
    while (strncmp(target, "./", 2) == 0 || strncmp(target, "../", 3) == 0) {
        if (target[1] == '.' && folder > 0) {
            const char *slash = memrchr(source, '/', (size_t)folder - 1);
            folder = slash ? (int)(slash + 1 - source) : 0;
        }
        target = strchr(target, '/') + 1;
    }
    char path[PATH_SIZE];
    snprintf(path, sizeof path, "%.*s%s", folder, source, target);
    return json_string_nocheck(path);
}

static bool add_link(void *context, struct xml_element *element) {
    const struct links *links = context;
    const char *id = xml_attribute(element, "Id");
    const char *type = xml_attribute(element, "Type");
    const char *target = xml_attribute(element, "Target");
    if (!id || !type || !target) {
        return true;
    }
    type += folder_length(type);
    bool is_sheet = strcmp(type, "worksheet") == 0;
    return book_count_definition(links->book) &&
           (json_object_set_new_nocheck(is_sheet ? links->worksheets : links->by_type,
                                        is_sheet ? id : type,
                                        resolve(links->source, target)) == 0 ||
            FAIL_NO_MEMORY(links->book->fault));
}

// Free them even on failure.
static bool links_read(struct links *links, struct book *book, const char *source) {
    *links = (struct links){book, source, json_object(), json_object()};
    char part[PATH_SIZE + 16];
    int folder = folder_length(source);
    snprintf(part, sizeof part, "%.*s_rels/%s.rels", folder, source, source + folder);
    return xml_walk(&book->archive, part, (struct xml_handlers){.start = add_link}, links);
}

static void links_free(struct links *links) {
    json_decref(links->by_type);
    json_decref(links->worksheets);
}

static const char *find_part(const json_t *parts, const char *key) {
    return key ? json_string_value(json_object_get(parts, key)) : NULL;
}

struct contents {
    struct xlsx xlsx;
    struct links links;
    const char *parts[WORKBOOK_MOST_SHEETS]; // by sheet
    bool is_workbook;
};

// A sheet that is only a chart leads to no worksheet.
static bool add_sheet(struct contents *contents, const struct xml_element *element) {
    struct book *book = contents->xlsx.book;
    const char *part = find_part(contents->links.worksheets, xml_attribute(element, "id"));
    if (!part) {
        return true;
    }
    bool is_hidden = xml_has(element, "state", "hidden") || xml_has(element, "state", "veryHidden");
    if (!book_add_sheet(book, xml_attribute(element, "name"), is_hidden)) {
        return false;
    }
    contents->parts[book->count - 1] = part;
    return true;
}

static bool note_contents(void *context, struct xml_element *element) {
    struct contents *contents = context;
    contents->is_workbook |= xml_is(element, "", "workbook");
    if (xml_is(element, "workbook", "workbookPr")) {
        contents->xlsx.is_from_1904 = xml_is_true(element, "date1904");
    } else if (xml_is(element, "workbook", "calcPr")) {
        contents->xlsx.awaits_calculation = xml_is_true(element, "fullCalcOnLoad");
    }
    return !xml_is(element, "sheets", "sheet") || add_sheet(contents, element);
}

static bool read_sheets(struct contents *contents) {
    struct xlsx *xlsx = &contents->xlsx;
    struct book *book = xlsx->book;
    const char *strings = find_part(contents->links.by_type, "sharedStrings");
    const char *styles = find_part(contents->links.by_type, "styles");
    // Some programs name the shared strings though they write none.
    bool ok =
        (!strings || !archive_has(&book->archive, strings) || xlsx_read_strings(xlsx, strings)) &&
        (!styles || xlsx_read_styles(xlsx, styles));
    for (size_t i = 0; ok && i < book->count; i++) {
        ok = !book->sheets[i].is_candidate ||
             xlsx_read_cells(xlsx, contents->parts[i], &book->sheets[i]);
    }
    return ok;
}

static bool read_workbook(struct book *book, const char *part) {
    if (!part) {
        return FAIL_WORKBOOK_KIND(book->fault);
    }
    if (strstr(part, ".bin")) {
        return FAIL_WORKBOOK(
            book->fault,
            "This is a binary .xlsb workbook. Save it as .xlsx or CSV, and upload that.");
    }
    struct contents contents = {.xlsx.book = book};
    bool ok =
        links_read(&contents.links, book, part) &&
        xml_walk(&book->archive, part, (struct xml_handlers){.start = note_contents}, &contents) &&
        (contents.is_workbook || FAIL_WORKBOOK_KIND(book->fault)) && read_sheets(&contents);
    links_free(&contents.links);
    buffer_free(&contents.xlsx.strings);
    buffer_free(&contents.xlsx.string_starts);
    buffer_free(&contents.xlsx.styles);
    return ok;
}

bool xlsx_read(struct book *book) {
    struct links package;
    bool ok = links_read(&package, book, "") &&
              read_workbook(book, find_part(package.by_type, "officeDocument"));
    links_free(&package);
    return ok;
}
