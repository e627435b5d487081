// Logs whole lines, and keeps the rest of one until `end` says that something else may come next.
function consoleWriter() {
  const node = globalThis.process;
  const streams = [["log", node?.stdout], ["error", node?.stderr]].map(([method, raw]) => ({
    log: (line) => console[method](line),
    logPart: (text) => (raw?.write ? raw.write(text) : console[method](text)),
    decoder: new TextDecoder(),
  }));
  let current, rest = "";
  const end = () => {
    if (rest) current.logPart(rest);
    rest = "";
  };
  const write = (number, bytes) => {
    if (current !== streams[number - 1]) end();
    current = streams[number - 1];
    const lines = (rest + current.decoder.decode(bytes, { stream: true })).split("\n");
    rest = lines.pop();
    for (const line of lines) current.log(line);
  };
  return { write, end };
}

// What the program writes to its standard streams.
//
// A `write` of the user's may call exports, which is safe only where the program expects that: at an import, or once
// it has returned. So if there are exports, output is held until then, within reason.
class Output {
  held = [];
  heldBytes = 0;

  constructor(write) {
    Object.assign(this, write ? { write, end() {} } : consoleWriter());
    this.mostHeld = write && EXPORTS.length ? 2 ** 20 : 0;
  }

  hold(stream, bytes) {
    this.held.push([stream, bytes]);
    this.heldBytes += bytes.length;
  }

  pass() {
    while (this.held.length) {
      const part = this.held.shift();
      this.heldBytes -= part[1].length;
      try {
        (0, this.write)(...part);
      } catch (error) {
        // It gets another chance once the stack has unwound.
        if (isOverflow(error)) {
          this.held.unshift(part);
          this.heldBytes += part[1].length;
        }
        throw error;
      }
    }
  }

  settle() {
    this.pass();
    this.end();
  }
}

function reader(stdin) {
  if (typeof stdin === "function") return stdin;
  let rest = toBytes(stdin);
  if (!isTyped(rest, Uint8Array)) throw new TypeError("`stdin` must be a string, a Uint8Array or a function");
  return (into) => {
    const part = rest.subarray(0, into.length);
    into.set(part);
    rest = rest.subarray(part.length);
    return part.length;
  };
}

// The functions of WASI. What the options leave open is up to `wasi` if there is one, and is otherwise empty.
function system(host, { args, env, stdin, wasi }) {
  const BAD_DESCRIPTOR = 8;
  const other = wasi?.wasiImport;
  const delegate = (name) => (...numbers) => (other ? other[name](...numbers) : BAD_DESCRIPTOR);
  const memory = () => new DataView(host.wasm.memory.buffer);
  const setWord = (address, word) => memory().setUint32(address >>> 0, word, true);
  const vectors = (address, count) => {
    const word = (index) => memory().getUint32((address >>> 0) + 4 * index, true);
    return Array.from({ length: count }, (_, n) => host.view(Uint8Array, word(2 * n), word(2 * n + 1)));
  };

  const functions = Object.create(null);
  for (const name of ["fd_close", "fd_prestat_get", "fd_prestat_dir_name", "path_open", "path_unlink_file"]) {
    functions[name] = delegate(name);
  }

  for (const [name, given] of [["args", args], ["environ", env && Object.entries(env).map((pair) => pair.join("="))]]) {
    const strings = (given ?? []).map((text) => encoder.encode(`${text}\0`));
    functions[`${name}_sizes_get`] = (count, size) => {
      if (!given && other) return other[`${name}_sizes_get`](count, size);
      setWord(count, strings.length);
      setWord(size, strings.reduce((sum, text) => sum + text.length, 0));
      return 0;
    };
    functions[`${name}_get`] = (table, address) => {
      if (!given && other) return other[`${name}_get`](table, address);
      strings.forEach((text, index) => {
        setWord(table + 4 * index, address);
        host.view(Uint8Array, address, text.length).set(text);
        address += text.length;
      });
      return 0;
    };
  }

  functions.clock_time_get = (_clock, _precision, time) => {
    memory().setBigUint64(time >>> 0, BigInt(Math.round(performance.now() * 1e6)), true);
    return 0;
  };

  const read = reader(stdin ?? "");
  functions.fd_read = (descriptor, address, count, done) => {
    // A prompt is shown before its answer is awaited.
    if (descriptor === 0) host.pause(() => host.output.settle());
    if (descriptor !== 0 || (other && stdin === undefined)) return delegate("fd_read")(descriptor, address, count, done);
    const into = vectors(address, count).find((part) => part.length);
    const length = into ? host.pause(() => read(into)) : 0;
    if (!Number.isInteger(length) || length < 0 || length > into?.length) {
      throw new TypeError("`stdin` must return the number of bytes that it stored");
    }
    setWord(done, length);
    return 0;
  };

  functions.fd_write = (descriptor, address, count, done) => {
    if (descriptor !== 1 && descriptor !== 2) return delegate("fd_write")(descriptor, address, count, done);
    const { output } = host;
    // Older output goes first. If that exhausts the stack, the module still has this, and nothing is written twice.
    if (output.heldBytes > output.mostHeld) host.pause(() => output.pass());
    const parts = vectors(address, count).map((part) => part.slice());
    setWord(done, parts.reduce((sum, part) => sum + part.length, 0));
    for (const part of parts) output.hold(descriptor, part);
    try {
      if (!output.mostHeld) host.pause(() => output.pass());
    } catch (error) {
      if (!isOverflow(error)) throw error;
    }
    return 0;
  };

  functions.proc_exit = (status) => {
    throw new Exit(status);
  };
  return functions;
}
