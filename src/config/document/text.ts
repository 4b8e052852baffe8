// What the readers of JSON and of YAML share: the tree that says where each value is, and how they tell of problems.
import { LineIndex, type Position } from '../../text/position.js';
import { formatPath, type Path, type Problem } from '../problem.js';

export const MAX_DEPTH = 200;
export const TOO_DEEP = `this is nested more than ${MAX_DEPTH} deep. Check its brackets.`;
export const QUOTE_TEMPLATE = 'text with "{{" in it needs quotes around all of it, as in "{{ path.id }}".';

/** An object's children are its members, and a member's are its key and its value. */
export interface SyntaxNode {
  readonly type: string;
  readonly offset: number;
  readonly value?: unknown;
  readonly children?: readonly SyntaxNode[];
}

export interface Parsed {
  readonly value: unknown;
  /** Made when a position is first needed, which for a sound file is never. */
  tree(): SyntaxNode;
}

export class DocumentText {
  readonly text: string;
  /** Whether it is in somebody else's format, to be taken as other tools take it. */
  readonly lenient: boolean;
  readonly problems: Problem[] = [];
  readonly #file: string;
  #lines: LineIndex | undefined;

  constructor(text: string, file: string, lenient: boolean) {
    this.text = text;
    this.lenient = lenient;
    this.#file = file;
  }

  positionOf(offset: number): Position {
    this.#lines ??= new LineIndex(this.text);
    return this.#lines.positionOf(offset);
  }

  report(offset: number, path: Path, message: string, severity: Problem['severity'] = 'error'): undefined {
    this.problems.push({ severity, file: this.#file, ...this.positionOf(offset), key: formatPath(path), message });
  }

  /** One that a double cannot hold is a BigInt. */
  integerOf(digits: string): number | bigint {
    const number = Number(digits);
    return this.lenient || Number.isSafeInteger(number) ? number : BigInt(digits);
  }

  /** Reports each key that is given twice, and shows every node to `inspect`. Notes may repeat. */
  check(node: SyntaxNode, inspect?: (node: SyntaxNode, path: Path) => void, path: Path = []): void {
    inspect?.(node, path);
    const firsts = new Map<unknown, number>();
    for (const [index, child] of (node.children ?? []).entries()) {
      if (node.type === 'array') {
        this.check(child, inspect, [...path, index]);
        continue;
      }
      const [key, value] = child.children as SyntaxNode[];
      const name = String(key.value);
      const first = firsts.get(name);
      if (first !== undefined && name !== '<<' && !isNote([...path, name])) {
        const { line } = this.positionOf(first);
        this.report(key.offset, [...path, name], `this key is also on line ${line}. Remove one, or start it with "_".`);
        continue;
      }
      firsts.set(name, key.offset);
      if (typeof key.value === 'string') inspect?.(key, [...path, name]);
      this.check(value, inspect, [...path, name]);
    }
  }
}

export function isNote(path: Path): boolean {
  return path.some((step) => `${step}`.startsWith('_'));
}

/** The node at a path, or the last one on the way to it. */
export function nodeAt(root: SyntaxNode, path: Path, part: 'key' | 'value'): SyntaxNode {
  let node = root;
  for (const [index, step] of path.entries()) {
    const member =
      node.type === 'object'
        ? node.children?.find(({ children }) => `${children?.[0].value}` === `${step}`)
        : undefined;
    if (member !== undefined && part === 'key' && index === path.length - 1) return member;
    const next = node.type === 'array' ? node.children?.[Number(step)] : member?.children?.[1];
    if (next === undefined) break;
    node = next;
  }
  return node;
}
