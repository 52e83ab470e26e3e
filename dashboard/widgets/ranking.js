// A ranked list whose rows are buttons. Text is only ever set as text.
export default function ({ data, parentElement, setTriggerValue }) {
  const add = (parent, tag, className, text = "") => {
    const child = parent.appendChild(document.createElement(tag));
    child.className = className;
    child.textContent = text;
    return child;
  };
  const list = parentElement.querySelector(".sty-list");
  list.replaceChildren();
  list.style.maxHeight = `${data.height}px`;
  list.setAttribute("aria-label", data.title);
  let group = "";
  for (const row of data.rows) {
    if (row.group !== group) add(list, "div", "group", (group = row.group));
    const button = add(list, "button", "");
    button.onclick = () => setTriggerValue("opened", row.id);
    add(button, "span", `sty-pin level-${row.level}`, row.rank).style.setProperty("--fill", data.colours[row.level]);
    const body = add(button, "span", "body");
    const top = add(body, "span", "top");
    add(top, "b", "", row.name);
    if (row.tag) add(top, "span", row.urgent ? "tag strong" : "tag", row.tag);
    add(body, "span", "", row.headline);
    add(body, "small", "", row.detail);
  }
}
