// Light or dark: the system's choice, until the planner makes their own.
const STORED = "stemwise.theme";
const system = matchMedia("(prefers-color-scheme: dark)");

export function setUpTheme(button) {
  const isDark = () => (localStorage.getItem(STORED) ?? (system.matches ? "dark" : "light")) === "dark";
  const apply = () => {
    document.documentElement.dataset.theme = isDark() ? "dark" : "light";
    button.setAttribute("aria-pressed", isDark());
    dispatchEvent(new Event("themechange"));
  };
  button.addEventListener("click", () => {
    if (isDark() === system.matches) localStorage.setItem(STORED, isDark() ? "light" : "dark");
    else localStorage.removeItem(STORED);
    apply();
  });
  system.addEventListener("change", apply);
  apply();
}
