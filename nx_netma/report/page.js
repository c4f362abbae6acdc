"use strict";

// Labels reach the page only as text nodes, never as markup.
const data = JSON.parse(document.getElementById("data").textContent);
const state = { layer: data.layers[0], node: undefined, pair: undefined };
const ROW = 26;
const MATCHES = 8;
const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 2 });

const byId = (id) => document.getElementById(id);
const nameOf = (node) => data.names[node];
const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const isDoubtful = (place) => state.layer.doubtful?.includes(place);
const title = ({ ends }) => ends.map(nameOf).join(state.layer.directed ? " → " : " and ");

function percent(p) {
  if (p > 0.995) return "> 99%";
  if (p < 0.00001) return "< 0.001%";
  return `${p < 0.095 ? Number((100 * p).toPrecision(p < 0.01 ? 1 : 2)) : Math.round(100 * p)}%`;
}

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS(byId("drawing").namespaceURI, tag), attributes, children);

function bar(words, share, number, kind = "") {
  return html(
    "li",
    { class: kind },
    html("span", {}, words),
    html("span", { class: "bar", style: `width: ${100 * share}%` }),
    html("span", { class: "number" }, number),
  );
}

// The drawing: neighbors on the left, suggestions on the right, and their labels outside.

const ruler = document.createElement("canvas").getContext("2d");

function shortened(name, room, bold) {
  const { fontSize, fontFamily } = window.getComputedStyle(byId("drawing"));
  ruler.font = `${bold ? "bold" : "normal"} ${fontSize} ${fontFamily}`;
  const letters = [...name];
  let text = name;
  while (letters.length > 3 && ruler.measureText(text).width > room) {
    letters.pop();
    text = `${letters.join("")}…`;
  }
  return text;
}

function dot(at, node, kind, anchor, room, action, chance) {
  const text = shortened(nameOf(node), room - 3, kind !== "known");
  const [x, y] = { end: [-10, 4], start: [12, chance ? -2 : 4], middle: [0, -13] }[anchor];
  const group = svg(
    "g",
    { class: kind, transform: `translate(${at.x} ${at.y})` },
    svg("title", {}, nameOf(node)),
    svg("circle", { r: kind === "center" ? 9 : 6 }),
    svg("text", { x, y, "text-anchor": anchor }, text),
    ...(chance ? [svg("text", { x, y: y + 15, class: "chance" }, chance)] : []),
  );
  if (!action) return group;
  const onkeydown = (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    action();
  };
  const label = chance ? `Suggested: ${nameOf(node)}, ${chance}` : `Go to ${nameOf(node)}`;
  return filled(group, { role: "button", tabindex: 0, "aria-label": label, onclick: action, onkeydown }, []);
}

function line(from, to, kind, attributes = {}) {
  const middle = (from.x + to.x) / 2;
  const bend = from.x === to.x ? 30 : 0;
  const d = `M${from.x} ${from.y}C${middle + bend} ${from.y} ${middle + bend} ${to.y} ${to.x} ${to.y}`;
  return svg("path", { d, class: kind, ...attributes });
}

function arrowhead(id) {
  const shape = { id, viewBox: "0 0 10 10", refX: 20, refY: 5, markerWidth: 9, markerHeight: 9 };
  const placing = { markerUnits: "userSpaceOnUse", orient: "auto-start-reverse" };
  return svg("marker", { ...shape, ...placing }, svg("path", { d: "M0 0L10 5L0 10z" }));
}

function arrows(id, outward, inward) {
  if (!state.layer.directed) return {};
  return { ...(outward && { "marker-end": `url(#${id})` }), ...(inward && { "marker-start": `url(#${id})` }) };
}

function draw() {
  const { layer, node } = state;
  const own = layer.nodes[node];
  const chosen = layer.pairs[state.pair];
  const other = (pair) => pair.ends.find((end) => end !== node);
  const suggested = [...new Set([...own.suggested, ...(chosen ? [state.pair] : [])])];
  const right = suggested.map((place) => other(layer.pairs[place]));
  const paths = (chosen?.paths ?? []).map((path) => (path[0] === node ? path : [...path].reverse()));
  const left = [...new Set([...own.neighbors, ...paths.map((path) => path[1])])].filter((z) => !right.includes(z));
  const between = [...new Set(paths.flat())].filter((z) => ![node, ...left, ...right].includes(z)).slice(0, 6);

  const width = byId("drawing").getBoundingClientRect().width;
  const room = Math.min(0.29 * width, 150);
  const body = Math.max(left.length * ROW, right.length * 2 * ROW, 4 * ROW);
  const height = body + (between.length ? 1.4 * between.length * ROW : 0) + 10;
  const at = new Map([[node, { x: width / 2, y: body / 2 }]]);
  const spread = (nodes, x) => nodes.forEach((z, row) => at.set(z, { x, y: ((row + 0.5) * body) / nodes.length }));
  spread(left, room + 10);
  spread(right, width - room - 10);
  between.forEach((z, row) => at.set(z, { x: width / 2, y: body + 1.4 * (row + 0.8) * ROW }));

  const mark = (place) => `suggested${place === state.pair ? " chosen" : ""}`;
  const choose = (place) => () => {
    show(node, place);
    byId("drawing").querySelector("g.chosen").focus({ preventScroll: true });
    byId("pair").scrollIntoView({ block: "nearest" });
  };
  const visit = (z) => (layerWith(z) ? () => goTo(z) : undefined);
  const join = (u, v, kind, attributes) => (at.has(u) && at.has(v) ? [line(at.get(u), at.get(v), kind, attributes)] : []);
  byId("drawing").setAttribute("height", height);
  byId("drawing").replaceChildren(
    svg("defs", {}, arrowhead("arc"), arrowhead("new-arc")),
    ...own.ties.flatMap((ties, row) => ties.flatMap((z) => join(z, right[row], "tie"))),
    ...own.neighbors.flatMap((z, row) => join(node, z, "known", arrows("arc", own.arcs?.[row] & 1, own.arcs?.[row] & 2))),
    ...paths.flatMap((path) => path.slice(1).flatMap((z, step) => join(path[step], z, "used"))),
    ...suggested.flatMap((place, row) => [
      ...join(node, right[row], mark(place), arrows("new-arc", ...layer.pairs[place].ends.map((end) => end === node))),
      ...join(node, right[row], "reach", { onclick: choose(place) }),
    ]),
    dot(at.get(node), node, "center", "middle", width - 2 * room - 30),
    ...suggested.map((place, row) => {
      const chance = isDoubtful(place) ? "doubtful" : percent(layer.pairs[place].p);
      return dot(at.get(right[row]), right[row], mark(place), "start", room, choose(place), chance);
    }),
    ...left.map((z) => dot(at.get(z), z, "known", "end", room, visit(z))),
    ...between.map((z) => dot(at.get(z), z, "known", "middle", width / 3, visit(z))),
  );
}

// The reasons.

function factor(logOdds) {
  const size = Math.exp(Math.abs(logOdds));
  return `${logOdds < 0 ? "÷" : "×"}${size < 9.95 ? size.toFixed(1) : COMPACT.format(size)}`;
}

function explain() {
  const pair = state.layer.pairs[state.pair];
  byId("why").hidden = !pair;
  if (!pair) return;
  const [reasons, paths, doubtful] = [pair.reasons ?? [], pair.paths ?? [], isDoubtful(state.pair)];
  const ordinary = percent(1 / (1 + Math.exp(-pair.baseline)));
  const largest = Math.max(...reasons.map(([, value]) => Math.abs(value)), 1);
  const lead = doubtful
    ? `This link is in the data, but unseen it would have had ${percent(pair.p)}.`
    : `Probability ${percent(pair.p)}.`;
  byId("pair").textContent = title(pair);
  byId("verdict").replaceChildren(
    html("strong", {}, lead),
    pair.reasons
      ? ` ${doubtful ? "A typical link" : "An ordinary pair"} has ${ordinary}. Each reason multiplies or divides those odds.`
      : " To stay small, this page has reasons only for the leading pairs. The model's explain gives them for any pair.",
  );
  byId("reasons").replaceChildren(
    ...reasons
      .filter(([, value]) => Math.abs(value) >= 0.05)
      .map(([words, value]) => bar(words, Math.abs(value) / largest, factor(value), value < 0 ? "against" : "")),
  );
  byId("paths-title").hidden = !paths.length;
  byId("paths").replaceChildren(...paths.map((path) => html("li", {}, path.map(nameOf).join(" – "))));
}

function show(node, pair = state.layer.nodes[node].suggested[0]) {
  const { degree, neighbors, suggested } = state.layer.nodes[node];
  const others = data.layers.filter((layer) => layer !== state.layer && layer.nodes[node]?.degree);
  const visit = (layer) => html("button", { type: "button", onclick: () => goTo(node, undefined, layer) }, layer.name);
  Object.assign(state, { node, pair });
  byId("node").textContent = nameOf(node);
  byId("attributes").textContent = [data.kinds[data.kindOf[node]] ?? [], data.attributes[node] ?? []].flat().join(" · ");
  byId("node-about").textContent =
    `Left: ${neighbors.length < degree ? `${neighbors.length} of ` : ""}its ${count(degree, "neighbor")}` +
    `${data.layers.length > 1 ? ` in ${state.layer.name}` : ""}. ` +
    (suggested.length ? "Right: suggested links. Choose one to see why." : "There is no link left to suggest.");
  byId("elsewhere").replaceChildren(...(others.length ? ["It is also in: ", ...others.map(visit)] : []));
  draw();
  explain();
}

// Each node has an address, so that Back works and a reader can send a link.

const layerWith = (node) => [state.layer, ...data.layers].find((layer) => node in layer.nodes);
const listed = [...new Set(data.layers.flatMap((layer) => Object.keys(layer.nodes).map(Number)))];
const named = (name) => listed.find((node) => nameOf(node) === name);

function goTo(node, pair, layer = layerWith(node)) {
  const address = new URLSearchParams({ node: nameOf(node) });
  if (named(nameOf(node)) !== node) address.set("id", node);
  if (data.layers.length > 1) address.set("layer", layer.name);
  if (`#${address}` !== window.location.hash) window.history.pushState(null, "", `#${address}`);
  showLayer(layer);
  show(node, pair);
  byId("node").focus({ preventScroll: true });
  byId("surroundings").scrollIntoView({ block: "nearest" });
}

function firstOf(layer) {
  return layer.pairs[layer.likeliest[0]]?.ends[0] ?? Object.keys(layer.nodes).map(Number)[0];
}

function followAddress() {
  const address = new URLSearchParams(window.location.hash.slice(1));
  const node = address.has("id") ? Number(address.get("id")) : named(address.get("node"));
  state.layer = data.layers.find(({ name }) => name === address.get("layer")) ?? data.layers[0];
  showLayer(layerWith(node) ?? state.layer);
  const shown = node in state.layer.nodes ? node : firstOf(state.layer);
  if (shown !== undefined) show(shown);
}

// The lists and the search.

function linkRow(place) {
  const pair = state.layer.pairs[place];
  const onclick = () => goTo(pair.ends[0], place);
  const cells = [html("span", {}, title(pair)), html("span", { class: "number" }, percent(pair.p))];
  return html("li", {}, html("button", { type: "button", onclick }, ...cells));
}

function matches() {
  const wanted = folded(byId("search").value.trim());
  const rank = (node) => folded(nameOf(node)).indexOf(wanted) * 1000 + nameOf(node).length;
  const found = wanted ? listed.filter((node) => folded(nameOf(node)).includes(wanted)) : [];
  return found.sort((a, b) => rank(a) - rank(b)).slice(0, MATCHES);
}

function search() {
  const found = matches();
  const held = listed.length;
  const part =
    `This page holds ${held.toLocaleString("en")} of the ${count(data.nodes, "node")}: ` +
    "the ends of the links listed below, and those with the most links.";
  const failed = byId("search").value.trim() && !found.length;
  byId("part").textContent = [
    failed ? "No node here has this name." : "",
    held < data.nodes ? part : "",
  ].join(" ");
  byId("matches").replaceChildren(
    ...found.map((node) => html("li", {}, html("button", { type: "button", onclick: () => goTo(node) }, nameOf(node)))),
  );
}

function showLayer(layer) {
  state.layer = layer;
  byId("layer").value = data.layers.indexOf(layer);
  byId("likeliest").replaceChildren(...layer.likeliest.map(linkRow));
  byId("doubts").hidden = !layer.doubtful?.length;
  byId("doubtful").replaceChildren(...(layer.doubtful ?? []).map(linkRow));
  byId("surroundings").hidden = byId("why").hidden = firstOf(layer) === undefined;
}

function chooseLayer() {
  const layer = data.layers[byId("layer").value];
  const node = state.node in layer.nodes ? state.node : firstOf(layer);
  if (node === undefined) showLayer(layer);
  else goTo(node, undefined, layer);
  byId("layer").focus({ preventScroll: true });
}

// The summary.

function interval([name, estimate, error, low, high]) {
  if (estimate === undefined) return html("li", {}, html("span", {}, name), html("span", {}), html("span", { class: "number" }, "unknown"));
  const reach = 2 * Math.max(-low, high);
  const digits = Math.min(Math.max(1 - Math.floor(Math.log10(error)), 0), 20);
  const [middle, from, to] = [estimate, low, high].map((value) => value.toFixed(digits).replace("-", "−"));
  const style = `left: ${50 + (100 * low) / reach}%; width: ${(100 * (high - low)) / reach}%`;
  return html(
    "li",
    {},
    html("span", {}, name),
    html("span", { class: "scale" }, html("span", { class: low * high > 0 ? "clear" : "", style })),
    html("span", { class: "number" }, html("strong", {}, middle), ` (${from} to ${to})`),
  );
}

function candidateInWords(name) {
  const latent = name.match(/^LatentSpace\((\d+)/);
  if (latent) return `${name.includes("distance") ? "Distances" : "Positions"} in ${count(Number(latent[1]), "dimension")}`;
  const words = { Neighborhood: "The pair's surroundings", BlockModel: "Communities", USVT: "The network's broad pattern" };
  return words[name.split("(")[0]];
}

byId("about").replaceChildren(...data.sentences.map((sentence) => html("p", {}, sentence)));
byId("cautions").replaceChildren(...data.cautions.map((sentence) => html("p", {}, sentence)));
byId("effects").hidden = !data.coefficients.length;
byId("coefficients").replaceChildren(...data.coefficients.map(interval));
byId("meaning").textContent = data.timed
  ? "A probability of 30% means that of 100 such pairs, about 30 are expected to have an event within the horizon."
  : "A probability of 30% means that of 100 pairs in such a position, about 30 are linked in this network. " +
    "How many of the unlinked ones are really missing depends on how complete the data is.";
byId("weights").replaceChildren(
  ...data.weights
    .filter(([, weight]) => weight > 0)
    .sort((a, b) => b[1] - a[1])
    .map(([name, weight]) => {
      const words = html("span", {}, candidateInWords(name) ?? "", " ", html("span", { class: "quiet" }, name));
      return bar(words, weight, percent(weight));
    }),
);
byId("layer").replaceChildren(...data.layers.map(({ name }, value) => html("option", { value }, name)));
byId("layer-choice").hidden = data.layers.length < 2;
byId("layer").addEventListener("change", chooseLayer);
byId("search").addEventListener("input", search);
byId("controls").addEventListener("submit", (event) => {
  event.preventDefault();
  if (matches().length) goTo(matches()[0]);
});
window.addEventListener("resize", () => state.node === undefined || draw());
window.addEventListener("popstate", followAddress);
search();
followAddress();
