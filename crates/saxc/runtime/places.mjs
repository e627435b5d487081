// Turns the engine's backtrace into places in the source, for a module that was built with them.
class Places {
  static MOST_FRAMES = 64;
  // Each is its caller's number and its text. They count from 1.
  places = [undefined];
  calls = new Map();

  static of(module) {
    const [section] = WebAssembly.Module.customSections(module, "saxc.places");
    return section && new Places(decode(section));
  }

  constructor(text) {
    for (const [, kind, number, rest] of text.matchAll(/(\w) (\d+) ([^\n]*)\n/g)) {
      if (kind === "p") this.places.push([Number(number), rest]);
      if (kind === "c") this.calls.set(Number(number), Number(rest));
    }
  }

  // Runs the program with room for its frames in a backtrace.
  watch(action) {
    const limit = Error.stackTraceLimit;
    Reflect.set(Error, "stackTraceLimit", Places.MOST_FRAMES);
    try {
      return action();
    } finally {
      Reflect.set(Error, "stackTraceLimit", limit);
    }
  }

  // A line for each call that was under way. The module has itself told of the first few frames.
  chain(error, told) {
    const offsets = Array.from(`${error?.stack}`.matchAll(/wasm-function\[\d+\]:(0x[0-9a-f]+)/g), (match) => Number(match[1]));
    const calls = offsets.map((offset) => this.calls.get(offset)).filter(Boolean).slice(told);
    const isNew = (item, index, items) => item !== items[index - 1];
    const lines = [];
    for (let call of calls.filter(isNew)) {
      for (; call && lines.length < Places.MOST_FRAMES; call = this.places[call][0]) lines.push(`  ${this.places[call][1]}\n`);
    }
    return lines.filter(isNew).join("");
  }
}
