// The projects in the menu: the samples, and what the reader has typed, lifted or been sent. It outlasts a reload.
import * as v from "valibot";
import type { Project } from "../project.ts";
import type { Sample } from "../protocol.ts";
import { ProjectSchema } from "./share.ts";

export interface Item {
  /** A sample's is its file's name. */
  readonly id: string;
  readonly title: string;
  readonly project: Project;
  /** Set for code from a link, until the reader asks for it to run. */
  readonly isWaiting: boolean;
}

const ItemSchema = v.object({ id: v.string(), title: v.string(), project: ProjectSchema, isWaiting: v.boolean() });
const [ITEM, CURRENT] = ["slotlab.v1.item.", "slotlab.v1.current"];

function storedItems(): Item[] {
  try {
    return Object.keys(localStorage).filter((key) => key.startsWith(ITEM)).sort().flatMap((key) => {
      try {
        return v.parse(ItemSchema, JSON.parse(localStorage.getItem(key)!));
      } catch {
        return [];
      }
    });
  } catch {
    return [];
  }
}

export class Shelf {
  /** Each has a key of its own, so that two tabs do not write over each other's. */
  readonly #kept = new Map(storedItems().map((item) => [item.id, item]));
  /** False once the browser has refused to store something. */
  isLasting = true;

  constructor(readonly samples: readonly Sample[]) {}

  sampleFor(id: string): Sample | undefined {
    return this.samples.find(({ entry }) => entry === id);
  }

  /** A sample as it is now, or one of the reader's own. */
  get(id: string): Item | undefined {
    const sample = this.sampleFor(id);
    const project = sample && { entry: sample.entry, files: sample.files, choices: sample.choices };
    return this.#kept.get(id) ?? (project && { id, title: sample.title, project, isWaiting: false });
  }

  own(): Item[] {
    return [...this.#kept.values()].filter(({ id }) => !this.sampleFor(id));
  }

  isKept(id: string): boolean {
    return this.#kept.has(id);
  }

  keep(item: Item): void {
    this.#kept.set(item.id, item);
    this.#store(() => localStorage.setItem(ITEM + item.id, JSON.stringify(item)));
  }

  /** It takes no other project's place, but that of one which is the same. */
  add(title: string, project: Project, isWaiting = false): Item {
    const same = this.own().find((each) =>
      each.title === title && JSON.stringify(each.project) === JSON.stringify(project)
    );
    const item = { id: same?.id ?? `${Date.now()}-${this.#kept.size}`, title, project, isWaiting };
    this.keep(item);
    return item;
  }

  discard(id: string): void {
    this.#kept.delete(id);
    this.#store(() => localStorage.removeItem(ITEM + id));
  }

  /** What this tab had open, or else any tab, or else the first sample. */
  lastOpened(): Item {
    let id: string | null = null;
    this.#store(() => id = sessionStorage.getItem(CURRENT) ?? localStorage.getItem(CURRENT));
    return this.get(id ?? "") ?? this.get(this.samples[0].entry)!;
  }

  noteOpened({ id }: Item): void {
    this.#store(() => [sessionStorage, localStorage].forEach((storage) => storage.setItem(CURRENT, id)));
  }

  #store(act: () => unknown): void {
    try {
      act();
    } catch {
      this.isLasting = false;
    }
  }
}
