// The map. Plotly's own script supplies the MapLibre canvas, and our own coastline is its only style, so it needs
// no network. Pins are buttons above the canvas, each at its own place; crowded ones gather under the first of them.
// Text is only ever set as text.
const TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png";
const PIN = 28;
const address = (name) => new URL(`map/${name}`, document.baseURI).href;

const filled = (template, values) => template.replace(/{(name|number)}/g, (_, key) => values[key]);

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

// Reading Plotly's script holds up all else for a while, so the page's answer is drawn first.
const plotly = () => once("plotly", (resolve, reject) => {
  const load = () =>
    Object.assign(add(document.head, "script"), { onload: () => resolve(window.Plotly), onerror: reject, src: address("plotly.js") });
  if (window.requestIdleCallback) requestIdleCallback(load, { timeout: 1000 });
  else setTimeout(load, 200);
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
  view.pins = add(frame, "div", "pins");
  view.scale = add(frame, "div", "scale");
  view.credit = add(frame, "div", "credit");
  const zoom = add(frame, "div", "zoom");
  const controls = [["+", "zoomIn", () => map.zoomIn()], ["−", "zoomOut", () => map.zoomOut()], ["⌂", "showAll", () => fit(view)]];
  view.controls = controls.map(([sign, name, onclick]) => [name, Object.assign(add(zoom, "button", "", sign), { onclick })]);
  map.on("move", () => place(frame, view));
  map.on("movestart", () => frame.querySelector(".chooser")?.remove());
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
    putWords(view);
  });
}

function putWords(view) {
  const { words } = view.data;
  view.credit.textContent = view.map.getLayer("tiles") ? words.tiles : words.coast;
  for (const [key, button] of view.controls) button.title = button.ariaLabel = words[key];
}

function fit(view) {
  view.map.fitBounds(view.data.bounds, { padding: Math.min(50, view.map.getContainer().clientWidth / 14), maxZoom: 11, animate: false });
}

// The places whose dots lie within so many pixels, in their order.
function dotsNear(view, { x, y }, pixels) {
  const near = view.map.queryRenderedFeatures([[x - pixels, y - pixels], [x + pixels, y + pixels]], { layers: ["dots"] });
  return [...new Set(near.map((dot) => dot.properties.index))].sort((a, b) => a - b).map((index) => view.data.places[index]);
}

function open(frame, view, places, { x, y }) {
  frame.querySelector(".chooser")?.remove();
  if (places.length === 1) view.send("opened", places[0][0]);
  if (places.length <= 1) return;
  const chooser = add(frame, "div", "chooser");
  const [lons, lats] = [2, 3].map((axis) => places.map((each) => each[axis]));
  const bounds = [Math.min(...lons), Math.min(...lats), Math.max(...lons), Math.max(...lats)];
  add(chooser, "button", "closer", filled(view.data.words.closer, { number: places.length })).onclick = () => {
    chooser.remove();
    view.map.fitBounds(bounds, { padding: 60, maxZoom: 17, animate: false });
  };
  for (const [id, name, , , rank, level] of places.slice(0, 200)) {
    const line = Object.assign(add(chooser, "button", "", `${rank}. ${name}`), { onclick: () => view.send("opened", id) });
    line.style.borderLeft = `7px solid ${view.data.colours[level]}`;
  }
  const within = (wanted, room) => `${Math.max(0, Math.min(wanted, room))}px`;
  chooser.style.left = within(x + 16, frame.clientWidth - chooser.offsetWidth - 4);
  chooser.style.top = within(y - 14, frame.clientHeight - chooser.offsetHeight - 4);
}

function click(frame, view, event) {
  if (frame.querySelector(".chooser") || !view.data.picking) return open(frame, view, dotsNear(view, event.point, 5), event.point);
  view.send("picked", [event.lngLat.wrap().lng, event.lngLat.lat]);
}

// Each pin joins the first before it that it would overlap. That one stays where it is, in the colour of their worst.
function gather(view) {
  const { worstFirst, colours } = view.data, shown = [];
  for (const pin of view.pinned) {
    pin.at = view.map.project(pin.place.slice(2, 4));
    pin.members = [];
    const first = shown.find(({ at }) => Math.hypot(at.x - pin.at.x, at.y - pin.at.y) < PIN) ?? pin;
    first.members.push(pin.place);
    if (first === pin) shown.push(pin);
    pin.element.hidden = first !== pin;
    pin.label.style.visibility = "hidden";
  }
  for (const { element, place, members } of shown) {
    const level = worstFirst.find((each) => members.some((member) => member[5] === each));
    element.className = `sty-pin level-${level}`;
    element.style.setProperty("--fill", colours[level]);
    element.dataset.more = members.length > 1 ? `+${members.length - 1}` : "";
    element.title = element.ariaLabel = members.length > 1 ? filled(view.data.words.crowd, { name: place[1], number: members.length - 1 }) : place[1];
  }
  return shown;
}

function place(frame, view) {
  const { map } = view;
  const moveTo = (element, x, y) => (element.style.transform = `translate(${x}px, ${y}px)`);
  for (const { element, lon, lat } of view.marks) {
    const at = map.project([lon, lat]);
    moveTo(element, at.x, at.y);
  }
  const shown = gather(view);
  const boxes = shown.map(({ at: { x, y }, members }) => [x - 13, y - (members.length > 1 ? 23 : 13), x + 13, y + 13]);
  const clear = (a) => a[0] > 0 && a[2] < frame.clientWidth && boxes.every((b) => a[2] < b[0] || a[0] > b[2] || a[3] < b[1] || a[1] > b[3]);
  for (const { element, label, width, at: { x, y } } of shown) {
    moveTo(element, x, y);
    const sides = [[x + 15, y - 5], [x - 15 - width, y - 8], [x - width / 2, y + 15], [x - width / 2, y - 40]];
    const box = sides.map(([left, top]) => [left, top, left + width, top + 16]).find(clear);
    if (!box) continue;
    boxes.push(box);
    moveTo(label, box[0], box[1]);
    label.style.visibility = "visible";
  }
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
  view.pinned = data.places.slice(0, data.pins).map((each) => {
    const pin = { place: each, label: add(view.pins, "span", "label", each[1]), element: add(view.pins, "button", "", each[4]) };
    pin.element.onclick = () => open(frame, view, [...pin.members, ...dotsNear(view, pin.at, PIN / 2)], pin.at);
    return pin;
  });
  for (const pin of view.pinned) pin.width = pin.label.offsetWidth;
  map.getCanvas().style.cursor = data.picking ? "crosshair" : "";
  const epicentre = data.marks.find(([kind]) => kind === "star")?.slice(1);
  const movedAway = epicentre && `${epicentre}` !== view.epicentre && !map.getBounds().contains(epicentre);
  if (view.subject !== data.subject || movedAway) fit(view);
  Object.assign(view, { subject: data.subject, epicentre: `${epicentre}` });
  putWords(view);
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
    frame.textContent = data.words.failed;
  });
}
