// Not getopt, which takes the -1.5 of "tell s 7 -1.5" for options.
#include "clients/cli/options.h"

#include "clients/cli/memory.h"
#include "clients/cli/print/console.h"
#include "server/api/codec/number.h"
#include "server/api/request_limits.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum kind { FLAG, TEXT, WHOLE, SECONDS };
enum { YEAR = 365 * 24 * 3600, MOST_JOBS = 4096 };

static const struct rule {
    const char *name;
    enum kind kind;
    double least, most;
    const char *letter;
} rules[OPTION_END] = {
    [OPTION_URL] = {.name = "--url", TEXT},
    [OPTION_JSON] = {.name = "--json", FLAG},
    [OPTION_RETRY] = {.name = "--retry", SECONDS, 0, YEAR},
    [OPTION_HELP] = {.name = "--help", FLAG, .letter = "-h"},
    [OPTION_VERSION] = {.name = "--version", FLAG, .letter = "-V"},
    [OPTION_COUNT] = {.name = "--count", TEXT},
    [OPTION_WAIT] = {.name = "--wait", SECONDS, 0, LIMIT_WAIT_SECONDS},
    [OPTION_LEASE] = {.name = "--lease", SECONDS, 0.1, YEAR},
    [OPTION_WORKER] = {.name = "--worker", TEXT},
    [OPTION_GIVEN] = {.name = "--given", TEXT},
    [OPTION_SAME] = {.name = "--same", TEXT},
    [OPTION_NOTE] = {.name = "--note", TEXT},
    [OPTION_CONSTRAINTS] = {.name = "--constraints", TEXT},
    [OPTION_UID] = {.name = "--uid", TEXT},
    [OPTION_POPULATION] = {.name = "--population", WHOLE, 2, 1e9},
    [OPTION_SIGMA0] = {.name = "--sigma0", TEXT},
    [OPTION_FROM] = {.name = "--from", TEXT},
    [OPTION_START] = {.name = "--start", TEXT},
    [OPTION_STOP] = {.name = "--stop", TEXT},
    [OPTION_STATUS] = {.name = "--status", TEXT},
    [OPTION_LIMIT] = {.name = "--limit", TEXT},
    [OPTION_WEIGHT] = {.name = "--weight", TEXT},
    [OPTION_JOBS] = {.name = "--jobs", WHOLE, 1, MOST_JOBS, "-j"},
    [OPTION_TIMEOUT] = {.name = "--timeout", SECONDS, 0.001, YEAR},
    [OPTION_DRY_RUN] = {.name = "--dry-run", FLAG},
    [OPTION_COLUMNS] = {.name = "--columns", TEXT},
    [OPTION_CELLS] = {.name = "--cells", TEXT},
    [OPTION_IDS] = {.name = "--ids", TEXT},
    [OPTION_SKIP] = {.name = "--skip", TEXT},
    [OPTION_SHEET] = {.name = "--sheet", TEXT},
    [OPTION_DECIMAL] = {.name = "--decimal", TEXT},
    [OPTION_TEMPLATE] = {.name = "--template", TEXT},
    [OPTION_VALUE_FROM] = {.name = "--value-from", TEXT},
    [OPTION_PATTERN] = {.name = "--pattern", TEXT},
    [OPTION_METRIC] = {.name = "--metric", TEXT},
};

static const struct rule *find_rule(const char *word, size_t length) {
    for (const struct rule *rule = rules; rule < rules + OPTION_END; rule++) {
        if ((strlen(rule->name) == length && strncmp(word, rule->name, length) == 0) ||
            (rule->letter && strcmp(word, rule->letter) == 0)) {
            return rule;
        }
    }
    return NULL;
}

static bool read_number(const struct rule *rule, const char *text, double *number) {
    bool ok = number_parse(text, number) && *number >= rule->least && *number <= rule->most &&
              (rule->kind != WHOLE || *number == floor(*number));
    return ok || COMPLAIN("%s takes %s from %.10g to %.10g, not \"%s\".", rule->name,
                          rule->kind == WHOLE ? "a whole number" : "seconds", rule->least,
                          rule->most, text);
}

// Leaves *at on the last word that it used.
static bool read_option(char **argv, int *at, struct options *options) {
    const char *word = argv[*at];
    size_t length = strcspn(word, "=");
    const struct rule *rule = find_rule(word, length);
    if (!rule) {
        return COMPLAIN("There is no option %.*s. See cmaes --help.", (int)length, word);
    }
    if (rule->kind == FLAG) {
        options->text[rule - rules] = word;
        return !word[length] || COMPLAIN("%s takes no value.", rule->name);
    }
    const char *text = word[length] ? word + length + 1 : argv[++*at];
    if (!text) {
        return COMPLAIN("%s needs a value.", rule->name);
    }
    options->text[rule - rules] = text;
    options->uses[options->use_count++] = (struct option_use){(enum option)(rule - rules), text};
    return rule->kind == TEXT || read_number(rule, text, &options->number[rule - rules]);
}

static bool is_option(const char *word) {
    double number;
    bool is_list = word[0] == '-' && word[1] != '-' && strpbrk(word, ", "); // as -1.5,3 is
    return word[0] == '-' && word[1] && !is_list && !number_parse(word, &number);
}

bool options_read(int argc, char **argv, struct options *options) {
    *options = (struct options){.words = argv,
                                .uses = must(calloc((size_t)argc + 1, sizeof *options->uses))};
    int at = 1;
    for (; at < argc && strcmp(argv[at], "--") != 0; at++) {
        if (!is_option(argv[at])) {
            options->words[options->word_count++] = argv[at];
        } else if (!read_option(argv, &at, options)) {
            return false;
        }
    }
    options->words_before_dashes = options->word_count;
    while (++at < argc) {
        options->words[options->word_count++] = argv[at];
    }
    options->words[options->word_count] = NULL;
    return true;
}

bool options_check_allowed(const struct options *options, uint64_t allowed) {
    for (unsigned i = OPTION_VERSION + 1; i < OPTION_END; i++) {
        if (options->text[i] && !(allowed & UINT64_C(1) << i)) {
            return COMPLAIN("%s does not go with %s. See cmaes --help.", rules[i].name,
                            options->words[0]);
        }
    }
    return true;
}

void options_free(struct options *options) {
    free(options->uses);
}

int64_t options_duration(const struct options *options, enum option option, int64_t otherwise) {
    return options->text[option] ? llround(1000 * options->number[option]) : otherwise;
}
