// What a host may do to a module and its loader, under Node: `node hosts.mjs SAXC MINI_ML WORKSPACE`.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import test from "node:test";
import { pathToFileURL } from "node:url";
import vm from "node:vm";
import { WASI } from "node:wasi";

const [saxc, miniMl, workspace] = process.argv.slice(2);
const sample = (name) => fs.readFileSync(`${workspace}/crates/saxc-cli/tests/cli/system/${name}`, "utf8");
const text = (parts) => Buffer.concat(parts).toString();
let built = 0;

// Gives the loader's exports, and the names of its files.
async function build(source, { flags = [], module = `m${built++}.wasm` } = {}) {
  fs.writeFileSync("source.sax", source);
  execFileSync(saxc, ["build", "source.sax", "--loader", "-o", module, ...flags]);
  const loader = pathToFileURL(module.replace(/(\.\w+)?$/, ".mjs"));
  return { ...(await import(loader)), module, loader };
}

const node = (script, flags = [], options = {}) =>
  spawnSync(process.execPath, ["--no-warnings", ...flags, "--input-type=module", "-e", script], { encoding: "utf8", ...options });

// As any WASI command is run, by a host that knows nothing of saxc.
const underWasi = (module, settings = {}, flags = [], options = {}) => node(`
  import { WASI } from "node:wasi";
  import { readFileSync } from "node:fs";
  const wasi = new WASI({ version: "preview1", ...${JSON.stringify(settings)} });
  const { instance } = await WebAssembly.instantiate(readFileSync("${module}"), wasi.getImportObject());
  process.exitCode = wasi.start(instance);`, flags, options);

const DIVE = "proc dive (d : int) (n : int) = cut a : int call dive a n cut b : int call dive b a call _div_ d a b";
const TOUR = { args: ["tour", "one", "--two words"], env: { COLOUR: "dark=blue" } };

test("every builtin works under Node's WASI", async () => {
  const { module } = await build(sample("tour.sax"));
  const { stdout, stderr } = underWasi(module, { ...TOUR, preopens: { ".": "." } }, [], { input: "what came in\n" });
  assert.deepEqual([stdout, stderr], [sample("tour.out"), "to the errors\n"]);
});

test("every builtin works through the loader", async () => {
  for (const model of ["rc", "copying"]) {
    const { load } = await build(sample("tour.sax"), { flags: ["--memory", model] });
    const [streams, wasi] = [{ 1: [], 2: [] }, new WASI({ version: "preview1", preopens: { "/": "." } })];
    const { start } = await load({ ...TOUR, wasi, stdin: "what came in\n", write: (n, bytes) => streams[n].push(bytes) });
    assert.deepEqual([start(), text(streams[1]), text(streams[2])], [0, sample("tour.out"), "to the errors\n"]);
  }
});

test("a file is copied under Node's WASI, and is out of reach without it", async () => {
  const { module, load } = await build(sample("copy.sax"));
  const content = Buffer.from(Array.from({ length: 250_000 }, (_, n) => n % 251));
  fs.mkdirSync("data");
  fs.writeFileSync("data/in", content);
  const args = ["copy", "/sandbox/in", "/sandbox/out"];
  assert.equal(underWasi(module, { args, preopens: { "/sand": ".", "/sandbox": "data" } }).stdout, "value main = 250000\n");
  assert.deepEqual(fs.readFileSync("data/out"), content);
  assert.equal(underWasi(module, { args }).stdout, "value main = -76\n");
  const parts = [];
  (await load({ args, write: (_, bytes) => parts.push(bytes) })).start();
  assert.equal(text(parts), "value main = -76\n");
});

test("bytes cross as a Uint8Array", async () => {
  const { load } = await build(`@export proc stamp (d : bytes) (b : bytes) (i : int) =
    cut u : 1 call _bytes_set_ u b i i id d b`);
  const given = Uint8Array.of(255, 0, 254);
  assert.deepEqual([(await load()).exports.stamp(given, 1), given], [Uint8Array.of(255, 1, 254), Uint8Array.of(255, 0, 254)]);
});

test("an export may be called from `write`", async () => {
  const source = `type box = @stack +{'box : string}
    proc wrap (d : box) (s : string) = cut t : string call _string_concat_ t s s write d 'box(t)
    @export proc twice (d : string) (s : string) (printed : string) =
      cut b : box call wrap b s cut u : 1 call _print_ u printed read b { | 'box(t) => id d t }`;
  for (const flags of [["-O0"], ["--memory", "copying", "--gc-stress"]]) {
    const [{ load, SaxError }, inner] = [await build(source, { flags }), []];
    const { exports } = await load({ write: () => inner.push(exports.twice("in", "")) });
    assert.equal(exports.twice("out", "x".repeat(20_000)), "outout");
    assert.deepEqual(inner, ["inin", "inin", "inin"]);
    // Past what the loader will hold back, the call is refused.
    assert.throws(() => exports.twice("out", "x".repeat(2 ** 21)), SaxError);
  }
});

test("a number that does not fit is refused", async () => {
  const { load } = await build(`@import("host", "give") proc give (d : int)
    @export proc ask (d : int) = call give d
    @export proc int (d : int) (n : int) = id d n
    @export proc wide (d : i64) (n : i64) = id d n
    @export proc many (d : array[int]) (a : array[int]) = id d a`);
  const { exports } = await load({ imports: { host: { give: () => 2 ** 32 } } });
  assert.deepEqual([-(2 ** 31), 2 ** 31 - 1, 2 ** 32 - 1].map(exports.int), [-(2 ** 31), 2 ** 31 - 1, -1]);
  for (const n of [2 ** 32, -(2 ** 31) - 1, 1e20]) assert.throws(() => exports.int(n), /argument 1 of "int" must fit in 32 bits/);
  assert.throws(() => exports.wide(2n ** 64n), /argument 1 of "wide" must fit in 64 bits/);
  assert.throws(() => exports.many([1, 2 ** 40]), /argument 1 of "many" must fit in 32 bits/);
  assert.throws(exports.ask, /the result of the import "give" of module "host" must fit/);
});

test("imports are called as methods", async () => {
  const { load } = await build(`@import("host", "toString") proc next (d : int) @export proc ask (d : int) = call next d`);
  class Base { #n = 42; toString() { return this.#n; } }
  class Imports { get host() { return new (class extends Base {})(); } }
  assert.equal((await load({ imports: new Imports() })).exports.ask(), 42);
  await assert.rejects(load({ imports: { host: {} } }), /missing import "toString"/);
});

test("objects of another realm are accepted", async () => {
  const { load, module } = await build(`@export proc count (d : int * int) (a : array[f64]) (s : string) =
    cut m : int call _array_len_ m a cut n : int call _string_len_ n s write d (m, n)`);
  const foreign = (code) => vm.runInNewContext(code, { bytes: fs.readFileSync(module) });
  const { exports } = await load({ source: foreign("new WebAssembly.Module(bytes)") });
  assert.deepEqual(exports.count(foreign("new Float64Array(2)"), foreign("new Uint8Array(3)")), [2, 3]);
  assert.throws(() => exports.count(foreign("new Float32Array(2)"), ""), TypeError);
});

test("output survives an exhausted stack", async () => {
  const body = `proc go (d : int) = cut s : string write s "before" cut u : 1 call _print_ u s
    cut n : int write n 1 call dive d n ${DIVE}`;
  const parts = [];
  const { exports } = await (await build(`@export ${body}`)).load({ write: (_, bytes) => parts.push(bytes) });
  assert.throws(exports.go, { name: "SaxError", message: "stack exhausted" });
  assert.equal(text(parts), "before");
  for (const flags of [[], ["-O0", "--memory", "copying"]]) {
    const { module } = await build(`proc first (d : 1) = write d () ${body}`, { flags });
    assert.equal(underWasi(module).stdout, "value first = ()\nbefore");
  }
});

test("output keeps its order around imports, the other stream and the host's own", async () => {
  const { loader } = await build(`@import("host", "mark") proc mark (d : 1)
    @export proc go (d : 1) (a : string) (b : string) =
      cut u : 1 call _print_ u a cut v : 1 call mark v call _print_ d b`);
  const { stdout } = node(`const { load } = await import("${loader}");
    (await load({ imports: { host: { mark: () => console.log("2") } } })).exports.go("1", "3\\n4");
    console.log("5");`);
  assert.equal(stdout, "12\n3\n45\n");
});

test("the loader finds a module of any name", async () => {
  for (const module of ["other.bin", "bare", "a b#1?%é:.wasm"]) {
    const { load } = await build("@export proc one (d : int) = write d 1", { module });
    assert.equal((await load()).exports.one(), 1);
  }
});

test("an exit, an overflow and the host's own RangeError are told apart", async () => {
  const { load, Exit, SaxError } = await build(`@export proc leave (d : 1) (n : int) = call _exit_ d n
    @export proc say (d : 1) (s : string) = call _print_ d s`);
  const mine = new RangeError("too long a line");
  const { exports } = await load({ write() { throw mine; } });
  assert.throws(() => exports.leave(200), (error) => error instanceof Exit && !(error instanceof SaxError) && error.status === 200);
  assert.throws(() => exports.say("x"), (error) => error === mine);
});

test("with -g, a failure has its places", async () => {
  const read = (name) => fs.readFileSync(`${workspace}/crates/saxc-cli/tests/cli/places/${name}`, "utf8");
  for (const [name, argument] of [["index", "\x01\x02\x03"], ["raise", 1]]) {
    const expected = read(`${name}.err`).replaceAll(`${name}.sax`, "source.sax");
    const parts = [];
    const command = await (await build(read(`${name}.sax`), { flags: ["-g"] })).load({ write: (_, bytes) => parts.push(bytes) });
    assert.deepEqual([command.start(), text(parts)], [3, expected]);

    const library = await (await build(read(`${name}.sax`).replace(/proc main[^]*/, ""), { flags: ["-g"] })).load();
    const message = expected.replace("error: ", "").replace(/\n  in main.*\n/, "");
    for (const _ of [1, 2]) assert.throws(() => library.exports.begin(argument), { name: "SaxError", message });
  }
});

test("with -g, a bad index in ML names the line of each call", async () => {
  const folder = `${workspace}/crates/mini-ml/tests/places`;
  fs.copyFileSync(`${folder}/index.ml`, "a.ml");
  execFileSync(miniMl, ["build", "-g", "--loader", "a.ml", "-o", "a.wasm"]);
  const streams = { 1: [], 2: [] };
  const { start } = await (await import(pathToFileURL("a.mjs"))).load({ write: (n, bytes) => streams[n].push(bytes) });
  assert.deepEqual([start(), text(streams[1]), text(streams[2])], [3, "before ", fs.readFileSync(`${folder}/index.err`, "utf8")]);
});

test("the documented flag makes room for a deep recursion", () => {
  execFileSync(miniMl, ["build", `${workspace}/examples/ml/rewrite.ml`, "-o", "rewrite.wasm"]);
  const expected = fs.readFileSync(`${workspace}/examples/ml/rewrite.out`, "utf8");
  assert.match(underWasi("rewrite.wasm", {}, ["--stack-size=200"]).stderr, /Maximum call stack size exceeded/);
  assert.equal(underWasi("rewrite.wasm", {}, ["--stack-size=7000"]).stdout, expected);
});
