// A typed host for library.sax. With the argument `high`, it first fills 2 GiB of memory.

import { Exit, type Handle, type Imports, SaxError, load } from "./library.mjs";

declare const process: { argv: string[] };

function same<T>(found: T, expected: T) {
  const show = (value: T) => JSON.stringify(value, (_, part) => (typeof part === "bigint" ? `${part}n` : part));
  if (show(found) !== show(expected)) throw new Error(`expected ${show(expected)}, found ${show(found)}`);
}

async function throws(action: () => unknown, kind: Function, message: string) {
  const error = await (async () => action())().then(() => new Error("nothing was thrown"), (error) => error);
  if (!(error instanceof kind) || !(error as Error).message.includes(message)) throw error;
}

const host: Imports["host"] = {
  shout: (text) => (text === "wrong" ? (5 as never) : text.toUpperCase()),
  visit(n) {
    if (n === 13) throw new RangeError("the host gives up");
    return sax.dive(3, n - 1);
  },
  swap: (flag, list) => [sax.cons(100, list), !flag],
};
const { exports: sax, memory } = await load({ imports: { host }, args: ["host"], env: {}, stdin: (into) => into.length });
export const statusOf = (error: unknown): number => (error instanceof Exit ? error.status : 3);

if (process.argv.includes("high")) {
  sax.hoard(2 ** 28 - 1);
  const long = "x".repeat(100_000);
  same(sax.relay(long) === long + long.toUpperCase(), true);
  await throws(() => sax.refuse(long), SaxError, long);
  same(memory.buffer.byteLength > 2 ** 31, true);
}

same(sax.mix([-(2n ** 63n), [undefined, 1.5]], true), [1.5, [false, -(2n ** 63n)]]);
same(sax.join("\ufeffé😀", new Uint8Array([33])), ["\ufeffé😀!", "\ufeffé😀"]);
same(sax.join("", ""), ["", ""]);
same(sax.first([0, 0.5], Int32Array.of(0, 1, -2), [7n], 3), [Float64Array.of(3, 0.5), [Int32Array.of(3, 1, -2), BigInt64Array.of(7n)]]);
same(sax.relay("hey"), "heyHEY");
same([sax.then(), sax.__proto__(), sax['*/"\n</script>é'](3)], [1, 2, 3]);

const editor = sax.prefixer("> ");
const list: Handle<"list"> = sax.cons(5, sax.nil());
same(sax.through(list, false), [105, true]);
await throws(() => sax.sum(list), TypeError, 'argument 1 of "sum" must be a live handle of list');
// @ts-expect-error
await throws(() => sax.sum(editor), TypeError, "handle of list");
// @ts-expect-error
await throws(() => sax.dive("1", 0), TypeError, "must be an integer");

await throws(() => sax.dive(10, -1), SaxError, "too deep");
await throws(() => sax.dive(-1, 0), SaxError, "stack exhausted");
const size = memory.buffer.byteLength;
for (let round = 0; round < 5000; round++) await throws(() => sax.dive(100, 13), RangeError, "the host gives up");
same(memory.buffer.byteLength, size);
same(sax.dive(10, 3), 73);
same(sax.apply(editor, "kept"), "> kept");
editor.release();
editor.release();
await throws(() => sax.apply(editor, ""), TypeError, "live handle");

await throws(() => sax.relay("wrong"), TypeError, 'the result of the import "shout" of module "host" must be a string');
// @ts-expect-error
await throws(() => load({ imports: { host: { ...host, visit: undefined } } }), TypeError, 'missing import "visit" of module "host"');
// @ts-expect-error
await throws(() => load({ imports: { host: { ...host, swap: 1 } } }), TypeError, '"swap" of module "host" must be a function');
