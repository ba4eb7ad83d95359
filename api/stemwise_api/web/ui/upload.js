// Take a file, dropped or chosen, and send it. After a refusal it can be sent again with other reading options.
import { fill, h } from "../core/dom.js";
import { schemaForm } from "../forms/form.js";
import { errorNotice } from "./notices.js";
import { disclosure } from "./parts.js";
import { progress } from "./progress.js";

const READING = {
  encoding: { type: "string", description: "Such as cp1252, where names come out wrong." },
  decimal: { enum: ["point", "comma"], description: "The decimal mark, where the file leaves it open." },
};

/** A folder, or a file that has changed since it was chosen, would otherwise fail as if the network had. */
async function readable(file) {
  try {
    await file.slice(0, 1).arrayBuffer();
    return file;
  } catch {
    throw { code: "unreadable", detail: "it is a folder, or it has changed since you chose it; choose the file again" };
  }
}

/**
 * `send(api, file, query)` uploads, and may give questions to show. `fields` are schemas of further query parameters.
 * `advice(error, file)` goes under a refusal.
 */
export function upload(api, { title, hint, formats, fields = {}, send, advice = () => null }) {
  const next = api.latest();
  const outcome = h("div", { class: "stack" });
  const format = { enum: formats, description: "Where the file's name does not tell." };
  const options = schemaForm({ properties: { format, ...fields, ...READING } });
  const again = h("button", { hidden: true }, "Read the file again");
  let file;

  async function begin() {
    if (!file) return;
    const onCancel = () => {
      next();
      fill(outcome);
    };
    again.hidden = false;
    fill(outcome, progress(`Reading ${file.name}`, { onCancel }));
    const scope = next();
    try {
      fill(outcome, await send(scope, await readable(file), { filename: file.name, ...options.read() }));
      outcome.querySelector("h2")?.focus();
    } catch (error) {
      if (error.name !== "AbortError") fill(outcome, errorNotice(error), advice(error, file));
    }
  }

  function take(files) {
    file = files[0] ?? file;
    input.value = ""; // So that the same file, once mended, can be chosen again.
    begin();
  }

  const input = h("input", { type: "file", class: "unseen", onchange: () => take(input.files) });
  const dragging = (over) => (event) => {
    event.preventDefault();
    zone.classList.toggle("over", over);
    if (event.type === "drop" && event.dataTransfer.files.length) take(event.dataTransfer.files);
  };
  const zone = h(
    "label",
    { class: "drop", ondragover: dragging(true), ondragleave: dragging(false), ondrop: dragging(false) },
    input,
    h("strong", {}, title),
    h("span", { class: "muted" }, hint),
    h("span", { class: "button", "aria-hidden": true }, "Choose a file"),
  );
  const onsubmit = (event) => {
    event.preventDefault();
    begin();
  };
  const form = h("form", { class: "stack", onsubmit }, options.element, h("div", {}, again));
  return h("div", { class: "stack" }, zone, outcome, disclosure("Reading options", form));
}
