// The texts that are clipped, or that run off the screen or their figure. Tables and maps scroll.
// The box that chooses an earthquake holds an agency's title of any length, which the page's heading has whole.
() => {
  const main = document.querySelector("[data-testid=stMain]");
  const isCut = (each) => {
    const box = each.getBoundingClientRect(), style = getComputedStyle(each);
    if (box.width < 2 || !each.checkVisibility() || each.closest(".sty-map, .sty.table, .js-plotly-plot, [class*=choice-quake]")) return false;
    const clips = style.overflowX !== "auto" && style.overflowX !== "visible";
    return (clips && each.scrollWidth > each.clientWidth + 1) || box.right > innerWidth + 1;
  };
  const leavesItsFigure = (each) => {
    const box = each.getBoundingClientRect(), frame = each.closest("svg").getBoundingClientRect();
    return box.left < frame.left - 1 || box.right > frame.right + 1 || box.top < frame.top - 1 || box.bottom > frame.bottom + 1;
  };
  const cut = [...main.querySelectorAll("*")].filter((each) => (each.value || each.innerText) && isCut(each));
  const inFigures = [...main.querySelectorAll(".js-plotly-plot :is(.xtitle, .ytitle, .legendtext)")].filter(leavesItsFigure);
  return [...cut, ...inFigures].map((each) => each.value || each.innerText || each.textContent);
}
