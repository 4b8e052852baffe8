// All of a reply's answer but its body and the header values that vary. Replies that agree in that share one, so that
// it is built once a second for them all, and the protocols know it again.
import { httpDate } from '../http/date.js';
import { GAP, type ResponseModel } from '../http/filled-response.js';
import type { Fields } from '../http/message.js';
import { buildResponse } from '../http/response.js';
import type { Octets } from '../text/octets.js';

const MAX_SHARED = 1024;

export interface HeadShape {
  readonly status: number;
  /** Null for a value that varies. */
  readonly fields: readonly (Octets | null)[];
  readonly trailers: Fields | undefined;
  /** Null if it varies, and is not 0. */
  readonly bodyBytes: number | null;
}

const shared = new Map<string, HeadModel>();

export class HeadModel {
  /** False if a value that varies does not go out as it is, such as that of `connection`. */
  readonly fillable: boolean;
  readonly #shape: HeadShape;
  #response: ResponseModel;
  #date = httpDate();

  private constructor(shape: HeadShape) {
    this.#shape = shape;
    this.#response = this.#build();
    const { fields, places } = this.#response;
    const headers = places.filter((place) => fields[place - 1] !== 'content-length');
    this.fillable = headers.length === shape.fields.filter((field) => field === null).length;
  }

  static of(shape: HeadShape): HeadModel {
    const key = JSON.stringify(shape);
    const model = shared.get(key) ?? new HeadModel(shape);
    if (shared.size === MAX_SHARED) shared.clear();
    shared.set(key, model);
    return model;
  }

  /** The same object for as long as its date is right. */
  current(): ResponseModel {
    const date = httpDate();
    if (date !== this.#date) {
      this.#date = date;
      this.#response = this.#build();
    }
    return this.#response;
  }

  #build(): ResponseModel {
    const { status, bodyBytes } = this.#shape;
    // A mark that comes through the cleaning of values, and that no real one can equal, since UTF-8 has no such byte.
    const marked = this.#shape.fields.map((field) => field ?? '\xff');
    const { fields, trailers, http1 } = buildResponse(status, marked, bodyBytes === 0 ? '' : 'x', this.#shape.trailers);
    const final = fields.map((item, place) => {
      if (place % 2 === 1 && fields[place - 1] === 'content-length' && bodyBytes !== 0) return `${bodyBytes ?? GAP}`;
      return item === '\xff' ? GAP : item;
    });
    const places = [...final.keys()].filter((place) => final[place] === GAP);
    return {
      status,
      fields: Object.freeze(final),
      body: '',
      trailers,
      http1,
      places,
      fieldBytes: final.join('').length,
    };
  }
}
