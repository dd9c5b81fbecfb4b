// The client: from the command line to a command.
#include "clients/cli/commands/commands.h"
#include "clients/cli/print/console.h"
#include "server/api/request_limits.h"
#include "server/support/version.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

static const char help[] =
    "Usage: cmaes [--url URL] [--json] COMMAND\n"
    "\n"
    "Runs black-box optimisation sessions on a cmaesd daemon.\n"
    "\n"
    "  create NAME SPEC_FILE    create a session from JSON; - is standard input\n"
    "  list                     show all sessions\n"
    "  status NAME              show where the search stands\n"
    "  model NAME [VARIABLE...] show what matters, how, and how sure that is\n"
    "  predict NAME [VARIABLE=VALUE...]\n"
    "                           predict a result; other variables are as recommended\n"
    "  front NAME               show the best trade-offs between several objectives\n"
    "  prefer NAME              move the compromise between them\n"
    "      --limit OBJECTIVE=WORST|none  --weight OBJECTIVE=WEIGHT  (each as needed)\n"
    "  ask NAME                 get settings to try\n"
    "      --count N|generation  --wait SECONDS  --lease SECONDS  --worker LABEL\n"
    "      --given VARIABLE=VALUE  --same VARIABLE  (each as often as needed)\n"
    "  tell NAME ID VALUE...    report a number, failed or skipped; for several\n"
    "                           objectives 81 3.2 or yield=81 cost=3.2, nan if missing\n"
    "      --note TEXT  --constraints G1,G2,...|NAME=READING,...  --uid UID\n"
    "  correct NAME ID VALUE... change a result, or some objectives as cost=3.2\n"
    "      --note TEXT  --constraints G1,G2,...|NAME=READING,...\n"
    "  restart NAME             start a new run, keeping the trials and the best\n"
    "      --population N  --sigma0 SIZE  --from WHERE  --start JSON  --stop JSON\n"
    "  budget NAME TOTAL|+MORE  set how many evaluations the session may have\n"
    "  trials NAME              show all trials\n"
    "      --status pending|completed|failed|skipped|expired\n"
    "  sheet NAME FILE          save the trials as CSV or .xlsx; takes --status\n"
    "  upload NAME FILE         tell the results in a CSV, .xlsx or .ods file\n"
    "      --dry-run  --columns JSON  --cells JSON  --ids ignore|keep  --skip ROWS\n"
    "      --sheet NAME  --decimal point|comma\n"
    "  export NAME FILE         save a whole session in a new file\n"
    "  import NAME FILE         create a session from such a file\n"
    "  delete NAME              delete a session and its trials\n"
    "  work NAME -- PROGRAM ARG...\n"
    "                           run a program on each trial until the session stops\n"
    "      --jobs N             programs at a time (1)\n"
    "      --timeout SECONDS    kill a program and fail its trial after this (never)\n"
    "      --lease SECONDS      how soon a dead worker's trials expire (60)\n"
    "      --worker LABEL       the name shown in the status (HOST:PID)\n"
    "      --template TPL:FILE  write FILE from TPL, in a folder for each trial\n"
    "      --value-from FILE    read this file of that folder in place of the output\n"
    "      --pattern REGEX      the value is its first group in its last match; one\n"
    "                           for each objective, then for each constraint\n"
    "      --metric NAME=REGEX  record another number, found likewise\n"
    "    In an ARG, {dose} becomes that parameter, and {x} alone becomes one argument\n"
    "    per coordinate. The trial's JSON is on standard input. The last line of\n"
    "    output is VALUE..., and then any constraints=..., as for tell; a non-zero\n"
    "    exit fails the trial.\n"
    "\n"
    "  --url URL                the daemon (CMAESD_URL, or " DEFAULT_URL ")\n"
    "  --json                   print JSON in place of tables\n"
    "  --retry SECONDS          how long to try a failing daemon (10; for work, 600)\n"
    "  --help, --version\n"
    "\n"
    "CMAESD_TOKEN is sent as a bearer token.\n"
    "Exit status: 0 done, 1 failed, 2 bad input, 3 daemon unavailable, 4 not found,\n"
    "5 conflict, 6 not allowed, 127 PROGRAM cannot start, 128+N ended by signal N.\n";

static const struct command {
    const char *name;
    enum exit_status (*run)(struct client *client, const struct options *options);
    const char *usage;
    size_t operands; // not counting a program, variables or further values
    uint64_t options;
} commands[] = {
    {"create", command_create, " NAME SPEC_FILE", 2, 0},
    {"list", command_list, "", 0, 0},
    {"status", command_status, " NAME", 1, 0},
    {"model", command_model, " NAME [VARIABLE...]", 1, 0},
    {"predict", command_predict, " NAME [VARIABLE=VALUE...]", 1, 0},
    {"front", command_front, " NAME", 1, 0},
    {"prefer", command_prefer, " NAME [--limit OBJECTIVE=WORST] [--weight OBJECTIVE=WEIGHT]", 1,
     OPTION_BIT(LIMIT) | OPTION_BIT(WEIGHT)},
    {"ask", command_ask, " NAME", 1,
     OPTION_BIT(COUNT) | OPTION_BIT(GIVEN) | OPTION_BIT(SAME) | OPTION_BIT(WAIT) |
         OPTION_BIT(LEASE) | OPTION_BIT(WORKER)},
    {"tell", command_tell, " NAME ID VALUE...", 3,
     OPTION_BIT(NOTE) | OPTION_BIT(CONSTRAINTS) | OPTION_BIT(UID)},
    {"correct", command_correct, " NAME ID VALUE...", 3,
     OPTION_BIT(NOTE) | OPTION_BIT(CONSTRAINTS)},
    {"restart", command_restart, " NAME", 1,
     OPTION_BIT(POPULATION) | OPTION_BIT(SIGMA0) | OPTION_BIT(FROM) | OPTION_BIT(START) |
         OPTION_BIT(STOP)},
    {"budget", command_budget, " NAME TOTAL|+MORE", 2, 0},
    {"trials", command_trials, " NAME", 1, OPTION_BIT(STATUS)},
    {"sheet", command_sheet, " NAME FILE", 2, OPTION_BIT(STATUS)},
    {"upload", command_upload, " NAME FILE", 2,
     OPTION_BIT(DRY_RUN) | OPTION_BIT(COLUMNS) | OPTION_BIT(CELLS) | OPTION_BIT(IDS) |
         OPTION_BIT(SKIP) | OPTION_BIT(SHEET) | OPTION_BIT(DECIMAL)},
    {"export", command_export, " NAME FILE", 2, 0},
    {"import", command_import, " NAME FILE", 2, 0},
    {"delete", command_delete, " NAME", 1, 0},
    {"work", command_work, " NAME [--jobs N] [--timeout SECONDS] -- PROGRAM ARG...", 1,
     OPTION_BIT(JOBS) | OPTION_BIT(TIMEOUT) | OPTION_BIT(LEASE) | OPTION_BIT(WORKER) |
         OPTION_BIT(TEMPLATE) | OPTION_BIT(VALUE_FROM) | OPTION_BIT(PATTERN) | OPTION_BIT(METRIC)},
};

static const struct command *find_command(const char *name) {
    for (size_t i = 0; i < sizeof commands / sizeof *commands; i++) {
        if (strcmp(name, commands[i].name) == 0) {
            return &commands[i];
        }
    }
    console_say("There is no command \"%s\". See cmaes --help.", name);
    return NULL;
}

// Checked here as well as in the daemon, since a name such as "a/trials" would be another route.
static bool check_name(const char *name) {
    size_t length =
        strspn(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789._-");
    return (length > 0 && length <= LIMIT_NAME_CHARACTERS && !name[length] &&
            !strchr("._-", name[0])) ||
           COMPLAIN("\"%s\" cannot name a session. A name starts with a letter or a digit, and has "
                    "up to %d letters, digits, dots, dashes and underscores.",
                    name, LIMIT_NAME_CHARACTERS);
}

static bool check_operands(const struct command *command, const struct options *options) {
    size_t words = 1 + command->operands;
    bool takes_more = command->run == command_model || command->run == command_predict ||
                      command->run == command_tell || command->run == command_correct;
    bool fits = command->run == command_work
                    ? options->words_before_dashes == words && options->word_count > words
                    : options->word_count == words || (takes_more && options->word_count > words);
    return (fits || COMPLAIN("Usage: cmaes %s%s", command->name, command->usage)) &&
           (command->operands == 0 || check_name(options->words[1]));
}

static enum exit_status run(const struct options *options) {
    if (options->text[OPTION_HELP] || options->text[OPTION_VERSION]) {
        fputs(options->text[OPTION_HELP] ? help : "cmaes " CMAESD_VERSION "\n", stdout);
        return EXIT_OK;
    }
    if (options->word_count == 0) {
        fputs(help, stderr);
        return EXIT_USAGE;
    }
    const struct command *command = find_command(options->words[0]);
    if (!command || !options_check_allowed(options, command->options) ||
        !check_operands(command, options)) {
        return EXIT_USAGE;
    }
    struct client client;
    if (!client_open(&client, options->text[OPTION_URL], options->words[1])) {
        return EXIT_USAGE;
    }
    enum exit_status status = command->run(&client, options);
    client_close(&client);
    return status;
}

// Or a socket could take the number of a closed stream, and be sent our output.
static void fill_closed_streams(void) {
    int descriptor;
    do {
        descriptor = open("/dev/null", O_RDWR);
    } while (descriptor >= 0 && descriptor <= STDERR_FILENO);
    if (descriptor >= 0) {
        close(descriptor);
    }
}

int main(int argc, char **argv) {
    fill_closed_streams();
    struct options options;
    enum exit_status status = options_read(argc, argv, &options) ? run(&options) : EXIT_USAGE;
    options_free(&options);
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == EXIT_OK) {
        console_say("Cannot write the output: %s.", strerror(errno));
        status = EXIT_FAILED;
    }
    return (int)status;
}
