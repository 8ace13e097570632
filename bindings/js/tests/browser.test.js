import assert from "node:assert/strict";
import { mkdirSync } from "node:fs";
import { after, before, describe, test } from "node:test";
import { build } from "vite";
import { BROWSERS, serve, silentSpeaker, visit } from "./browsers.js";
import { checkout, example, importEntry, installed, place, sweep } from "./support.js";

const { decode, encode } = await importEntry("lapwing");
const RATE = 16_000;
const song = await encode({ ...sweep(60, RATE, 1), tags: { TITLE: "Up" } }, { bitrate: 128, cbr: true, delay: 40 });
const [samples] = (await decode(song)).channelData;
place("song.lpw", song);
place("short.lpw", await encode(sweep(1, RATE, 1)));
place("junk.lpw", "This is no audio at all, whatever its name says.");
place("player.html", `<!doctype html>${example("html")}`);

const [server, otherOrigin] = [await serve(installed()), await serve(installed())];
const speaker = await silentSpeaker(installed());
after(() => [server, otherOrigin, speaker].forEach((it) => it.close()));

mkdirSync(installed("app"), { recursive: true });
place("app/index.html", '<script type="module" src="main.js"></script><lapwing-audio src="/song.lpw"></lapwing-audio>');
place("app/worker.js", `
  import { decode, encode } from "lapwing";
  encode({ channelData: [new Float32Array(1234)], sampleRate: 8000 }).then(decode).then(postMessage);`);
place("app/main.js", `
  import "lapwing/element";
  const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
  worker.onmessage = ({ data }) => (window.decodedLength = data.channelData[0].length);`);
await build({ root: installed("app"), base: "./", configFile: false, logLevel: "error" });

place("decoding-worklet.js", `
  import { Decoder } from "./node_modules/lapwing/dist/decode.js";
  registerProcessor("play", class extends AudioWorkletProcessor {
    decoder = new Decoder();
    constructor({ processorOptions }) {
      super();
      this.decoder.feed(processorOptions.bytes);
    }
    process(_, [[output]]) {
      output.set(this.decoder.read(output.length)[0]);
      return true;
    }
  });`);

for (const [name, launch] of Object.entries(BROWSERS)) {
  describe(name, () => {
    let browser;
    before(async () => (browser = await launch(speaker.env)));
    after(() => browser.close());

    const withPage = (title, path, body) =>
      test(title, async () => {
        server.requests.length = 0;
        const page = await visit(browser, server.url + path);
        await page.evaluate(() => (window.audio = document.querySelector("lapwing-audio")));
        await body(page, (condition, ...inputs) => page.waitForFunction(condition, { polling: 100 }, ...inputs));
        assert.deepEqual(await page.evaluate(() => failures), []);
        await page.close();
      });
    const heard = (page) => page.evaluate(() => started.splice(0).flatMap(({ buffer }) => [...buffer.getChannelData(0)]));

    withPage("Vite bundles the element and a worker unconfigured", "/app/dist/index.html", (_, until) =>
      until(() => window.decodedLength === 1234 && audio.duration === 60),
    );

    withPage("an AudioWorklet decodes", "/player.html", async (page) => {
      const rendered = await page.evaluate(async (rate) => {
        const context = new OfflineAudioContext(1, 12_800, rate);
        await context.audioWorklet.addModule("decoding-worklet.js");
        const processorOptions = { bytes: await (await fetch("song.lpw")).arrayBuffer() };
        new AudioWorkletNode(context, "play", { processorOptions }).connect(context.destination);
        return [...(await context.startRendering()).getChannelData(0)];
      }, RATE);
      assert.deepEqual(rendered.map((it) => it + 0), [...samples.subarray(0, 12_800)].map((it) => it + 0));
    });

    withPage("the element plays, seeks by ranges, and ends", "/player.html", async (page, until) => {
      await until(() => audio.duration === 60 && audio.tags.TITLE[0] === "Up");
      await page.evaluate(() => audio.shadowRoot.querySelector("[aria-label=Play]").click());
      await until(() => audio.currentTime > 0.2);
      await page.evaluate(() => {
        started.length = 0;
        audio.currentTime = 59;
      });
      await until(() => audio.ended && audio.paused && audio.currentTime === 60);
      assert.deepEqual(await heard(page), [...samples.subarray(59 * RATE)]);
      const ranges = server.requests.filter(({ pathname }) => pathname === "/song.lpw");
      assert.ok(ranges.every(({ start }) => start >= 0));
      assert.ok(!ranges.some(({ start }) => start > 0.3 * song.length && start < 0.45 * song.length));
      await page.evaluate(() => audio.play());
      await until(() => !audio.ended && audio.currentTime > 0 && audio.currentTime < 59);
    });

    withPage("without ranges it starts before the download ends, and seeks after", "/player.html", async (page, until) => {
      await page.evaluate(() => {
        audio.src = "song.lpw?whole";
        return audio.play();
      });
      await until(() => audio.currentTime > 0.2 && Number.isNaN(audio.duration));
      const beginning = await heard(page);
      assert.deepEqual(beginning, [...samples.subarray(0, beginning.length)]);
      await page.evaluate(() => (audio.currentTime = 59.5));
      server.release();
      await until(() => audio.ended && audio.duration === 60);
    });

    withPage("the element loads from another origin, and names a file that fails", "/player.html", async (page, until) => {
      await page.evaluate((url) => (audio.src = `${url}/song.lpw`), otherOrigin.url);
      await until(() => audio.duration === 60);
      for (const [src, message] of [["absent.lpw", /^absent.lpw: .*404/], ["junk.lpw", /^junk.lpw: .*Lapwing/]]) {
        await page.evaluate((src) => (audio.src = src), src);
        await until(() => audio.error);
        assert.match(await page.evaluate(() => audio.shadowRoot.querySelector("[role=alert]").textContent), message);
        await assert.rejects(page.evaluate(() => audio.play()));
      }
    });

    withPage("a page may hold hundreds of elements", "/player.html", async (page, until) => {
      await page.evaluate(() => (document.body.innerHTML = '<lapwing-audio src="short.lpw"></lapwing-audio>'.repeat(300)));
      await until(() => [...document.body.children].every((it) => it.duration === 1 || it.error));
      assert.deepEqual(await page.evaluate(() => [...document.body.children].filter((it) => it.error).map((it) => it.error.message)), []);
    });

    withPage("the demo codes a file, switches in step, runs blind and saves", "/demo/index.html", async (page, until) => {
      const text = (id) => page.$eval(id, (it) => it.textContent);
      await (await page.$("#file")).uploadFile(place("notes.txt", "no audio"));
      await until(() => document.querySelector("#problem").textContent.startsWith("notes.txt"));
      await page.select("#back-end", "scalar+range");
      await (await page.$("#file")).uploadFile(checkout("assets/sample.wav"));
      await page.waitForSelector("#save:not([hidden])");
      assert.match(await text("#coded-caption"), /scalar\+range at 64/);
      const colours = (canvas) => new Set(new Uint32Array(canvas.getContext("2d").getImageData(0, 0, 900, 512).data.buffer)).size;
      assert.ok((await page.$eval("figure + figure canvas", colours)) > 100);

      await page.click("#play");
      await page.click("#side-1");
      await until(() => started[0].output.gain.value < 0.01 && started[1].output.gain.value > 0.99);
      const [original, coded, ...others] = await page.evaluate(() => started.map((it) => [it.when, it.offset, it.buffer.length]));
      assert.deepEqual([coded, others], [original, []]);

      await page.click("#blind");
      for (let trial = 0; trial < 3; trial++) {
        // The guess follows the sound that is really heard, once the switch has settled.
        const settled = await page.evaluate(() => started[0].output.context.currentTime + 0.1);
        await until((time) => started[0].output.context.currentTime > time, settled);
        const isOriginal = await page.evaluate(() => started[0].output.gain.value > 0.5);
        await page.click(isOriginal ? "#guess-1" : "#guess-0");
      }
      assert.match(await text("#score"), /^Right. 3 of 3 .* 13%/);
      assert.match(await page.$eval("#save", (it) => it.download), /^sample.lpw$/);
      const saved = await decode(Uint8Array.from(await page.evaluate(async () => [...new Uint8Array(await blobs.at(-1).arrayBuffer())])));
      assert.equal(saved.channelData[0].length, original[2]);

      await page.evaluate(() => (window.playing = started.splice(0).at(-2)));
      await page.select("#back-end", "cwrs+index");
      await until(() => started.length > 0);
      const lags = await page.evaluate(() => started.map((it) => it.when - it.offset - playing.when + playing.offset));
      assert.deepEqual(lags.map((lag) => Math.abs(Math.round(lag * 48_000) % original[2])), [0], "a new coding joins in step");

      await page.setViewport({ width: 320, height: 640 });
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
      assert.ok(server.requests.every(({ method }) => method === "GET"));
    });

    withPage("the demo sends the microphone through the codec", "/demo/index.html", async (page, until) => {
      await page.$eval("#loss", (slider) => (slider.value = 20));
      await page.click("#microphone");
      await until(() => /kb\/s, .* [1-9]\d* packets concealed/.test(document.querySelector("#live").textContent));
      await until(() => document.querySelector("#level").value > -40);
      await page.click("#microphone");
      await until(() => !document.querySelector("#live").textContent);
    });
  });
}
