#include "clients/cli/work/recipe.h"

#include "clients/cli/document.h"
#include "clients/cli/files.h"
#include "clients/cli/memory.h"
#include "clients/cli/print/console.h"
#include "clients/cli/work/arguments.h"

#include <errno.h>
#include <string.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LARGEST_TEMPLATE = 256 }; // MiB

// Trials would share a file that is outside their folders.
static bool check_inside(const char *option, const char *path) {
    char *framed = must_format("/%s/", path);
    bool ok = !strstr(framed, "//") && !strstr(framed, "/../");
    free(framed);
    return ok ||
           COMPLAIN("%s needs a file's name within the trial's folder, not \"%s\".", option, path);
}

// Names may have colons too, so it is the first one that follows the name of a file.
static const char *find_divider(const char *text) {
    for (const char *colon = strchr(text, ':'); colon; colon = strchr(colon + 1, ':')) {
        char *source = must(strndup(text, (size_t)(colon - text)));
        bool exists = access(source, F_OK) == 0;
        free(source);
        if (exists) {
            return colon;
        }
    }
    return strrchr(text, ':');
}

static bool add_template(struct recipe *recipe, const char *text) {
    const char *colon = find_divider(text);
    if (!colon) {
        return COMPLAIN("--template takes TEMPLATE:FILE, as in in.tpl:in.txt, not \"%s\".", text);
    }
    struct template *added = &recipe->templates[recipe->template_count++];
    added->source = must(strndup(text, (size_t)(colon - text)));
    added->target = colon + 1;
    for (const struct template *other = recipe->templates; other < added; other++) {
        if (strcmp(other->target, added->target) == 0) {
            return COMPLAIN("Two templates would write %s.", added->target);
        }
    }
    struct stat file;
    added->mode = stat(added->source, &file) == 0 && file.st_mode & S_IXUSR ? 0777 : 0666;
    return check_inside("--template", added->target) &&
           file_read_named(added->source, LARGEST_TEMPLATE, &added->content);
}

static bool add_pattern(struct recipe *recipe, const char *text) {
    bool ok = pattern_compile(&recipe->patterns[recipe->pattern_count], text);
    recipe->pattern_count += ok;
    return ok;
}

static bool add_metric(struct recipe *recipe, const char *text) {
    size_t length = strcspn(text, "=");
    if (length == 0 || !text[length]) {
        return COMPLAIN("--metric takes NAME=REGEX, not \"%s\".", text);
    }
    if (!add_pattern(recipe, text + length + 1)) {
        return false;
    }
    recipe->patterns[recipe->pattern_count - 1].metric = must(strndup(text, length));
    recipe->metric_count++;
    return true;
}

bool recipe_read(struct recipe *recipe, const struct options *options) {
    *recipe = (struct recipe){
        .session = options->words[1],
        .command = options->words + 2,
        .templates = must(calloc(options->use_count + 1, sizeof *recipe->templates)),
        .patterns = must(calloc(options->use_count + 1, sizeof *recipe->patterns)),
        .value_file = options->text[OPTION_VALUE_FROM],
        .start_folder = getcwd(NULL, 0),
    };
    if (!recipe->start_folder) {
        return COMPLAIN("Cannot find the current folder: %s.", strerror(errno));
    }
    bool ok = !recipe->value_file || check_inside("--value-from", recipe->value_file);
    for (const struct option_use *use = options->uses; ok && use->text; use++) {
        ok = use->option == OPTION_TEMPLATE  ? add_template(recipe, use->text)
             : use->option == OPTION_PATTERN ? add_pattern(recipe, use->text)
             : use->option == OPTION_METRIC  ? add_metric(recipe, use->text)
                                             : true;
    }
    return ok;
}

bool recipe_check_patterns(const struct recipe *recipe, const json_t *spec) {
    size_t given = recipe->pattern_count - recipe->metric_count;
    size_t objectives = MAX(json_array_size(json_object_get(spec, "objectives")), 1);
    size_t constraints =
        json_array_size(json_object_get(spec, "constraints")) + document_count(spec, "constraints");
    return given == 0 || given == objectives + constraints ||
           COMPLAIN("This session needs a --pattern for each objective (%zu) and then for each "
                    "measured constraint (%zu), in the spec's order, but got %zu.",
                    objectives, constraints, given);
}

static void warn_of_case(const char *name, size_t length, const char *place, json_t *parameters) {
    const char *meant;
    json_t *is_used;
    json_object_foreach(parameters, meant, is_used) {
        if (strlen(meant) == length && strncasecmp(meant, name, length) == 0) {
            console_say("Warning: {%.*s} in %s stays as it is. The parameter is {%s}.", (int)length,
                        name, place, meant);
        }
    }
}

// Sets the parameters that the text names to true.
static void mark_used(const char *text, size_t size, const char *place, json_t *parameters) {
    json_t *seen = must(json_object());
    for (size_t i = 0; i < size; i++) {
        size_t length = placeholder_length(text + i);
        const char *name = text + i + 1;
        if (length && json_object_getn(parameters, name, length)) {
            json_object_setn_nocheck(parameters, name, length, json_true());
        } else if (length && !json_object_getn(seen, name, length)) {
            json_object_setn_nocheck(seen, name, length, json_true());
            warn_of_case(name, length, place, parameters);
        }
    }
    json_decref(seen);
}

static void warn_of_unused(json_t *parameters) {
    struct buffer unused = {0};
    const char *name;
    json_t *is_used;
    json_object_foreach(parameters, name, is_used) {
        if (json_is_false(is_used)) {
            buffer_append_text(&unused, unused.size ? ", {" : "{");
            buffer_append_text(&unused, name);
            buffer_append_byte(&unused, '}');
        }
    }
    if (unused.size) {
        console_say("Warning: no argument or template has %.400s. That is right only if the "
                    "program reads the trial from standard input.",
                    must_text(&unused));
    }
    buffer_free(&unused);
}

void recipe_warn(const struct recipe *recipe, const json_t *spec) {
    const json_t *list = json_object_get(spec, "parameters");
    json_t *parameters = must(json_object());
    for (size_t i = 0; i < json_array_size(list); i++) {
        json_object_set(parameters, document_text(json_array_get(list, i), "name"), json_false());
    }
    if (!list && recipe->template_count > 0) {
        json_object_set(parameters, "x", json_false());
    }
    for (char *const *word = recipe->command; *word; word++) {
        mark_used(*word, strlen(*word), "the command", parameters);
    }
    for (size_t i = 0; i < recipe->template_count; i++) {
        struct template *input = &recipe->templates[i];
        mark_used(must_text(&input->content), input->content.size, input->source, parameters);
    }
    warn_of_unused(parameters);
    json_decref(parameters);
}

bool recipe_needs_folder(const struct recipe *recipe) {
    return recipe->template_count > 0 || recipe->value_file;
}

void recipe_free(struct recipe *recipe) {
    for (size_t i = 0; i < recipe->template_count; i++) {
        free(recipe->templates[i].source);
        buffer_free(&recipe->templates[i].content);
    }
    for (size_t i = 0; i < recipe->pattern_count; i++) {
        free(recipe->patterns[i].metric);
        regfree(&recipe->patterns[i].compiled);
    }
    free(recipe->templates);
    free(recipe->patterns);
    free(recipe->start_folder);
}
