// The current step, and the buttons, keys and slider that move it.

const SPEEDS = [1, 3, 10, 30, 100, 1e3, 1e4, 1e5, 1e6]; // steps a second
const LONGEST_PLAY_SECONDS = 45;

const byId = (id) => document.getElementById(id);
const content = JSON.parse(byId("content").textContent);
const replayOf = (run) => (run.comparisons ? FunctionReplay : run.events ? EventReplay : IterationReplay);
const replays = content.runs.map((run) => new (replayOf(run))(run));
const panels = replays.map((replay) => new Panel(byId("runs"), replay, content.labels, visit));
const timelines = replays.map(() => byId("timelines").appendChild(create("canvas")));
const hasFunction = content.runs.some((run) => run.comparisons); // whose steps are not a listing's
const hasParted = content.divergence !== null;
const partingOf = (replay) => replay[content.divergesInComparisons ? "stepOfComparison" : "stepOf"](content.divergence);
const extent = {
  last: Math.max(1, ...replays.map((replay) => replay.last)),
  size: replays.flatMap((replay) => replay.sizes).reduce((most, size) => Math.max(most, size), 1),
  divergence: hasParted ? Math.min(...replays.map(partingOf)) : null,
};
const stops = (stepsOf) => [...new Set(replays.flatMap(stepsOf))].sort((a, b) => a - b);
const eventStops = stops((replay) => replay.eventSteps);
const phaseStops = stops((replay) => replay.phases.map((phase) => phase.first));

let step = 0;
let animation = null;
let bookmarking = null;

function render() {
  const scale = document.querySelector("#scale :checked").value;
  byId("slider").value = step;
  byId("position").textContent = `step ${withCommas(step)} of ${withCommas(extent.last)}`;
  panels.forEach((panel) => panel.show(step, scale, step === extent.divergence));
  timelines.forEach((canvas, k) => drawTimeline(canvas, replays[k], step, extent));
}

function goTo(wanted) {
  step = clamp(Math.round(wanted), 0, extent.last);
  render();
  clearTimeout(bookmarking);
  // A notebook's frame has no address of its own.
  if (window === window.top) {
    bookmarking = setTimeout(() => history.replaceState(null, "", `#step=${step}`), 300);
  }
}

function pauseAt(wanted) {
  cancelAnimationFrame(animation);
  setAnimation(null);
  goTo(wanted);
}

function setAnimation(request) {
  animation = request;
  byId("play").textContent = request === null ? "Play" : "Pause";
}

function togglePlay() {
  if (animation !== null) return pauseAt(step);
  let position = step === extent.last ? 0 : step + 1;
  let then = null;
  const advance = (now) => {
    position += (byId("speed").value * Math.min(now - (then ?? now), 250)) / 1000;
    then = now;
    if (position >= extent.last) return pauseAt(extent.last);
    if (Math.floor(position) !== step) goTo(Math.floor(position));
    setAnimation(requestAnimationFrame(advance));
  };
  setAnimation(requestAnimationFrame(advance));
}

/** Go to the next step at which an element changes its state, or round to its first. */
function visit(replay, element) {
  const own = replay.changes.filter((change) => change.element === element);
  if (own.length) pauseAt((own.find((change) => change.step > step) ?? own[0]).step);
}

const next = (list) => pauseAt(list[countUpTo(list, step)] ?? extent.last);
const previous = (list) => pauseAt(list[countUpTo(list, step - 1) - 1] ?? 0);

/** Each command: its key, the id of its button, and what it does. */
const COMMANDS = [
  ["Home", "start", () => pauseAt(0)],
  ["Shift+ArrowLeft", "previous-event", () => previous(eventStops)],
  ["ArrowLeft", "back", () => pauseAt(step - 1)],
  [" ", "play", togglePlay],
  ["ArrowRight", "forward", () => pauseAt(step + 1)],
  ["Shift+ArrowRight", "next-event", () => next(eventStops)],
  ["End", "end", () => pauseAt(extent.last)],
  ["PageUp", null, () => previous(phaseStops)],
  ["PageDown", null, () => next(phaseStops)],
  ["d", "divergence", () => pauseAt(extent.divergence ?? step)],
];

function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const key = event.key.length === 1 ? event.key.toLowerCase() : `${event.shiftKey ? "Shift+" : ""}${event.key}`;
  const command = COMMANDS.find(([own]) => own === key);
  if (!command) return;
  event.preventDefault(); // or the slider and the buttons would act on the key as well
  command[2]();
}

function onTimeline(event) {
  if (event.buttons === 1) pauseAt((event.offsetX / byId("timelines").clientWidth) * extent.last);
}

function followAddress() {
  step = Math.min(Number(/^#step=(\d+)$/.exec(location.hash)?.[1] ?? step), extent.last);
  render();
}

function fillPage() {
  byId("title").textContent = content.title;
  byId("facts").textContent = content.facts;
  byId("runs").classList.toggle("pair", replays.length === 2);
  byId("slider").max = extent.last;
  document.querySelector(`#scale [value=${content.scale}]`).checked = true;
  for (const speed of SPEEDS) byId("speed").add(new Option(`${withCommas(speed)} steps/s`, speed));
  byId("speed").value = SPEEDS.slice(1).find((speed) => extent.last / speed <= LONGEST_PLAY_SECONDS);
  byId("agreement").hidden = replays.length === 1 || hasParted;
  byId("divergence").hidden = !hasParted;
  if (hasParted) {
    const lead = create("b", `First divergence, step ${withCommas(extent.divergence)}:`);
    const decisions = replays.map((replay) => decisionOf(replay.at(hasFunction ? partingOf(replay) : extent.divergence)));
    byId("divergence").append(lead, ` ${decisions.join(" against ")}`);
  }
}

function listen() {
  for (const [, id, act] of COMMANDS) if (id) byId(id).addEventListener("click", act);
  byId("slider").addEventListener("input", (event) => pauseAt(event.target.valueAsNumber));
  byId("scale").addEventListener("change", render);
  byId("timelines").addEventListener("pointerdown", onTimeline);
  byId("timelines").addEventListener("pointermove", onTimeline);
  addEventListener("keydown", onKey);
  addEventListener("hashchange", followAddress);
  addEventListener("resize", render);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", render);
}

fillPage();
listen();
followAddress();
