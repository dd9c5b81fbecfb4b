#include "server/options.h"

#include "server/access/tokens.h"
#include "server/api/codec/names.h"
#include "server/http/gate.h"
#include "server/support/memory.h"
#include "server/support/version.h"

#include <ctype.h>
#include <getopt.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { EXIT_USAGE = 2 };

static const char help[] =
    "Usage: cmaesd [--listen HOST:PORT] [--db FILE] [OPTION]...\n"
    "       cmaesd --new-token ROLE [NAME-GLOB]\n"
    "\n"
    "Serves black-box optimisation sessions (CMA-ES) as JSON over HTTP.\n"
    "\n"
    "  --listen HOST:PORT   the address; port 0 picks a free one (127.0.0.1:8420)\n"
    "  --db FILE            the SQLite file, created if it is missing (./cmaesd.db)\n"
    "  --token-file FILE    require tokens: lines of ROLE TOKEN [NAME-GLOB]\n"
    "  --new-token ROLE     print such a line, for a viewer, a worker or an admin\n"
    "  --allow-anonymous    serve other machines without tokens\n"
    "  --allow-host NAME    a name under which clients reach it; may be repeated\n"
    "  --tls-cert FILE      serve HTTPS with this PEM certificate chain\n"
    "  --tls-key FILE       and this PEM key\n"
    "  --memory-limit SIZE  for all sessions, such as 512M or 4G (half of the memory)\n"
    "  --log-requests       log a line for every request\n"
    "  --parent PID         stop when this process, which started the daemon, ends\n"
    "  --help               show this text\n"
    "  --version            show the version\n"
    "\n"
    "Logs go to standard error. SIGTERM and SIGINT finish the requests under way.\n"
    "SIGHUP reads the token file again.\n";

static int refuse(const char *complaint, const char *word) {
    fprintf(stderr, "cmaesd: %s '%s'\nTry cmaesd --help.\n", complaint, word);
    return EXIT_USAGE;
}

static bool read_size(const char *text, uint64_t *size) {
    static const char units[] = "KMGT";
    char *end;
    double number = strtod(text, &end);
    const char *unit = *end ? strchr(units, toupper((unsigned char)*end)) : NULL;
    if (unit) {
        number *= (double)(1ULL << (10 * (unit - units + 1)));
        end++;
    }
    bool ok = (!*end || strcasecmp(end, "B") == 0 || (unit && strcasecmp(end, "iB") == 0)) &&
              number >= 1 && number < 0x1p63;
    *size = ok ? (uint64_t)number : 0;
    return ok;
}

static int read_parent(struct options *options, const char *text) {
    char *end;
    long number = strtol(text, &end, 10);
    if (*end || number < 1 || number > INT_MAX) {
        return refuse("--parent takes a process id, not", text);
    }
    options->parent = (pid_t)number;
    return OPTIONS_KEEP_GOING;
}

static int add_host(struct options *options, const char *host) {
    size_t count = 0;
    while (options->allowed_hosts[count]) {
        count++;
    }
    if (!gate_host_is_valid(host)) {
        return refuse("--allow-host takes a name such as lab.example.org or lab:8443, not", host);
    }
    if (count == OPTIONS_MAX_HOSTS) {
        return refuse("there are too many --allow-host, from", host);
    }
    options->allowed_hosts[count] = host;
    return OPTIONS_KEEP_GOING;
}

static int print_new_token(const char *role, const char *glob) {
    if (names_find(role_names, role) < 0) {
        return refuse("the role is viewer, worker or admin, not", role);
    }
    if (glob && !token_glob_is_valid(glob)) {
        return refuse("the glob must be 1 to 128 printable characters without spaces, not", glob);
    }
    char token[TOKEN_TEXT_SIZE];
    token_make(token);
    printf("%s %s%s%s\n", role, token, glob ? " " : "", glob ? glob : "");
    return fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}

static int take_option(int option, struct options *options, const char **new_role) {
    switch (option) {
    case 'l':
        options->listen = optarg;
        break;
    case 'd':
        options->db = optarg;
        break;
    case 't':
        options->token_file = optarg;
        break;
    case 'n':
        *new_role = optarg;
        break;
    case 'a':
        options->allow_anonymous = true;
        break;
    case 'H':
        return add_host(options, optarg);
    case 'c':
        options->tls_certificate = optarg;
        break;
    case 'k':
        options->tls_key = optarg;
        break;
    case 'm':
        return read_size(optarg, &options->memory_limit)
                   ? OPTIONS_KEEP_GOING
                   : refuse("--memory-limit takes a size such as 512M, not", optarg);
    case 'r':
        options->log_requests = true;
        break;
    case 'p':
        return read_parent(options, optarg);
    case 'h':
        fputs(help, stdout);
        return EXIT_SUCCESS;
    case 'V':
        puts("cmaesd " CMAESD_VERSION);
        return EXIT_SUCCESS;
    default:
        fputs("Try cmaesd --help.\n", stderr);
        return EXIT_USAGE;
    }
    return OPTIONS_KEEP_GOING;
}

int options_read(int argc, char **argv, struct options *options) {
    static const struct option known[] = {
        {"listen", required_argument, NULL, 'l'},
        {"db", required_argument, NULL, 'd'},
        {"token-file", required_argument, NULL, 't'},
        {"new-token", required_argument, NULL, 'n'},
        {"allow-anonymous", no_argument, NULL, 'a'},
        {"allow-host", required_argument, NULL, 'H'},
        {"tls-cert", required_argument, NULL, 'c'},
        {"tls-key", required_argument, NULL, 'k'},
        {"memory-limit", required_argument, NULL, 'm'},
        {"log-requests", no_argument, NULL, 'r'},
        {"parent", required_argument, NULL, 'p'},
        {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'V'},
        {0},
    };
    // The other half is for requests, snapshots on their way to disk, and other programs.
    *options = (struct options){
        .listen = "127.0.0.1:8420", .db = "./cmaesd.db", .memory_limit = memory_available() / 2};
    const char *new_role = NULL;
    for (int option; (option = getopt_long(argc, argv, "hV", known, NULL)) != -1;) {
        int status = take_option(option, options, &new_role);
        if (status != OPTIONS_KEEP_GOING) {
            return status;
        }
    }
    const char *glob = new_role && optind < argc ? argv[optind++] : NULL;
    if (optind < argc) {
        return refuse("unexpected argument", argv[optind]);
    }
    if (!options->tls_certificate != !options->tls_key) {
        return refuse("HTTPS also needs", options->tls_key ? "--tls-cert" : "--tls-key");
    }
    if (options->token_file && options->allow_anonymous) {
        return refuse("--token-file cannot go with", "--allow-anonymous");
    }
    return new_role ? print_new_token(new_role, glob) : OPTIONS_KEEP_GOING;
}
