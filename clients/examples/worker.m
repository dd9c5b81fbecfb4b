#!/usr/bin/env -S octave-cli --quiet --no-history
% A worker in Octave 7 or later, with the curl command. Start as many as you like.
%   worker.m [SESSION]        also CMAESD_URL, CMAESD_TOKEN

url = merge(isempty(getenv("CMAESD_URL")), "http://127.0.0.1:8420", getenv("CMAESD_URL"));
names = [argv(); {"bowl"}];
session = [url "/v1/sessions/" names{1}];
spec = '{"dimension": 2, "stop": {"target": 1e-6}}';
% The lease must outlast one evaluation.
ask = sprintf('{"worker": "octave-%d", "lease": 600, "wait": 30}', getpid());

% Your function goes here. NaN or an infinity marks the point as failed.
function value = evaluate(x)
  value = sumsq(x - [3, -1]);
end

% Octave's webwrite cannot send JSON. The token goes through a pipe, unseen by ps.
function text = request(method, url, body)
  quote = @(word) ["'" strrep(word, "'", "'\\''") "'"];
  command = ['echo "${CMAESD_TOKEN:+Authorization: Bearer $CMAESD_TOKEN}" | ' ...
             "curl -sS --fail-with-body --max-time 90 -H @- -X " method " " quote(url)];
  if nargin > 2
    command = [command " -d " quote(body)];
  end
  [status, text] = system(command);
  if status != 0
    error("%s %s: %s", method, url, text);
  end
end

request("PUT", session, spec);
while true
  text = request("POST", [session "/ask"], ask);
  asked = jsondecode(text);
  if !strcmp(asked.state, "running")
    break;
  elseif !isempty(asked.trials)
    % jsondecode loses last digits, so the numbers go around the JSON functions.
    x = str2double(strsplit(regexp(text, '"x": *\[(.*?)\]', "tokens", "once"){1}, ","));
    result = sprintf('{"uid": "%s", "id": %d, "value": "%.17g"}', ...
                     asked.uid, asked.trials.id, evaluate(x));
    request("POST", [session "/tell"], result);
  end
end
disp(regexp(request("GET", [session "/status"]), '"best": *(null|{.*?})', "tokens", "once"){1});
