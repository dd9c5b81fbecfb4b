// Compiles a text file into the program, as a string. The Makefile must know of the dependency.
#pragma once

#define EMBED_FILE(name, path)                                                                     \
    __asm__(".pushsection .rodata\n" #name ":\n.incbin \"" path "\"\n.byte 0\n.popsection\n");     \
    extern const char(name)[] __attribute__((visibility("hidden")))
