import { useEffect, useRef, useState } from "preact/hooks";
import { TYPING_MILLISECONDS } from "../state/problems.ts";
import { doc } from "../state/workspace.ts";
import { messageOf } from "../text.ts";

export interface Answered<T> {
  value?: T;
  failure?: string;
  /** Whether the value or the failure is still that of an earlier question. */
  isPending: boolean;
}

/** Asks again whenever `question` changes, but waits for a pause if the user is typing. */
export function useAnswer<T>(
  question: unknown,
  ask: (signal: AbortSignal) => Promise<T>,
): Answered<T> {
  const key = JSON.stringify(question);
  const [last, setLast] = useState<{ key?: string; value?: T; failure?: string }>({});
  const lastText = useRef(doc.peek().text);
  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    const go = async (): Promise<void> => {
      const outcome = await ask(signal).then(
        (value) => ({ value }),
        (error: unknown) => ({ failure: messageOf(error) }),
      );
      if (!signal.aborted) setLast({ key, ...outcome });
    };
    const timer = setTimeout(go, lastText.current === doc.peek().text ? 0 : TYPING_MILLISECONDS);
    lastText.current = doc.peek().text;
    return () => {
      clearTimeout(timer);
      controller.abort();
    };
  }, [key]);
  return { ...last, isPending: last.key !== key };
}
