// The folder in which one trial runs.
#pragma once

#include "clients/cli/work/recipe.h"

// Makes a new one in the current folder, with the templates filled in. Returns its name, which the
// caller frees; or says why it cannot, and returns NULL.
char *folder_create(const struct recipe *recipe, const json_t *trial);
// With all that is in it, but not what links point to. Takes NULL.
void folder_remove(const char *folder);
