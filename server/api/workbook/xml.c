#include "server/api/workbook/xml.h"

#include "server/api/workbook/limits.h"
#include "server/api/workbook/refusals.h"

#include <expat.h>
#include <stdlib.h>
#include <string.h>

enum { NAME_SIZE = 40 }; // longer than any name that is looked for

struct open_element {
    char name[NAME_SIZE];
    struct buffer *text;
};

struct walk {
    XML_Parser parser;
    struct xml_handlers handlers;
    void *context;
    const char *part;
    struct fault *fault;
    struct open_element open[WORKBOOK_MOST_DEPTH + 1];
    size_t depth;
    size_t skipped_depth; // of the element that is being skipped, or 0
    bool failed;
};

// Expat keeps a whole tag, and every name that it has seen. Its allocator takes no context.
static _Thread_local size_t memory_left;

static void *reallocate(void *block, size_t size) {
    if (size > memory_left) {
        return NULL;
    }
    memory_left -= size;
    return realloc(block, size);
}

static void *allocate(size_t size) {
    return reallocate(NULL, size);
}

static const char *without_prefix(const char *name) {
    const char *colon = strchr(name, ':');
    return colon ? colon + 1 : name;
}

static void stop_unless(struct walk *walk, bool ok) {
    if (!ok) {
        walk->failed = true;
        XML_StopParser(walk->parser, XML_FALSE);
    }
}

static void on_start(void *argument, const char *name, const char **attributes) {
    struct walk *walk = argument;
    if (walk->depth == WORKBOOK_MOST_DEPTH) {
        stop_unless(walk, FAIL_WORKBOOK_LIMIT(walk->fault, "nests its XML more than %d deep",
                                              WORKBOOK_MOST_DEPTH));
        return;
    }
    const struct open_element *parent = &walk->open[walk->depth];
    struct open_element *open = &walk->open[++walk->depth];
    *open = (struct open_element){0};
    if (walk->skipped_depth) {
        return;
    }
    name = without_prefix(name);
    memcpy(open->name, name, strnlen(name, NAME_SIZE - 1));
    struct xml_element element = {open->name, parent->name, attributes, false, parent->text};
    stop_unless(walk, walk->handlers.start(walk->context, &element));
    walk->skipped_depth = element.skip ? walk->depth : 0;
    open->text = element.skip ? NULL : element.text;
}

static void on_end(void *argument, const char *name) {
    (void)name;
    struct walk *walk = argument;
    // A stopped parser still reports the end of an empty element.
    if (walk->failed) {
        return;
    }
    const struct open_element *open = &walk->open[walk->depth];
    if (!walk->skipped_depth && walk->handlers.end) {
        struct xml_element element = {.name = open->name, .parent = open[-1].name};
        stop_unless(walk, walk->handlers.end(walk->context, &element));
    }
    if (walk->skipped_depth == walk->depth--) {
        walk->skipped_depth = 0;
    }
}

static void on_text(void *argument, const char *text, int size) {
    struct walk *walk = argument;
    struct buffer *sink = walk->open[walk->depth].text;
    if (sink) {
        buffer_append(sink, text, (size_t)size);
    }
}

// Without a document type there are no entities, to expand or to fetch.
static void on_doctype(void *argument, const char *name, const char *system, const char *public,
                       int has_subset) {
    (void)name, (void)system, (void)public, (void)has_subset;
    struct walk *walk = argument;
    stop_unless(walk, FAIL_WORKBOOK_DAMAGED(walk->fault,
                                            "%.100s has a DOCTYPE, which could define entities",
                                            walk->part));
}

static bool parse_piece(void *argument, const char *piece, size_t size) {
    struct walk *walk = argument;
    if (XML_Parse(walk->parser, piece, (int)size, size == 0) == XML_STATUS_OK || walk->failed) {
        return !walk->failed;
    }
    enum XML_Error error = XML_GetErrorCode(walk->parser);
    if (error == XML_ERROR_NO_MEMORY) {
        return FAIL_WORKBOOK_LIMIT(walk->fault, "has XML tags that take more than %d MiB to read",
                                   WORKBOOK_PARSER_MEMORY >> 20);
    }
    return FAIL_WORKBOOK_DAMAGED(walk->fault, "%.100s is not XML (%s)", walk->part,
                                 XML_ErrorString(error));
}

bool xml_walk(struct archive *archive, const char *part, struct xml_handlers handlers,
              void *context) {
    static const XML_Memory_Handling_Suite allocator = {allocate, reallocate, free};
    memory_left = WORKBOOK_PARSER_MEMORY;
    struct walk walk = {.parser = XML_ParserCreate_MM(NULL, &allocator, NULL),
                        .handlers = handlers,
                        .context = context,
                        .part = part,
                        .fault = archive->fault};
    if (!walk.parser) {
        return FAIL_NO_MEMORY(archive->fault);
    }
    XML_SetUserData(walk.parser, &walk);
    XML_SetElementHandler(walk.parser, on_start, on_end);
    XML_SetCharacterDataHandler(walk.parser, on_text);
    XML_SetStartDoctypeDeclHandler(walk.parser, on_doctype);
    bool ok = archive_unpack(archive, part, parse_piece, &walk);
    XML_ParserFree(walk.parser);
    return ok;
}

bool xml_is(const struct xml_element *element, const char *parent, const char *name) {
    return strcmp(element->name, name) == 0 && strcmp(element->parent, parent) == 0;
}

const char *xml_attribute(const struct xml_element *element, const char *name) {
    for (const char **pair = element->attributes; *pair; pair += 2) {
        if (strcmp(without_prefix(pair[0]), name) == 0 && strncmp(pair[0], "xmlns:", 6) != 0) {
            return pair[1];
        }
    }
    return NULL;
}

bool xml_has(const struct xml_element *element, const char *name, const char *value) {
    for (const char **pair = element->attributes; *pair; pair += 2) {
        if (strcmp(without_prefix(pair[0]), name) == 0 && strcmp(pair[1], value) == 0) {
            return true;
        }
    }
    return false;
}

bool xml_is_true(const struct xml_element *element, const char *name) {
    return xml_has(element, name, "1") || xml_has(element, name, "true");
}

bool xml_read_count(const char *text, uint32_t *count) {
    if (!text[0] || text[strspn(text, "0123456789")]) {
        return false;
    }
    unsigned long long number = strtoull(text, NULL, 10);
    *count = number < UINT32_MAX ? (uint32_t)number : UINT32_MAX;
    return true;
}
