// One stored text. Where the browser forbids storage, it lasts as long as the page.

/** `area` is "localStorage" or "sessionStorage". Setting null removes the text. */
export function stored(area, name) {
  let value = null;
  const quietly = (use) => {
    try {
      use(window[area]);
    } catch {
      // The value in memory serves.
    }
  };
  quietly((storage) => (value = storage.getItem(name)));
  return {
    get: () => value,
    set(text) {
      value = text;
      quietly((storage) => (text === null ? storage.removeItem(name) : storage.setItem(name, text)));
    },
  };
}
