// The command line.
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

enum { OPTIONS_MAX_HOSTS = 32, OPTIONS_KEEP_GOING = -1 };

struct options {
    const char *listen;
    const char *db;
    const char *token_file;
    const char *tls_certificate;
    const char *tls_key;
    const char *allowed_hosts[OPTIONS_MAX_HOSTS + 1]; // ends with NULL
    uint64_t memory_limit;
    pid_t parent; // to stop with, or 0
    bool allow_anonymous;
    bool log_requests;
};

// Returns OPTIONS_KEEP_GOING, or the exit status once there is nothing more to do.
int options_read(int argc, char **argv, struct options *options);
