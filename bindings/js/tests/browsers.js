// Real browsers, and a static web server on this machine.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { launch } from "puppeteer-core";

const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };

const find = (names) => String(execFileSync("sh", ["-c", names.map((it) => `command -v ${it}`).join(" || ")])).trim();

/** Firefox's audio clock stands still without a sound device, so on Linux it gets a silent one. */
export async function silentSpeaker(folder) {
  if (process.platform !== "linux") return { env: process.env, close() {} };
  const socket = join(folder, "speaker");
  const modules = [`module-native-protocol-unix socket=${socket} auth-anonymous=1`, "module-null-sink norewinds=1"];
  const words = ["-n", "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm", "--log-level=info", ...modules.flatMap((it) => ["-L", it])];
  const server = spawn(find(["pulseaudio"]), words, { env: { HOME: folder, XDG_RUNTIME_DIR: folder } });
  await new Promise((resolve, reject) => {
    let log = "";
    server.stderr.on("data", (text) => (log += text).includes("startup complete") && resolve());
    server.on("exit", () => reject(new Error(log)));
  });
  return { env: { ...process.env, PULSE_SERVER: `unix:${socket}` }, close: () => server.kill() };
}

export const BROWSERS = {
  Chromium: (env) =>
    launch({
      env,
      executablePath: find(["chromium", "google-chrome"]),
      args: [
        ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
        "--disable-component-update",
        "--autoplay-policy=no-user-gesture-required",
        "--use-fake-device-for-media-stream",
        "--use-fake-ui-for-media-stream",
      ],
    }),
  Firefox: (env) =>
    launch({
      env,
      browser: "firefox",
      executablePath: find(["firefox", "firefox-esr"]),
      timeout: 120_000,
      extraPrefsFirefox: {
        "media.autoplay.default": 0,
        "media.navigator.streams.fake": true,
        "media.navigator.permission.disabled": true,
      },
    }),
};

/** Serves a folder. For a URL that ends in `?whole`, it ignores ranges, and withholds the last byte until `release`. */
export async function serve(folder) {
  const requests = [];
  const withheld = [];
  const server = createServer(async (request, response) => {
    const { pathname, search } = new URL(request.url, "http://localhost");
    const body = await readFile(join(folder, pathname)).catch(() => undefined);
    const [, start, last] = request.headers.range?.match(/(\d+)-(\d+)/)?.map(Number) ?? [];
    requests.push({ method: request.method, pathname, start });
    if (!body) return response.writeHead(404).end();
    response.setHeader("Content-Type", TYPES[extname(pathname)] ?? "application/octet-stream");
    response.setHeader("Cache-Control", "no-store");
    response.setHeader("Access-Control-Allow-Origin", "*");
    if (search === "?whole") {
      response.write(body.subarray(0, -1));
      withheld.push(() => response.end(body.subarray(-1)));
    } else if (start === undefined) {
      response.writeHead(200, { "Content-Length": body.length }).end(body);
    } else {
      const part = body.subarray(start, last + 1);
      response.writeHead(206, { "Content-Range": `bytes ${start}-${start + part.length - 1}/${body.length}` });
      response.end(part);
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    requests,
    release: () => withheld.splice(0).forEach((finish) => finish()),
    close: () => server.close().closeAllConnections(),
  };
}

/** Opens a page that lists the sounds that are `started`, the `blobs` offered, and uncaught `failures`. */
export async function visit(browser, url) {
  const page = await browser.newPage();
  page.setDefaultTimeout(60_000);
  await page.evaluateOnNewDocument(() => {
    Object.assign(window, { started: [], failures: [], blobs: [] });
    const { createObjectURL } = URL;
    URL.createObjectURL = (blob) => blobs.push(blob) && createObjectURL(blob);
    addEventListener("error", ({ message }) => failures.push(message));
    addEventListener("unhandledrejection", ({ reason }) => failures.push(String(reason)));
    const { start, connect } = AudioBufferSourceNode.prototype;
    AudioBufferSourceNode.prototype.connect = function (output) {
      this.output = output;
      return connect.call(this, output);
    };
    AudioBufferSourceNode.prototype.start = function (when, offset) {
      started.push({ when, offset, buffer: this.buffer, output: this.output });
      start.call(this, when, offset);
    };
  });
  await page.goto(url);
  return page;
}
