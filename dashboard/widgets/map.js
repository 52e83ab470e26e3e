// The map. Plotly's own script supplies the MapLibre canvas, and our own coastline is its only style, so it needs
// no network. Pins are buttons above the canvas, moved apart where they would overlap. Text is only ever set as text.
const TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png";
const PIN = 28;
const address = (name) => new URL(`map/${name}`, document.baseURI).href;

function add(parent, tag, className = "", text = "") {
  const child = parent.appendChild(document.createElement(tag));
  child.className = className;
  child.textContent = text;
  return child;
}

function once(name, start) {
  window.stylobate ??= {};
  return (window.stylobate[name] ??= new Promise(start));
}

const plotly = () => once("plotly", (resolve, reject) => {
  Object.assign(add(document.head, "script"), { onload: () => resolve(window.Plotly), onerror: reject, src: address("plotly.js") });
});

// Unreachable tiles would stall the map, so they are added only after one has loaded.
const online = () => once("online", (resolve) => {
  const probe = Object.assign(new Image(), { crossOrigin: "anonymous", onload: () => resolve(true), onerror: () => resolve(false) });
  probe.src = TILES.replace(/{[zxy]}/g, "0");
});

function isDark(frame) {
  const [red, green, blue] = getComputedStyle(frame).color.match(/[\d.]+/g).map(Number);
  return red + green + blue > 380;
}

function style(dark) {
  const [sea, land, coast] = dark ? ["#16232e", "#30363a", "#55626b"] : ["#d5e4ec", "#f6f2e8", "#8b9da6"];
  const nothing = { type: "geojson", data: { type: "FeatureCollection", features: [] } };
  const dots = { "circle-color": ["get", "colour"], "circle-radius": 4.5, "circle-stroke-width": 0.8, "circle-stroke-color": "#3b3222" };
  return {
    version: 8,
    sources: { land: { type: "geojson", data: address("land.json") }, dots: nothing },
    layers: [
      { id: "sea", type: "background", paint: { "background-color": sea } },
      { id: "land", type: "fill", source: "land", paint: { "fill-color": land } },
      { id: "coast", type: "line", source: "land", paint: { "line-color": coast, "line-width": 0.7 } },
      { id: "dots", type: "circle", source: "dots", paint: dots },
    ],
  };
}

async function create(frame, view) {
  const Plotly = await plotly();
  const canvas = add(frame, "div", "canvas");
  const [west, south, east, north] = view.data.bounds;
  const start = { style: style(isDark(frame)), center: { lon: (west + east) / 2, lat: (south + north) / 2 }, zoom: 6 };
  await Plotly.newPlot(canvas, [{ type: "scattermap", lon: [], lat: [] }],
    { map: start, margin: { l: 0, r: 0, t: 0, b: 0 }, hovermode: false, paper_bgcolor: "rgba(0,0,0,0)" },
    { displayModeBar: false, scrollZoom: true, doubleClick: false });
  const map = (view.map = canvas._fullLayout.map._subplot.map);
  map.dragRotate.disable();
  map.touchZoomRotate.disableRotation();
  view.leaders = frame.appendChild(document.createElementNS("http://www.w3.org/2000/svg", "svg"));
  view.leaders.classList.add("leaders");
  view.pins = add(frame, "div", "pins");
  view.scale = add(frame, "div", "scale");
  const credit = add(frame, "div", "credit", "Coast: GSHHG");
  const zoom = add(frame, "div", "zoom");
  const controls = [["+", "Zoom in", () => map.zoomIn()], ["−", "Zoom out", () => map.zoomOut()], ["⌂", "Show all", () => fit(view)]];
  for (const [sign, title, onclick] of controls) Object.assign(add(zoom, "button", "", sign), { title, ariaLabel: title, onclick });
  map.on("move", () => place(frame, view));
  map.on("click", (event) => click(frame, view, event));
  const watcher = new ResizeObserver(() => {
    if (!frame.isConnected) {
      watcher.disconnect();
      Plotly.purge(canvas); // A browser allows only so many WebGL canvases.
    } else if (frame.clientWidth && frame.clientWidth !== canvas._fullLayout.width) {
      Plotly.relayout(canvas, { width: frame.clientWidth }).then(() => fit(view));
    }
  });
  watcher.observe(frame);
  if (view.data.tiles) online().then((reachable) => {
    if (!reachable || !frame.isConnected) return;
    map.addSource("tiles", { type: "raster", tiles: [TILES], tileSize: 256, maxzoom: 19 });
    const paint = { "raster-saturation": -0.55, "raster-brightness-max": isDark(frame) ? 0.5 : 1 };
    map.addLayer({ id: "tiles", type: "raster", source: "tiles", paint }, map.getLayer("shaking") ? "shaking" : "coast");
    map.setLayoutProperty("coast", "visibility", "none");
    credit.textContent = "© OpenStreetMap contributors";
  });
}

function fit(view) {
  view.map.fitBounds(view.data.bounds, { padding: 50, maxZoom: 11, animate: false });
}

function click(frame, view, event) {
  frame.querySelector(".chooser")?.remove();
  const { x, y } = event.point;
  const near = view.map.queryRenderedFeatures([[x - 5, y - 5], [x + 5, y + 5]], { layers: ["dots"] });
  const places = [...new Set(near.map((dot) => dot.properties.index))].sort((a, b) => a - b).map((index) => view.data.places[index]);
  if (view.data.picking) return view.send("picked", [event.lngLat.wrap().lng, event.lngLat.lat]);
  if (places.length === 1) return view.send("opened", places[0][0]);
  if (!places.length) return;
  const chooser = add(frame, "div", "chooser");
  Object.assign(chooser.style, { left: `${Math.min(x, frame.clientWidth - 225)}px`, top: `${Math.min(y, frame.clientHeight - 205)}px` });
  for (const [id, name, , , rank] of places.slice(0, 200)) add(chooser, "button", "", `${rank}. ${name}`).onclick = () => view.send("opened", id);
}

function freeSpot(at, taken) {
  for (let turn = 0; ; turn++) {
    const radius = turn && PIN * 0.62 * Math.sqrt(turn + 1);
    const spot = { x: at.x + radius * Math.cos(turn * 2.4 - 3), y: at.y + radius * Math.sin(turn * 2.4 - 3) };
    if (taken.every((other) => Math.hypot(other.x - spot.x, other.y - spot.y) >= PIN)) return spot;
  }
}

function place(frame, view) {
  const { map } = view;
  const moveTo = (element, x, y) => (element.style.transform = `translate(${x}px, ${y}px)`);
  const spots = [], lines = [];
  for (const { element, lon, lat } of view.marks) {
    const at = map.project([lon, lat]);
    moveTo(element, at.x, at.y);
  }
  for (const { element, lon, lat } of view.pinned) {
    const at = map.project([lon, lat]), spot = freeSpot(at, spots);
    spots.push(spot);
    moveTo(element, spot.x, spot.y);
    if (spot.x !== at.x) lines.push(`<line x1="${at.x}" y1="${at.y}" x2="${spot.x}" y2="${spot.y}"/><circle cx="${at.x}" cy="${at.y}" r="2"/>`);
  }
  view.leaders.innerHTML = lines.join("");
  const boxes = spots.map(({ x, y }) => [x - 13, y - 13, x + 13, y + 13]);
  const clear = (a) => a[0] > 0 && a[2] < frame.clientWidth && boxes.every((b) => a[2] < b[0] || a[0] > b[2] || a[3] < b[1] || a[1] > b[3]);
  view.pinned.forEach(({ label, width }, index) => {
    const { x, y } = spots[index];
    const sides = [[x + 15, y - 8], [x - 15 - width, y - 8], [x - width / 2, y + 15], [x - width / 2, y - 31]];
    const box = sides.map(([left, top]) => [left, top, left + width, top + 16]).find(clear);
    label.style.visibility = box ? "visible" : "hidden";
    if (box) boxes.push(box) && moveTo(label, box[0], box[1]);
  });
  const middle = frame.clientHeight / 2;
  const metres = map.unproject([0, middle]).distanceTo(map.unproject([100, middle]));
  const power = 10 ** Math.floor(Math.log10(metres));
  const length = [5, 2, 1].map((digit) => digit * power).find((each) => each <= metres);
  view.scale.style.width = `${(100 * length) / metres}px`;
  view.scale.textContent = length >= 1000 ? `${length / 1000} km` : `${length} m`;
}

function draw(frame, view) {
  const { map, data } = view;
  const dot = ([, , lon, lat, , level], index) =>
    ({ type: "Feature", geometry: { type: "Point", coordinates: [lon, lat] }, properties: { index, colour: data.colours[level] } });
  map.getSource("dots").setData({ type: "FeatureCollection", features: data.places.map(dot).slice(data.pins).reverse() });
  if (map.getLayer("shaking")) map.removeLayer("shaking").removeSource("shaking");
  if (data.shaking) {
    map.addSource("shaking", { type: "image", ...data.shaking });
    map.addLayer({ id: "shaking", type: "raster", source: "shaking", paint: { "raster-opacity": 0.5, "raster-fade-duration": 0 } }, "coast");
  }
  view.pins.replaceChildren();
  view.marks = data.marks.map(([kind, lon, lat]) => ({ element: add(view.pins, "span", kind, kind === "star" ? "★" : "▲"), lon, lat }));
  view.pinned = data.places.slice(0, data.pins).map(([id, name, lon, lat, rank, level]) => {
    const element = Object.assign(add(view.pins, "button", `sty-pin level-${level}`, rank), { title: name, ariaLabel: name });
    element.style.setProperty("--fill", data.colours[level]);
    element.onclick = () => view.send("opened", id);
    return { element, label: add(view.pins, "span", "label", name), lon, lat };
  });
  for (const pin of view.pinned) pin.width = pin.label.offsetWidth;
  map.getCanvas().style.cursor = data.picking ? "crosshair" : "";
  if (view.subject !== data.subject) fit(view);
  view.subject = data.subject;
  place(frame, view);
  frame.dataset.ready = "true";
}

export default function ({ data, parentElement, setTriggerValue }) {
  const frame = parentElement.querySelector(".sty-map");
  const view = Object.assign((frame.view ??= { marks: [], pinned: [] }), { data, send: setTriggerValue });
  frame.style.height = `${Math.min(data.height, 0.68 * window.innerHeight)}px`;
  const legends = parentElement.querySelector(".legends");
  legends.replaceChildren();
  for (const [title, entries] of data.legends) {
    const legend = add(legends, "div", "sty-legend");
    add(legend, "b", "", title);
    for (const [colour, words] of entries) {
      const entry = add(legend, "span");
      add(entry, "i").style.background = colour;
      entry.append(words);
    }
  }
  (view.created ??= create(frame, view)).then(() => setTimeout(() => frame.isConnected && draw(frame, view)), () => {
    frame.textContent = "The map needs WebGL, which this browser has turned off. The list shows the same monuments.";
  });
}
