// A picture from the library or from Graphviz, with pan and zoom.

import Panzoom, { type PanzoomObject } from "@panzoom/panzoom";
import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { download } from "../state/files.ts";
import { Button } from "./controls.tsx";
import { Message } from "./Message.tsx";
import type { Answered } from "./useAnswer.ts";

/** A larger picture would make the page slow to draw. */
const MOST_CHARACTERS = 400_000;
const PAN_BY: Record<string, [number, number]> = {
  ArrowLeft: [40, 0],
  ArrowRight: [-40, 0],
  ArrowUp: [0, 40],
  ArrowDown: [0, -40],
};

interface PictureProps {
  title: string;
  svg: Answered<string>;
  /** It takes all the room, and so the wheel and a finger move it and not the page. */
  isLarge?: boolean;
  /** The index of the redex to mark, in a tree. */
  marked?: number | null;
  onPick?: (redex: number) => void;
}

export function Picture({
  title,
  svg,
  isLarge = false,
  marked,
  onPick,
}: PictureProps): JSX.Element {
  const sheet = useRef<HTMLDivElement>(null);
  const panzoom = useRef<PanzoomObject>(null);
  const pressedAt = useRef(0);
  const { value, failure, isPending } = svg;
  const shown = value !== undefined && value.length <= MOST_CHARACTERS ? value : undefined;

  useLayoutEffect(() => {
    if (!sheet.current) return;
    const touchAction = isLarge ? "none" : "pan-y";
    const made = Panzoom(sheet.current, {
      canvas: true,
      minScale: 0.5,
      maxScale: 60,
      touchAction,
      cursor: "grab",
    });
    panzoom.current = made;
    return () => made.destroy();
  }, [isLarge]);

  useLayoutEffect(() => {
    const parsed = shown && new DOMParser().parseFromString(shown, "image/svg+xml").documentElement;
    // Graphviz gives each node its number as a tooltip.
    for (const tip of parsed ? parsed.querySelectorAll("title") : []) tip.remove();
    sheet.current?.replaceChildren(parsed ?? "");
    panzoom.current?.reset({ animate: false });
  }, [shown]);

  useLayoutEffect(() => {
    const node = shown ? sheet.current?.querySelector(`.redex-${marked}`) : undefined;
    node?.classList.add("marked");
    return () => node?.classList.remove("marked");
  }, [shown, marked]);

  const onKeyDown = (event: KeyboardEvent): void => {
    const [by, moving] = [PAN_BY[event.key], panzoom.current];
    if (!by || !moving) return;
    event.preventDefault();
    moving.pan(by[0] / moving.getScale(), by[1] / moving.getScale(), { relative: true });
  };
  const onClick = (event: MouseEvent): void => {
    const classes = (event.target as Element).closest(".node")?.getAttribute("class");
    const index = classes?.match(/\bredex-(\d+)/)?.[1];
    const wasDragged = Math.abs(event.clientX + event.clientY - pressedAt.current) > 4;
    if (index !== undefined && !wasDragged && !isPending) onPick?.(Number(index));
  };
  const save = (): void =>
    download(`${title.toLowerCase().replace(/\W+/g, "-")}.svg`, "image/svg+xml", [value ?? ""]);

  return (
    <figure
      class={`card picture ${isLarge ? "large" : ""}`}
      aria-label={title}
      aria-busy={isPending}
    >
      <div class="caption">
        <h3 class="grow">{title}</h3>
        <Button
          look="quiet"
          icon="minus"
          label="Zoom out"
          onClick={() => panzoom.current?.zoomOut()}
        />
        <Button
          look="quiet"
          icon="plus"
          label="Zoom in"
          onClick={() => panzoom.current?.zoomIn()}
        />
        <Button look="quiet" icon="fit" label="Fit" onClick={() => panzoom.current?.reset()} />
        <Button look="quiet" icon="save" isOff={value === undefined} onClick={save}>
          SVG
        </Button>
      </div>
      <div
        class="viewport"
        role="img"
        // biome-ignore lint/a11y/noNoninteractiveTabindex: the arrow keys move the picture.
        tabIndex={0}
        aria-label={`${title}. The arrow keys move it.`}
        onKeyDown={onKeyDown}
        onClick={onClick}
        onPointerDownCapture={(event) => {
          pressedAt.current = event.clientX + event.clientY;
        }}
        onWheel={(event) => (isLarge || event.ctrlKey) && panzoom.current?.zoomWithWheel(event)}
      >
        <div class="sheet" ref={sheet} />
      </div>
      {shown === undefined && (
        <p class="instead">
          <Message
            text={
              failure ?? (value ? "this is too large to show, but it can be saved" : "drawing…")
            }
          />
        </p>
      )}
    </figure>
  );
}
