// js-yaml keeps no positions, but says when it opens and closes each node. That is enough to make a tree of them.
import type { EventType, State } from 'js-yaml';
import type { SyntaxNode } from './text.js';

/** What may stand between the opening of a node and its content: space, comments and an anchor. */
const LEAD = /(?:[ \t\r\n]+|#.*|&\S+)*/y;
const COLON = /[ \t]*:/y;

interface Closed {
  readonly node: SyntaxNode;
  readonly end: number;
}

export class TreeBuilder {
  readonly #text: string;
  readonly #open: { readonly start: number; readonly inside: Closed[] }[] = [{ start: 0, inside: [] }];

  constructor(text: string) {
    this.#text = text;
  }

  get root(): SyntaxNode {
    return this.#open[0].inside.find(({ node }) => node.value !== null)?.node ?? { type: 'scalar', offset: 0 };
  }

  readonly listener = (event: EventType, { position, kind, result }: State): void => {
    if (event === 'open') this.#open.push({ start: position, inside: [] });
    else {
      const [{ start, inside }] = this.#open.splice(-1);
      this.#open[this.#open.length - 1].inside.push({ node: this.#nodeOf(start, kind, result, inside), end: position });
    }
  };

  #nodeOf(start: number, kind: string | null, value: unknown, inside: readonly Closed[]): SyntaxNode {
    // The parser first tries each node as the key of a mapping, and keeps what it has read if no colon follows.
    if (inside.length === 1 && inside[0].node.value === value) return inside[0].node;
    LEAD.lastIndex = start;
    const offset = kind === null && value === null ? start : start + (LEAD.exec(this.#text)?.[0].length ?? 0);
    if (kind === 'sequence') return { type: 'array', offset, value, children: inside.map(({ node }) => node) };
    if (kind === 'mapping') return { type: 'object', offset, value, children: this.#membersOf(inside) };
    return { type: 'scalar', offset, value };
  }

  #membersOf(inside: readonly Closed[]): SyntaxNode[] {
    const members: SyntaxNode[] = [];
    for (let index = 0; index < inside.length - 1; index++) {
      const { node: key, end } = inside[index];
      COLON.lastIndex = end;
      if (COLON.test(this.#text))
        members.push({ type: 'property', offset: key.offset, children: [key, inside[++index].node] });
    }
    return members;
  }
}
