// Written by saxc. It loads one Wasm module, in Node or a browser, and wraps its imports and exports.

export class SaxError extends Error {
  name = "SaxError";
}

export class Exit extends Error {
  name = "Exit";

  constructor(status) {
    super(`the program exited with status ${status}`);
    this.status = status;
  }
}

const encoder = new TextEncoder();
const decode = (bytes) => new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);

const toBytes = (value) => (typeof value === "string" ? encoder.encode(value) : value);

// Unlike `instanceof`, these know the objects of another realm.
const kindOf = (value) => Object.prototype.toString.call(value).slice(8, -1);
const isTyped = (value, Typed) => ArrayBuffer.isView(value) && kindOf(value) === Typed.name;
const isOverflow = (error) =>
  /^(RangeError: Maximum call stack size exceeded|InternalError: too much recursion)/.test(`${error?.name}: ${error?.message}`);

// A converter's `send` checks a value and adds it to a Parcel. Its `receive` takes one from an iterator of numbers.

const scalar = (expected, accepts, convert = (number) => number) => ({
  send: (value, parcel) => parcel.add(parcel.expect(accepts(value), expected, value)),
  receive: (numbers) => convert(numbers.next().value),
});

// An integer may be given as signed or as unsigned.
const integer = (expected, accepts, bits, least, limit) => ({
  ...scalar(expected, accepts),
  send(value, parcel) {
    parcel.expect(accepts(value), expected, value);
    if (value < least || value >= limit) throw new RangeError(`${parcel.what} must fit in ${bits} bits, unlike ${value}`);
    parcel.add(value);
  },
});

const unit = { send() {}, receive() {} };
const boolean = scalar("a boolean", (value) => typeof value === "boolean", Boolean);
const int = integer("an integer", Number.isInteger, 32, -(2 ** 31), 2 ** 32);
const i64 = integer("a bigint", (value) => typeof value === "bigint", 64, -(2n ** 63n), 2n ** 64n);
const f64 = scalar("a number", (value) => typeof value === "number");

const string = {
  send(value, parcel) {
    const bytes = toBytes(value);
    parcel.addArray(parcel.expect(isTyped(bytes, Uint8Array), "a string or a Uint8Array", bytes));
  },
  receive: (numbers, host) => decode(host.view(Uint8Array, ...take(numbers, 2))),
};

const bytes = { ...string, receive: (numbers, host) => host.view(Uint8Array, ...take(numbers, 2)).slice() };

const array = (Typed, element) => ({
  send(value, parcel) {
    const expected = `a ${Typed.name}, or an array of its elements`;
    if (Array.isArray(value)) {
      const elements = new Parcel(parcel.host, parcel.what);
      elements.expect = (isRight, _, number) => parcel.expect(isRight, expected, number);
      value.forEach((number) => element.send(number, elements));
      value = Typed.from(value);
    }
    parcel.addArray(parcel.expect(isTyped(value, Typed), expected, value));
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
