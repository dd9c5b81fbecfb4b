#!/bin/sh
# A worker in shell, with curl and jq. Start as many as you like.
#   worker.sh [SESSION]        also CMAESD_URL, CMAESD_TOKEN
set -eu

session=${CMAESD_URL:-http://127.0.0.1:8420}/v1/sessions/${1:-bowl}
spec='{"dimension": 2, "stop": {"target": 1e-6}}'
# The lease must outlast one evaluation.
ask="{\"worker\": \"shell-$$\", \"lease\": 600, \"wait\": 30}"

# Your program goes here: the coordinates are its arguments, and it prints the value.
evaluate() {
    awk -v x="$1" -v y="$2" 'BEGIN { printf "%.17g\n", (x - 3) * (x - 3) + (y + 1) * (y + 1) }'
}

# call METHOD ROUTE CURL_OPTION...: sets $reply. The token goes through a pipe, unseen by ps.
call() {
    method=$1 route=$2
    shift 2
    reply=$(echo "${CMAESD_TOKEN:+Authorization: Bearer $CMAESD_TOKEN}" |
        curl -sS --fail-with-body --max-time 90 -H @- -X "$method" "$@" "$session$route") || {
        echo "$method $session$route: $reply" >&2
        exit 1
    }
}

call PUT "" -d "$spec"
while :; do
    call POST /ask -d "$ask"
    fields=$(printf %s "$reply" | jq -r '[.state, .uid, (.trials[] | .id, .x[])] | join(" ")')
    read -r state uid id x <<END
$fields
END
    [ "$state" = running ] || break
    [ -n "$id" ] || continue
    # shellcheck disable=SC2086 # one argument per coordinate
    value=$(evaluate $x)
    call POST /tell -d "uid=$uid" -d "id=$id" --data-urlencode "value=$value"
done
call GET /status
printf %s "$reply" | jq -c .best
