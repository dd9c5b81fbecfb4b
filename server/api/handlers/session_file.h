// What the writer and the reader of an exported session share. docs/export.md describes the file.
//
// Its "record" is one blob in base64: the first spec, the spec as the file shows it, the time of
// creation, and the packed rows.
#pragma once

#define SESSION_FILE_KIND "cmaesd-session"

enum { SESSION_FILE_FORMAT = 1 };
