// CodeMirror, with a tab for each of a project's files.
import { javascript, javascriptLanguage } from "@codemirror/lang-javascript";
import { syntaxHighlighting } from "@codemirror/language";
import { type Diagnostic, lintGutter, setDiagnostics } from "@codemirror/lint";
import { EditorState, type Text } from "@codemirror/state";
import { EditorView, hoverTooltip } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { basicSetup } from "codemirror";
import type { SourceLocation } from "../../../mod.ts";
import { type Files, nameAt, pathOf } from "../project.ts";
import { capiTooltip, completeCapi } from "./completion.ts";
import { button, byId, fill } from "./dom.ts";

export interface Mark extends Pick<Diagnostic, "severity" | "message"> {
  readonly location: SourceLocation;
}

const tint = (percent: number): string => `color-mix(in srgb, var(--accent) ${percent}%, transparent) !important`;

/** The page's variables carry light and dark. */
const THEME = EditorView.theme({
  ".cm-scroller": { font: "12.5px/1.5 var(--mono)" },
  ".cm-gutters, .cm-tooltip, .cm-panels, .cm-button, .cm-textfield, .cm-foldPlaceholder": {
    background: "var(--panel) !important",
    color: "var(--text) !important",
    borderColor: "var(--line) !important",
  },
  ".cm-lineNumbers": { color: "var(--dim)" },
  ".cm-cursor": { borderColor: "var(--text)" },
  ".cm-activeLine, .cm-activeLineGutter": { background: tint(7) },
  ".cm-selectionBackground": { background: tint(28) },
  ".cm-tooltip": { maxWidth: "min(36rem, 90vw)" },
  ".cm-completionInfo": { width: "max-content", maxWidth: "min(24rem, 90vw)", padding: "0" },
  ".capi-doc": { padding: "0.3rem 0.5rem", whiteSpace: "normal" },
});

function offsetOf(text: Text, { line, column }: SourceLocation): number {
  const { from, to } = text.line(Math.min(Math.max(line, 1), text.lines));
  return Math.min(from + Math.max(column - 1, 0), to);
}

/** The name at a place, or else its whole line: a mark under one bracket is too small to see. */
function rangeOf(text: Text, location: SourceLocation): [from: number, to: number] {
  const start = offsetOf(text, location);
  const line = text.lineAt(start);
  const name = /^[\w$.]+/.exec(text.sliceString(start, line.to))?.[0];
  return name ? [start, start + name.length] : [line.to - line.text.trimStart().length, line.to];
}

export class Editor {
  readonly #view = new EditorView({ parent: byId("editor") });
  /** Each file's text, cursor and history. */
  #states = new Map<string, EditorState>();
  readonly #projects = new Map<string, Map<string, EditorState>>();
  #shown = "";
  #marks: readonly Mark[] = [];

  constructor(readonly onEdit: (name: string, text: string) => void) {}

  /** A file that has been open under the same `id`, and has the same text, gets its history back. */
  open(id: string, files: Files, first: string): void {
    const names = [...new Set([first, ...Object.keys(files)])];
    if (this.#shown) this.#states.set(this.#shown, this.#view.state);
    const stateOf = (name: string): EditorState => {
      const earlier = this.#projects.get(id)?.get(name);
      return earlier?.doc.toString() === files[name] ? earlier : this.#stateFor(name, files[name]);
    };
    this.#projects.set(id, this.#states = new Map(names.map((name) => [name, stateOf(name)])));
    [this.#shown, this.#marks] = ["", []];
    fill(byId("tabs"), ...names.map((name) => button({}, () => this.#show(name), name)));
    this.#show(first);
  }

  mark(marks: readonly Mark[]): void {
    this.#marks = marks;
    const { state } = this.#view;
    const diagnostics = marks.filter(({ location }) => location.file === pathOf(this.#shown)).map(
      ({ location, severity, message }) => {
        const [from, to] = rangeOf(state.doc, location);
        return { from, to, severity, message };
      },
    );
    this.#view.dispatch(setDiagnostics(state, diagnostics));
  }

  readonly goTo = (location: SourceLocation): void => {
    if (!this.#states.has(nameAt(location.file))) return;
    this.#show(nameAt(location.file));
    const anchor = offsetOf(this.#view.state.doc, location);
    this.#view.dispatch({ selection: { anchor }, effects: EditorView.scrollIntoView(anchor, { y: "center" }) });
    this.#view.focus();
  };

  #show(name: string): void {
    if (this.#shown) this.#states.set(this.#shown, this.#view.state);
    this.#view.setState(this.#states.get(this.#shown = name)!);
    for (const tab of byId("tabs").children) tab.ariaPressed = String(tab.textContent === name);
    this.mark(this.#marks);
  }

  #stateFor(name: string, doc: string): EditorState {
    const extensions = [
      basicSetup,
      THEME,
      javascript({ typescript: name.endsWith("ts") }),
      javascriptLanguage.data.of({ autocomplete: completeCapi }),
      hoverTooltip(capiTooltip),
      syntaxHighlighting(classHighlighter),
      lintGutter(),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": `The source of ${name}` }),
      EditorView.updateListener.of(({ docChanged, state }) => docChanged && this.onEdit(name, state.doc.toString())),
    ];
    return EditorState.create({ doc, extensions });
  }
}
