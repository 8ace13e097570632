// What `<lapwing-audio>` looks like. It takes its colour and type from the page.

const icon = (/** @type {string} */ body) =>
  `<svg viewBox="0 0 24 24" aria-hidden="true">${body}</svg>`;

const MARKUP = `
<button id="play" part="play">${icon('<path class="off" d="M8 5v14l11-7z"/><path class="on" d="M7 5h4v14H7zM13 5h4v14h-4z"/>')}</button>
<span id="clock" part="clock"></span>
<input id="seek" part="seek" type="range" aria-label="Position" step="any" value="0">
<span id="problem" part="problem" role="alert"></span>
<button id="mute" part="mute">${icon('<path d="M3 9v6h4l5 5V4L7 9z"/><path class="off line" d="M15 9a4 4 0 0 1 0 6M18 6a8.5 8.5 0 0 1 0 12"/><path class="on line" d="m15.5 9.5 5 5m0-5-5 5"/>')}</button>
<input id="volume" part="volume" type="range" aria-label="Volume" max="1" step="0.05">`;

const STYLE = `
:host { display: inline-flex; align-items: center; gap: .5em; box-sizing: border-box; width: 26em;
  max-width: 100%; padding: .4em .9em .4em .5em; border-radius: 2em; vertical-align: middle;
  background: color-mix(in srgb, currentColor 8%, transparent); container-type: inline-size }
:host([hidden]), [hidden], .on, .active .off, #problem:empty { display: none }
.active .on { display: inline }
button { flex: none; width: 2.25em; height: 2.25em; padding: .35em; border: 0; border-radius: 50%;
  font: inherit; color: inherit; background: none; cursor: pointer }
button:hover { background: color-mix(in srgb, currentColor 12%, transparent) }
svg { display: block; fill: currentColor }
.line { fill: none; stroke: currentColor; stroke-width: 2; stroke-linecap: round }
#clock, #problem { font-size: .85em; font-variant-numeric: tabular-nums }
#clock { white-space: nowrap }
#seek, #problem { flex: 1; min-width: 0; overflow-wrap: anywhere }
input { margin: 0; accent-color: var(--lapwing-accent, #0f8370) }
#volume { width: 4em }
@container (max-width: 21em) { #volume { display: none } }`;

/** The seconds by which an arrow key seeks. */
const STEP = 5;

/** @param {number} seconds */
function clock(seconds) {
  if (Number.isNaN(seconds)) return "-:--";
  const text = new Date(1000 * seconds).toISOString().slice(14, 19);
  return seconds < 3600 ? text.replace(/^0/, "") : `${Math.floor(seconds / 3600)}:${text}`;
}

/**
 * Builds the controls, and gives the function that brings them up to date.
 * @param {import("./element.js").LapwingAudio} audio
 */
export function attachControls(audio) {
  const root = audio.attachShadow({ mode: "open" });
  // Unlike a style element, this is allowed by a strict content security policy.
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(STYLE);
  root.adoptedStyleSheets = [sheet];
  root.innerHTML = MARKUP;
  const [play, time, seek, problem, mute, volume] = /** @type {HTMLInputElement[]} */ ([
    ...root.children,
  ]);
  let isDragging = false;

  function show() {
    const seconds = isDragging ? seek.valueAsNumber : audio.currentTime;
    play.classList.toggle("active", !audio.paused);
    play.setAttribute("aria-label", audio.paused ? "Play" : "Pause");
    mute.classList.toggle("active", audio.muted);
    mute.setAttribute("aria-label", audio.muted ? "Unmute" : "Mute");
    time.textContent = `${clock(seconds)} / ${clock(audio.duration)}`;
    seek.disabled = !(audio.duration > 0);
    seek.max = String(audio.duration || 0);
    seek.value = String(seconds);
    seek.setAttribute("aria-valuetext", clock(seconds));
    seek.hidden = time.hidden = Boolean(audio.error);
    const message = audio.error?.message ?? "";
    if (problem.textContent !== message) problem.textContent = message;
    volume.value = String(audio.volume);
  }

  // A failure to play shows in the controls.
  play.onclick = () => (audio.paused ? audio.play().catch(() => {}) : audio.pause());
  mute.onclick = () => (audio.muted = !audio.muted);
  volume.oninput = () => (audio.volume = volume.valueAsNumber);
  seek.oninput = () => {
    isDragging = true;
    show();
  };
  seek.onchange = () => {
    isDragging = false;
    audio.currentTime = seek.valueAsNumber;
  };
  // A drag that ends where it began brings no change event.
  seek.onpointerup = () => setTimeout(() => (isDragging = false));
  seek.onkeydown = (event) => {
    const step = { ArrowLeft: -STEP, ArrowRight: STEP }[event.key];
    if (!step) return;
    event.preventDefault();
    audio.currentTime += step;
  };
  return show;
}
