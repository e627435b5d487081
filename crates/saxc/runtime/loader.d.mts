// Written by saxc.

/** The program stopped: at `_abort_`, a bad index, an exhausted stack and so on. Later calls still work. */
export class SaxError extends Error {}

/** An export called `_exit_`. That is no failure, and later calls still work. */
export class Exit extends Error {
  readonly status: number;
}

/** A value of the program. It is yours until you release it, or pass it where its type is linear. */
export interface Handle<Type extends string = string> {
  /** Its Sax type. */
  readonly type: Type;
  /** Lets the program free the value. It does nothing to a handle that has ended. */
  release(): void;
}

export interface Options {
  /** The module, or where it is. By default, the file that was written beside this one. */
  source?: string | URL | Response | BufferSource | WebAssembly.Module;
  /**
   * Takes what the program writes to standard output (1) and error (2). By default, lines go to the console. So that
   * it may call exports, a module that has some holds up to 1 MiB back until it calls an import, reads or returns.
   */
  write?: (stream: number, bytes: Uint8Array) => void;
  /** Standard input, or a function that stores some of it and returns how many bytes; 0 at the end. */
  stdin?: string | Uint8Array | ((into: Uint8Array) => number);
  /** The arguments, from the program's name on. */
  args?: readonly string[];
  /** The environment. */
  env?: Readonly<Record<string, string>>;
  /** Supplies files, and any of the three above that is not given: an unused `WASI` of Node's, for one. */
  wasi?: { readonly wasiImport: Record<string, any>; initialize(instance: any): unknown };
}

export interface Instance {
  readonly exports: Exports;
  readonly memory: WebAssembly.Memory;
}

export interface Command extends Instance {
  /** Runs the entry points, and returns the exit status. */
  start(): number;
}
