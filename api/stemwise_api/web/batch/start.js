// Start a batch from a file of scenarios.
import { h } from "../core/dom.js";
import { action } from "../ui/notices.js";
import { card, note } from "../ui/parts.js";
import { upload } from "../ui/upload.js";

export function batchCard(api, problem, example) {
  const send = async (scope, file, query) => {
    const batch = await scope.post("batches", file, { ...query, problem_id: problem.id });
    location.hash = `/batches/${batch.id}`;
  };
  const errors = h("div");
  const onclick = action(errors, async () =>
    send(api, await api.file(`examples/${example.id}/scenarios`), { format: "csv" }),
  );
  return card(
    "Compare scenarios",
    {
      aside:
        example?.has_scenarios &&
        h("button", { type: "button", class: "small", onclick }, "Run the example's scenarios"),
    },
    note(
      "A batch finds each objective's range under every scenario. ",
      "In a table, give each scenario a row, and each limit that changes a column: a new value, or one such as +10%.",
    ),
    errors,
    upload(api, {
      title: "Drop scenarios here",
      hint: "Excel, CSV, YAML or JSON",
      formats: ["xlsx", "csv", "yaml", "json"],
      send,
    }),
  );
}
