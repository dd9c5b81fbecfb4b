// The routes of the web page, whose files are compiled into the daemon.
#pragma once

#include "server/api/handlers/handlers.h"

bool handle_page(struct context *context);
bool handle_page_file(struct context *context);
