"use strict";

// Labels reach the page only as text nodes, never as markup.
const data = JSON.parse(document.getElementById("data").textContent);
const state = { layer: data.layers[0], node: undefined, pair: undefined, unseen: undefined };
const ROW = 26;
const MATCHES = 8;
const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 2 });

const byId = (id) => document.getElementById(id);
const nameOf = (node) => data.names[node];
const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const title = ({ ends }) => ends.map(nameOf).join(data.directed ? " → " : " and ");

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
  const visit = (z) => (z in layer.nodes ? () => goTo(z) : undefined);
  const join = (u, v, kind, attributes) => (at.has(u) && at.has(v) ? [line(at.get(u), at.get(v), kind, attributes)] : []);
  byId("drawing").setAttribute("height", height);
  byId("drawing").replaceChildren(
    ...own.ties.flatMap((ties, row) => ties.flatMap((z) => join(z, right[row], "tie"))),
    ...own.neighbors.flatMap((z) => join(node, z, "known")),
    ...paths.flatMap((path) => path.slice(1).flatMap((z, step) => join(path[step], z, "used"))),
    ...suggested.flatMap((place, row) => [
      ...join(node, right[row], mark(place)),
      ...join(node, right[row], "reach", { onclick: choose(place) }),
    ]),
    dot(at.get(node), node, "center", "middle", width - 2 * room - 30),
    ...suggested.map((place, row) => {
      const chance = place === state.pair && state.unseen !== undefined ? "doubtful" : percent(layer.pairs[place].p);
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
  const ordinary = percent(1 / (1 + Math.exp(-pair.baseline)));
  const largest = Math.max(...pair.reasons.map(([, value]) => Math.abs(value)), 1);
  const lead =
    state.unseen === undefined
      ? `Probability ${percent(pair.p)}.`
      : `This link is in the data, but unseen it would have had ${percent(state.unseen)}.`;
  byId("pair").textContent = title(pair);
  byId("verdict").replaceChildren(
    html("strong", {}, lead),
    ` An ordinary pair has ${ordinary}. Each reason multiplies or divides those odds.`,
  );
  byId("reasons").replaceChildren(
    ...pair.reasons
      .filter(([, value]) => Math.abs(value) >= 0.05)
      .map(([words, value]) => bar(words, Math.abs(value) / largest, factor(value), value < 0 ? "against" : "")),
  );
  byId("paths-title").hidden = !pair.paths.length;
  byId("paths").replaceChildren(...pair.paths.map((path) => html("li", {}, path.map(nameOf).join(" – "))));
}

function show(node, pair = state.layer.nodes[node].suggested[0], unseen = undefined) {
  const { degree, neighbors, suggested } = state.layer.nodes[node];
  Object.assign(state, { node, pair, unseen });
  byId("node").textContent = nameOf(node);
  byId("node-about").textContent =
    `Left: ${neighbors.length < degree ? `${neighbors.length} of ` : ""}its ${count(degree, "neighbor")}. ` +
    (suggested.length ? "Right: suggested links. Choose one to see why." : "There is no link left to suggest.");
  draw();
  explain();
}

function goTo(node, pair, unseen) {
  show(node, pair, unseen);
  byId("node").focus({ preventScroll: true });
  byId("surroundings").scrollIntoView({ block: "nearest" });
}

// The lists and the search.

function linkRow(place, p, unseen) {
  const pair = state.layer.pairs[place];
  const onclick = () => goTo(pair.ends[0], place, unseen);
  const cells = [html("span", {}, title(pair)), html("span", { class: "number" }, percent(p))];
  return html("li", {}, html("button", { type: "button", onclick }, ...cells));
}

function matches() {
  const wanted = folded(byId("search").value.trim());
  const rank = (node) => folded(nameOf(node)).indexOf(wanted) * 1000 + nameOf(node).length;
  const nodes = Object.keys(state.layer.nodes).map(Number);
  const found = wanted ? nodes.filter((node) => folded(nameOf(node)).includes(wanted)) : [];
  return found.sort((a, b) => rank(a) - rank(b)).slice(0, MATCHES);
}

function search() {
  const found = matches();
  const held = Object.keys(state.layer.nodes).length;
  const part =
    `This page holds ${held.toLocaleString("en")} of the ${count(data.nodes, "node")}: ` +
    "the ends of the links listed below, and those with the most links.";
  const failed = byId("search").value.trim() && !found.length;
  byId("part").textContent = [
    failed ? "No node here has this name." : "",
    held < data.nodes ? part : "",
    data.layers.length < data.layerCount ? `It has the first ${data.layers.length} of ${data.layerCount} layers.` : "",
  ].join(" ");
  byId("matches").replaceChildren(
    ...found.map((node) => html("li", {}, html("button", { type: "button", onclick: () => goTo(node) }, nameOf(node)))),
  );
}

function showLayer() {
  const layer = (state.layer = data.layers[byId("layer").value]);
  byId("likeliest").replaceChildren(...layer.likeliest.map((place) => linkRow(place, layer.pairs[place].p)));
  byId("doubts").hidden = !layer.doubtful?.length;
  byId("doubtful").replaceChildren(...(layer.doubtful ?? []).map(([place, p]) => linkRow(place, p, p)));
  search();
  const first = layer.pairs[layer.likeliest[0]]?.ends[0] ?? Object.keys(layer.nodes).map(Number)[0];
  byId("surroundings").hidden = byId("why").hidden = first === undefined;
  if (first !== undefined) show(state.node in layer.nodes ? state.node : first);
}

function candidateInWords(name) {
  const latent = name.match(/^LatentSpace\((\d+)/);
  if (latent) return `${name.includes("distance") ? "Distances" : "Positions"} in ${count(Number(latent[1]), "dimension")}`;
  const words = { Neighborhood: "The pair's surroundings", BlockModel: "Communities", USVT: "The network's broad pattern" };
  return words[name.split("(")[0]];
}

byId("about").textContent = `Predictions for ${data.network}.`;
byId("meaning").textContent = data.timed
  ? "A probability of 30% means that of 100 such pairs, about 30 are expected to have an event in the coming period."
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
byId("layer").addEventListener("change", showLayer);
byId("search").addEventListener("input", search);
byId("controls").addEventListener("submit", (event) => {
  event.preventDefault();
  if (matches().length) goTo(matches()[0]);
});
window.addEventListener("resize", () => state.node === undefined || draw());
showLayer();
