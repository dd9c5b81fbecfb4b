// The token file: lines of ROLE TOKEN [NAME-GLOB]. Only digests of the tokens are kept, and no
// message quotes the file.
#pragma once

#include "core/base/buffer.h"
#include "core/base/fault.h"
#include "server/access/grant.h"

enum { TOKEN_TEXT_SIZE = 65 };

struct tokens;

// NULL if the file cannot be read or a line is wrong.
struct tokens *tokens_load(const char *path, struct fault *fault);
// Changes the text. `path` is for messages.
struct tokens *tokens_parse(struct buffer *text, const char *path, struct fault *fault);
void tokens_free(struct tokens *tokens);
size_t tokens_count(const struct tokens *tokens);
// Takes the same time whichever token it is, and however nearly it matches one.
struct grant tokens_find(const struct tokens *tokens, const char *token);

void token_make(char text[TOKEN_TEXT_SIZE]);
bool token_glob_is_valid(const char *glob);
