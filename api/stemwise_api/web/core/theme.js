// Light or dark: the system's choice, until the planner makes their own.
import { stored } from "./storage.js";

const choice = stored("localStorage", "stemwise.theme");
const system = matchMedia("(prefers-color-scheme: dark)");

export function setUpTheme(button) {
  const isDark = () => (choice.get() ?? (system.matches ? "dark" : "light")) === "dark";
  const apply = () => {
    document.documentElement.dataset.theme = isDark() ? "dark" : "light";
    button.setAttribute("aria-pressed", isDark());
    dispatchEvent(new Event("themechange"));
  };
  button.addEventListener("click", () => {
    const other = isDark() ? "light" : "dark";
    choice.set(isDark() === system.matches ? other : null);
    apply();
  });
  system.addEventListener("change", apply);
  apply();
}
