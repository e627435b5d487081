// A property of an object or of its class, but not one that every object or function has.
function member(object, key) {
  const value = object?.[key];
  if (value === undefined || Object.hasOwn(object, key)) return value;
  const isCommon = (prototype) => Object.getOwnPropertyDescriptor(prototype, key)?.value === value;
  return key === "constructor" || key === "__proto__" || [Object.prototype, Function.prototype].some(isCommon) ? undefined : value;
}

// One instance of the module.
class Host {
  wasm;
  places;
  handles = new WeakMap();
  depth = 0;
  // Whether the program is in the middle of reading or writing, where it cannot take a call.
  isPaused = false;
  // What an import has thrown, on its way out through the program.
  thrown;

  constructor(write) {
    this.output = new Output(write);
  }

  // Wasm gives addresses as signed numbers.
  view(Typed, address, length) {
    return new Typed(this.wasm.memory.buffer, address >>> 0, length >>> 0);
  }

  pause(action) {
    this.isPaused = true;
    try {
      return action();
    } finally {
      this.isPaused = false;
    }
  }

  expectCall() {
    if (this.isPaused) throw new SaxError("the program cannot be called while it is reading or writing");
  }

  call(name, numbers) {
    this.expectCall();
    this.depth++;
    try {
      return this.places ? this.places.watch(() => this.wasm[name](...numbers)) : this.wasm[name](...numbers);
    } catch (error) {
      if (this.depth === 1) this.wasm.saxc_reset?.();
      throw error === this.thrown && !isOverflow(error) ? error : this.explain(error);
    } finally {
      this.depth--;
    }
  }

  explain(cause) {
    const [traceAddress, traceLength, told] = this.wasm.saxc_trace?.() ?? [];
    const chain = this.places?.chain(cause, told) ?? "";
    // A command has written its message and its own trace, and then exited.
    if (traceAddress && cause instanceof Exit && chain) this.output.hold(2, encoder.encode(chain));
    const lines = (traceAddress ? decode(this.view(Uint8Array, traceAddress, traceLength)) : "") + chain;
    const failure = (message) => new SaxError(lines ? `${message}\n${lines.trimEnd()}` : message, { cause });

    const [address, length] = this.wasm.saxc_failure?.() ?? [];
    if (address) return failure(decode(this.view(Uint8Array, address, length)));
    if (cause instanceof Exit) return cause;
    this.wasm._flush?.();
    if (isOverflow(cause)) return failure("stack exhausted");
    // V8 allows a Wasm GC array fewer elements than Sax does.
    const isTooLarge = cause instanceof WebAssembly.RuntimeError && /array is too large/.test(cause.message);
    return isTooLarge ? failure("out of memory") : cause;
  }

  // Output is passed on only once the result has been copied out of the program.
  settled(action) {
    this.expectCall();
    try {
      return action();
    } finally {
      this.output.settle();
    }
  }

  release(value) {
    this.expectCall();
    const live = this.handles.get(value);
    if (this.handles.delete(value)) this.call("saxc_release", [live.number]);
  }

  wrapExport({ name, params, result }) {
    return (...args) => this.settled(() => {
      const parcel = new Parcel(this);
      params.filter((param) => param !== unit).forEach((param, index) => {
        parcel.what = `argument ${index + 1} of ${JSON.stringify(name)}`;
        param.send(args[index], parcel);
      });
      return result.receive([this.call(name, parcel.deliver())].flat().values(), this);
    });
  }

  wrapImport({ module, name, params, result }, imports) {
    const what = `import ${JSON.stringify(name)} of module ${JSON.stringify(module)}`;
    const owner = member(imports, module);
    const provided = member(owner, name);
    if (provided === undefined) throw new TypeError(`missing ${what}`);
    if (typeof provided !== "function") throw new TypeError(`the ${what} must be a function`);
    return (...given) => {
      const numbers = given.values();
      const args = params.filter((param) => param !== unit).map((param) => param.receive(numbers, this));
      const parcel = new Parcel(this, `the result of the ${what}`);
      try {
        this.output.settle();
        result.send(Reflect.apply(provided, owner, args), parcel);
      } catch (error) {
        throw (this.thrown = error);
      }
      const results = parcel.deliver();
      return results.length > 1 ? results : results[0];
    };
  }

  start() {
    try {
      this.settled(() => this.call("_start", []));
      return 0;
    } catch (error) {
      const exit = error instanceof SaxError ? error.cause : error;
      if (exit instanceof Exit) return exit.status;
      throw error;
    }
  }
}

// The name is computed, so that a bundler for the browser does not look for it.
async function readFile(url) {
  const name = ["fs", "promises"].join("/");
  const files = globalThis.process?.getBuiltinModule?.(name) ?? (await import(/* webpackIgnore: true */ /* @vite-ignore */ name));
  return files.readFile(url);
}

async function compile(source = moduleUrl()) {
  if (kindOf(source) === "WebAssembly.Module") return source;
  if (typeof source === "string" || typeof source.href === "string") {
    // A bundler may have put the module itself in its URL, which then is no base for another.
    const base = moduleUrl();
    const url = new URL(source.href ?? source, base.protocol === "data:" ? globalThis.location?.href : base);
    source = await (url.protocol === "file:" ? readFile(url) : fetch(url));
  }
  if (typeof source.arrayBuffer === "function") {
    if (source.ok === false) throw new Error(`cannot load ${source.url}: status ${source.status}`);
    source = await source.arrayBuffer();
  }
  return WebAssembly.compile(source);
}

export async function load({ source, imports, write, ...world } = {}) {
  const host = new Host(write);
  const wrapped = Object.assign(Object.create(null), { wasi_snapshot_preview1: system(host, world) });
  for (const proc of IMPORTS) (wrapped[proc.module] ??= Object.create(null))[proc.name] = host.wrapImport(proc, imports);
  const module = await compile(source ?? undefined);
  host.wasm = (await WebAssembly.instantiate(module, wrapped)).exports;
  host.places = Places.of(module);
  world.wasi?.initialize({ exports: { memory: host.wasm.memory } });
  // This first call promises the module another after a trap, so that it may buffer freely.
  host.wasm._flush?.();
  const exports = Object.fromEntries(EXPORTS.map((proc) => [proc.name, host.wrapExport(proc)]));
  return { exports, memory: host.wasm.memory, ...(host.wasm._start && { start: () => host.start() }) };
}
