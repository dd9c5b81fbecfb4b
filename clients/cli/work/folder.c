#include "clients/cli/work/folder.h"

#include "clients/cli/document.h"
#include "clients/cli/files.h"
#include "clients/cli/memory.h"
#include "clients/cli/print/console.h"
#include "clients/cli/work/arguments.h"

#include <errno.h>
#include <ftw.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

enum { OPEN_FOLDERS = 16 };

// If one cannot be made, writing the file says why.
static void make_parents(char *path) {
    for (char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, 0777);
        *slash = '/';
    }
}

static bool write_input(const char *folder, struct template *input, const json_t *trial) {
    struct buffer filled = {0};
    placeholders_fill_template(&filled, must_text(&input->content), input->content.size, trial);
    char *path = must_format("%s/%s", folder, input->target);
    make_parents(path);
    int error = file_create(path, &filled, input->mode);
    if (error) {
        console_say("Cannot write %s: %s.", path, strerror(error));
    }
    free(path);
    buffer_free(&filled);
    return !error;
}

char *folder_create(const struct recipe *recipe, const json_t *trial) {
    char *folder =
        must_format("%s-trial-%" PRIu64 "-XXXXXX", recipe->session, document_count(trial, "id"));
    if (!mkdtemp(folder)) {
        console_say("Cannot make a trial's folder in %s: %s.", recipe->start_folder,
                    strerror(errno));
        free(folder);
        return NULL;
    }
    for (size_t i = 0; i < recipe->template_count; i++) {
        if (!write_input(folder, &recipe->templates[i], trial)) {
            folder_remove(folder);
            free(folder);
            return NULL;
        }
    }
    return folder;
}

static int remove_entry(const char *path, const struct stat *file, int kind, struct FTW *place) {
    (void)file;
    (void)kind;
    (void)place;
    return remove(path);
}

void folder_remove(const char *folder) {
    if (folder && nftw(folder, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS | FTW_MOUNT) != 0 &&
        errno != ENOENT) {
        console_say("Cannot remove %s: %s.", folder, strerror(errno));
    }
}
