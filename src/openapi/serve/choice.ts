// Which of an operation's answers a request gets, by its `prefer` and `accept` fields.
import type { Answer, Content } from '../../config/openapi.js';
import { essenceOf } from '../../http/media-type.js';
import { UserError } from '../../text/user-error.js';
import { closeness, isJsonType, isMultipart } from '../media-types.js';

export interface Choice {
  readonly status: number;
  readonly answer: Answer;
  /** Undefined for no body. */
  readonly content: Content | undefined;
  /** The name of the example that was asked for. */
  readonly example: string | undefined;
  /** The client asked for this very answer. */
  readonly isPreferred: boolean;
}

const MAX_RANGES = 100;
const NO_ANSWER: Answer = { code: '200', headers: [], contents: [] };

/** Throws a `UserError` if the operation has no such answer as is preferred. */
export function choose(answers: readonly Answer[], prefer = '', accept = ''): Choice {
  const [code, example] = ['code', 'example'].map((name) => preference(prefer, name));
  const hasExample = ({ examples }: Content): boolean =>
    example === undefined || examples.some(({ name }) => name === example);
  const candidates =
    code !== undefined ? [preferredAnswer(code, answers)] : example !== undefined ? answers : usualAnswers(answers);
  const offers = candidates.flatMap((answer) =>
    answer.contents.filter(hasExample).map((content) => ({ answer, content })),
  );
  if (example !== undefined && offers.length === 0) {
    const names = candidates.flatMap(({ contents }) =>
      contents.flatMap(({ examples }) => examples.map(({ name }) => name)),
    );
    throw new UserError(`there is no example ${JSON.stringify(example)}. ${thereAre(names.filter(Boolean))}`);
  }
  const { answer = candidates[0], content } = bestOffer(offers, accept) ?? {};
  const status = Number(code ?? answer.code.replace('XX', '00').replace('default', '200'));
  return { status, answer, content, example, isPreferred: (code ?? example) !== undefined };
}

/** For an answer whose status is given. */
export function chooseStatus(status: number, answer: Answer, accept = ''): Choice {
  const content = bestOffer(
    answer.contents.map((each) => ({ content: each })),
    accept,
  )?.content;
  return { status, answer, content, example: undefined, isPreferred: false };
}

export function answerFor(status: number, answers: readonly Answer[]): Answer | undefined {
  const codes = [`${status}`, `${Math.floor(status / 100)}XX`, 'default'];
  return codes.map((wanted) => answers.find(({ code }) => code === wanted)).find(Boolean);
}

/** RFC 7240 §2 */
function preference(prefer: string, name: string): string | undefined {
  const match = new RegExp(`(?:^|[,;])\\s*${name}\\s*=\\s*(?:"([^"]*)"|([^,;]*))`, 'i').exec(prefer);
  return match?.[1] ?? match?.[2].trim();
}

function preferredAnswer(code: string, answers: readonly Answer[]): Answer {
  const answer = /^[2-5]\d\d$/.test(code) ? answerFor(Number(code), answers) : undefined;
  if (answer !== undefined) return answer;
  throw new UserError(`there is no answer ${JSON.stringify(code)}. ${thereAre(answers.map((each) => each.code))}`);
}

function thereAre(names: readonly string[]): string {
  return names.length === 0 ? 'The operation has none.' : `The operation has ${[...new Set(names)].join(', ')}.`;
}

function usualAnswers(answers: readonly Answer[]): Answer[] {
  const kinds = ['2', 'default', '3'].map((start) => answers.filter(({ code }) => code.startsWith(start)));
  // Beside a redirect, the default answer is for errors.
  return [kinds[0], kinds[2], kinds[1]].find(({ length }) => length > 0) ?? [NO_ANSWER];
}

/** The most acceptable, and of those the first. A mock does not refuse: if none is acceptable, all are. */
function bestOffer<Offer extends { content: Content }>(offers: readonly Offer[], accept: string): Offer | undefined {
  const ranges = accept
    .split(',', MAX_RANGES)
    .map((range) => ({ range, quality: Number(/;\s*q=([\d.]+)/i.exec(range)?.[1] ?? 1) }));
  const score = ({ content: { type } }: Offer): number => {
    const fit = ({ range }: (typeof ranges)[0]): number =>
      closeness(range, type) || (essenceOf(range) === 'application/json' && isJsonType(type) ? 2.5 : 0);
    const closest = ranges.reduce((best, each) => (fit(each) > fit(best) ? each : best));
    // Among equals, a type that was named beats one in a range, and JSON beats XML.
    const tieBreak = fit(closest) * 1e-5 + (isJsonType(type) || isMultipart(type) ? 1e-6 : 0);
    return (fit(closest) > 0 ? closest.quality : 0) + tieBreak;
  };
  return offers.reduce<Offer | undefined>(
    (best, each) => (best && score(best) >= score(each) ? best : each),
    undefined,
  );
}
