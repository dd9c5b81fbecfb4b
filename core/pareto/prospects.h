// The chance that a trial gives a result that can be on the front, its constraints apart. It does
// not if it fails, has a penalty for a reading, or lacks one for good.
#pragma once

#include "core/model/classifier.h"

// A zeroed struct may be freed. It must not move.
struct prospects {
    struct history_view outcomes; // the history with costs of its own: +infinity for such a result
    struct dataset data;
    struct classifier *classifier; // NULL if there has been none
};

// False if there is no memory; free it even then.
bool prospects_fit(struct prospects *prospects, const struct history_view *history);
void prospects_free(struct prospects *prospects);
