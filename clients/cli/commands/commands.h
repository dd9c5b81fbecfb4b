// The commands. Each gets the right number of operands, and a client based on its session.
#pragma once

#include "clients/cli/exit_status.h"
#include "clients/cli/http/client.h"
#include "clients/cli/options.h"

enum exit_status command_create(struct client *client, const struct options *options);
enum exit_status command_budget(struct client *client, const struct options *options);
enum exit_status command_list(struct client *client, const struct options *options);
enum exit_status command_delete(struct client *client, const struct options *options);
enum exit_status command_status(struct client *client, const struct options *options);
enum exit_status command_model(struct client *client, const struct options *options);
enum exit_status command_predict(struct client *client, const struct options *options);
enum exit_status command_front(struct client *client, const struct options *options);
enum exit_status command_prefer(struct client *client, const struct options *options);
enum exit_status command_restart(struct client *client, const struct options *options);
enum exit_status command_ask(struct client *client, const struct options *options);
enum exit_status command_tell(struct client *client, const struct options *options);
enum exit_status command_correct(struct client *client, const struct options *options);
enum exit_status command_sheet(struct client *client, const struct options *options);
enum exit_status command_upload(struct client *client, const struct options *options);
enum exit_status command_export(struct client *client, const struct options *options);
enum exit_status command_import(struct client *client, const struct options *options);
enum exit_status command_trials(struct client *client, const struct options *options);
enum exit_status command_work(struct client *client, const struct options *options);
