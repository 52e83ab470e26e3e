// A box for numbers drops a comma, and so makes 4 of 0,4; a table's cell drops the whole entry.
// Where there can be no thousands, a comma can only be the decimal mark.
if (!window.stylobateTakesCommas) {
  window.stylobateTakesCommas = true;
  document.addEventListener("beforeinput", (event) => {
    const box = event.target;
    const isSmall = box.type === "number" && box.max !== "" && 1000 > Number(box.max);
    const isCell = box.matches('.gdg-input[inputmode="numeric"]');
    if ((isSmall || isCell) && event.data?.includes(",")) {
      event.preventDefault();
      document.execCommand("insertText", false, event.data.replace(",", "."));
    }
  });
}
