// The course of a test: welcome, training, trials, results. The server holds the state; this shows it.

import { byId, element, listenToKeys, showKey } from "./controls.js";
import { adoptId, currentId, dropId, knownIds, ownUrl } from "./identity.js";
import { ChoicePanel, IMPAIRMENT, PracticePanel, QUALITY, RatingPanel } from "./panels.js";
import { Player } from "./player.js";
import { connection, request, requestJson } from "./server.js";
import { Waveform } from "./waveform.js";

const KINDS = {
  abx: { name: "ABX test", question: "Is X the same as A or B?", choices: [["X is A", "a"], ["X is B", "b"]] },
  ab: {
    name: "A/B test",
    question: "Which do you prefer?",
    choices: [["Prefer A", "a"], ["Prefer B", "b"], ["No preference", "neither"]],
  },
  mushra: { name: "MUSHRA test", question: "How close is each to the reference?", scale: QUALITY },
  bs1116: { name: "BS.1116 test", question: "How much do B and C differ from A?", scale: IMPAIRMENT },
};
const OFFLINE = "The program cannot be reached. Your answers so far are saved, and this page goes on when it is back.";

const player = new Player();
const waveform = new Waveform(byId("waveform"), player);
let state = null; // The server's latest word.
let panel = null;
let trainingIndex = null; // Null outside training.
let busy = false;

function setText(id, text) {
  // Screen readers repeat a status whose text is set again.
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

function showProblem(message) {
  Object.assign(byId("problem"), { textContent: message, hidden: !message });
}

function showSection(id, progress) {
  for (const section of ["welcome", "trial", "results", "thanks"]) byId(section).hidden = section !== id;
  for (const part of document.querySelectorAll("[data-kind]")) part.hidden = !part.dataset.kind.split(" ").includes(state.kind);
  byId("leave").hidden = id === "welcome";
  setText("who", state.listener ?? "");
  setText("kind", KINDS[state.kind].name);
  setText("progress-label", progress);
  Object.assign(byId("progress"), { max: state.total, value: state.answered });
}

async function showWelcome() {
  player.stop();
  dropId();
  state = await requestJson(`lobby?${new URLSearchParams(knownIds().map((id) => ["test", id]))}`);
  const { total, listeners, instructions } = state;
  showSection("welcome", total === 1 ? "1 trial" : `${total} trials`);
  Object.assign(byId("instructions"), { textContent: instructions, hidden: !instructions });
  byId("returning").replaceChildren(...listeners.map(continueButton));
  byId("returning").hidden = listeners.length === 0;
  setText("listener-label", listeners.length ? "Or begin as a new listener" : "Your name, for the results");
  byId("listener").value = "";
  byId("listener").focus({ preventScroll: true });
}

/**
 * @param {{test: string, listener: string, answered: number}} session
 * @returns {HTMLElement}
 */
function continueButton({ test, listener, answered }) {
  const label = `Continue as ${listener || "the listener with no name"} (${answered} of ${state.total} answered)`;
  const onclick = () => {
    adoptId(test);
    step(resume);
  };
  return Object.assign(element("button", { type: "button" }, label), { onclick });
}

async function showTrial(trial, progress) {
  const training = trainingIndex !== null;
  const { question, choices, scale } = KINDS[state.kind];
  const practice = training && !scale;
  const { item, labels, audio } = trial;
  player.stop();
  if (scale) panel = new RatingPanel(labels, player, `${state.test}${audio}`, scale);
  else panel = practice ? new PracticePanel([...labels, "X"], player, choices) : new ChoicePanel(labels, player, choices);
  showSection("trial", progress);
  setText("question", practice ? `Practice: ${question}` : training ? "Training" : question);
  setText("next-label", practice ? "Try another" : "Next item");
  Object.assign(byId("comment"), { value: "", hidden: training });
  setText("item", item.name);
  setText("submit-label", training ? "Start the test" : state.answered + 1 === state.total ? "Finish" : "Next");
  byId("training-note").hidden = !training;
  byId("next-item").hidden = !training || (!practice && state.training.length < 2);
  byId("question").focus();
  waveform.peaks = item.peaks;
  refresh();
  const slots = [...labels.keys(), ...(practice ? [panel.copied] : [])];
  await player.load(item, slots.map((slot) => ownUrl(`${audio}/${slot}`)));
  if (player.outputChannels < item.channels) {
    showProblem(`This item has ${item.channels} channels, but your sound device plays only ${player.outputChannels}.`);
  }
}

function showTraining(index) {
  trainingIndex = index;
  return showTrial(rehearsals()[index], `Training item ${index + 1} of ${rehearsals().length}`);
}

/** @returns {object[]} The trials that do not count. A test has at most one kind of them. */
const rehearsals = () => [...state.training, ...state.practice];

async function showResults() {
  player.stop();
  if (state.results_hidden) return showSection("thanks", "Finished");
  const report = new DOMParser().parseFromString(await (await request(ownUrl("/report.html"))).text(), "text/html");
  for (const link of document.querySelectorAll("a[download]")) link.search = `test=${state.test}`;
  byId("report").replaceChildren(...report.querySelector("main").children);
  showSection("results", "Finished");
}

function showCurrent() {
  trainingIndex = null;
  return state.trial ? showTrial(state.trial, `Trial ${state.answered + 1} of ${state.total}`) : showResults();
}

/** @returns {Promise<void>} */
function showStart() {
  return state.training.length ? showTraining(0) : showCurrent();
}

async function resume() {
  if (!currentId()) return showWelcome();
  try {
    state = await requestJson(ownUrl("/state"));
  } catch (error) {
    if (error.outOfDate) return showWelcome(); // The tab is left over from another test.
    throw error;
  }
  return showStart();
}

function refresh() {
  if (!panel) return;
  const missing = !player.ready ? "Loading…" : trainingIndex === null ? panel.missing() : "";
  setText("hint", missing || (panel.verdict?.() ?? ""));
  setText("pause-label", player.playing ? "Pause" : "Play");
  setText("clock", `${player.position.toFixed(1)} / ${player.duration.toFixed(1)} s`);
  byId("submit").disabled = busy || missing !== "";
  for (const id of ["pause", "whole", "loop-start", "loop-end"]) byId(id).disabled = !player.ready;
  for (const end of ["start", "end"]) {
    const input = byId(`loop-${end}`);
    if (input !== document.activeElement) input.value = player.loop[end].toFixed(1);
  }
  panel.refresh();
  waveform.draw();
}

/** Runs one step that talks to the server, and no other until it ends. A failed step can be tried again. */
async function step(action) {
  if (busy) return;
  busy = true;
  showProblem("");
  try {
    await action();
  } catch (error) {
    showProblem(error.message);
    if (error.outOfDate) await resume().catch(({ message }) => showProblem(message));
  }
  busy = false;
  refresh();
}

async function begin(withPractice) {
  state = await requestJson("join", { name: byId("listener").value });
  adoptId(state.test);
  return withPractice ? showTraining(0) : showStart();
}

async function submit() {
  if (trainingIndex === null) {
    const { value: comment } = byId("comment");
    state = await requestJson("answer", { test: state.test, trial: state.answered, answer: panel.answer, comment });
  }
  return showCurrent();
}

function switchTheme() {
  const root = document.documentElement;
  const dark = root.dataset.theme ? root.dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  root.dataset.theme = localStorage.theme = dark ? "light" : "dark";
  waveform.draw();
}

const KEYS = {
  ArrowLeft: () => player.seek(player.position - 1),
  ArrowRight: () => player.seek(player.position + 1),
  Home: () => player.seek(0),
  i: () => player.setLoop(player.position, player.loop.end),
  o: () => player.setLoop(player.loop.start, player.position),
  ArrowUp: () => panel.nudge?.(1),
  ArrowDown: () => panel.nudge?.(-1),
  PageUp: () => panel.nudge?.(10),
  PageDown: () => panel.nudge?.(-10),
};

player.onChange = refresh;
if (localStorage.theme) document.documentElement.dataset.theme = localStorage.theme;
document.querySelectorAll("[data-key]").forEach(showKey);
listenToKeys((key) => {
  const action = player.ready && KEYS[key];
  if (action) action();
  return Boolean(action);
});
byId("theme").onclick = switchTheme;
byId("welcome").onsubmit = (event) => {
  event.preventDefault();
  step(() => begin(event.submitter?.id === "practise"));
};
byId("submit").onclick = () => step(submit);
byId("next-item").onclick = () => step(() => showTraining((trainingIndex + 1) % rehearsals().length));
byId("pause").onclick = () => (player.playing ? player.pause() : panel.play(player.selected ?? 0));
byId("whole").onclick = () => player.setLoop(0, player.duration);
byId("loop-start").onchange = ({ target }) => player.setLoop(Number(target.value), player.loop.end);
byId("loop-end").onchange = ({ target }) => player.setLoop(player.loop.start, Number(target.value) || player.duration);
byId("leave").onclick = () => step(showWelcome);
byId("volume").oninput = ({ target }) => player.setVolume((sessionStorage.volume = target.valueAsNumber));
byId("volume").onpointerup = ({ target }) => target.blur();
player.setVolume((byId("volume").value = Number(sessionStorage.volume ?? 0)));
connection.onChange = (isUp) => showProblem(isUp ? "" : OFFLINE);
step(resume);
