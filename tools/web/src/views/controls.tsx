// Buttons and fields that several views use.

import type { ComponentChildren, JSX } from "preact";
import { CHOICES, type Choice, type Doc, type Switch } from "../state/doc.ts";
import { doc, update } from "../state/workspace.ts";
import { Icon, type IconName } from "./Icon.tsx";

interface ButtonProps {
  onClick: () => void;
  icon?: IconName;
  /** Its name, if what it shows does not say all. */
  label?: string;
  look?: "primary" | "quiet" | "link";
  isOff?: boolean;
  children?: ComponentChildren;
}

/** A button that is off can still hold the focus, so the keyboard does not lose its place. */
export function Button({ onClick, icon, label, look, isOff, children }: ButtonProps): JSX.Element {
  return (
    <button
      type="button"
      class={`button ${look ?? ""}`}
      aria-label={label}
      title={label}
      aria-disabled={isOff}
      onClick={() => isOff || onClick()}
    >
      {icon && <Icon name={icon} />}
      {children}
    </button>
  );
}

interface FieldProps<Name> {
  name: Name;
  label: string;
  onChange?: (change: Partial<Doc>) => void;
}

export function Select({ name, label, onChange = update }: FieldProps<Choice>): JSX.Element {
  return (
    <label class="field">
      <span>{label}</span>
      <select
        value={doc.value[name]}
        onChange={(event) => onChange({ [name]: event.currentTarget.value })}
      >
        {Object.entries(CHOICES[name]).map(([value, text]) => (
          <option key={value} value={value}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
}

export function Checkbox({ name, label, onChange = update }: FieldProps<Switch>): JSX.Element {
  return (
    <label class="check">
      <input
        type="checkbox"
        checked={doc.value[name]}
        onChange={(event) => onChange({ [name]: event.currentTarget.checked })}
      />
      {label}
    </label>
  );
}

interface TabsProps<K extends Choice> {
  name: K;
  label: string;
  onChoose: (value: Doc[K]) => void;
}

export function Tabs<K extends "activity" | "view">({
  name,
  label,
  onChoose,
}: TabsProps<K>): JSX.Element {
  return (
    <nav class={`tabs of-${name}`} aria-label={label}>
      {Object.entries(CHOICES[name]).map(([value, text]) => (
        <button
          key={value}
          type="button"
          aria-current={doc.value[name] === value}
          onClick={() => onChoose(value as Doc[K])}
        >
          {text}
        </button>
      ))}
    </nav>
  );
}

/** A region that scrolls, and so must be within the keyboard's reach. */
export const scrolling = (label: string) => ({
  tabIndex: 0,
  role: "group" as const,
  "aria-label": label,
});
