/** A service of the mock, or the text of one that is yet to be added. */
export type Selection =
  { readonly name: string; readonly draft?: undefined } | { readonly name?: undefined; readonly draft: string };
