// Runs a command that traps, and finds each frame's line of source as a debugger does: through the source map.

const DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

// Each is an offset in the module, and then a file, line and column if the code there has any.
function segments(mappings) {
  const totals = [0, 0, 0, 0];
  return mappings.split(",").map((segment) =>
    segment.match(/[g-z0-9+/]*[A-Za-f]/g).map((digits, field) => {
      const bits = [...digits].reduceRight((sum, digit) => 32 * sum + (DIGITS.indexOf(digit) % 32), 0);
      return (totals[field] += bits % 2 ? -(bits >> 1) : bits >> 1);
    }),
  );
}

export default async function run(name) {
  const module = await WebAssembly.compileStreaming(fetch(`${name}.wasm`));
  const [url] = WebAssembly.Module.customSections(module, "sourceMappingURL");
  const map = await (await fetch(new TextDecoder().decode(url.slice(1)))).json();
  const { start } = await (await import(`./${name}.mjs`)).load({ source: module });
  try {
    return `status ${start()}`;
  } catch (error) {
    // The innermost frame has not got as far as a call.
    const [, ...offsets] = Array.from(error.cause.stack.matchAll(/:(0x[0-9a-f]+)/g), (match) => Number(match[1]));
    const all = segments(map.mappings);
    const lines = offsets.map((offset) => {
      const [, file, line] = all.findLast((segment) => segment[0] <= offset);
      return `${map.sources[file]}:${line + 1}: ${map.sourcesContent[file].split("\n")[line].trim()}`;
    });
    return [...new Set(lines)].join("\n");
  }
}
