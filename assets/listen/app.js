// The course of a test: welcome, training, trials, results. The server holds the state; this shows it.

import { byId, listenToKeys, showKey } from "./controls.js";
import { ChoicePanel, RatingPanel } from "./panels.js";
import { Player } from "./player.js";
import { request, requestJson } from "./server.js";
import { Waveform } from "./waveform.js";

const KINDS = {
  abx: { name: "ABX test", question: "Is X the same as A or B?", choices: [["X is A", "a"], ["X is B", "b"]] },
  ab: {
    name: "A/B test",
    question: "Which do you prefer?",
    choices: [["Prefer A", "a"], ["Prefer B", "b"], ["No preference", "neither"]],
  },
  mushra: { name: "MUSHRA test", question: "How close is each to the reference?" },
};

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
  for (const section of ["welcome", "trial", "results"]) byId(section).hidden = section !== id;
  for (const part of document.querySelectorAll("[data-kind]")) part.hidden = part.dataset.kind !== state.kind;
  setText("kind", KINDS[state.kind].name);
  setText("progress-label", progress);
  Object.assign(byId("progress"), { max: state.total, value: state.answered });
}

function showWelcome() {
  showSection("welcome", state.total === 1 ? "1 trial" : `${state.total} trials`);
  byId("listener").value = state.listener;
  byId("listener").focus();
}

async function showTrial(trial, progress) {
  const training = trainingIndex !== null;
  const { question, choices } = KINDS[state.kind];
  const { item, labels, audio } = trial;
  player.stop();
  panel = choices
    ? new ChoicePanel(labels, player, choices)
    : new RatingPanel(labels, player, `${state.test}${audio}`);
  showSection("trial", progress);
  setText("question", training ? "Training" : question);
  setText("item", item.name);
  setText("submit-label", training ? "Start the test" : state.answered + 1 === state.total ? "Finish" : "Next");
  byId("training-note").hidden = !training;
  byId("next-item").hidden = !training || state.training.length < 2;
  byId("question").focus();
  waveform.peaks = item.peaks;
  refresh();
  await player.load(item, labels.map((_, slot) => `${audio}/${slot}`));
  if (player.outputChannels < item.channels) {
    showProblem(`This item has ${item.channels} channels, but your sound device plays only ${player.outputChannels}.`);
  }
}

function showTraining(index) {
  trainingIndex = index;
  return showTrial(state.training[index], `Training item ${index + 1} of ${state.training.length}`);
}

async function showResults() {
  player.stop();
  const report = new DOMParser().parseFromString(await (await request("/report.html")).text(), "text/html");
  byId("report").replaceChildren(...report.querySelector("main").children);
  showSection("results", "Finished");
}

function showCurrent() {
  trainingIndex = null;
  return state.trial ? showTrial(state.trial, `Trial ${state.answered + 1} of ${state.total}`) : showResults();
}

async function resume() {
  state = await requestJson("/state");
  return state.answered === 0 ? showWelcome() : showCurrent();
}

function refresh() {
  if (!panel) return;
  const missing = !player.ready ? "Loading…" : trainingIndex === null ? panel.missing() : "";
  setText("hint", missing);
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

async function begin() {
  state = await requestJson("/listener", { test: state.test, name: byId("listener").value });
  return state.training.length ? showTraining(0) : showCurrent();
}

async function submit() {
  if (trainingIndex === null) {
    state = await requestJson("/answer", { test: state.test, trial: state.answered, answer: panel.answer });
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
  step(begin);
};
byId("submit").onclick = () => step(submit);
byId("next-item").onclick = () => step(() => showTraining((trainingIndex + 1) % state.training.length));
byId("pause").onclick = () => (player.playing ? player.pause() : panel.play(player.selected ?? 0));
byId("whole").onclick = () => player.setLoop(0, player.duration);
byId("loop-start").onchange = ({ target }) => player.setLoop(Number(target.value), player.loop.end);
byId("loop-end").onchange = ({ target }) => player.setLoop(player.loop.start, Number(target.value) || player.duration);
step(resume);
