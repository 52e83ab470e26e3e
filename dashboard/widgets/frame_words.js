// Streamlit's own few words cannot be set, so they are replaced as they appear. Text is only ever set as text.
(function (words) {
  const OWN = '[data-testid="stFileUploaderDropzone"], [data-testid="InputInstructions"], [data-testid="stTopNavSection"]';
  const state = (window.stylobateWords ??= { english: new WeakMap() });
  state.words = words;
  document.documentElement.lang = words.code;

  function said(english) {
    for (const [template, own] of Object.entries(state.words.said)) {
      const [before, after] = template.split("{}");
      if (english === template) return own;
      if (after === undefined || !english.startsWith(before) || !english.includes(after)) continue;
      const end = english.indexOf(after);
      return own.replace("{}", () => english.slice(before.length, end)) + english.slice(end + after.length);
    }
    return english;
  }

  function replace() {
    for (const box of document.querySelectorAll('[data-testid="stSelectbox"] input[placeholder="Choose an option"]')) {
      box.placeholder = said(box.placeholder);
    }
    for (const part of document.querySelectorAll(OWN)) {
      const walker = document.createTreeWalker(part, NodeFilter.SHOW_TEXT);
      while (walker.nextNode()) {
        const node = walker.currentNode, known = state.english.get(node);
        const english = known?.own === node.nodeValue ? known.english : node.nodeValue;
        state.english.set(node, { english, own: said(english) });
        if (node.nodeValue !== said(english)) node.nodeValue = said(english);
      }
    }
  }

  if (words.code !== "en" && !state.watcher) {
    state.watcher = new MutationObserver(replace);
    state.watcher.observe(document.body, { subtree: true, childList: true, characterData: true });
  }
  replace();
})
