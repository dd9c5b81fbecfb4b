#!/usr/bin/env Rscript
# A worker in R, with the packages curl and jsonlite. Start as many as you like.
#   worker.R [SESSION]        also CMAESD_URL, CMAESD_TOKEN

url <- Sys.getenv("CMAESD_URL", "http://127.0.0.1:8420")
token <- Sys.getenv("CMAESD_TOKEN")
session <- paste0(url, "/v1/sessions/", c(commandArgs(trailingOnly = TRUE), "bowl")[1])
spec <- list(dimension = 2, stop = list(target = 1e-6))
# The lease must outlast one evaluation.
ask <- list(worker = paste0("r-", Sys.getpid()), lease = 600, wait = 30)

# Your function goes here. NA, NaN or an infinity marks the point as failed.
evaluate <- function(x) (x[1] - 3)^2 + (x[2] + 1)^2

to_json <- function(value) jsonlite::toJSON(value, auto_unbox = TRUE, digits = NA)

request <- function(method, route, body = NULL) {
  handle <- curl::new_handle(customrequest = method, timeout = 90)
  if (!is.null(body)) curl::handle_setopt(handle, copypostfields = to_json(body))
  if (nzchar(token)) curl::handle_setheaders(handle, Authorization = paste("Bearer", token))
  reply <- curl::curl_fetch_memory(paste0(session, route), handle)
  text <- rawToChar(reply$content)
  if (reply$status_code >= 400) stop(method, " ", reply$url, ": ", text, call. = FALSE)
  invisible(jsonlite::parse_json(text))
}

request("PUT", "", spec)
repeat {
  asked <- request("POST", "/ask", ask)
  if (asked$state != "running") break
  for (trial in asked$trials) {
    # As text, because jsonlite writes 15 digits at most, and 4 decimals by default.
    value <- sprintf("%.17g", evaluate(unlist(trial$x)))
    request("POST", "/tell", list(uid = asked$uid, id = trial$id, value = value))
  }
}
writeLines(to_json(request("GET", "/status")$best))
