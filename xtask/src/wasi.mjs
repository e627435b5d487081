// Runs a WASI command under Node: `node wasi.mjs MODULE`.

import { readFileSync } from "node:fs";
import { WASI } from "node:wasi";
import { Worker, isMainThread, workerData } from "node:worker_threads";

if (isMainThread) {
  // Only a worker can be given a stack as large as that of `saxc run`.
  const options = { workerData: process.argv[2], resourceLimits: { stackSizeMb: 1024 } };
  new Worker(new URL(import.meta.url), options).on("exit", (status) => (process.exitCode = status));
} else {
  const wasi = new WASI({ version: "preview1", returnOnExit: true });
  const module = new WebAssembly.Module(readFileSync(workerData));
  // Node 20 may abort when a module with a large memory calls its WASI directly. Through JavaScript it does not.
  const calls = Object.entries(wasi.wasiImport).map(([name, call]) => [name, (...args) => call(...args)]);
  process.exit(wasi.start(new WebAssembly.Instance(module, { wasi_snapshot_preview1: Object.fromEntries(calls) })));
}
