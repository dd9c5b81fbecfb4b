// The ways to refuse a workbook. Each is false, like FAIL.
#pragma once

#include "core/base/fault.h"

#define FAIL_WORKBOOK(fault, ...) FAIL(fault, FAULT_INVALID, "bad_workbook", __VA_ARGS__)

#define FAIL_WORKBOOK_DAMAGED(fault, format, ...)                                                  \
    FAIL_WORKBOOK(fault,                                                                           \
                  "The workbook is damaged: " format                                               \
                  ". Open it in a spreadsheet, and save it again.",                                \
                  __VA_ARGS__)

#define FAIL_WORKBOOK_ENCRYPTED(fault)                                                             \
    FAIL_WORKBOOK(fault,                                                                           \
                  "The workbook is encrypted. Save a copy without a password, and upload that.")

#define FAIL_WORKBOOK_KIND(fault)                                                                  \
    FAIL_WORKBOOK(fault,                                                                           \
                  "This is a zip file or a document, but no workbook. Upload .xlsx, .ods or CSV.")

#define FAIL_WORKBOOK_LIMIT(fault, format, ...)                                                    \
    FAIL(fault, FAULT_TOO_LARGE, "workbook_too_large",                                             \
         "The workbook " format                                                                    \
         ". Copy the results into a workbook of their own, or save them as CSV.",                  \
         __VA_ARGS__)
