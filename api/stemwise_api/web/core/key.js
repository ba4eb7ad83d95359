// Ask for the API key, and keep it for this tab alone.
import { h } from "./dom.js";
import { stored } from "./storage.js";

const key = stored("sessionStorage", "stemwise.key");
let asking = null;
let forget;

export const currentKey = key.get;

export function setUpKey(button) {
  forget = button;
  forget.hidden = !currentKey();
  forget.addEventListener("click", () => {
    key.set(null);
    location.reload();
  });
}

/** Resolves to whether there is a new key to try. Requests that are refused together share one dialog. */
export async function replaceKey(refused) {
  if (currentKey() !== refused) return true;
  asking ??= ask(refused).finally(() => (asking = null));
  return asking;
}

function ask(refused) {
  const input = h("input", { type: "password", required: true, pattern: "\\s*[!-~]+\\s*", autocomplete: "off" });
  const dialog = h("dialog", { "aria-labelledby": "key-title" });
  return new Promise((resolve) => {
    const finish = (given) => {
      dialog.close();
      dialog.remove();
      resolve(given);
    };
    const onsubmit = (event) => {
      event.preventDefault();
      key.set(input.value.trim());
      forget.hidden = false;
      finish(true);
    };
    dialog.addEventListener("cancel", () => finish(false));
    dialog.append(
      h(
        "form",
        { class: "stack", onsubmit },
        h("h2", { id: "key-title" }, "This service needs a key"),
        h("p", { class: "muted" }, "Whoever runs it can give you one. It is kept until you close this tab."),
        refused && h("p", { class: "notice bad", role: "alert" }, "The service does not know that key."),
        h("label", { class: "field" }, h("span", { class: "label" }, "API key"), input),
        h("div", { class: "row" }, h("button", { class: "primary" }, "Continue")),
      ),
    );
    document.body.append(dialog);
    dialog.showModal();
  });
}
