// Uses the example as a visitor would, and reports what it shows.

export default async function run(model) {
  const frame = Object.assign(document.createElement("iframe"), { src: `${model}/index.html` });
  await new Promise((resolve) => (document.body.appendChild(frame).onload = resolve));
  const find = (selector) => frame.contentDocument.querySelector(selector);
  while (find("output").textContent === "Loading…") await new Promise((resolve) => setTimeout(resolve, 20));
  const shown = [find("output").textContent];
  for (const limit of [10000, 1, 10]) {
    find("input").value = limit;
    find("button").click();
    shown.push(find("output").textContent);
  }
  if (find("#primes").textContent !== "2 3 5 7") shown.push(`primes: ${find("#primes").textContent}`);
  return shown.join("\n");
}
