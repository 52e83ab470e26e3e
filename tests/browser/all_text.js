// All that the page says: its text, what its boxes show, and what only a screen reader or a hover gets.
() => {
  const parts = [...document.querySelectorAll("[data-testid=stHeader], [data-testid=stMain], [data-testid=stPopoverBody]")];
  const within = (selector) => parts.flatMap((part) => [...part.querySelectorAll(selector)]);
  within("[data-testid=stIconMaterial]").forEach((icon) => (icon.style.display = "none"));
  return [
    ...parts.map((part) => part.innerText),
    ...within("input[type=text], input[role=combobox]").flatMap((box) => [box.value, box.placeholder]),
    ...within(".sty[aria-label], .sty [title], .sty img").filter((each) => each.checkVisibility()).map((each) => each.ariaLabel ?? each.alt ?? each.title),
  ].join("\n");
}
