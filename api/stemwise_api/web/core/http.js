// One request: it carries the key, and is sent again while that is safe and may help.
import { currentKey, replaceKey } from "./key.js";

const TRIES = 4;
const LONGEST_PAUSE_SECONDS = 15;
const WORTH_REPEATING = [429, 502, 503, 504];

class Refusal extends Error {
  constructor({ code, detail, data = {} }) {
    super(detail);
    Object.assign(this, { code, detail, data });
  }
}

export const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));

/** `body` is a Blob, sent as it is, or data, sent as JSON. The address is relative, so a path prefix works. */
export async function send(method, path, { query = {}, body, signal } = {}) {
  const pairs = Object.entries(query).flatMap(([name, values]) => [values ?? []].flat().map((each) => [name, each]));
  const url = `v1/${path}${pairs.length ? "?" : ""}${new URLSearchParams(pairs)}`;
  const headers = {};
  if (body) headers["Content-Type"] = body instanceof Blob ? "application/octet-stream" : "application/json";
  if (body && !(body instanceof Blob)) body = JSON.stringify(body);
  if (method === "POST") headers["Idempotency-Key"] = crypto.getRandomValues(new Uint32Array(4)).join("-");

  for (let tried = 1; ; tried++) {
    const key = currentKey();
    if (key) headers.Authorization = `Bearer ${key}`;
    const response = await fetch(url, { method, headers, body, signal }).catch(() => null);
    signal?.throwIfAborted();
    if (response?.ok) return response;
    if (response?.status === 401 && (await replaceKey(key))) {
      tried = 0;
      continue;
    }
    const seconds = Number(response?.headers.get("Retry-After")) || tried / 2;
    const hopeful = !response || WORTH_REPEATING.includes(response.status);
    if (!hopeful || tried === TRIES || seconds > LONGEST_PAUSE_SECONDS) throw await refusalOf(response);
    await pause(seconds);
  }
}

async function refusalOf(response) {
  if (!response) return new Refusal({ code: "unavailable", detail: "check your connection, then try again" });
  const body = await response.json().catch(() => null);
  if (body?.code) return new Refusal(body);
  const code = response.status === 413 ? "too_large" : "unavailable";
  return new Refusal({ code, detail: `the server answered with status ${response.status}` });
}
