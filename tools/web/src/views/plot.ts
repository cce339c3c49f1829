// The plot of size against step, as SVG text, so that it is shown and saved like any other picture.

const [WIDTH, HEIGHT] = [300, 140];
const [LEFT, RIGHT, TOP, BOTTOM] = [46, WIDTH - 14, 8, HEIGHT - 32];

/** Up to five round numbers from 0, of which the last is at least `most`. */
function ticks(most: number): number[] {
  const power = 10 ** Math.max(0, Math.floor(Math.log10(most / 4)));
  const gap = ([1, 2, 5].find((factor) => 4 * factor * power >= most) ?? 10) * power;
  return Array.from({ length: Math.ceil(most / gap) + 1 }, (_, index) => index * gap);
}

export function plotOfSizes(sizes: number[]): string {
  const [steps, leaves] = [ticks(Math.max(4, sizes.length - 1)), ticks(Math.max(1, ...sizes))];
  const x = (step: number): string =>
    (LEFT + ((RIGHT - LEFT) * step) / (steps.at(-1) ?? 1)).toFixed(1);
  const y = (size: number): string =>
    (BOTTOM - ((BOTTOM - TOP) * size) / (leaves.at(-1) ?? 1)).toFixed(1);
  const points = sizes.map((size, step) => `${x(step)},${y(size)}`).join(" ");
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" width="${1.3 * WIDTH}" height="${1.3 * HEIGHT}">
<rect width="${WIDTH}" height="${HEIGHT}" fill="#ffffff"/>
<path stroke="#e2e2e2" d="${leaves.map((size) => `M${LEFT} ${y(size)}H${RIGHT}`).join("")}"/>
<g font-family="sans-serif" font-size="11" fill="#555555" text-anchor="middle">
${leaves.map((size) => `<text x="${LEFT - 6}" y="${y(size)}" dy="4" text-anchor="end">${size}</text>`).join("")}
${steps.map((step) => `<text x="${x(step)}" y="${BOTTOM + 15}">${step}</text>`).join("")}
<text x="${(LEFT + RIGHT) / 2}" y="${HEIGHT - 4}">step</text>
<text transform="translate(11 ${(TOP + BOTTOM) / 2}) rotate(-90)">leaves</text>
</g>
<polyline fill="none" stroke="#1f63b5" stroke-width="2" stroke-linejoin="round" points="${points}"/>
<circle r="3.5" fill="#d9480f" cx="${x(sizes.length - 1)}" cy="${y(sizes.at(-1) ?? 0)}"/>
</svg>
`;
}
