// The limits on workbooks. A small zip file can stand for a great deal of work.
#pragma once

enum {
    WORKBOOK_MOST_PARTS = 10000,       // files in the archive
    WORKBOOK_MOST_UNPACKED = 64 << 20, // bytes, of the parts that are read
    WORKBOOK_MOST_DEPTH = 64,          // of XML elements
    WORKBOOK_PARSER_MEMORY = 4 << 20,  // bytes, for the tags and names of one part
    WORKBOOK_MOST_SHEETS = 256,
    WORKBOOK_MOST_DEFINITIONS = 100000, // styles, formats and links between parts
    WORKBOOK_MOST_CELLS = 1000000,      // that are filled, repeated or merged, in the sheets read
    WORKBOOK_MOST_TEXT = 16 << 20,      // bytes, of those sheets as CSV
    // The size of a sheet in Excel.
    WORKBOOK_LAST_ROW = 1048576,
    WORKBOOK_LAST_COLUMN = 16384,
    // An export stays well within what an upload takes.
    WORKBOOK_EXPORTED_ROWS = 20000,
    WORKBOOK_EXPORTED_CELLS = 500000,
};
