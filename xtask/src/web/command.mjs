// Runs one command, and reports how it ends.

export default async function run(name) {
  const { load, SaxError } = await import(`./${name}.mjs`);
  const streams = { 1: [], 2: [] };
  const { start } = await load({ write: (stream, bytes) => streams[stream].push(bytes) });
  let status = 3;
  try {
    status = start?.() ?? 0;
  } catch (error) {
    if (!(error instanceof SaxError)) throw error;
    streams[2].push(`error: ${error.message}\n`);
  }
  return new Blob([`status ${status}\nstdout:\n`, ...streams[1], "stderr:\n", ...streams[2]]).text();
}
