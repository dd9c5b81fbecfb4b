// What the command line says about each run: the program, its input files, and where its numbers
// are.
#pragma once

#include "clients/cli/options.h"
#include "clients/cli/work/pattern.h"

#include <jansson.h>
#include <sys/types.h>

struct template {
    char *source;
    const char *target; // within the trial's folder
    struct buffer content;
    mode_t mode;
};

struct recipe {
    const char *session;
    char *const *command; // with placeholders, up to a NULL
    char *start_folder;   // the worker's own, as an absolute path
    struct template *templates;
    size_t template_count;
    const char *value_file; // or NULL for standard output
    struct pattern *patterns;
    size_t pattern_count; // with those of metrics
    size_t metric_count;
};

// These two say what is wrong, and return false. Either way the caller frees the recipe.
bool recipe_read(struct recipe *recipe, const struct options *options);
bool recipe_check_patterns(const struct recipe *recipe, const json_t *spec);
// Of parameters that no placeholder names, and placeholders that differ from one only in case.
void recipe_warn(const struct recipe *recipe, const json_t *spec);
bool recipe_needs_folder(const struct recipe *recipe);
void recipe_free(struct recipe *recipe);
