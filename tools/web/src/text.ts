// Numbers and long texts, as a person reads them.

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

export function size(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log2(Math.max(bytes, 1)) / 10));
  return `${(bytes / 1024 ** power).toFixed(power && 1)} ${["B", "KiB", "MiB", "GiB"][power]}`;
}

export function duration(milliseconds: number): string {
  if (milliseconds >= 1000) return `${(milliseconds / 1000).toFixed(2)} s`;
  return `${Math.max(1, Math.round(milliseconds))} ms`;
}

export function clipped(text: string, most: number): string {
  return text.length > most ? `${text.slice(0, most)}…` : text;
}

/** Shows each backslash as `λ`, except in a quoted name. Every character keeps its place. */
export function withLambdas(term: string): string {
  return term.replace(/"[^"]*"|\\/g, (found) => (found === "\\" ? "λ" : found));
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
