// Walking through the XML of a workbook's part. Names come without their prefix, which differs
// among the programs that write workbooks.
#pragma once

#include "server/api/workbook/archive.h"

#include <stdint.h>

struct xml_element {
    const char *name;
    const char *parent;      // "" at the top
    const char **attributes; // only at its start
    // The start handler may set these:
    bool skip;           // to hear nothing more of it, nor of what it holds
    struct buffer *text; // to have its text appended here; it begins as its parent's
};

// A handler that returns false has set the archive's fault.
struct xml_handlers {
    bool (*start)(void *context, struct xml_element *element);
    bool (*end)(void *context, const struct xml_element *element); // or NULL
};

bool xml_walk(struct archive *archive, const char *part, struct xml_handlers handlers,
              void *context);

// Whether it has this name and this parent.
bool xml_is(const struct xml_element *element, const char *parent, const char *name);
// NULL if there is none.
const char *xml_attribute(const struct xml_element *element, const char *name);
// Whether any attribute of this name has the value.
bool xml_has(const struct xml_element *element, const char *name, const char *value);
bool xml_is_true(const struct xml_element *element, const char *name);
// False unless the text is digits alone. A larger number becomes UINT32_MAX.
bool xml_read_count(const char *text, uint32_t *count);
