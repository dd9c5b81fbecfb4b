#!/usr/bin/env node
// A worker in JavaScript, for Node 18 or later. Start as many as you like.
//   worker.mjs [SESSION]        also CMAESD_URL, CMAESD_TOKEN

const url = process.env.CMAESD_URL || "http://127.0.0.1:8420";
const token = process.env.CMAESD_TOKEN;
const session = `${url}/v1/sessions/${process.argv[2] ?? "bowl"}`;
const spec = { dimension: 2, stop: { target: 1e-6 } };
// The lease must outlast one evaluation.
const ask = { worker: `node-${process.pid}`, lease: 600, wait: 30 };

/** @typedef {{state: string, uid: string, trials: {id: number, x: number[]}[]}} Asked */

/**
 * Your function goes here. NaN or an infinity marks the point as failed.
 * @param {number[]} point
 */
function evaluate([x, y]) {
  return (x - 3) * (x - 3) + (y + 1) * (y + 1);
}

/**
 * @param {string} method
 * @param {string} route
 * @param {object} [body]
 * @returns {Promise<unknown>}
 */
async function call(method, route, body) {
  const reply = await fetch(session + route, {
    method,
    headers: token ? { Authorization: `Bearer ${token}` } : {},
    body: JSON.stringify(body),
  });
  if (!reply.ok) throw new Error(`${method} ${reply.url}: ${await reply.text()}`);
  return reply.json();
}

await call("PUT", "", spec);
for (;;) {
  const { state, uid, trials } = /** @type {Asked} */ (await call("POST", "/ask", ask));
  if (state !== "running") break;
  for (const { id, x } of trials) await call("POST", "/tell", { uid, id, value: evaluate(x) });
}
const { best } = /** @type {{best: object | null}} */ (await call("GET", "/status"));
console.log(JSON.stringify(best));
