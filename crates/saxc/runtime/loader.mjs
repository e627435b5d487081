// Written by saxc. It loads one Wasm module, in Node or a browser, and wraps its imports and exports.

export class SaxError extends Error {
  name = "SaxError";
}

class Exit extends Error {
  constructor(status) {
    super(`the program exited with status ${status}`);
    this.status = status;
  }
}

const encoder = new TextEncoder();
const decode = (bytes) => new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);

// A converter's `send` checks a value and adds it to a Parcel. Its `receive` takes one from an iterator of numbers.

const scalar = (expected, accepts, convert = (number) => number) => ({
  send: (value, parcel) => parcel.add(parcel.expect(accepts(value), expected, value)),
  receive: (numbers) => convert(numbers.next().value),
});

const unit = { send() {}, receive() {} };
const boolean = scalar("a boolean", (value) => typeof value === "boolean", Boolean);
const int = scalar("an integer", Number.isInteger);
const i64 = scalar("a bigint", (value) => typeof value === "bigint");
const f64 = scalar("a number", (value) => typeof value === "number");

const string = {
  send(value, parcel) {
    const bytes = typeof value === "string" ? encoder.encode(value) : value;
    parcel.addArray(parcel.expect(bytes instanceof Uint8Array, "a string", bytes));
  },
  receive: (numbers, host) => decode(host.view(Uint8Array, ...take(numbers, 2))),
};

const bytes = { ...string, receive: (numbers, host) => host.view(Uint8Array, ...take(numbers, 2)).slice() };

const array = (Typed) => ({
  send(value, parcel) {
    const element = { Int32Array: Number.isInteger, BigInt64Array: (n) => typeof n === "bigint" }[Typed.name];
    const isList = Array.isArray(value) && value.every(element ?? ((n) => typeof n === "number"));
    const numbers = isList ? Typed.from(value) : value;
    parcel.addArray(parcel.expect(numbers instanceof Typed, `a ${Typed.name}, or an array of its elements`, numbers));
  },
  receive: (numbers, host) => host.view(Typed, ...take(numbers, 2)).slice(),
});

const pair = (first, second) => ({
  send(value, parcel) {
    parcel.expect(Array.isArray(value) && value.length === 2, "an array of two", value);
    first.send(value[0], parcel);
    second.send(value[1], parcel);
  },
  receive: (numbers, host) => [first.receive(numbers, host), second.receive(numbers, host)],
});

const handle = (kind, type, isLinear) => ({
  send(value, parcel) {
    const live = parcel.host.handles.get(value);
    parcel.expect(live?.kind === kind && !parcel.spent.includes(value), `a live handle of ${type}`, value);
    parcel.add(live.number);
    if (isLinear) parcel.spent.push(value);
  },
  receive(numbers, host) {
    const value = Object.freeze({ type, release: () => host.release(value) });
    host.handles.set(value, { kind, number: numbers.next().value });
    return value;
  },
});

const take = (numbers, count) => Array.from({ length: count }, () => numbers.next().value);

// Values on their way into the program. Nothing happens to the program until all have been checked.
class Parcel {
  numbers = [];
  arrays = [];
  spent = [];
  bytes = 0;

  constructor(host, what) {
    Object.assign(this, { host, what });
  }

  expect(isRight, expected, value) {
    if (!isRight) throw new TypeError(`${this.what} must be ${expected}`);
    return value;
  }

  add(number) {
    this.numbers.push(number);
  }

  addArray(elements) {
    // A view of the program's own memory would not outlast the request for scratch space.
    if (elements.buffer === this.host.wasm.memory.buffer) elements = elements.slice();
    this.arrays.push({ elements, offset: this.bytes, position: this.numbers.length });
    this.numbers.push(0, elements.length);
    this.bytes += Math.ceil(elements.byteLength / 8) * 8;
  }

  deliver() {
    if (this.bytes >= 2 ** 32) throw new SaxError("out of memory");
    const scratch = this.bytes && this.host.call("saxc_scratch", [this.bytes]) >>> 0;
    for (const { elements, offset, position } of this.arrays) {
      const bytes = new Uint8Array(elements.buffer, elements.byteOffset, elements.byteLength);
      this.host.view(Uint8Array, scratch + offset, bytes.length).set(bytes);
      this.numbers[position] = scratch + offset;
    }
    for (const value of this.spent) this.host.handles.delete(value);
    return this.numbers;
  }
}

// One instance of the module.
class Host {
  wasm;
  handles = new WeakMap();
  depth = 0;
  // What an import has thrown, on its way out through the program.
  thrown;

  // Wasm gives addresses as signed numbers.
  view(Typed, address, length) {
    return new Typed(this.wasm.memory.buffer, address >>> 0, length >>> 0);
  }

  call(name, numbers) {
    this.depth++;
    try {
      return this.wasm[name](...numbers);
    } catch (error) {
      if (this.depth === 1) this.wasm.saxc_reset?.();
      throw error === this.thrown ? error : this.explain(error);
    } finally {
      this.depth--;
    }
  }

  explain(cause) {
    const [address, length] = this.wasm.saxc_failure?.() ?? [];
    if (address) return new SaxError(decode(this.view(Uint8Array, address, length)), { cause });
    if (cause instanceof Exit) return cause;
    this.wasm._flush?.();
    const isOverflow = cause instanceof RangeError || cause?.name === "InternalError";
    return isOverflow ? new SaxError("stack exhausted", { cause }) : cause;
  }

  release(value) {
    const live = this.handles.get(value);
    if (this.handles.delete(value)) this.call("saxc_release", [live.number]);
  }

  wrapExport({ name, params, result }) {
    return (...args) => {
      const parcel = new Parcel(this);
      params.filter((param) => param !== unit).forEach((param, index) => {
        parcel.what = `argument ${index + 1} of ${JSON.stringify(name)}`;
        param.send(args[index], parcel);
      });
      return result.receive([this.call(name, parcel.deliver())].flat().values(), this);
    };
  }

  wrapImport({ module, name, params, result }, imports) {
    const what = `import ${JSON.stringify(name)} of module ${JSON.stringify(module)}`;
    const own = (object, key) => (Object.hasOwn(object ?? {}, key) ? object[key] : undefined);
    const provided = own(own(imports, module), name);
    if (provided === undefined) throw new TypeError(`missing ${what}`);
    if (typeof provided !== "function") throw new TypeError(`the ${what} must be a function`);
    return (...given) => {
      const numbers = given.values();
      const args = params.filter((param) => param !== unit).map((param) => param.receive(numbers, this));
      const parcel = new Parcel(this, `the result of the ${what}`);
      try {
        result.send(provided(...args), parcel);
      } catch (error) {
        throw (this.thrown = error);
      }
      const results = parcel.deliver();
      return results.length > 1 ? results : results[0];
    };
  }

  wasi(write) {
    const fd_write = (stream, vectors, count, written) => {
      const memory = new DataView(this.wasm.memory.buffer);
      const word = (index) => memory.getUint32((vectors >>> 0) + 4 * index, true);
      const parts = Array.from({ length: count }, (_, n) => this.view(Uint8Array, word(2 * n), word(2 * n + 1)).slice());
      memory.setUint32(written >>> 0, parts.reduce((sum, part) => sum + part.length, 0), true);
      for (const part of parts) write(stream, part);
      return 0;
    };
    const proc_exit = (status) => {
      throw new Exit(status);
    };
    return Object.assign(Object.create(null), { fd_write, proc_exit });
  }

  start() {
    try {
      this.call("_start", []);
      return 0;
    } catch (error) {
      const exit = error instanceof SaxError ? error.cause : error;
      if (exit instanceof Exit) return exit.status;
      throw error;
    }
  }
}

// Logs whole lines, and what is left of one once the program has given way.
function consoleWriter() {
  const streams = [console.log, console.error].map((log) => ({ log, decoder: new TextDecoder(), rest: "" }));
  return (number, bytes) => {
    const stream = streams[number === 1 ? 0 : 1];
    const lines = (stream.rest + stream.decoder.decode(bytes, { stream: true })).split("\n");
    stream.rest = lines.pop();
    for (const line of lines) stream.log(line);
    queueMicrotask(() => {
      if (stream.rest) stream.log(stream.rest);
      stream.rest = "";
    });
  };
}

async function compile(source) {
  if (source instanceof WebAssembly.Module) return source;
  if (typeof source === "string" || source instanceof URL) {
    const url = new URL(source, import.meta.url);
    source = await (url.protocol === "file:" ? (await import("node:fs/promises")).readFile(url) : fetch(url));
  }
  if (source instanceof Response) {
    if (!source.ok) throw new Error(`cannot load ${source.url}: status ${source.status}`);
    source = await source.arrayBuffer();
  }
  return WebAssembly.compile(source);
}

export async function load({ source, imports, write = consoleWriter() } = {}) {
  const host = new Host();
  const wrapped = Object.assign(Object.create(null), { wasi_snapshot_preview1: host.wasi(write) });
  for (const proc of IMPORTS) (wrapped[proc.module] ??= Object.create(null))[proc.name] = host.wrapImport(proc, imports);
  const module = await compile(source ?? import.meta.url.replace(/\.m?js([?#].*)?$/, ".wasm"));
  host.wasm = (await WebAssembly.instantiate(module, wrapped)).exports;
  const exports = Object.fromEntries(EXPORTS.map((proc) => [proc.name, host.wrapExport(proc)]));
  return { exports, memory: host.wasm.memory, ...(host.wasm._start && { start: () => host.start() }) };
}
