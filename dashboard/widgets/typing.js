// What is typed in a form outlasts a reload of the page: the tab keeps it until something is saved.
(function () {
  if (window.stylobateTyping) return;
  const BOX = '[class*="st-key-form-"]', STORE = "stylobate-typing";
  const nameOf = (box) => [...box.classList].find((each) => each.startsWith("st-key-form-"));
  const isReload = performance.getEntriesByType("navigation")[0]?.type === "reload";
  let typed = isReload ? JSON.parse(sessionStorage.getItem(STORE) ?? "{}") : {};
  const waiting = (window.stylobateTyping = { ...typed });

  document.addEventListener("input", ({ target }) => {
    const box = target.closest(BOX);
    if (box && target.role !== "combobox") typed[nameOf(box)] = target.value;
  }, true);
  addEventListener("pagehide", () => {
    for (const radio of document.querySelectorAll(`${BOX} input:checked`)) typed[nameOf(radio.closest(BOX))] = radio.value;
    sessionStorage.setItem(STORE, JSON.stringify(typed));
  });

  function restore(box, value) {
    const field = box.querySelector("input, textarea");
    if (!field) return false;
    if (field.type === "radio") {
      [...box.querySelectorAll("input")].find((each) => each.value === value)?.click();
      return true;
    }
    Object.getOwnPropertyDescriptor(Object.getPrototypeOf(field), "value").set.call(field, value);
    field.dispatchEvent(new Event("input", { bubbles: true }));
    setTimeout(() => field.dispatchEvent(new FocusEvent("focusout", { bubbles: true })), 50);
    return true;
  }

  const seen = new WeakSet();
  new MutationObserver(() => {
    for (const box of Object.keys(waiting).length ? document.querySelectorAll(BOX) : []) {
      if (nameOf(box) in waiting && restore(box, waiting[nameOf(box)])) delete waiting[nameOf(box)];
    }
    const saved = document.querySelector(".st-key-messages .success");
    if (saved && !seen.has(saved)) {
      seen.add(saved);
      typed = {};
    }
  }).observe(document.body, { subtree: true, childList: true });
})()
