// Written by saxc.

/** The program stopped: at `_abort_`, a bad index, an exhausted stack and so on. Later calls still work. */
export class SaxError extends Error {}

/** A value of the program. It is yours until you release it, or pass it where its type is linear. */
export interface Handle<Type extends string = string> {
  /** Its Sax type. */
  readonly type: Type;
  /** Lets the program free the value. It does nothing to a handle that has ended. */
  release(): void;
}

export interface Options {
  /** The module, or where it is. By default, the `.wasm` file beside this one and of the same name. */
  source?: string | URL | Response | BufferSource | WebAssembly.Module;
  /** Takes what the program writes to standard output (1) and error (2). By default, lines go to the console. */
  write?: (stream: number, bytes: Uint8Array) => void;
}

export interface Instance {
  readonly exports: Exports;
  readonly memory: WebAssembly.Memory;
}

export interface Command extends Instance {
  /** Runs the entry points, and returns the exit status. */
  start(): number;
}
