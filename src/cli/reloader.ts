// Reloads a config on request, or whenever it or a file that it names changes.
import { existsSync, statSync } from 'node:fs';
import type { Config } from '../config/config.js';
import type { Loaded } from '../config/load.js';
import { ConfigError, describeProblem, quote } from '../config/problem.js';
import type { Mock } from '../runtime/mock.js';
import { writeToStderr } from '../text/line-log.js';
import { UserError } from '../text/user-error.js';

/**
 * Paths are polled. Change events follow a file and not its name, so they miss a save by rename and a swapped symbolic
 * link, and many container mounts have none.
 */
const POLL_MS = 150;

export class Reloader {
  readonly #path: string;
  readonly #load: () => Promise<Loaded<Config>>;
  /** How each file looked when it was last read. */
  #stamps = new Map<string, string>();
  /** The files that the config in use was read from. */
  #inUse: readonly string[];

  /** `files` are those that have just been loaded. */
  constructor(path: string, files: readonly string[], load: () => Promise<Loaded<Config>>) {
    this.#path = path;
    this.#load = load;
    this.#follow(files);
    this.#inUse = files.filter(existsSync);
  }

  /** Waits until the files have stopped changing, so as not to read half of a save. */
  watch(mock: Mock): void {
    let previous = '';
    setInterval(() => {
      const current = Array.from(this.#stamps.keys(), stamp).join();
      if (current === previous && current !== [...this.#stamps.values()].join()) this.reload(mock);
      previous = current;
    }, POLL_MS).unref();
  }

  async reload({ control, log }: Mock): Promise<void> {
    if (control.closing) return;
    // Stamped before they are read, so that a change in between causes another reload.
    this.#stamps = new Map(Array.from(this.#stamps.keys(), (file) => [file, stamp(file)]));
    try {
      const { config, warnings, files } = await this.#load();
      this.#follow(files);
      this.#refuseVanished(files);
      for (const warning of warnings) log.warn(describeProblem(warning));
      for (const key of await control.reload(config))
        log.warn(`${this.#path}: the change to "${key}" needs a restart.`);
      this.#inUse = files.filter(existsSync);
      writeToStderr(`Reloaded ${this.#path}.\n`);
    } catch (error) {
      if (error instanceof ConfigError) this.#follow([...this.#stamps.keys(), ...error.files]);
      const { message, stack } = error as Error;
      log.error(
        `${this.#path} was not reloaded, and the old config stays:\n${error instanceof UserError ? message : stack}`,
      );
    }
  }

  /** At a first load, a missing payload file is a warning, and its name is the body. Here it is half of a save. */
  #refuseVanished(named: readonly string[]): void {
    const stillNamed = new Set(named);
    const vanished = this.#inUse.find((file) => stillNamed.has(file) && !existsSync(file));
    if (vanished !== undefined) throw new UserError(`${quote(vanished)} is gone. Put it back, or name another file.`);
  }

  #follow(files: readonly string[]): void {
    this.#stamps = new Map(files.map((file) => [file, this.#stamps.get(file) ?? stamp(file)]));
  }
}

function stamp(file: string): string {
  try {
    const { ino, size, mtimeMs, ctimeMs } = statSync(file);
    return `${ino} ${size} ${mtimeMs} ${ctimeMs}`;
  } catch {
    return 'missing';
  }
}
